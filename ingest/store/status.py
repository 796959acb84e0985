"""Finds what needs a person: open actions, failed files and watchers that have stopped."""

from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import NamedTuple

from ingest.actions import attention
from ingest.actions.attention import OPEN_STATES, Matter, OpenAction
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
    recent = {"recent": str(today - RECENT)}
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


def transitions_after(store: Store, last: int, today: date) -> tuple[list[tuple[str, str]], int]:
    """Live actions with their new states, and the number of the latest change."""
    latest = last_transition(store)
    query = f"""
        SELECT action, text FROM transitions JOIN actions ON actions.id = action
        WHERE transitions.id > :last AND transitions.id <= :latest AND {IS_LIVE} ORDER BY transitions.id"""
    rows = store.db.execute(query, {"last": last, "latest": latest, "recent": str(today - RECENT)})
    return [(action, text) for action, text in rows], latest


def last_transition(store: Store) -> int:
    return int(store.db.execute("SELECT ifnull(max(id), 0) FROM transitions").fetchone()[0])


def told(store: Store, inbox: str) -> list[Matter]:
    rows = store.db.execute("SELECT matter FROM told WHERE inbox = ?", (inbox,))
    return [Matter.model_validate_json(row[0]) for row in rows]


def mark_told(store: Store, inbox: str, matter: Matter) -> None:
    with store.transaction():
        store.db.execute("DELETE FROM told WHERE inbox = ? AND subject = ?", (inbox, matter.subject))
        if matter.due:
            store.db.execute(
                "INSERT INTO told VALUES (?, ?, ?)", (inbox, matter.subject, matter.model_dump_json())
            )
