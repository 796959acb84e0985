"""Applies an action to a series."""

from collections.abc import Set
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ingest.engine import contracts, equalization, settlement
from ingest.engine.arithmetic import multiply, whole_part
from ingest.engine.calendar import next_trading_day
from ingest.engine.plan import Plan
from ingest.engine.settlement import Closing
from ingest.model.series import OPTION_TYPES, Outcome, Series

NOT_LISTED = "not named in the notice"
ENDS = "not adjusted: Eurex ends the contract"
NO_OPEN_INTEREST = "not adjusted: the product has no open interest"


def series_type(series: Series, plan: Plan) -> str | None:
    """The row's own type, else the notice's, else what the row's columns leave no doubt about."""
    listed = plan.products[series.product].type
    if listed == "basket_option":
        return listed
    if (kind := series.type or listed) and kind != "option":
        return kind
    if series.strike == (lowest := plan.conventions.listing.lepo_strike):
        # Eurex has adjusted such a series as a plain option, but no strike can become zero.
        stays_one = series.type and contracts.new_strike(
            lowest, plan.factor.r or lowest, plan.strike_decimals
        )
        return "option" if stays_one else "lepo"
    if kind or series.strike or series.call_put:
        return "option"
    return "future" if series.settlement_price is not None else None


class Terms(NamedTuple):
    """What holds for a series whatever the amounts of its prices and position, and so for many rows."""

    outcome: Outcome
    # Of an option with an equalization payment.
    lot_rounding: Decimal | None = None
    # Of a future: the factor, and the decimals of its price.
    repricing: tuple[Decimal, int] | None = None


def adjust_series(series: Series, plan: Plan, idle: Set[str] = frozenset()) -> Outcome:
    """What one action makes of one series. `idle` names the products without open interest."""
    terms = terms_of(series, plan, idle)
    return priced(plan, terms, series.settlement_price, series.position, series.ex_day_price)


def priced(
    plan: Plan, terms: Terms, price: Decimal | None, position: Decimal | None, ex_day_price: Decimal | None
) -> Outcome:
    """The terms with the figures that depend on a row's own amounts."""
    adjusted, strike, version, size, new_price, payment, note, total, margin, shares, cash = terms.outcome
    if price is None:
        return terms.outcome
    if terms.lot_rounding is not None:
        exact = contracts.equalization_payment(price, terms.lot_rounding)
        payment = equalization.booked(exact, plan)
        total = None if position is None else equalization.booked(multiply(exact, position), plan)
    elif terms.repricing:
        new_price = contracts.new_settlement_price(price, *terms.repricing)
        if ex_day_price is not None and position is not None and size is not None:
            margin = contracts.variation_margin(position, size, ex_day_price, new_price)
    elif new_price is not None:
        new_price = price
    figures = adjusted, strike, version, size, new_price, payment, note, total, margin, shares, cash
    return tuple.__new__(Outcome, figures)


def terms_of(series: Series, plan: Plan, idle: Set[str]) -> Terms:
    """Of the prices and the position, it asks only whether each is missing or zero."""
    product = series.product
    if product not in plan.products:
        return Terms(unchanged(series, NOT_LISTED))
    if series.as_of and has_seen(series, plan):
        note = f"not adjusted: as of {series.as_of} it already reflects the action of {plan.day}"
        return Terms(unchanged(series, note))
    if product in idle or product in plan.published_unadjusted:
        return Terms(unchanged(series, NO_OPEN_INTEREST))
    r = plan.factor_of(product)
    if r is None:
        return Terms(_without_factor(series, plan))
    kind = series_type(series, plan)
    if kind == "basket_option":
        note = "basket option: strike and size stay, the basket changes by K (inferred)"
        return Terms(unchanged(series, note, True))
    notes = ["the factor's rule is inferred"] if plan.factor.inferred else []
    day = series.price_day or series.as_of
    if day and series.settlement_price and plan.last_cum_day and day < plan.last_cum_day:
        notes.append(f"the settlement price is of {day}, not of the last cum day")
    size = plan.size_of(series)
    if series.contract_size is None:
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
    size = plan.size_of(series)
    cash = None
    if series.position is None or size is None:
        notes.append("the cash needs position and contract_size")
    elif series.call_put:
        cash = settlement.option_cash(series.position, size, price)
    elif series.settlement_price is None:
        notes.append("the cash needs the last settlement_price")
    elif series.price_day and plan.last_cum_day and series.price_day < plan.last_cum_day:
        notes.append(f"the cash needs the settlement_price of {plan.last_cum_day}, not of {series.price_day}")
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
) -> Terms:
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

    rounding = None
    if plan.whole_share_lots and size and new_size:
        if series.settlement_price is None:
            notes.append(equalization.NO_PRICE_NOTE)
        else:
            rounding = contracts.lot_rounding(size, new_size, r)
            notes.append(equalization.INFERRED_NOTE)
    if size and size != whole_part(size) and plan.day and plan.conventions.has_only_whole_lots(plan.day):
        notes.append("a fractional option lot should no longer exist, so the series may be stale")

    shares = cash = None
    if plan.market.share_price and new_size:
        shares = contracts.delivered_shares(new_size)
        if strike is not None and series.call_put:
            cash = contracts.fraction_cash(new_size, strike, plan.market.share_price, series.call_put)
        else:
            notes.append("the cash for the fraction needs strike and call_put")
    outcome = Outcome(True, strike, version, new_size, None, None, "; ".join(notes), None, None, shares, cash)
    return Terms(outcome, lot_rounding=rounding)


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
) -> Terms:
    new_size = None if size is None else contracts.new_contract_size(size, r, plan.rounding.size_decimals)
    decimals = plan.rounding.price_decimals if series.price_decimals is None else series.price_decimals
    if series.settlement_price is None:
        notes.append("no settlement_price given")
    elif series.price_decimals is None and kind == "dividend_future":
        notes.append(f"price to {decimals} decimals; dividend futures vary, so give price_decimals")
    if series.ex_day_price is not None:
        if series.position is None or new_size is None or series.settlement_price is None:
            notes.append("the variation margin needs position, size and settlement_price")
        else:
            notes.append("variation margin: inferred rule")
    outcome = Outcome(True, None, series.version, new_size, None, None, "; ".join(notes))
    return Terms(outcome, repricing=(r, decimals))
