"""One action made ready to apply: its factor, its conventions and the products that it touches."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from ingest.engine import printed
from ingest.engine.calendar import first_day, last_cum_day
from ingest.engine.factor import Factor, lepo_price, listing_currency, r_factor
from ingest.engine.settlement import PriceList, price_list
from ingest.engine.successors import Successor, successors
from ingest.model.adjustment import Market
from ingest.model.errors import IngestError, UsageError
from ingest.model.events import SpinOff
from ingest.model.notice import Notice, Product
from ingest.model.result import PRICES
from ingest.model.series import Series
from ingest.rules.schema import Conventions, Rounding

_CORRECT = "correct the record first: on the review page, or by typing it as JSON; see docs/record.md"


@dataclass(frozen=True, slots=True)
class Plan:
    notice: Notice
    market: Market
    conventions: Conventions
    rounding: Rounding
    factor: Factor
    day: date | None
    last_cum_day: date | None
    products: dict[str, Product]
    product_factors: dict[str, Decimal]
    published_unadjusted: frozenset[str]
    whole_share_lots: bool | None
    strike_decimals: int
    # None leaves a payment unrounded, as format 1 of the store had it.
    cash_decimals: int | None
    lepo_price: Decimal | None
    final_prices: PriceList
    successors: dict[str, Successor]
    warnings: tuple[str, ...]

    def factor_of(self, product: str) -> Decimal | None:
        return self.product_factors.get(product) or self.factor.r

    def size_of(self, series: Series) -> Decimal | None:
        """Where none is given, version 0 is taken to have the standard size."""
        standard = self.products[series.product].standard_size if series.version == 0 else None
        return series.contract_size or standard


def make_plan(notice: Notice, given: Market, conventions: Conventions) -> Plan:
    notice = notice.filled()
    _refuse_unfit(notice, conventions)
    market = with_published(given, notice)
    day = first_day(notice)
    rounding = conventions.rounding_on(day)
    factor = _without_a_factor(notice, given) or r_factor(notice.events, market, rounding.r_factor_decimals)
    _refuse_misordered_basket(notice, market)
    in_pence = listing_currency(notice.events, market) == "GBX"
    return Plan(
        notice=notice,
        market=market,
        conventions=conventions,
        rounding=rounding,
        factor=factor,
        day=day,
        last_cum_day=last_cum_day(notice, conventions.calendar),
        products={product.code: product for product in notice.products},
        product_factors=notice.result.product_factors if notice.result else {},
        published_unadjusted=frozenset(notice.result.unadjusted if notice.result else ()),
        whole_share_lots=printed.whole_share_lots(notice, conventions),
        strike_decimals=rounding.pence_strike_decimals if in_pence else rounding.strike_decimals,
        cash_decimals=rounding.pence_cash_decimals if in_pence else rounding.cash_decimals,
        lepo_price=lepo_price(notice.events, market, factor.r) if factor.r else None,
        final_prices=price_list(
            (*(notice.settlement.prices if notice.settlement else ()), *given.final_prices)
        ),
        successors=successors(notice),
        warnings=(*_warnings(notice, market, factor, conventions), *_against_terms(notice, given, rounding)),
    )


def _without_a_factor(notice: Notice, given: Market) -> Factor | None:
    """Where the stage or the result decides, whatever the terms would give."""
    result = notice.result
    if given.r_factor:
        return None
    if notice.stage == "tendered":
        return Factor("none", working=("The contracts move to the tendered shares, and no figure changes.",))
    if notice.stage == "settled" and notice.settlement and not (result and result.r_factor):
        return Factor("fair_value", working=("A settlement has no R-factor.",), inferred=True)
    if result and result.basket and any(isinstance(event, SpinOff) for event in notice.events):
        return Factor(
            "basket", working=("Eurex has published the basket, so no R-factor is applied.",), inferred=True
        )
    return None


def may_be_in_pence(notice: Notice, market: Market, conventions: Conventions) -> bool:
    """A British share may be listed in pence or in euros, whatever it pays in."""
    is_british = (notice.isin or "").startswith(conventions.listing.pence_countries)
    return is_british and not market.currency and listing_currency(notice.events, market) != "GBX"


def with_published(given: Market, notice: Notice) -> Market:
    """A result page supplies what the caller leaves out. Its factor holds only for its own prices."""
    result = notice.result
    if result is None:
        return given
    published = {name: getattr(result, name) for name in PRICES}
    if all(getattr(given, name) in (None, value) or value is None for name, value in published.items()):
        published["r_factor"] = result.r_factor
    return given.model_copy(update={k: v for k, v in published.items() if getattr(given, k) is None})


def _refuse_unfit(notice: Notice, conventions: Conventions) -> None:
    name = notice.source or notice.company or "the record"
    if notice.status not in ("accepted", "incomplete"):
        remedy = f"; {_CORRECT}" if notice.is_notice else ""
        raise IngestError(f"{name}: {notice.status.replace('_', ' ')}: {'; '.join(notice.problems)}{remedy}")
    if notice.stage == "lapsed":
        raise IngestError(
            f"{name}: the offer has lapsed and the action is cancelled, so there is nothing to adjust"
        )
    if notice.cancelled:
        raise IngestError(f"{name}: the action was cancelled, so there is nothing to adjust")
    if not notice.events:
        raise IngestError(f"{name}: the record has no event; add one under 'events'")
    conflict = printed.formula_conflict(notice) or printed.lot_conflict(notice, conventions)
    if conflict:
        raise IngestError(f"{name}: needs review: {conflict.message}; {_CORRECT}")


def _refuse_misordered_basket(notice: Notice, market: Market) -> None:
    own = [part.name.casefold() in (notice.company or "").casefold() for part in market.basket]
    if any(own) and not own[0]:
        raise UsageError(f"the basket's first part must be {notice.company}'s own share; change the order")


def _against_terms(notice: Notice, given: Market, rounding: Rounding) -> list[str]:
    """A typed factor is used as it is, but one wrong digit in it should not pass without a word."""
    if given.r_factor is None:
        return []
    try:
        computed = r_factor(
            notice.events, given.model_copy(update={"r_factor": None}), rounding.r_factor_decimals
        ).r
    except IngestError:
        only_lowers = all(
            event.kind not in ("reverse_split", "merger", "takeover") for event in notice.events
        )
        return ["the given factor is above 1, which this kind of event cannot have"] * (
            only_lowers and given.r_factor > 1
        )
    return [f"the given factor is not the one that the terms give: {computed or 'none'}"] * (
        computed != given.r_factor
    )


def _warnings(notice: Notice, market: Market, factor: Factor, conventions: Conventions) -> list[str]:
    warnings = [
        finding.message for finding in notice.findings if finding.code in ("pages_missing", "check_figures")
    ]
    warnings += [
        f"the {name} {derived.value} is derived: {derived.source}"
        for field, name in (("effective_date", "ex-date"), ("last_cum_day", "last cum day"))
        if (derived := notice.derived.get(field))
    ]
    published = notice.settlement.prices if notice.settlement else ()
    warnings += [
        f"the given price of {price.name} is {price.price}, and the notice's {other.price}"
        for price in market.final_prices
        for other in filter(price.contradicts, published)
    ]
    if market.final_prices and factor.method != "fair_value":
        raise UsageError("final prices are given, but this action settles no contract")
    if notice.conditional and notice.stage != "tendered":
        warnings.append("the event is conditional: these figures hold only if it goes ahead")
    assumed = listing_currency(notice.events, market)
    if market.close and not market.currency and assumed not in (None, *conventions.listing.plain_currencies):
        warnings.append(
            f"the close is taken to be in {assumed}; if it is not, give --currency (pence are GBX)"
        )
    if factor.r and may_be_in_pence(notice, market, conventions):
        warnings.append("if the share is quoted in pence, give --currency GBX: strikes then have no decimals")
    if market.fx and all(getattr(event, "currency", None) in (None, assumed) for event in notice.events):
        raise UsageError("an exchange rate is given, but no other currency: give the listing's --currency")
    if (
        factor.r
        and not market.r_factor
        and any(isinstance(e, SpinOff) and not e.method for e in notice.events)
    ):
        warnings.append("the notice names no method for the spin-off: it is computed by factor")
    printed_r = notice.result.r_factor if notice.result else None
    if printed_r and factor.r and factor.r != printed_r:
        warnings.append(f"the factor {factor.r:f} differs from the published {printed_r:f}")
    return warnings
