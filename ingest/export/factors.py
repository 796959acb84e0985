"""The factor history as a table."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

from ingest.actions.factors import Step
from ingest.tables.write import Block, as_block

COLUMNS = ["isin", "company", "effective_date", "kinds", "r_factor", "cumulative_factor", "derived"]
_MAX_NAMED = 20
_REASONS = {
    "cancelled": "cancelled",
    "needs review": "needs review",
    "pending": "pending",
    "no factor": "has no factor",
}
_UNKNOWN = "the factor is not known"
NO_PLACE = "without a cumulative factor, for want of an ISIN or an ex-date"


def blocks(steps: Iterable[Step]) -> Iterator[Block]:
    for step in steps:
        notice = step.notice
        kinds = " ".join(dict.fromkeys(event.kind for event in notice.events))
        row = notice.isin, notice.company, notice.effective_date, kinds, step.r_factor, step.cumulative
        yield as_block([[*row, " ".join(step.derived)]])


def left_out(steps: Iterable[Step]) -> Counter[str]:
    """How many actions count in no cumulative factor, by reason and with their ids."""
    actions = defaultdict(list)
    for step in steps:
        if step.gap:
            actions[NO_PLACE if step.is_listed else _REASONS.get(step.gap, _UNKNOWN)].append(step.action)
    return Counter(
        {
            reason + _named(own) * (reason != _REASONS["no factor"]): len(own)
            for reason, own in actions.items()
        }
    )


def _named(actions: Sequence[str]) -> str:
    return f": {', '.join(actions[:_MAX_NAMED])}" + f" and {len(actions) - _MAX_NAMED} more" * (
        len(actions) > _MAX_NAMED
    )
