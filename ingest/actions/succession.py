"""How the documents of one action follow one another, and where a later one cannot simply prevail."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import PurePath
from typing import Self

from ingest.actions.grouping import LONG_RUNNING, is_result, main_terms
from ingest.model.deals import STAGE_RANKS
from ingest.model.events import ADMINISTRATIVE, family, kind_label
from ingest.model.notice import Finding, Notice, doubt
from ingest.model.result import Result


@dataclass(frozen=True, eq=False)
class Source:
    sha256: str
    notice: Notice
    # Of the stage that it tells of, if it tells of an offer.
    rank: int | None

    @classmethod
    def of(cls, sha256: str, notice: Notice) -> Self:
        return cls(sha256, notice, STAGE_RANKS[notice.stage] if notice.stage else None)

    @property
    def name(self) -> str:
        return PurePath(self.notice.source or self.sha256[:12]).name

    @property
    def day(self) -> date | None:
        return self.notice.issue_date or self.notice.page_date

    @property
    def is_notice(self) -> bool:
        """A result page repeats the terms; it changes them only if it says so."""
        return not is_result(self.notice) or self.notice.update

    def supersedes(self, other: "Source") -> bool:
        if self.rank is not None and other.rank is not None and self.rank != other.rank:
            return self.is_notice and self.rank > other.rank
        return bool(self.is_notice and self.day and other.day and self.day > other.day)


def reopens_the_date(sources: Sequence[Source]) -> bool:
    """Whether a notice leaves the ex-date open, and no later document sets one."""
    dated = [source.day or date.min for source in sources if source.notice.effective_date]
    return any(
        source.notice.leaves_date_open
        and not is_result(source.notice)
        and not any(day > (source.day or date.max) for day in dated)
        for source in sources
    )


def flags(sources: Sequence[Source]) -> dict[str, bool]:
    complete = [source for source in sources if source.notice.events and not source.notice.update]
    current = [source for source in sources if not any(other.supersedes(source) for other in complete)]
    return {
        "cancelled": any(source.notice.cancelled for source in sources),
        "conditional": any(s.notice.conditional for s in current)
        and not any(is_result(s.notice) for s in sources),
        "update": any(source.notice.update for source in sources),
    }


def contradictions(sources: Sequence[Source]) -> Iterator[Finding]:
    """What only the documents together show. The best source comes first."""
    yield from _differing_lists(sources)
    yield from _rival_results(sources)
    yield from _unannounced_moves(sources)
    yield from _changes_after_the_ex_date(sources)
    yield from _going_on_after_a_cancellation(sources)


def _rival_results(sources: Sequence[Source]) -> Iterator[Finding]:
    """Baskets, and products' own factors. The best source comes first, and its are taken."""
    best: dict[str, tuple[Source, str]] = {}
    for source in sources:
        result = source.notice.result or Result()
        said = {f"factor of {code}": f"{r.normalize():f}" for code, r in result.product_factors.items()}
        parts = sorted(part.quantity.normalize() for part in result.basket)
        said |= {"basket's quantities": " + ".join(f"{part:f}" for part in parts)} if parts else {}
        for what, value in said.items():
            first, taken = best.setdefault(what, (source, value))
            if value != taken and not first.supersedes(source):
                message = (
                    f"the sources disagree on the {what}: {taken} in {first.name}, {value} in {source.name}"
                )
                yield doubt("disagreement", None, message)


def _differing_lists(sources: Sequence[Source]) -> Iterator[Finding]:
    """Complete notices each claim to list everything, so a difference is not a mere gap."""
    complete = [
        source for source in sources if source.notice.status == "accepted" and not is_result(source.notice)
    ]
    kinds = {
        family(e.kind): e.kind
        for source in sources
        for e in source.notice.events
        if e.kind not in ADMINISTRATIVE
    }
    for source in complete[:1]:
        for name in sorted(kinds.keys() - {family(event.kind) for event in source.notice.events}):
            message = f"another source has a {kind_label(kinds[name])}, but {source.name} has none"
            yield doubt("disagreement", "events", message)
        for other in complete[1:]:
            odd = sorted({p.code for p in source.notice.products} ^ {p.code for p in other.notice.products})
            if odd and not (source.supersedes(other) or other.supersedes(source)):
                message = f"only one of {source.name} and {other.name} lists {', '.join(odd)}"
                yield doubt("disagreement", "products", message, odd)


def _unannounced_moves(sources: Sequence[Source]) -> Iterator[Finding]:
    """Another ex-date is a postponement only if a notice says so. Else it may be a second payment."""
    announced = {source.notice.effective_date for source in sources if source.notice.update}
    for later, earlier in _steps(sources):
        old, new = earlier.notice.effective_date, later.notice.effective_date
        if old and new and new != old and new not in announced and later.rank is None:
            announced.add(new)
            if main_terms(later.notice) != main_terms(earlier.notice):
                message = f"has other terms and another ex-date than {earlier.name}"
            else:
                message = f"has the ex-date {new} without calling off the {old} of {earlier.name}"
            yield doubt("second_action", None, f"{later.name} {message}, and may be a second action")


def _changes_after_the_ex_date(sources: Sequence[Source]) -> Iterator[Finding]:
    """Eurex does not undo an adjustment for what is cancelled or changed later (circular 094/21)."""
    for later, earlier in _steps(sources):
        old, new = earlier.notice, later.notice
        is_late = later.day and old.effective_date and later.day > old.effective_date
        changes = (
            new.cancelled
            or new.leaves_date_open
            or new.effective_date not in (None, old.effective_date)
            or (main_terms(old) and not set(main_terms(new)) <= set(main_terms(old)))
        )
        if is_late and changes and LONG_RUNNING.isdisjoint(family(event.kind) for event in old.events):
            message = (
                f"{later.name} changes the action after its ex-date {old.effective_date}, "
                "and Eurex does not undo an adjustment that it has made"
            )
            yield doubt("late_change", None, message)


def _steps(sources: Sequence[Source]) -> Iterator[tuple[Source, Source]]:
    """Each notice, with the last word on the ex-date before it."""
    on_the_date = [s for s in sources if s.notice.effective_date or s.notice.leaves_date_open]
    for source in sources:
        if before := [other for other in on_the_date if source.supersedes(other)]:
            yield source, max(before, key=lambda other: other.day or date.min)


def _going_on_after_a_cancellation(sources: Sequence[Source]) -> Iterator[Finding]:
    cancellations = [source for source in sources if source.notice.cancelled]
    for other in sources if cancellations else ():
        goes_on = (
            is_result(other.notice)
            or other.notice.stage == "settled"
            or all(other.supersedes(own) for own in cancellations)
        )
        if goes_on and not other.notice.cancelled:
            message = f"{cancellations[0].name} cancels the action, but {other.name} goes on with it"
            yield doubt("disagreement", "cancelled", message)
