"""Keeps each arrival of series, closes or final prices, since a file's name is part of its meaning."""

from datetime import date, timedelta
from typing import NamedTuple

from ingest.actions.books import RECENT
from ingest.actions.names import is_copy, read_name
from ingest.checks.close import LOOK_BACK_DAYS
from ingest.store.arrivals import UPLOADS, Arrival, Examined
from ingest.store.folder import Store, now
from ingest.store.inputs import isins_of

TABLES = ("series", "prices", "final_prices", "products", "holidays")


class _Delivery(NamedTuple):
    id: int
    source: str
    # The day of its rows that state none.
    undated: date


def is_backfilled(store: Store, arrival: Arrival) -> bool:
    """A backfill that is started again must not bring back what has been corrected since."""
    query = "SELECT 1 FROM deliveries WHERE sha256 = ? AND (path = ? OR id < 0)"
    return bool(store.db.execute(query, (arrival.sha256, arrival.path)).fetchone())


def enter(store: Store, item: Examined, arrivals: list[Arrival]) -> set[str]:
    """Returns the actions on which the file may bear."""
    due = set()
    # Of a file and its copy, the file has the shorter name.
    for arrival in sorted(arrivals, key=lambda own: len(own.name)):
        if arrival.by == "inbox" and item.kind == "failed":
            row = arrival.path, item.sha256, arrival.name, now()
            store.db.execute("INSERT OR REPLACE INTO failures VALUES (?, ?, ?, ?, NULL)", row)
        elif arrival.by == "inbox":
            store.db.execute("DELETE FROM failures WHERE path = ?", (arrival.path,))
        if item.kind in _ENTER and (delivered := _deliver(store, item, arrival)):
            due |= _ENTER[item.kind](store, item, delivered)
    return due


def note_kept(store: Store, paths: list[str], kept_at: str) -> None:
    """Where the inbox keeps the file, or the archive, in which these failed."""
    with store.transaction():
        query = "UPDATE failures SET kept_at = ? WHERE path = ? AND kept_at IS NULL"
        store.db.executemany(query, [(kept_at, path) for path in paths])


def _deliver(store: Store, item: Examined, arrival: Arrival) -> _Delivery | None:
    """None if the file says nothing new."""
    db, received_at = store.db, now()
    today = date.fromisoformat(received_at[:10])
    stated = {day for _, day in item.snapshots if day}
    own_day = max(stated, default=today)
    name = read_name(arrival.name, own_day)
    undated = own_day if len(stated) == 1 else min(name.day or today, today)
    if item.kind == "series":
        below, old_source = name.source, read_name(arrival.typed, own_day).source
    else:
        # Each day's price file is a source of its own, so that none corrects another unseen.
        below, old_source = arrival.name, arrival.typed
    source = f"{arrival.root}/{below}"
    if arrival.root == UPLOADS:
        source = _only_source_named(store, below) or source
    _adopt(store, source, old_source)
    last = db.execute(
        "SELECT sha256, undated, stamp FROM deliveries WHERE source = ? ORDER BY id DESC", (source,)
    ).fetchone()
    same_bytes = db.execute("SELECT path FROM deliveries WHERE sha256 = ?", (item.sha256,)).fetchall()
    if last and last["sha256"] == item.sha256 and (item.kind != "series" or last["undated"] == str(undated)):
        return None
    if not last and any(arrival.root == UPLOADS or is_copy(arrival.path, row[0]) for row in same_bytes):
        return None
    number = db.execute("SELECT max(0, ifnull(max(id), 0)) + 1 FROM deliveries").fetchone()[0]
    db.execute(
        "INSERT INTO deliveries VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
        (number, item.sha256, arrival.path, source, arrival.name, str(undated), name.stamp, received_at),
    )
    return _Delivery(number, source, undated)


def _only_source_named(store: Store, name: str) -> str | None:
    """A file dropped on the review page has no folder."""
    query = "SELECT DISTINCT source FROM deliveries WHERE substr('/' || source, -length(?1) - 1) = '/' || ?1"
    found = store.db.execute(query, (name,)).fetchall()
    return str(found[0][0]) if len(found) == 1 else None


