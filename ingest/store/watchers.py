"""Each inbox has one watcher, which holds a lock and leaves a sign of life beside it."""

import hashlib
import json
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path

from filelock import FileLock, Timeout

from ingest.actions.attention import Matter
from ingest.model.errors import IngestError
from ingest.store.folder import Store

_SIGN_SECONDS = 30
# A watcher gives a sign after each file, and no file may take this long.
_SILENT_SECONDS = 1800
# `status` takes the lock for a moment, to see whether it is free.
_LOCK_SECONDS = 1


class Pulse:
    def __init__(self, file: Path, inbox: Path, is_service: bool) -> None:
        self._file, self._inbox, self._is_service = file, inbox, is_service
        self._last: tuple[float, str] | None = None

    def beat(self, trouble: str = "") -> None:
        is_fresh = (
            self._last and self._last[1] == trouble and time.monotonic() - self._last[0] < _SIGN_SECONDS
        )
        if self._is_service and not is_fresh:
            self._last = time.monotonic(), trouble
            partial = self._file.with_suffix(".tmp")
            # With a full disk the sign stays away, and that is noticed too.
            with suppress(OSError):
                partial.write_text(
                    json.dumps({"inbox": str(self._inbox), "at": time.time(), "trouble": trouble})
                )
                partial.replace(self._file)


@contextmanager
def watching(store: Store, inbox: Path, is_service: bool) -> Iterator[Pulse]:
    """A service is missed once it stops. A single run ends that, since cron may have taken over."""
    name = hashlib.sha256(bytes(inbox.resolve())).hexdigest()[:12]
    sign, lock = store.root / f"watch-{name}.json", FileLock(store.root / f"watch-{name}.lock")
    try:
        lock.acquire(timeout=_LOCK_SECONDS)
    except Timeout as error:
        raise IngestError(
            f"{inbox}: another watcher already takes this inbox into {store.root}; stop it first"
        ) from error
    try:
        pulse = Pulse(sign, inbox.resolve(), is_service)
        if not is_service:
            sign.unlink(missing_ok=True)
        pulse.beat()
        yield pulse
    finally:
        lock.release()


def stopped(store: Store) -> Iterator[Matter]:
    for sign in sorted(store.root.glob("watch-*.json")):
        try:
            said = json.loads(sign.read_text())
        except (OSError, ValueError):
            said = {"inbox": str(sign), "at": 0, "trouble": ""}
        seen = (
            f"; it was last seen at {datetime.fromtimestamp(said['at']):%Y-%m-%d %H:%M}" if said["at"] else ""
        )
        if not _is_locked(sign.with_suffix(".lock")):
            cause, remedy = (
                f"the watcher has stopped{seen}",
                f"start it again, or delete {sign} if that is intended",
            )
        elif time.time() - said["at"] > _SILENT_SECONDS:
            cause, remedy = f"the watcher runs, but gives no sign{seen}", "look at its log, and restart it"
        elif said["trouble"]:
            cause, remedy = said["trouble"], "mend that; the watcher goes on by itself"
        else:
            continue
        yield Matter(kind="watcher", subject=said["inbox"], cause=cause, remedy=remedy)


def _is_locked(path: Path) -> bool:
    """A user who may not open the lock cannot tell, and is left with the sign's age."""
    try:
        with FileLock(path, timeout=0):
            return False
    except OSError:
        return True
