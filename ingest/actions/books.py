"""Which series an action uses: from each source, its last whole snapshot before the ex-date."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from datetime import date, timedelta
from functools import cache
from typing import Any, NamedTuple

from ingest.model.base import Frozen
from ingest.tables.cells import expiry_day
from ingest.tables.sheet import column_key

Row = dict[str, Any]
# Within this time two snapshots, or one and an ex-date, bear on each other. A source that is silent for
# longer may have ended.
RECENT = timedelta(days=10)
# Headings that say whose position a row is.
_HOLDER = re.compile(
    "acc(ou)?nt|acct|konto|depot|desk|book|buch|portfolio|client|customer|kunde|mandant|member|fund|fonds|"
    "trader|händler|entity|strategy"
)
_NO_HOLDER = re.compile("value|wert|price|preis|kurs|cost|date|datum|time|currency|währung")


class Snapshot(Frozen):
    """One day's rows of one delivered file."""

    source: str
    name: str
    sha256: str
    # Counts arrivals. Those from a store of format 1 are below zero.
    delivery: int
    as_of: date
    # The day of the file's rows that state none.
    undated: date
    # The date and time in its name.
    stamp: str = ""
    received: date | None = None


Read = Callable[[Snapshot], list[Row]]
"""All rows that a snapshot's file has for the action's products, of whatever day."""


class Book(NamedTuple):
    """What one source holds."""

    snapshot: Snapshot
    rows: list[Row]
    # The source's other files of that day, and its last one of the days before.
    before: Sequence["Book"] = ()


def by_source(snapshots: Iterable[Snapshot]) -> list[list[Snapshot]]:
    """Each source's snapshots, the one that counts last. Arrival decides only where days and names do not."""
    found: dict[str, list[Snapshot]] = defaultdict(list)
    for snapshot in snapshots:
        found[snapshot.source].append(snapshot)
    for own in found.values():
        # Stamps are compared only as far as all of a day's files have one.
        known = {s.as_of: len(s.stamp) for s in sorted(own, key=lambda s: -len(s.stamp))}
        own.sort(key=lambda s: (s.as_of, s.stamp[: known[s.as_of]], s.delivery))
    return sorted(found.values(), key=lambda own: (own[-1].name, own[-1].source))


def choose(snapshots: Iterable[Snapshot], read: Read) -> list[Book]:
    books = []
    for *older, last in by_source(snapshots):
        same_day = {other.sha256: other for other in older if other.as_of == last.as_of}
        same_day.pop(last.sha256, None)
        before = [*[other for other in older if other.as_of < last.as_of][-1:], *same_day.values()]
        books.append(Book(last, rows_of(last, read), [Book(own, rows_of(own, read)) for own in before]))
    return books


def rows_of(snapshot: Snapshot, read: Read) -> list[Row]:
    """A file that repeats positions on several days is a history. Any other is one book, of mixed age."""
    rows = read(snapshot)
    days: dict[tuple[Any, ...], set[date]] = defaultdict(set)
    sizes: dict[tuple[Any, ...], set[tuple[date, object]]] = defaultdict(set)
    for row in rows:
        days[series_key(row), holder(row)].add(row["as_of"])
        if row.get("position"):
            sizes[lots(row)].add((row["as_of"], (row.get("version"), row.get("contract_size"))))
    # Across an adjustment, a position comes back with another version or size.
    is_history = any(len(own) > 1 for own in days.values()) or any(
        all(len(set(column)) > 1 for column in zip(*own, strict=True)) for own in sizes.values()
    )
    return [row for row in rows if row["as_of"] == snapshot.as_of] if is_history else rows


def lots(row: Row) -> tuple[Any, ...]:
    """What an adjustment leaves of a position."""
    return row["product"], expiry_month(row), row.get("call_put"), holder(row), row.get("position")


def expiry_month(row: Row) -> str:
    day = expiry_day(row.get("expiry"))
    return f"{day:%Y-%m}" if day else str(row.get("expiry") or "").strip().upper()


def series_key(row: Row) -> tuple[Any, ...]:
    return (
        row["product"],
        expiry_month(row),
        row.get("call_put"),
        row.get("strike") or None,
        row.get("version") or 0,
    )


def holder(row: Row) -> frozenset[str]:
    """A spreadsheet drops an account's leading zeros."""
    cells = (column_key(str(cell or "")) for name, cell in row.items() if _names_holder(name))
    return frozenset(cell.lstrip("0") or cell for cell in cells if cell)


@cache
def _names_holder(heading: str) -> bool:
    return bool(_HOLDER.search(column_key(heading))) and not _NO_HOLDER.search(column_key(heading))


def may_be_one(a: frozenset[str], b: frozenset[str]) -> bool:
    """Two holders are apart only if each is named in a way that the other is not."""
    return a <= b or b <= a


def series_name(row: Row) -> str:
    version = row.get("version") and f"version {row['version']}"
    parts = row["product"], row.get("expiry"), row.get("call_put"), row.get("strike"), version
    return " ".join(str(part) for part in parts if part)
