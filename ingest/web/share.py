"""One share: its actions in time, the cumulative factor, and an old figure carried forward to today."""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import Any, NamedTuple

from fastapi import APIRouter, Request, Response

from ingest.actions.factors import Step, carried
from ingest.model.errors import IngestError
from ingest.model.events import describe
from ingest.store import factors
from ingest.store.folder import Store
from ingest.store.queries import Filters
from ingest.tables import cells
from ingest.web.site import TheStore, page

router = APIRouter()
_FIGURES = {"strike": "Strike", "size": "Contract size", "price": "Futures or share price"}
# The plot's area, in the units of its view box.
_LEFT, _RIGHT, _TOP, _BOTTOM = 64, 624, 16, 196
_MAX_YEARS_SHOWN = 8


class Plot(NamedTuple):
    line: str
    dots: list[tuple[float, float, Step]]
    years: list[tuple[float, int]]
    levels: list[tuple[float, str]]


@router.get("/shares/{isin}")
def share(request: Request, store: TheStore, isin: str) -> Response:
    steps = factors.history(store, Filters(isin=isin))
    if not steps:
        raise IngestError(f"No action is stored for {isin}.")
    usable = [step for step in steps if step.cumulative]
    typed = {name: request.query_params.get(name, "").strip() for name in ("day", *_FIGURES)}
    return page(
        request,
        "share.html",
        isin=isin,
        steps=steps,
        describe=describe,
        plot=_plot(usable, date.today()) if usable else None,
        typed=typed,
        inputs=_FIGURES,
        **_carry(store, steps, typed),
    )


def _carry(store: Store, steps: Sequence[Step], typed: dict[str, str]) -> dict[str, Any]:
    values: dict[str, Any] = {"rows": None, "lacking": [], "message": ""}
    if not (typed["day"] and any(typed[name] for name in _FIGURES)):
        return values
    try:
        day = cells.day(typed["day"], None)
        strike, size, price = (cells.price(typed[name]) if typed[name] else None for name in _FIGURES)
    except ValueError as error:
        return values | {"message": f"What you typed {error}."}
    lacking = [
        step
        for step in steps
        if step.gap not in (None, "cancelled", "no factor")
        and day < (step.notice.effective_date or date.today()) <= date.today()
    ]
    return values | {
        "rows": list(carried(steps, day, (strike, size, price), store.rules.conventions)),
        "lacking": lacking,
    }


def _plot(steps: Sequence[Step], today: date) -> Plot:
    """What a price of each day is multiplied by. It steps up on each ex-date, and is 1 today."""
    days = [step.notice.effective_date or today for step in steps]
    heights = [*(step.cumulative or Decimal(1) for step in steps), Decimal(1)]
    start = days[0] - max((today - days[0]) / 12, timedelta(days=20))
    low, high = min(heights), max(heights)

    def x(day: date) -> float:
        return round(_LEFT + (_RIGHT - _LEFT) * ((day - start) / (today - start)), 1)

    def y(height: Decimal) -> float:
        return round(_BOTTOM - (_BOTTOM - _TOP) * float((height - low) / ((high - low) or 1)), 1)

    corners = "".join(f" H{x(day)} V{y(after)}" for day, after in zip(days, heights[1:], strict=True))
    years = range(start.year + 1, today.year + 1)
    return Plot(
        f"M{_LEFT} {y(heights[0])}{corners} H{_RIGHT}",
        [(x(day), y(height), step) for day, height, step in zip(days, heights, steps, strict=False)],
        [(x(date(year, 1, 1)), year) for year in years[:: len(years) // _MAX_YEARS_SHOWN + 1]],
        [(y(level), f"{level:.4f}") for level in dict.fromkeys((low, (low + high) / 2, high))],
    )
