"""The options by which `list` and `export` choose actions."""

from datetime import datetime
from typing import TYPE_CHECKING, Annotated

import typer

from ingest.model.states import STATES

if TYPE_CHECKING:
    from ingest.store.queries import Filters

_OF_ACTIONS = ("accepted", *STATES)
_STATUSES = (
    *_OF_ACTIONS,
    "not_a_notice",
    "unreadable",
    "series",
    "prices",
    "final_prices",
    "products",
    "holidays",
    "container",
)
Isin = Annotated[str | None, typer.Option("--isin", metavar="ISIN")]
Product = Annotated[str | None, typer.Option("--product", metavar="CODE")]
Status = Annotated[
    str | None, typer.Option("--status", metavar="STATUS", help=f"One of {', '.join(_STATUSES)}.")
]
ActionStatus = Annotated[
    str | None, typer.Option("--status", metavar="STATUS", help=f"One of {', '.join(_OF_ACTIONS)}.")
]
Since = Annotated[
    datetime | None,
    typer.Option("--from", formats=["%Y-%m-%d"], metavar="DATE", help="The earliest ex-date."),
]
Until = Annotated[
    datetime | None, typer.Option("--to", formats=["%Y-%m-%d"], metavar="DATE", help="The latest ex-date.")
]


def filters_of(
    isin: str | None, product: str | None, status: str | None, since: datetime | None, until: datetime | None
) -> "Filters":
    from ingest.model.errors import UsageError
    from ingest.store.queries import Filters

    if status and status not in _STATUSES:
        raise UsageError(f"--status {status!r} is not one of {', '.join(_STATUSES)}")
    return Filters(isin, product, status, since.date() if since else None, until.date() if until else None)
