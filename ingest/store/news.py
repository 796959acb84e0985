"""What the log and the user's program have been told so far."""

from datetime import date

from ingest.actions.attention import LIVE_FOR, Matter
from ingest.store.folder import Store
from ingest.store.status import IS_LIVE


def transitions_after(store: Store, last: int, today: date) -> tuple[list[tuple[str, str]], int]:
    """Live actions with their new states, and the number of the latest change."""
    latest = last_transition(store)
    query = f"""
        SELECT action, text FROM transitions JOIN actions ON actions.id = action
        WHERE transitions.id > :last AND transitions.id <= :latest AND {IS_LIVE} ORDER BY transitions.id"""
    rows = store.db.execute(query, {"last": last, "latest": latest, "recent": str(today - LIVE_FOR)})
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
