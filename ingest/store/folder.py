"""Opens a store, and writes to it so that a crash at any moment loses nothing."""

import ctypes
import os
import sqlite3
import sys
import time
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path
from typing import Self

from ingest.model.errors import IngestError, UsageError
from ingest.rules import Rules
from ingest.store.schema import FUNCTIONS, MIGRATIONS

FORMAT_VERSION = len(MIGRATIONS)
DATABASE = "store.sqlite"
_BUSY_SECONDS = 120
_SYNC_ONE_BY_ONE = 10


class StoreWriteError(IngestError):
    """The disk is full or gone. Nothing was half written, so the work can be tried again."""


def now() -> str:
    return _written(int(time.time()))


@lru_cache(1)
def _written(second: int) -> str:
    return datetime.fromtimestamp(second, UTC).isoformat()


class Store:
    def __init__(self, root: Path, rules: Rules, create: bool = False) -> None:
        self.root, self.rules = root, rules
        self.outbox, self.staging = root / "outbox", root / "staging"
        if not create and not (root / DATABASE).is_file():
            raise UsageError(
                f"{root}: no store here; name one with --store, or fill one with watch or backfill"
            )
        try:
            root.mkdir(parents=True, exist_ok=True)
            self.db = sqlite3.connect(
                root / DATABASE, timeout=_BUSY_SECONDS, isolation_level=None, check_same_thread=False
            )
            self.db.row_factory = sqlite3.Row
            self._migrate()
        except (OSError, sqlite3.Error) as error:
            raise IngestError(
                f"{root}: the store cannot be opened ({error}); check the folder, or restore a backup"
            ) from error

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.db.close()

    def _version(self) -> int:
        version: int = self.db.execute("PRAGMA user_version").fetchone()[0]
        if version > FORMAT_VERSION:
            raise IngestError(
                f"{self.root}: the store has format {version}, "
                f"and this release reads up to {FORMAT_VERSION}; "
                "upgrade eurex-ingest"
            )
        return version

    def _migrate(self) -> None:
        if self._version() < FORMAT_VERSION:
            self._use_write_ahead_log()
            for name, function in FUNCTIONS.items():
                self.db.create_function(name, -1, function)
            with self.transaction():
                for step in MIGRATIONS[self._version() :]:
                    for statement in step.split(";"):
                        self.db.execute(statement)
                self.db.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
                self.outbox.mkdir(exist_ok=True)
        self.db.execute("PRAGMA synchronous = FULL")
        self.db.execute("PRAGMA cache_size = -16000")

    def _use_write_ahead_log(self) -> None:
        """SQLite does not wait for a lock here, so two first openers must take turns."""
        for attempts_left in reversed(range(50)):
            try:
                self.db.execute("PRAGMA journal_mode = WAL")
                return
            except sqlite3.OperationalError:
                if not attempts_left:
                    raise
                time.sleep(0.1)

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """All or nothing, and one writer at a time across processes."""
        try:
            self.db.execute("BEGIN IMMEDIATE")
            yield
            self.db.execute("COMMIT")
        except (OSError, sqlite3.OperationalError) as error:
            if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_ERROR:
                raise IngestError(
                    f"{self.root}: SQLite {sqlite3.sqlite_version} refused a statement ({error}); "
                    "please report it with that version"
                ) from error
            raise StoreWriteError(
                f"{self.root}: the store cannot be written ({error}); check the disk's space"
            ) from error
        finally:
            if self.db.in_transaction:
                self.db.execute("ROLLBACK")

    def original(self, sha256: str) -> Path:
        return self.root.joinpath("originals", sha256[:2], sha256)

    def write_files(self, files: Mapping[Path, bytes]) -> None:
        """Each file appears whole or not at all, and is on the disk when this returns."""
        lot = uuid.uuid4().hex
        partial = {path: self.staging / f"{lot}-{number}.tmp" for number, path in enumerate(files)}
        folders = {path.parent for path in files}
        if not self.staging.is_dir():
            self.staging.mkdir(exist_ok=True)
            folders.add(self.root)
        try:
            for path, data in files.items():
                partial[path].write_bytes(data)
            for folder in [folder for folder in folders if not folder.is_dir()]:
                folder.mkdir(parents=True, exist_ok=True)
                # A new folder is itself an entry, of each folder above it that may be new too.
                folders.update(above for above in folder.parents if above.is_relative_to(self.root))
            self._sync(list(partial.values()))
            for path in files:
                partial[path].replace(path)
                del partial[path]
        finally:
            for leftover in partial.values():
                leftover.unlink(missing_ok=True)
        self.sync_folders(folders)

    def sync_folders(self, folders: Iterable[Path]) -> None:
        """A rename survives a power cut only once its folder is on the disk."""
        if os.name == "posix":
            self._sync(list(folders))

    def sync_tree(self, folder: Path) -> None:
        paths = [folder, *folder.rglob("*")]
        self._sync([path for path in paths if os.name == "posix" or path.is_file()])

    def _sync(self, paths: list[Path]) -> None:
        """Linux flushes a whole file system in one call, which beats a hundred calls for single files."""
        at_once = sys.platform == "linux" and len(paths) > _SYNC_ONE_BY_ONE
        for path in paths[:1] if at_once else paths:
            handle = os.open(path, os.O_RDONLY if os.name == "posix" else os.O_RDWR)
            try:
                if not at_once:
                    os.fsync(handle)
                elif ctypes.CDLL(None, use_errno=True).syncfs(handle):
                    raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
            finally:
                os.close(handle)
