"""Holds the figures that Eurex published against the stored close and the adjusted series."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from statistics import median
from typing import NamedTuple

from ingest.actions.books import Row, expiry_month, series_name
from ingest.actions.holds import Check, Hold, hold, more
from ingest.actions.prices import Quote, files_of
from ingest.checks.close import PRICE_NAMES
from ingest.engine.equalization import published_for
from ingest.engine.factor import PENCE_PER_POUND, r_factor
from ingest.engine.plan import Plan
from ingest.engine.series import adjust_series, series_type, strike_decimals
from ingest.engine.verify import compare_factor
from ingest.model.base import plain
from ingest.model.errors import IngestError
from ingest.model.notice import Notice
from ingest.model.result import Figure, Result
from ingest.model.series import OPTION_TYPES, Series
from ingest.tables.cells import expiry_day

_TICK_PLACES = range(5)


class Match(NamedTuple):
    """A published figure beside ours."""

    what: str
    published: Decimal
    ours: Decimal
    quote: Quote | None = None

    @property
    def agrees(self) -> bool:
        return self.published == self.ours


def against_prices(plan: Plan, quotes: Sequence[Quote]) -> Iterator[Match]:
    """Each stored price; and the factor that it gives, unless the page's own figures prove that."""
    notice, result = plan.notice, plan.notice.result or Result()
    own = compare_factor(notice, plan.conventions)
    if own and own.verdict == "agrees" and result.r_factor:
        yield Match("R-factor", result.r_factor, result.r_factor)
    for quote in quotes:
        market = quote.market.model_copy(update={"currency": quote.market.currency or result.currency})
        prices = [
            Match(label, _in_unit_of(market.currency, result, name), ours, quote)
            for name, label in PRICE_NAMES.items()
            if (ours := getattr(market, name)) and getattr(result, name)
        ]
        yield from prices
        if own and own.verdict == "unchecked" and result.r_factor and all(match.agrees for match in prices):
            try:
                ours = r_factor(notice.events, market, plan.rounding.r_factor_decimals).r
            except IngestError:
                continue
            yield Match("R-factor", result.r_factor, ours or Decimal(1), quote)


def is_the_printed_close(notice: Notice, quote: Quote) -> bool:
    result = notice.result
    if not (result and result.close):
        return False
    return quote.market.close == _in_unit_of(quote.market.currency or result.currency, result, "close")


def _in_unit_of(currency: str | None, result: Result, name: str) -> Decimal:
    value: Decimal = getattr(result, name)
    if name == "fx" or {currency, result.currency} != {"GBP", "GBX"}:
        return value
    return value * PENCE_PER_POUND if currency == "GBX" else value / PENCE_PER_POUND


def against_series(plan: Plan, rows: Sequence[Row]) -> Iterator[Match]:
    """Each adjusted row beside what the page prints for that series."""
    result = plan.notice.result or Result()
    figures: dict[str, list[Figure]] = defaultdict(list)
    for figure in result.figures:
        figures[figure.name].append(figure)
    for row in rows:
        series = Series(**{name: row.get(name) for name in Series._fields})  # type: ignore[arg-type]
        if series.product in plan.published_unadjusted and series.position:
            yield Match(f"open interest in {series.product}", Decimal(0), abs(series.position))
        if not row["adjusted"]:
            continue
        kind = series_type(series, plan)
        own = {name: [f for f in listed if _is_of(f, series, kind)] for name, listed in figures.items()}
        found = {
            "contract_size": _sizes(own.get("contract_size", ()), series, plan),
            "strike": _strikes(own.get("strike", ()), series, kind, plan),
            "settlement_price": _prices(own.get("settlement_price", ()), row),
        }
        for name, published in found.items():
            if published and (ours := row[f"new_{name}"]) is not None:
                what = f"new {name.replace('_', ' ')} of {series_name(row)}"
                yield Match(what, ours if ours in published else published[0], ours)
        yield from _equalization(plan, series, row)


