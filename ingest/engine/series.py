"""Applies an action, or a chain of them, to series."""

from collections.abc import Iterable, Sequence, Set
from datetime import date
from decimal import Decimal
from itertools import combinations

from ingest.engine import contracts, equalization, settlement
from ingest.engine.arithmetic import add, multiply, whole_part
from ingest.engine.calendar import next_trading_day
from ingest.engine.plan import Plan
from ingest.engine.settlement import Closing
from ingest.model.errors import IngestError
from ingest.model.series import OPTION_TYPES, Outcome, Series

NOT_LISTED = "not named in the notice"
ENDS = "not adjusted: Eurex ends the contract"
NO_OPEN_INTEREST = "not adjusted: the product has no open interest"


def without_open_interest(holdings: Iterable[tuple[str, bool, bool]]) -> frozenset[str]:
    """The products of which every series is unheld, from (product, open interest is zero, has a position)."""
    idle: set[str] = set()
    held: set[str] = set()
    for product, no_open_interest, has_position in holdings:
        (idle if no_open_interest and not has_position else held).add(product)
    return frozenset(idle - held)


def series_type(series: Series, plan: Plan) -> str | None:
    """The row's own type, else the notice's, else what the row's columns leave no doubt about."""
    listed = plan.products[series.product].type
    if listed == "basket_option":
        return listed
    if series.type:
        return series.type
    if listed and listed != "option":
        return listed
    if series.strike == plan.conventions.listing.lepo_strike:
        return "lepo"
    if listed or series.strike or series.call_put:
        return "option"
    return "future" if series.settlement_price is not None else None


def adjust_series(series: Series, plan: Plan, idle: Set[str] = frozenset()) -> Outcome:
    """What one action makes of one series. `idle` names the products without open interest."""
    product = series.product
    if product not in plan.products:
        return unchanged(series, NOT_LISTED)
    if series.as_of and has_seen(series, plan):
        return unchanged(
            series, f"not adjusted: as of {series.as_of} it already reflects the action of {plan.day}"
        )
    if product in idle or product in plan.published_unadjusted:
        return unchanged(series, NO_OPEN_INTEREST)
    r = plan.product_factors.get(product) or plan.factor.r
    if r is None:
        return _without_factor(series, plan)
    kind = series_type(series, plan)
    if kind == "basket_option":
        return unchanged(
            series, "basket option: strike and size stay, the basket changes by K (inferred)", True
        )
    notes = ["the factor's rule is inferred"] if plan.factor.inferred else []
    priced = series.price_day or series.as_of
    if priced and series.settlement_price and plan.last_cum_day and priced < plan.last_cum_day:
        notes.append(f"the settlement price is of {priced}, not of the last cum day")
    size = series.contract_size
    if size is None:
        size = plan.products[product].standard_size if series.version == 0 else None
        notes.append("version 0 is taken to have the standard size" if size else "no contract_size given")
    if kind in OPTION_TYPES:
        return _option(series, plan, kind, r, size, notes)
    if kind is None and plan.whole_share_lots is not False:
        size = None
        notes.append("no type given, and it decides how the size is rounded")
    return _future(series, plan, kind, r, size, notes)


def has_seen(series: Series, plan: Plan) -> bool:
    return bool(series.as_of and plan.day and series.as_of >= plan.day)


