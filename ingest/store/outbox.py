"""Puts each version of an adjustment into the outbox exactly once.

A file is staged, then recorded, then renamed into the outbox. After a crash a recorded file is either
still staged or was delivered, so none comes twice, even if a consumer has taken it away meanwhile.
"""

from contextlib import suppress

from ingest.store.folder import Store, now

SUPERSEDED = "superseded"


def stage(store: Store, action: str, version: int, digest: str, content: bytes, replaces: list[str]) -> None:
    """Inside the transaction that decides on this version."""
    name = file_name(action, version)
    store.write_files({store.staging / name: content})
    store.db.execute(
        "INSERT INTO handovers VALUES (?, ?, ?, ?, ?, NULL, 1)", (name, action, version, now(), digest)
    )
    store.db.executemany(
        "UPDATE handovers SET superseded_by = ?, pending = 1 WHERE name = ?",
        [(name, old) for old in replaces],
    )


def file_name(action: str, version: int) -> str:
    return f"{action}.v{version}.csv"


def deliver(store: Store) -> list[str]:
    """After that transaction, and after any start. Returns the new files in the outbox."""
    query = "SELECT name, superseded_by FROM handovers WHERE pending ORDER BY rowid"
    if not store.db.execute(query).fetchone():
        return []
    delivered = []
    with store.transaction():
        store.outbox.mkdir(exist_ok=True)
        for name, superseded_by in store.db.execute(query).fetchall():
            target = store.outbox / name
            if superseded_by:
                target = store.outbox / SUPERSEDED / name
                store.write_files(
                    {target.with_suffix(".txt"): f"{name} is superseded by {superseded_by}\n".encode()}
                )
                with suppress(FileNotFoundError):
                    (store.outbox / name).replace(target)
            with suppress(FileNotFoundError):
                (store.staging / name).replace(target)
                delivered += [] if superseded_by else [name]
        store.db.execute("UPDATE handovers SET pending = 0 WHERE pending")
    return delivered
