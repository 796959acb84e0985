"""Copies a store that is in use to a folder that is itself a store."""

import hashlib
import os
import shutil
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from ingest.model.errors import IngestError, UsageError
from ingest.store.folder import DATABASE, Store, StoreWriteError
from ingest.store.outbox import ALERTS, SUPERSEDED


def backup(store: Store, target: Path) -> tuple[int, list[str]]:
    """The copy appears whole or not at all. Returns how many originals it has, and the damaged ones."""
    target = target.resolve()
    if target.is_relative_to(store.root.resolve()):
        raise UsageError(f"{target}: a backup inside the store is lost with it; name another folder")
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise UsageError(f"{target}: it exists already; name a new or empty folder")
    partial = target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        partial.mkdir(parents=True)
        # Whoever changes the database or the outbox holds this lock, so the two are copied as of one moment.
        with store.transaction():
            with (
                closing(sqlite3.connect(store.root / DATABASE)) as live,
                closing(sqlite3.connect(partial / DATABASE)) as copy,
            ):
                live.backup(copy)
            pending = store.db.execute("SELECT name FROM handovers WHERE pending").fetchall()
            _copy(store, partial, [*(store.staging / row[0] for row in pending), *_current(store.outbox)])
            superseded = list((store.outbox / SUPERSEDED).glob("*"))
            documents = store.db.execute("SELECT sha256, source, kind FROM documents").fetchall()
        # These never change, so the watcher need not wait for them.
        _copy(store, partial, [*superseded, *(store.original(row[0]) for row in documents)])
        (partial / store.outbox.name).mkdir(exist_ok=True)
        with Store(partial, store.rules) as copied:
            kept = [row for row in documents if row["kind"] != "failed" or copied.original(row[0]).exists()]
            damaged = [source for sha256, source, _ in kept if _hash_of(copied.original(sha256)) != sha256]
        store.sync_tree(partial)
        with suppress(FileNotFoundError):
            target.rmdir()
        partial.rename(target)
        store.sync_folders([target.parent])
    except (OSError, sqlite3.Error, StoreWriteError) as error:
        raise IngestError(
            f"{target}: the backup cannot be written ({error.__cause__ or error}); "
            "check the folder and its space"
        ) from error
    finally:
        shutil.rmtree(partial, ignore_errors=True)
    return len(kept), damaged


def _current(outbox: Path) -> list[Path]:
    return [path for folder in (outbox, outbox / ALERTS) for path in folder.glob("*") if path.is_file()]


def _copy(store: Store, target: Path, files: list[Path]) -> None:
    """A consumer may take a file away meanwhile."""
    for path in files:
        copy = target / path.relative_to(store.root)
        copy.parent.mkdir(parents=True, exist_ok=True)
        with suppress(FileNotFoundError):
            shutil.copyfile(path, copy)


def _hash_of(path: Path) -> str | None:
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.exists() else None
