"""Finds what needs a person: open actions, failed files and watchers that have stopped."""

from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import NamedTuple

from ingest.actions import attention
from ingest.actions.attention import LIVE_FOR, OPEN_STATES, Matter, OpenAction
from ingest.actions.books import RECENT
from ingest.actions.holds import more
from ingest.store import watchers
from ingest.store.folder import Store
from ingest.store.queries import Row, get_action, record_of

# An action is history if it was only backfilled, its day is past, and none of the desk's series wait for it.
IS_LIVE = """(
    day >= :recent OR holds != '[]'
    OR EXISTS (SELECT 1 FROM documents WHERE action = actions.id AND NOT backfilled)
    OR EXISTS (SELECT 1 FROM handovers WHERE action = actions.id))"""
_IS_OPEN = f"state IN {OPEN_STATES}"


class Status(NamedTuple):
    matters: list[Matter]
    # How many open actions are history.
    history: int


def status(store: Store, today: date) -> Status:
    recent = {"recent": str(today - LIVE_FOR)}
    live = [
        row[0] for row in store.db.execute(f"SELECT id FROM actions WHERE {_IS_OPEN} AND {IS_LIVE}", recent)
    ]
    matters = [*watchers.stopped(store), *_failed(store)]
    for action in (get_action(store, name) for name in live):
        own = OpenAction.model_validate(
            action
            | {"notice": record_of(store, action).filled(), "is_unheld": _is_unheld(store, action, today)}
        )
        matter = attention.of_action(own, today, store.rules.conventions.calendar)
        if matter.due or not own.is_unheld or _is_recent(store, action, recent["recent"]):
            matters.append(matter)
    total = store.db.execute(f"SELECT count(*) FROM actions WHERE {_IS_OPEN}").fetchone()[0]
    return Status(attention.by_urgency(matters, today), total - len(live))


def _is_unheld(store: Store, action: Row, today: date) -> bool:
    """Only a snapshot of about that time shows that the desk has no position."""
    if not action["products"] or any(
        store.db.execute("SELECT 1 FROM holdings WHERE product = ?", (code,)).fetchone()
        for code in action["products"]
    ):
        return False
    day = min(date.fromisoformat(action["day"]) if action["day"] else today, today)
    query = "SELECT 1 FROM delivered_days WHERE as_of BETWEEN ? AND ?"
    return bool(store.db.execute(query, (str(day - RECENT), str(day))).fetchone())


def _is_recent(store: Store, action: Row, since: str) -> bool:
    query = "SELECT 1 FROM documents WHERE action = ? AND received_at >= ?"
    return (action["day"] or "") >= since or bool(store.db.execute(query, (action["id"], since)).fetchone())


def _failed(store: Store) -> Iterator[Matter]:
    """A failed file is dealt with once it has left failed/, or a good one has come under its name."""
    query = """
        SELECT kept_at, name, message FROM failures JOIN documents USING (sha256)
        WHERE kept_at NOT NULL AND kind = 'failed' ORDER BY name"""
    causes: dict[str, list[str]] = {}
    for kept_at, name, message in store.db.execute(query):
        causes.setdefault(kept_at, []).append(f"{name}: {message}")
    for kept_at, own in causes.items():
        if Path(kept_at).exists():
            remedy = "send it again under its name, mended, or take it out of failed/"
            yield Matter(kind="failed", subject=kept_at, cause=own[0] + more(len(own)), remedy=remedy)