def _adopt(store: Store, source: str, typed: str) -> None:
    """Format 1 knew a file by its path as typed, which may have been relative."""
    store.db.execute(
        """UPDATE deliveries SET source = ?1 WHERE id < 0 AND source != ?1 AND (source = ?2
           OR (instr(source, '/') > 1 AND substr(?1, -length(source) - 1) = '/' || source))""",
        (source, typed),
    )


def _enter_series(store: Store, item: Examined, delivered: _Delivery) -> set[str]:
    db, (delivery, source, undated) = store.db, delivered
    days = {str(day or undated) for _, day in item.snapshots} or {str(undated)}
    db.executemany("INSERT INTO delivered_days VALUES (?, ?)", [(delivery, day) for day in days])
    products = {code for code, _ in item.snapshots}
    db.executemany("INSERT INTO holdings VALUES (?, ?)", [(code, delivery) for code in products])
    # A snapshot also speaks of the products that its source no longer holds.
    query = """
        WITH held AS (SELECT product FROM holdings JOIN deliveries ON id = delivery WHERE source = ?2)
        SELECT id FROM actions WHERE day > ?1 AND id IN (
            SELECT action FROM action_products WHERE product IN held
            UNION SELECT action FROM siblings WHERE product IN held)"""
    # The file may also be a source's first word since an action that lies before it.
    last = db.execute(
        "SELECT ifnull(max(as_of), '') FROM deliveries JOIN delivered_days ON delivery = id "
        "WHERE source = ? AND id != ?",
        (source, delivery),
    ).fetchone()[0]
    return {row[0] for row in db.execute(query, (min(last, *days), source))}


def _enter_closes(store: Store, item: Examined, delivered: _Delivery) -> set[str]:
    delivery, source, _ = delivered
    store.db.executemany(
        "INSERT INTO closes VALUES (NULL, ?, ?, ?, ?, ?)",
        [(c.isin, str(c.day), c.market.model_dump_json(), item.sha256, delivery) for c in item.closes],
    )
    spans: dict[str, tuple[date, date]] = {}
    replaced = """
        SELECT isin, day FROM closes
        WHERE delivery IN (SELECT id FROM deliveries WHERE source = ? AND stamp != '')"""
    days = [(close.isin, close.day) for close in item.closes]
    days += [(isin, date.fromisoformat(day)) for isin, day in store.db.execute(replaced, (source,))]
    for isin, day in days:
        first, last = spans.get(isin, (day, day))
        spans[isin] = min(first, day), max(last, day)
    query = "SELECT id FROM actions WHERE isin = ? AND last_cum_day BETWEEN ? AND ?"
    return {
        row[0]
        for isin, (first, last) in spans.items()
        for same in isins_of(store, isin)
        for row in store.db.execute(
            query, (same, str(first - RECENT), str(last + timedelta(days=LOOK_BACK_DAYS)))
        )
    }


def _enter_final_prices(store: Store, item: Examined, delivered: _Delivery) -> set[str]:
    rows = [(price.product, delivered.id, price.model_dump_json()) for price in item.final_prices]
    store.db.executemany("INSERT INTO final_prices VALUES (?, ?, ?)", rows)
    query = "SELECT action FROM action_products WHERE product = ?"
    return {
        row[0]
        for code in {price.product for price in item.final_prices}
        for row in store.db.execute(query, (code,))
    }


_ENTER = {"series": _enter_series, "prices": _enter_closes, "final_prices": _enter_final_prices}


def exclude(store: Store, source: str, subjects: list[str], day: str) -> None:
    """What the source has delivered so far of these products or ISINs, up to that day, no longer counts."""
    query = "INSERT OR IGNORE INTO exclusions SELECT ?, id, ? FROM deliveries WHERE source = ?"
    store.db.executemany(query, [(subject, day, source) for subject in subjects])
