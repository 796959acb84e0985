"""Watches a folder: each file is stored first, and only then moved to done/ or failed/.

The folder is polled, since network shares send no events.
"""

import hashlib
import logging
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import count, islice
from pathlib import Path

from filelock import FileLock, Timeout

from ingest.intake.backfill import take_in
from ingest.intake.pool import Pool
from ingest.intake.readiness import Signature, Tracker, signature
from ingest.intake.sources import Entry, entries, walk
from ingest.model.errors import IngestError, UsageError
from ingest.reader import printable
from ingest.store import outbox
from ingest.store.folder import Store, StoreWriteError
from ingest.store.queries import Row, has_failed

DONE, FAILED = "done", "failed"
NOTE_SUFFIX = ".error.txt"
_FILES_AT_ONCE = 200
_RETRY_SECONDS = 5
# A copier that holds a file open can go on writing after the file was moved. So long it is looked after.
_AFTERCARE_SECONDS = 3600
log = logging.getLogger("eurex-ingest")


class Inbox:
    def __init__(self, folder: Path, store: Store, pool: Pool, tracker: Tracker) -> None:
        self.folder, self.store, self.pool, self.tracker = folder, store, pool, tracker
        self._stopped = False
        self._moved: dict[Path, tuple[int, float, str]] = {}
        self._trouble: dict[str, str] = {}

    def stop(self) -> None:
        """Takes no lock, so a signal handler may call it."""
        self._stopped = True

    def _pause(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        while not self._stopped and (left := end - time.monotonic()) > 0:
            time.sleep(min(left, 0.2))

    def watch(self, interval: float, once: bool = False) -> bool:
        """Until `stop` is called. With `once`, takes what is there, and says whether that was all."""
        if (
            self.folder.resolve() == self.store.root.resolve()
            or self.store.root.resolve() in self.folder.resolve().parents
        ):
            raise UsageError(f"{self.folder}: the inbox must not be inside the store; name another folder")
        name = hashlib.sha256(bytes(self.folder.resolve())).hexdigest()[:12]
        try:
            with FileLock(self.store.root / f"watch-{name}.lock", timeout=0):
                if not once:
                    log.info("watching %s; the store is %s", self.folder, self.store.root)
                return self._once() if once else self._loop(interval)
        except Timeout as error:
            raise IngestError(
                f"{self.folder}: another watcher already takes this inbox into {self.store.root}; "
                "stop it first"
            ) from error

    def _once(self) -> bool:
        self.tracker.patience = 0
        self.tracker.ready(self._files(), time.monotonic())
        if self._files():
            self._pause(self.tracker.settle)
        while self.poll() and not self._stopped:
            pass
        left = self._files()
        for path in left:
            log.warning(
                "%s: left in the inbox, as it is still being written or cannot be moved", printable(path.name)
            )
        return not left

    def _loop(self, interval: float) -> bool:
        while not self._stopped:
            try:
                pause = 0 if self.poll() else interval
                self._recovered("store", "the store can be written again")
            except StoreWriteError as error:
                self._complain("store", f"{error}; files stay in the inbox until it works")
                pause = _RETRY_SECONDS
            self._pause(pause)
        return True

    def _files(self) -> list[Path]:
        skip = frozenset(
            {(self.folder / DONE).resolve(), (self.folder / FAILED).resolve(), self.store.root.resolve()}
        )
        try:
            files = list(walk(self.folder, skip))
        except OSError:
            files = [self.folder]
        if files == [self.folder]:
            self._complain(
                "inbox", f"{self.folder}: the inbox cannot be reached; waiting for it to come back"
            )
            return []
        self._recovered("inbox", f"{self.folder}: the inbox is back")
        return files

    def poll(self) -> int:
        """Takes the files that are ready, and returns how many were moved."""
        self._fetch_back_grown()
        ready = self.tracker.ready(self._files(), time.monotonic())
        # Oldest first, since a later price or series file corrects an earlier one.
        order = sorted(ready, key=lambda path: (str(path) in self._trouble, ready[path][1]))
        results: dict[Path, list[tuple[str, Row, bool]]] = defaultdict(list)
        homes: dict[str, Path] = {}
        taken = list(islice(order, _FILES_AT_ONCE))

        def found() -> Iterator[Entry]:
            for path in taken:
                for entry in entries(path):
                    homes[entry.source] = path
                    yield entry

        def note(source: str, stored: Row, is_new: bool) -> None:
            results[homes[source]].append((source, stored, is_new))

        delivered = outbox.deliver(self.store)
        if taken:
            delivered += take_in(
                self.store, self.pool, found(), note, retry=has_failed, stopped=lambda: self._stopped
            ).delivered
        # After a stop an archive may be half taken, so every file stays for the next start.
        moved = (
            0 if self._stopped else sum(self._put_away(path, ready[path], results[path]) for path in taken)
        )
        for name in delivered:
            log.info("outbox: %s", name)
        return moved

    def _put_away(self, path: Path, mark: Signature, results: list[tuple[str, Row, bool]]) -> bool:
        if signature(path) != mark:
            return False
        failures = [
            f"{source.removeprefix(printable(str(self.folder))).lstrip('/')}: {stored['message']}"
            for source, stored, _ in results
            if has_failed(stored)
        ]
        failures = failures if results else [f"{printable(path.name)}: the archive holds no files"]
        try:
            target = _free_name(self.folder / (FAILED if failures else DONE), path.name)
            if failures:
                target.with_name(target.name + NOTE_SUFFIX).write_text(
                    "\n".join(failures) + "\n", encoding="utf-8"
                )
            path.rename(target)
        except OSError as error:
            self._complain(
                str(path), f"{printable(path.name)}: stored, but cannot be moved yet ({error.strerror})"
            )
            return False
        self._trouble.pop(str(path), None)
        self._moved[target] = mark[0], time.monotonic(), path.name
        for source, stored, is_new in results:
            outcome = stored["status"].replace("_", " ") + (
                f": {stored['message']}" if stored["message"] else ""
            )
            action = f" [{stored['action']}]" if stored["action"] else ""
            log.info(
                "%s: %s%s%s",
                " ".join(Path(source).name.split()),
                "" if is_new else "already stored, ",
                outcome,
                action,
            )
        return True

    def _fetch_back_grown(self) -> None:
        for target, (size, since, name) in list(self._moved.items()):
            mark = signature(target)
            if mark and mark[0] != size:
                with suppress(OSError):
                    target.rename(_free_name(self.folder, name))
                    target.with_name(target.name + NOTE_SUFFIX).unlink(missing_ok=True)
                    log.info("%s: it grew after it was taken, and is taken again", printable(name))
            if not mark or mark[0] != size or time.monotonic() - since > _AFTERCARE_SECONDS:
                del self._moved[target]

    def _complain(self, subject: str, message: str) -> None:
        """Once, not on every poll."""
        if self._trouble.get(subject) != message:
            log.warning("%s", message)
        self._trouble[subject] = message

    def _recovered(self, subject: str, message: str) -> None:
        if self._trouble.pop(subject, None):
            log.info("%s", message)


def _free_name(folder: Path, name: str) -> Path:
    folder.mkdir(exist_ok=True)
    # Cut so that the note's name fits into a file system's 255 bytes.
    stem, suffix = (
        Path(name).stem.encode("utf-8", "replace")[:200].decode("utf-8", "ignore"),
        Path(name).suffix[:10],
    )
    candidates = (
        folder / (f"{stem} ({number}){suffix}" if number > 1 else stem + suffix) for number in count(1)
    )
    return next(path for path in candidates if not path.exists())
