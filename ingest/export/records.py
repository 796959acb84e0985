"""An action's exported record, its schema, and its rows in a table."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from ingest.model.base import Number
from ingest.model.events import EVENT_TYPES
from ingest.model.notice import Notice


class ActionRecord(Notice):
    """A notice's record. An export adds the stored action's id, its state and its revision."""

    id: str | None = None
    state: str | None = None
    revision: int | None = None
    r_factor: Number | None = None

    @property
    def has_ended(self) -> bool:
        return self.cancelled or self.state == "rejected"

    @property
    def is_confirmed(self) -> bool:
        return (
            self.status == "accepted"
            and "effective_date" not in self.derived
            and not (self.conditional or self.has_ended)
        )


_ADDED = ("settlement", "changes", "stages", "derived")
# These stand last, so that the columns before them keep their places.
_LATER_TERMS = ("bidder", "stage", "distributed", "lowers_face_value")
_TERMS = list(
    dict.fromkeys(
        name for model in EVENT_TYPES.values() for name in model.model_fields if name not in _LATER_TERMS
    )
)
_HEAD = ("id", "status", "state", "company", "isin", "issue_date", "last_cum_day", "effective_date")
_TAIL = ("r_factor", "conditional", "cancelled", "whole_share_lots")
COLUMNS = [*_HEAD, "confirmed", *_TERMS, *_TAIL, "products", "problems", *_LATER_TERMS, "derived"]


def record_schema() -> dict[str, Any]:
    schema = ActionRecord.model_json_schema(mode="serialization")
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        **schema,
        "required": [name for name in Notice.model_fields if name not in _ADDED],
    }


def table_rows(record: ActionRecord) -> Iterator[list[str | bool | Decimal | date | None]]:
    """A row for each event."""
    for event in record.events or (None,):
        yield [
            *(getattr(record, name) for name in _HEAD),
            record.is_confirmed,
            *(getattr(event, name, None) for name in _TERMS),
            *(getattr(record, name) for name in _TAIL),
            " ".join(product.code for product in record.products),
            "; ".join(record.problems),
            *(getattr(event, name, None) for name in _LATER_TERMS),
            " ".join(record.derived),
        ]
