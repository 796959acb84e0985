"""The columns that only a settlement, a change of reference data or a basket adds to adjusted series."""

from collections.abc import Iterator, Sequence, Set
from datetime import date
from typing import Any

from ingest.engine.basket import deliverable
from ingest.engine.chain import after
from ingest.engine.plan import Plan
from ingest.engine.series import ENDS, adjust_series, closing, has_seen
from ingest.engine.settlement import Closing
from ingest.engine.successors import Successor
from ingest.model.series import Outcome, Series

DELIVERS = "delivers"
COLUMNS = (*Successor._fields, *Closing._fields, DELIVERS)


def columns_of(plans: Sequence[Plan]) -> list[str]:
    return [
        *Successor._fields * any(plan.successors for plan in plans),
        *Closing._fields * any(plan.factor.method == "fair_value" for plan in plans),
        *[DELIVERS] * any(plan.factor.method == "basket" for plan in plans),
    ]


def extras(
    series: Series, outcome: Outcome, expiry: date | None, plans: Sequence[Plan], idle: Set[str]
) -> dict[str, Any]:
    """Of a chain, the later action counts. `note` is the outcome's, with what a closing says."""
    cells: dict[str, Any] = {"note": outcome.note}
    for plan, before in _steps(series, plans, idle):
        successor = plan.successors.get(before.product, Successor())
        cells |= {name: value for name, value in successor._asdict().items() if value}
        is_idle = before.product in idle or before.product in plan.published_unadjusted
        if plan.factor.method == "fair_value" and not is_idle:
            closed, note = closing(before, expiry, plan)
            return cells | closed._asdict() | {"note": outcome.note.replace(ENDS, note)}
        if plan.factor.method == "basket" and not is_idle:
            cells[DELIVERS] = deliverable(plan, before)
    return cells


def _steps(series: Series, plans: Sequence[Plan], idle: Set[str]) -> Iterator[tuple[Plan, Series]]:
    """Each action that touches the series, with the series as that action finds it."""
    for plan in plans:
        if series.product in plan.products and not has_seen(series, plan):
            yield plan, series
            series = after(series, adjust_series(series, plan, idle), plan)
