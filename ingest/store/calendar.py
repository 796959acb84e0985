"""Gives each action one name in calendars for good, whatever becomes of its id."""

from collections.abc import Iterator
from datetime import date
from itertools import count

from ingest.export.ics import Entry
from ingest.export.records import ActionRecord
from ingest.store.folder import Store
from ingest.store.queries import get_action


def entries(store: Store, record: ActionRecord) -> Iterator[Entry]:
    """Runs inside a transaction. The names of actions that were joined to this one are called off."""
    db, action = store.db, get_action(store, str(record.id))
    query = "SELECT name, last_cum_day, ex_date FROM calendar WHERE action = ? ORDER BY rowid"
    known = [tuple(row) for row in db.execute(query, (record.id,))]
    if action["effective_date"]:
        name = known.pop(0)[0] if known else _free_name(store, action["id"])
        days = action["last_cum_day"], action["effective_date"]
        db.execute(
            "INSERT INTO calendar VALUES (?1, ?2, ?3, ?4) "
            "ON CONFLICT (name) DO UPDATE SET last_cum_day = ?3, ex_date = ?4",
            (name, record.id, *days),
        )
        yield Entry(name, record, *_days(*days))
    yield from (Entry(name, record, *_days(cum_day, ex_date), void=True) for name, cum_day, ex_date in known)


def _days(cum_day: str | None, ex_date: str) -> tuple[date | None, date]:
    return date.fromisoformat(cum_day) if cum_day else None, date.fromisoformat(ex_date)


def _free_name(store: Store, action: str) -> str:
    names = (f"{action}{f'.{number}' * (number > 1)}" for number in count(1))
    return next(
        n for n in names if not store.db.execute("SELECT 1 FROM calendar WHERE name = ?", (n,)).fetchone()
    )
