"""A saved answer of Eurex's GraphQL API, as rows."""

import json
from datetime import date
from typing import Any

from ingest import rules
from ingest.engine.calendar import previous_trading_day
from ingest.model.errors import IngestError

_PREVIOUS_PRICE = "PreviousDaySettlementPrice"


def answer_rows(name: str, text: str) -> list[list[Any]] | None:
    """The header and the rows of its one query, with its date as `as_of`. None if it is no answer."""
    try:
        answer = json.loads(text)
    except (ValueError, RecursionError) as error:
        if '"data"' in text[:200]:
            raise IngestError(f"{name}: the JSON is cut off or damaged ({error}); save it again") from error
        return None
    queries = answer.get("data") if isinstance(answer, dict) else None
    if isinstance(answer, dict) and answer.get("errors"):
        raise IngestError(
            f"{name}: the answer reports errors, so it may be incomplete; ask Eurex's API again"
        )
    found = [own for own in queries.values() if _is_a_result(own)] if isinstance(queries, dict) else []
    if len(found) > 1:
        raise IngestError(f"{name}: it answers several queries; save each as a file of its own")
    if not found:
        return None
    day, rows = found[0].get("date"), found[0]["data"]
    header = list(dict.fromkeys(key for row in rows for key in row))
    dates = {"as_of": day} if day else {}
    if day and _PREVIOUS_PRICE in header:
        dates["price_day"] = _day_before(name, day)
    return [[*header, *dates], *([*map(row.get, header), *dates.values()] for row in rows)]


def _is_a_result(query: object) -> bool:
    rows = query.get("data") if isinstance(query, dict) else None
    return isinstance(rows, list) and all(isinstance(row, dict) for row in rows)


def _day_before(name: str, text: object) -> str:
    try:
        return str(previous_trading_day(date.fromisoformat(str(text)), rules.load().conventions.calendar))
    except (ValueError, OverflowError):
        raise IngestError(f"{name}: its date {text!r} is not of the form 2026-07-13") from None