def closing(series: Series, expiry: date | None, plan: Plan) -> tuple[Closing, str]:
    """What a settlement pays for a position, and a note on it."""
    price = settlement.final_price(plan.final_prices, series, expiry)
    if price is None:
        return Closing(), f"{ENDS}; waiting for its final price" + ", which needs an expiry" * (
            expiry is None
        )
    terms = plan.notice.settlement
    value_date = terms.value_date if terms else None
    if terms and terms.booking_date and not value_date:
        value_date = next_trading_day(terms.booking_date, plan.conventions.calendar)
    notes = ["closed at Eurex's final price (the cash rule is inferred)"]
    if not (terms and terms.value_date):
        notes.append(
            "value date: the day after the booking" if value_date else "the notice gives no value date"
        )
    size = series.contract_size or (
        plan.products[series.product].standard_size if series.version == 0 else None
    )
    cash = None
    if series.position is None or size is None:
        notes.append("the cash needs position and contract_size")
    elif series.call_put:
        cash = settlement.option_cash(series.position, size, price)
    elif series.settlement_price is None:
        notes.append("the cash needs the last settlement_price")
    else:
        cash = settlement.future_cash(series.position, size, price, series.settlement_price)
    return Closing(price, cash, value_date), "; ".join(notes)


def unchanged(series: Series, note: str, adjusted: bool = False) -> Outcome:
    return Outcome(
        adjusted, series.strike, series.version, series.contract_size, series.settlement_price, None, note
    )


def _without_factor(series: Series, plan: Plan) -> Outcome:
    if plan.factor.method == "fair_value":
        return Outcome(False, None, None, None, None, None, ENDS)
    if plan.factor.method == "basket":
        return unchanged(series, "strike and size stay, the underlying becomes a basket (inferred)", True)
    return unchanged(series, f"not adjusted. {plan.factor.working[-1]}")


def _option(
    series: Series, plan: Plan, kind: str | None, r: Decimal, size: Decimal | None, notes: list[str]
) -> Outcome:
    strike = series.strike
    if strike is None:
        notes.append("no strike given")
    elif kind != "lepo":
        strike = contracts.new_strike(strike, r, strike_decimals(series, plan, kind))
    version = series.version
    if version is None:
        notes.append("no version given")
    else:
        version += 1
    new_size = None if size is None else _option_size(series, plan, kind, r, size, notes)

    payment = position_payment = None
    if plan.whole_share_lots and size and new_size:
        if series.settlement_price is None:
            notes.append(equalization.NO_PRICE_NOTE)
        else:
            exact = contracts.equalization_payment(series.settlement_price, size, new_size, r)
            payment = equalization.booked(exact, plan)
            notes.append(equalization.INFERRED_NOTE)
            if series.position is not None:
                position_payment = equalization.booked(multiply(exact, series.position), plan)
    if size and size != whole_part(size) and plan.day and plan.conventions.has_only_whole_lots(plan.day):
        notes.append("a fractional option lot should no longer exist, so the series may be stale")

    shares = cash = None
    if plan.market.share_price and new_size:
        shares = contracts.delivered_shares(new_size)
        if strike is not None and series.call_put:
            cash = contracts.fraction_cash(new_size, strike, plan.market.share_price, series.call_put)
        else:
            notes.append("the cash for the fraction needs strike and call_put")
    return Outcome(
        True, strike, version, new_size, None, payment, "; ".join(notes), position_payment, None, shares, cash
    )


def strike_decimals(series: Series, plan: Plan, kind: str | None) -> int:
    if series.strike_decimals is not None:
        return series.strike_decimals
    return plan.rounding.flex_strike_decimals if kind == "flex_option" else plan.strike_decimals


def _option_size(
    series: Series, plan: Plan, kind: str | None, r: Decimal, size: Decimal, notes: list[str]
) -> Decimal | None:
    if plan.whole_share_lots is None:
        notes.append("no ex-date tells whether lots are whole shares")
        return None
    decimals = 0 if plan.whole_share_lots else plan.rounding.size_decimals
    if kind != "lepo":
        new_size: Decimal | None = contracts.new_contract_size(size, r, decimals)
    elif plan.lepo_price is None or series.strike is None:
        notes.append("a LEPO's size needs its strike and the close (in an offer, the bidder's)")
        return None
    else:
        notes.append("LEPO: the strike stays")
        new_size = contracts.new_lepo_size(size, series.strike, plan.lepo_price, r, decimals)
    if not new_size:
        notes.append("the rule leaves no share in the contract: ask Eurex for the size")
    return new_size or None


