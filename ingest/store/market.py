"""Keeps product lists and holiday files, each with its day."""

from collections.abc import Sequence
from datetime import date, timedelta
from functools import lru_cache, partial
from pathlib import Path, PurePosixPath

from ingest.actions.names import days_of_a_list
from ingest.market.lists import OF_ITS_TIME_DAYS, Contents, Edition, Reference
from ingest.store.arrivals import Arrival, Examined
from ingest.store.folder import Store, now
from ingest.tables.reference import read_file

KINDS = ("products", "holidays")


def reference(store: Store) -> Reference:
    editions: dict[str, list[Edition]] = {kind: [] for kind in KINDS}
    for kind, sha256, name, *days in store.db.execute("SELECT kind, sha256, name, first, last FROM editions"):
        first, last = map(date.fromisoformat, days)
        editions[kind].append(Edition(name, first, last, partial(_contents, store.original(sha256))))
    return Reference(*editions.values())


@lru_cache(maxsize=32)
def _contents(original: Path) -> Contents:
    return read_file(original.name, original.read_bytes()) or Contents({}, {})


def enter(store: Store, item: Examined, arrivals: Sequence[Arrival]) -> set[str]:
    """Returns the documents on which the file may bear. An undated file is of the day that it arrives."""
    db, documents = store.db, set()
    for arrival in arrivals if item.kind in KINDS else ():
        first, last = days_of_a_list(arrival.name, item.made_on, date.fromisoformat(now()[:10]))
        name = PurePosixPath(arrival.name).name
        known = "SELECT 1 FROM editions WHERE sha256 = ? AND (first = ? OR (? AND name = ?))"
        if db.execute(known, (item.sha256, str(first), arrival.by == "backfill", name)).fetchone():
            continue
        # A further copy of one year changes nothing for the notices of other years.
        peers = "SELECT 1 FROM editions WHERE kind = ? AND name = ? AND substr(first, 1, 4) = ?"
        is_copy = db.execute(peers, (item.kind, name, str(first.year))).fetchone()
        since = str(first - timedelta(days=OF_ITS_TIME_DAYS)) if is_copy else ""
        db.execute(
            "INSERT INTO editions VALUES (?, ?, ?, ?, ?)",
            (item.sha256, item.kind, name, str(first), str(last)),
        )
        query = "SELECT sha256 FROM documents JOIN actions ON id = action WHERE ifnull(day, '~') >= ?"
        documents |= {row[0] for row in db.execute(query, (since,))}
    return documents
