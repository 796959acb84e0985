"""Which close an action uses, and the checks on it."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ingest.actions.holds import Check, Hold, hold
from ingest.checks.close import Contract, implausibility
from ingest.engine.plan import Plan, make_plan
from ingest.model.adjustment import Market
from ingest.model.base import plain
from ingest.model.errors import IngestError
from ingest.model.events import IsinChange, Offer, SpinOff
from ingest.model.notice import INFERRED, Notice
from ingest.model.result import PRICES

_CENT = Decimal("0.01")


class Quote(NamedTuple):
    """One row of a price file. `delivery` counts arrivals, and `source` is the file's whole path."""

    source: str
    name: str
    delivery: int
    isin: str
    day: date
    market: Market

    @property
    def said(self) -> str:
        return f"{described(self.market)} in {self.name}"


class Prices(NamedTuple):
    """The rows for the last cum day that stand, those that were corrected, and the days before."""

    standing: Sequence[Quote] = ()
    corrected: Sequence[Quote] = ()
    earlier: Sequence[Quote] = ()
    # Those of the days between it and the ex-date.
    later: Sequence[Quote] = ()
    # By action, the new ISIN under which a close is stored, where that change still needs review.
    unproven: Sequence[tuple[str, str]] = ()


def described(market: Market) -> str:
    more = [f"{name} {plain(value)}" for name in ("other_close", "fx") if (value := getattr(market, name))]
    words = [market.currency, market.close and plain(market.close), more and f"({', '.join(more)})"]
    return " ".join(str(word) for word in words if word)


def isin_changes(notice: Notice) -> list[tuple[str, str]]:
    """The old and the new ISIN of one share. After a merger or a spin-off the new one is another's."""
    if notice.cancelled or not notice.isin:
        return []
    if notice.stage != "tendered" and any(isinstance(event, Offer | SpinOff) for event in notice.events):
        return []
    isins = (event.new_isin for event in notice.events if isinstance(event, IsinChange))
    return [(notice.isin, new) for new in isins if new and new != notice.isin]


def sort_out(quotes: Iterable[Quote], day: date) -> Prices:
    """A file that is sent again under its own name corrects itself, and no other."""
    ordered = sorted(quotes, key=lambda quote: quote.delivery)
    latest = {(quote.source, quote.isin, quote.day): quote for quote in ordered}
    standing = sorted((q for q in latest.values() if q.day == day), key=lambda q: (q.name, q.source, q.isin))
    corrected = [quote for quote in ordered if quote.day == day and quote not in standing]
    earlier, later = [q for q in latest.values() if q.day < day], [q for q in latest.values() if q.day > day]
    return Prices(standing, corrected, earlier, later)


def agree(a: Market, b: Market) -> bool:
    pairs = ((getattr(a, name), getattr(b, name)) for name in PRICES)
    return all(x is None or y is None or x == y for x, y in pairs)


def choose(quotes: Sequence[Quote], near: Decimal | None = None) -> tuple[Market, list[Quote]]:
    """The prices, with the rows that give them. Of rivals, the nearest to `near` leads; never the latest."""
    market, used = Market(), []
    for quote in sorted(quotes, key=lambda quote: abs((quote.market.close or 0) - near) if near else 0):
        if agree(market, quote.market):
            gaps = {name: getattr(quote.market, name) for name in PRICES if getattr(market, name) is None}
            market = market.model_copy(update=gaps)
            used.append(quote)
    return market, used


def files_of(quotes: Iterable[Quote]) -> dict[str, str]:
    return {quote.source: quote.name for quote in quotes}


def doubts(
    plan: Plan, prices: Prices, used: Sequence[Quote], contracts: Iterable[Contract], since: date
) -> Iterator[Hold]:
    """All checks on a close."""
    yield from closes_disagree(prices, used)
    yield from close_implausible(plan, prices, used, contracts, since)
    yield from close_on_a_holiday(plan, prices)
    yield from close_back_adjusted(plan, prices, used)


def closes_disagree(prices: Prices, used: Sequence[Quote]) -> Iterator[Hold]:
    if rivals := [quote for quote in prices.standing if quote not in used]:
        yield hold(
            Check.CLOSES_DISAGREE,
            sorted({described(quote.market) for quote in prices.standing}),
            f"the close of {used[0].day} is {used[0].said}, but {' and '.join(q.said for q in rivals)}",
            "send the wrong file again under its own name, or exclude it; "
            f"a release takes {described(used[0].market)}",
            files_of(prices.standing),
        )


def close_implausible(
    plan: Plan, prices: Prices, used: Sequence[Quote], contracts: Iterable[Contract], since: date
) -> Iterator[Hold]:
    """Closes from before the share's last action, which went ex on `since`, say nothing."""
    earlier = [(quote.day, quote.market) for quote in prices.earlier if quote.day >= since]
    if cause := implausibility(plan, contracts, earlier):
        unit = " in pence, as GBX" if plan.market.currency == "GBP" else ""
        yield hold(
            Check.CLOSE_IMPLAUSIBLE,
            [used[0].day, described(plan.market)],
            f"{used[0].name}: {cause}",
            f"send {used[0].name} again with the right price{unit}; a release takes it as it is",
            files_of(used),
        )


def close_on_a_holiday(plan: Plan, prices: Prices) -> Iterator[Hold]:
    """A vendor repeats the last close on a holiday. Another price shows that the holiday was none."""
    holiday = plan.notice.derived.get("last_cum_day")
    traded = [quote for quote in prices.later if quote.market.close != plan.market.close]
    if holiday and holiday.source.endswith(INFERRED) and traded:
        yield hold(
            Check.CLOSE_ON_A_HOLIDAY,
            [traded[0].day, described(traded[0].market)],
            f"{holiday.source}, but the close of {traded[0].day} is {traded[0].said}",
            f"correct last_cum_day if the share did trade; a release takes the close of {holiday.value}",
        )


def close_back_adjusted(plan: Plan, prices: Prices, used: Sequence[Quote]) -> Iterator[Hold]:
    """After the ex-date, vendors multiply a share's past closes by the factor."""
    close = plan.market.close or Decimal(0)
    for quote in prices.corrected:
        try:
            r = make_plan(plan.notice, quote.market, plan.conventions).factor.r
        except IngestError:
            continue
        first = quote.market.close or Decimal(0)
        if r and abs(first * r - close) < _CENT < abs(first - close):
            yield hold(
                Check.CLOSE_BACK_ADJUSTED,
                [quote.day, close],
                f"{used[0].name}: the close {close} is the earlier {first} times this action's factor",
                f"send {used[0].name} again with the unadjusted close; a release takes {close}",
            )
            return
