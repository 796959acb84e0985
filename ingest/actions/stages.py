"""The documents of one offer: a later stage puts aside what an earlier one said of its own days."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import Any

from ingest.actions.succession import Source
from ingest.model.deals import STAGE_RANKS, FinalPrice, Stage
from ingest.model.events import IsinChange, Offer
from ingest.model.notice import UNKNOWN, Finding, Notice, doubt


def as_of_the_latest(sources: Sequence[Source]) -> list[Source]:
    """The sources without what only held for an earlier stage."""
    latest = max(
        (source for source in sources if source.notice.stage), key=lambda s: s.rank or 0, default=None
    )
    if latest is None:
        return list(sources)
    tendered = {
        event.new_isin: source.notice.isin
        for source in sources
        for event in source.notice.events
        if source.notice.stage == "tendered" and isinstance(event, IsinChange) and source.notice.isin
    }
    notices = (
        _left_behind(source.notice, latest.notice)
        if source.notice.stage and source.rank != latest.rank
        else _as_valued(source, sources)
        for source in sources
    )
    return [
        Source(
            source.sha256,
            notice.model_copy(update={"isin": tendered.get(notice.isin, notice.isin)}),
            source.rank,
        )
        for source, notice in zip(sources, notices, strict=True)
    ]


def _as_valued(source: Source, sources: Sequence[Source]) -> Notice:
    """A new offer price voids the reference price before it, and the final prices that rest on that."""
    notice = source.notice
    if not (notice.settlement and any(_revalues(other, source) for other in sources)):
        return notice
    settlement = notice.settlement.model_copy(update={"reference_price": None, "prices": ()})
    return notice.model_copy(update={"settlement": settlement})


def _left_behind(notice: Notice, latest: Notice) -> Notice:
    """The day that a merger was announced for is the day of its adjustment. No other day carries over."""
    is_by_factor = latest.stage == "settled" and not latest.settlement
    events = [e.model_copy(update={"stage": None}) if isinstance(e, Offer) else e for e in notice.events]
    update: dict[str, Any] = {"conditional": False, "settlement": None}
    findings = list(notice.findings)
    if not (is_by_factor and notice.stage == "offered"):
        update |= {"effective_date": None, "last_cum_day": None}
        findings = [own for own in findings if own.field not in ("effective_date", "last_cum_day")]
    if notice.stage == "tendered" and not latest.settlement:
        # The tendered shares are gone, and the contracts are on the bidder's or on the old ones again.
        update["changes"] = ()
        events = [event for event in events if not isinstance(event, IsinChange)]
    if latest.stage == "lapsed" or (latest.stage == "settled" and latest.settlement):
        findings = [own for own in findings if own.code != UNKNOWN]
    return notice.model_copy(update={**update, "events": tuple(events), "findings": tuple(findings)})


def timeline(sources: Sequence[Source]) -> list[Stage]:
    """Each stage once: as its latest document tells it, and when it was first told."""
    stages: dict[str, Stage] = {}
    for source in sorted(sources, key=lambda source: (source.day or date.min, source.sha256)):
        for stage in source.notice.stages:
            known = stages.get(stage.stage)
            values = {"document": source.sha256} | {name: value for name, value in stage if value is not None}
            first = {"told_on": known.told_on, "document": known.document} if known and known.told_on else {}
            stages[stage.stage] = (known or stage).model_copy(update=values | first)
    return sorted(stages.values(), key=lambda stage: (STAGE_RANKS[stage.stage], stage.told_on or date.min))


def final_prices(sources: Sequence[Source], findings: list[Finding]) -> list[FinalPrice]:
    """The best source's price for each series. A new reference price voids the lists before it."""
    said = (
        (price, source)
        for source in sources
        if source.notice.settlement and not any(_revalues(other, source) for other in sources)
        for price in source.notice.settlement.prices
    )
    taken: list[tuple[FinalPrice, Source]] = []
    places: dict[tuple[object, ...], list[int]] = defaultdict(list)
    for price, source in said:
        same = places[price.contract]
        rivals = [place for place in same if taken[place][0].contradicts(price)]
        findings += (
            _disagreement(*taken[place], price, source, place)
            for place in rivals
            if not taken[place][1].supersedes(source)
        )
        if not rivals and all(taken[place][0].series != price.series for place in same):
            same.append(len(taken))
            taken.append((price, source))
    return [price for price, _ in taken]


def _revalues(later: Source, earlier: Source) -> bool:
    prices = later.notice.reference_price, earlier.notice.reference_price
    return later.supersedes(earlier) and None not in prices and prices[0] != prices[1]


def _disagreement(a: FinalPrice, first: Source, b: FinalPrice, second: Source, index: int) -> Finding:
    said = f"{a.price} in {first.name}, {b.price} in {second.name}"
    message = f"the sources disagree on the price of {a.name}: {said}"
    return doubt("disagreement", f"settlement.prices.{index}.price", message, [a.price, b.price])
