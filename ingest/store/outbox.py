"""Puts each version of an adjustment into the outbox exactly once.

A file is staged, then recorded, then renamed into the outbox. After a crash a recorded file is either
still staged or was delivered, so none comes twice, even if a consumer has taken it away meanwhile.
"""

import json
from contextlib import suppress
from pathlib import Path

from ingest.actions.versions import Handed, Trail, Version
from ingest.store.folder import Store, now

SUPERSEDED, ALERTS = "superseded", "alerts"


def current_versions(store: Store, action: str) -> list[Handed]:
    query = """
        SELECT name, digest, figures, inputs, trail FROM handovers
        WHERE action = ? AND superseded_by IS NULL"""
    return [
        Handed(name, digest, figures, inputs, Trail.model_validate_json(trail))
        for name, digest, figures, inputs, trail in store.db.execute(query, (action,))
    ]


def stage(store: Store, action: str, version: Version, replaces: list[str]) -> str:
    """Inside the transaction that decides on this version. Returns the file's name."""
    latest = (
        "SELECT max(version) FROM handovers WHERE action = ?1 OR (name > ?1 || '.v' AND name < ?1 || '.w')"
    )
    number = (store.db.execute(latest, (action,)).fetchone()[0] or 0) + 1
    name, trail = f"{action}.v{number}.csv", version.trail
    store.write_files({store.staging / name: version.as_csv(action, number, replaces)})
    store.db.execute(
        "INSERT INTO handovers VALUES (?, ?, ?, ?, ?, NULL, 1, ?, ?, ?, NULL)",
        (name, action, number, now(), version.digest, version.figures, trail.inputs, trail.model_dump_json()),
    )
    store.db.executemany(
        "UPDATE handovers SET superseded_by = ?, pending = 1 WHERE name = ?",
        [(name, old) for old in replaces],
    )
    return name


def keep(store: Store, old: Handed, same: Version) -> None:
    """Notes that today's inputs give the version that is out. One of format 1 gets its trail this way."""
    trail = same.trail if old.figures is None else old.trail
    store.db.execute(
        "UPDATE handovers SET digest = ?, figures = ?, inputs = ?, trail = ? WHERE name = ?",
        (same.digest, same.figures, same.trail.inputs, trail.model_dump_json(), old.name),
    )


def alert(store: Store, action: str, name: str, doubt: str | None) -> None:
    """Tells the consumer that a version is in doubt, or, with None, that it stands after all."""
    said = store.db.execute("SELECT alert FROM handovers WHERE name = ?", (name,)).fetchone()[0]
    if doubt != (json.loads(said)["cause"] if said else None):
        state = "in_doubt" if doubt else "stands"
        text = json.dumps({"file": name, "action": action, "state": state, "cause": doubt, "at": now()})
        store.db.execute("UPDATE handovers SET alert = ?, pending = 1 WHERE name = ?", (text, name))


def deliver(store: Store) -> list[str]:
    """After that transaction, and after any start. Returns the new versions in the outbox."""
    query = "SELECT name, superseded_by, alert FROM handovers WHERE pending ORDER BY rowid"
    if not store.db.execute(query).fetchone():
        return []
    delivered = []
    with store.transaction():
        store.outbox.mkdir(exist_ok=True)
        for name, superseded_by, alerted in store.db.execute(query).fetchall():
            target, alert_file = store.outbox / name, store.outbox / ALERTS / Path(name).with_suffix(".json")
            if superseded_by:
                target = store.outbox / SUPERSEDED / name
                store.write_files(
                    {target.with_suffix(".txt"): f"{name} is superseded by {superseded_by}\n".encode()}
                )
                with suppress(FileNotFoundError):
                    (store.outbox / name).replace(target)
                alert_file.unlink(missing_ok=True)
            elif alerted:
                store.write_files({alert_file: f"{alerted}\n".encode()})
            with suppress(FileNotFoundError):
                (store.staging / name).replace(target)
                delivered += [] if superseded_by else [name]
        folders = (store.root, store.staging, store.outbox, store.outbox / SUPERSEDED, store.outbox / ALERTS)
        store.sync_folders(filter(Path.is_dir, folders))
        store.db.execute("UPDATE handovers SET pending = 0 WHERE pending")
    return delivered
