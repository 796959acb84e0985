"""How the documents of one action follow one another."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import PurePath
from typing import Self

from ingest.actions.grouping import is_result
from ingest.model.deals import STAGE_RANKS
from ingest.model.notice import Notice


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
