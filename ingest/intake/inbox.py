"""Watches a folder: each file is stored first, and only then moved to done/ or failed/.

The folder is polled, since network shares send no events.
"""

import logging
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from itertools import count
from pathlib import Path

from ingest.intake.backfill import take_in
from ingest.intake.notify import Notifier
from ingest.intake.pool import Pool
from ingest.intake.readiness import Signature, Tracker, signature
from ingest.intake.sources import Entry, below, entries, walk
from ingest.model.errors import UsageError
from ingest.reader import printable
from ingest.store import deliveries, news, watchers
from ingest.store.folder import Store, StoreWriteError
from ingest.store.queries import Row, has_failed
from ingest.store.unfinished import NOTE_SUFFIX

DONE, FAILED = "done", "failed"
_FILES_AT_ONCE = 200
_RETRY_SECONDS = 5
# A copier that holds a file open can go on writing after the file was moved. So long it is looked after.
_AFTERCARE_SECONDS = 3600
log = logging.getLogger("eurex-ingest")

_Taken = tuple[Entry, Row, bool]
"""A file, its stored document, and whether that is new."""


@dataclass
class _Round:
    """The files that one poll has taken on."""

    marks: dict[Path, Signature] = field(default_factory=dict)
    # By its source, each file or member of an archive that is not stored yet.
    homes: dict[str, tuple[Path, Entry]] = field(default_factory=dict)
    # The files of which all members have been handed on.
    listed: set[Path] = field(default_factory=set)
    results: dict[Path, list[_Taken]] = field(default_factory=lambda: defaultdict(list))
    moved: int = 0


class Inbox:
    def __init__(
        self, folder: Path, store: Store, pool: Pool, tracker: Tracker, notifier: Notifier | None = None
    ) -> None:
        self.folder, self.store, self.pool, self.tracker = folder, store, pool, tracker
        self._notifier = notifier
        self._pulse: watchers.Pulse | None = None
        self._logged = news.last_transition(store)
        self._stopped = False
        self._moved: dict[Path, tuple[int, float, Path]] = {}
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
        with watchers.watching(self.store, self.folder, is_service=not once) as self._pulse:
            if not once:
                log.info("watching %s; the store is %s", self.folder, self.store.root)
            is_done = self._once() if once else self._loop(interval)
            if self._notifier:
                self._notifier.finish()
            return is_done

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
            self._beat()
            self._pause(pause)
        return True

    def _beat(self) -> None:
        if self._pulse:
            self._pulse.beat(self._trouble.get("store") or self._trouble.get("inbox") or "")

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
        """Takes the files that are ready, and those that come meanwhile. Returns how many were moved."""
        self._fetch_back_grown()
        intake = _Round()

        def note(source: str, stored: Row, is_new: bool) -> None:
            path, entry = intake.homes.pop(source)
            intake.results[path].append((entry, stored, is_new))
            self._beat()

        take_in(
            self.store,
            self.pool,
            self._found(intake),
            note,
            by="inbox",
            retry=has_failed,
            stopped=lambda: self._stopped,
            on_commit=lambda delivered: self._tidy(intake, delivered),
        )
        return intake.moved

    def _found(self, intake: _Round) -> Iterator[Entry | None]:
        """Goes on looking for as long as a file is being read, so that a slow one holds up no other."""
        while True:
            ready = self.tracker.ready(self._files(), time.monotonic())
            fresh = [path for path in ready if path not in intake.marks]
            for path in sorted(fresh, key=lambda path: (str(path) in self._trouble, ready[path][1]))[
                :_FILES_AT_ONCE
            ]:
                intake.marks[path] = ready[path]
                for entry in entries(path):
                    # An archive may hold one name twice.
                    while entry.source in intake.homes:
                        entry = entry._replace(source=f"{entry.source} (again)")
                    intake.homes[entry.source] = path, next(below(self.folder, [entry]))
                    yield intake.homes[entry.source][1]
                intake.results.setdefault(path, [])
                intake.listed.add(path)
            if not intake.homes:
                return
            self._beat()
            yield None

    def _tidy(self, intake: _Round, delivered: list[str]) -> None:
        """Moves the files that are wholly stored. After a stop, an archive may be half taken, and stays."""
        before = intake.moved
        for path in sorted(intake.listed - {path for path, _ in intake.homes.values()}):
            intake.listed.remove(path)
            if self._put_away(path, intake.marks[path], intake.results.pop(path)):
                del intake.marks[path]
                intake.moved += 1
        self._announce(delivered, intake.moved > before)

    def _announce(self, delivered: list[str], has_moved: bool) -> None:
        changes, self._logged = news.transitions_after(self.store, self._logged, date.today())
        for action, state in changes:
            log.info("%s: %s", action, " ".join(state.split()))
        for name in delivered:
            log.info("outbox: %s", name)
        if self._notifier:
            self._notifier.tick(has_news=bool(has_moved or changes))

    def _put_away(self, path: Path, mark: Signature, results: list[_Taken]) -> bool:
        if signature(path) != mark:
            return False
        failed = [(entry, stored["message"]) for entry, stored, _ in results if has_failed(stored)]
        failures = [f"{entry.name}: {message}" for entry, message in failed]
        failures = failures if results else [f"{printable(path.name)}: the archive holds no files"]
        try:
            target = _free_name(self.folder / (FAILED if failures else DONE), path.name)
            if failures:
                target.with_name(target.name + NOTE_SUFFIX).write_text(
                    "\n".join(failures) + "\n", encoding="utf-8"
                )
            if failed:
                paths = [f"{entry.root}/{entry.name}" for entry, _ in failed]
                deliveries.note_kept(self.store, paths, printable(str(target.resolve())))
            path.rename(target)
        except OSError as error:
            self._complain(
                str(path), f"{printable(path.name)}: stored, but cannot be moved yet ({error.strerror})"
            )
            return False
        self._trouble.pop(str(path), None)
        self._moved[target] = mark[0], time.monotonic(), path
        for entry, stored, is_new in results:
            outcome = _outcome(stored)
            action = f" [{stored['action']}]" if stored["action"] else ""
            log.info(
                "%s: %s%s%s",
                " ".join(entry.name.split()),
                "" if is_new else "already stored, ",
                outcome,
                action,
            )
        return True

    def _fetch_back_grown(self) -> None:
        for target, (size, since, home) in list(self._moved.items()):
            mark = signature(target)
            if mark and mark[0] != size:
                with suppress(OSError):
                    target.rename(_free_name(home.parent, home.name))
                    target.with_name(target.name + NOTE_SUFFIX).unlink(missing_ok=True)
                    log.info("%s: it grew after it was taken, and is taken again", printable(home.name))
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


def _outcome(stored: Row) -> str:
    """A dismissal's message begins with what it is."""
    status = "" if stored["status"] == "not_a_notice" else stored["status"].replace("_", " ")
    return ": ".join(filter(None, (status, stored["message"])))