def _is_of(figure: Figure, series: Series, kind: str | None) -> bool:
    if figure.products and series.product not in figure.products:
        return False
    if kind == "lepo" or figure.type == "lepo":
        return kind == figure.type
    if figure.type:
        return (figure.type == "option") == (kind in OPTION_TYPES)
    return True


def _sizes(figures: Sequence[Figure], series: Series, plan: Plan) -> list[Decimal]:
    """A size without its old one is that of the standard contract, unless it names another version."""
    standard = plan.products[series.product].standard_size
    old = series.contract_size or standard
    return [
        figure.new
        for figure in figures
        if figure.old == old
        or (figure.old is None and figure.products and old == standard and not figure.old_version)
    ]


def _strikes(figures: Sequence[Figure], series: Series, kind: str | None, plan: Plan) -> list[Decimal]:
    """Strikes are printed in ticks. Their size shows in the close, or else is the row's last decimal."""
    pairs = [(figure.old, figure.new) for figure in figures if figure.old]
    if not (pairs and series.strike) or kind == "flex_option":
        return []
    places = [strike_decimals(series, plan, kind)]
    if any(old != old.to_integral_value() or new != new.to_integral_value() for old, new in pairs):
        places = [0]
    elif close := plan.market.close:
        middle = median(old for old, _ in pairs)
        places.append(min(_TICK_PLACES, key=lambda n: abs((middle.scaleb(-n) / close).ln())))
    for n in places:
        if found := [new.scaleb(-n) for old, new in pairs if old.scaleb(-n) == series.strike]:
            return found
    return []


def _prices(figures: Sequence[Figure], row: Row) -> list[Decimal]:
    month = expiry_month(row)
    return [
        figure.new
        for figure in figures
        if figure.old == row.get("settlement_price")
        or (month and figure.products and expiry_month({"expiry": figure.expiry}) == month)
    ]


def _equalization(plan: Plan, series: Series, row: Row) -> Iterator[Match]:
    """The row has Eurex's amount, so ours is worked out once more."""
    rows = [(own, expiry_day(own.expiry)) for own in (plan.notice.result or Result()).equalization]
    amount = published_for(series, expiry_day(row.get("expiry")), rows)
    ours = None if amount is None else adjust_series(series, plan).equalization_payment
    if amount is not None and ours is not None:
        yield Match(f"equalization payment of {series_name(row)}", amount, ours)


def against_factor_used(plan: Plan, rows: Sequence[Row], used: Decimal) -> Iterator[Match]:
    """Where Eurex treats a product in its own way, and a version went out before that was known."""
    for product in sorted(
        {row["product"] for row in rows if not row.get("position")} & plan.published_unadjusted
    ):
        yield Match(f"R-factor of {product}", Decimal(1), used)
    for product in sorted({row["product"] for row in rows} & plan.product_factors.keys()):
        yield Match(f"R-factor of {product}", plan.product_factors[product], used)


def eurex_differs(matches: Sequence[Match]) -> Iterator[Hold]:
    """One hold for the prices and one for the series, since one wrong input moves many figures."""
    odd = list(dict.fromkeys(match for match in matches if not match.agrees))
    for of_prices in (True, False):
        if not (own := [match for match in odd if bool(match.quote) == of_prices]):
            continue
        first, quotes = own[0], [match.quote for match in own if match.quote]
        where = f"the prices in {quotes[0].name} give" if quotes else "the series give"
        yield hold(
            Check.EUREX_DIFFERS,
            sorted({f"{match.what} {match.published} {match.ours}" for match in own}),
            f"Eurex's {first.what} is {plain(first.published)}, "
            f"but {where} {plain(first.ours)}{more(len(own))}",
            "correct the record or send the right prices; a release takes Eurex's close and factor"
            if quotes
            else "correct the record or send the right series; "
            "a release takes Eurex's factors, and the figures that follow from them",
            files_of(quotes),
        )