def _future(
    series: Series, plan: Plan, kind: str | None, r: Decimal, size: Decimal | None, notes: list[str]
) -> Outcome:
    new_size = None if size is None else contracts.new_contract_size(size, r, plan.rounding.size_decimals)
    price = series.settlement_price
    if price is None:
        notes.append("no settlement_price given")
    else:
        decimals = series.price_decimals
        if decimals is None:
            decimals = plan.rounding.price_decimals
            if kind == "dividend_future":
                notes.append(f"price to {decimals} decimals; dividend futures vary, so give price_decimals")
        price = contracts.new_settlement_price(price, r, decimals)
    margin = None
    if series.ex_day_price is not None:
        if series.position is None or new_size is None or price is None:
            notes.append("the variation margin needs position, size and settlement_price")
        else:
            margin = contracts.variation_margin(series.position, new_size, series.ex_day_price, price)
            notes.append("variation margin: inferred rule")
    return Outcome(True, None, series.version, new_size, price, None, "; ".join(notes), None, margin)


def in_order(plans: Sequence[Plan]) -> list[Plan]:
    """A chain's actions by ex-date. Refuses what would leave the order open or adjust twice."""
    if len(plans) < 2:
        return list(plans)
    seen = set()
    for plan in plans:
        if plan.day is None:
            raise IngestError(f"{plan.notice.source}: has no date, so its place in the chain is unknown")
        if any((plan.day, code) in seen for code in plan.products):
            raise IngestError(
                f"{plan.notice.source}: another notice adjusts the same product on {plan.day}; "
                "give each action once, and events of one day in one record"
            )
        seen |= {(plan.day, code) for code in plan.products}
    ordered = sorted(plans, key=lambda plan: str(plan.day))
    for earlier, later in combinations(ordered, 2):
        kinds = [{event.kind for event in plan.notice.events} for plan in (earlier, later)]
        if (
            (earlier.notice.update or later.notice.update)
            and kinds[0] & kinds[1]
            and earlier.products.keys() & later.products.keys()
        ):
            raise IngestError(
                f"{later.notice.source}: it may be {earlier.notice.source} again, "
                "as one of them is an update; give each action once"
            )
    return ordered


def adjust_chain(series: Series, plans: Sequence[Plan], idle: Set[str] = frozenset()) -> Outcome:
    """Several actions in ex-date order, each from the rounded figures of the one before."""
    total = None
    notes = []
    for plan in plans:
        step = adjust_series(series, plan, idle)
        if step.note != NOT_LISTED:
            notes.append(f"{plan.day}: {step.note or 'adjusted'}")
        if step.adjusted:
            total = step if total is None else _with_earlier_payments(step, total)
        elif step.note == ENDS:
            total = step
            break
        series = after(series, step, plan)
    return (total or unchanged(series, ""))._replace(note=" | ".join(notes) or NOT_LISTED)


def after(series: Series, outcome: Outcome, plan: Plan) -> Series:
    """The series as the next action finds it."""
    successor = None if has_seen(series, plan) else plan.successors.get(series.product)
    return series._replace(
        product=(successor and successor.new_product) or series.product,
        strike=outcome.new_strike,
        version=outcome.new_version,
        contract_size=outcome.new_contract_size,
        settlement_price=outcome.new_settlement_price,
    )


def _with_earlier_payments(step: Outcome, earlier: Outcome) -> Outcome:
    """Payments add up. One that cannot be computed is named in the note of its own action."""

    def total(*amounts: Decimal | None) -> Decimal | None:
        first, second = amounts
        return add(first, second) if first is not None and second is not None else first or second

    return step._replace(
        equalization_payment=total(earlier.equalization_payment, step.equalization_payment),
        position_equalization=total(earlier.position_equalization, step.position_equalization),
    )
