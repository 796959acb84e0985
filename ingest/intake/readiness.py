"""Decides when a dropped file has finished arriving."""

import errno
import os
import signal
import sys
from dataclasses import dataclass, field
from pathlib import Path

Signature = tuple[int, int, int]
_TAIL = 2048
# How each format begins, and what its last bytes must hold.
_ENDINGS = (
    (b"%PDF", b"%%EOF"),
    (b"\x89PNG", b"IEND"),
    (b"\xff\xd8\xff", b"\xff\xd9"),
    (b"PK\x03\x04", b"PK\x05\x06"),
)


def signature(path: Path) -> Signature | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns, status.st_ino


def is_being_written(path: Path) -> bool:
    """Linux grants a read lease only while no program has the file open for writing."""
    if sys.platform != "linux":
        return False
    import fcntl

    try:
        with path.open("rb") as file:
            # A broken lease sends a signal, and the default one would end this process.
            fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)
            fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK)
    except OSError as error:
        # Network file systems refuse leases for reasons of their own.
        return error.errno in (errno.EAGAIN, errno.EACCES) and _has_writer(path)
    return False


def _has_writer(path: Path) -> bool:
    target = str(path.resolve())
    for descriptor in Path("/proc").glob("[0-9]*/fd/*"):
        try:
            if str(descriptor.readlink()) == target and descriptor.lstat().st_mode & 0o200:
                return True
        except OSError:
            continue
    return False


def looks_unfinished(path: Path) -> bool:
    """Whether the content breaks off, or cannot be looked at just now."""
    try:
        with path.open("rb") as file:
            head = file.read(_TAIL)
            file.seek(max(0, file.seek(0, os.SEEK_END) - _TAIL))
            tail = file.read()
    except OSError:
        return True
    for start, end in _ENDINGS:
        if head.startswith(start):
            return end not in (tail[-64:] if start == b"%PDF" else tail)
    if head.startswith((b"II*\x00", b"MM\x00*")):
        return _is_cut_tiff(path)
    if b"<html" in head.lower():
        return b"</html" not in tail.lower() and b"</body" not in tail.lower()
    # Some copiers reserve the whole size first, filled with zeros.
    return not tail or tail.endswith(bytes(16))


def _is_cut_tiff(path: Path) -> bool:
    from ingest.model.errors import UnreadableError
    from ingest.read.formats import file_bytes
    from ingest.read.images import image_pages

    try:
        return not sum(1 for _ in image_pages(file_bytes(path)))
    except UnreadableError as error:
        return error.code == "corrupt"


@dataclass
class Tracker:
    """A file must stand still for `settle` seconds, or for `patience` if it looks unfinished."""

    settle: float
    patience: float
    _seen: dict[Path, tuple[Signature, float]] = field(default_factory=dict)

    def ready(self, paths: list[Path], now: float) -> dict[Path, Signature]:
        current = {path: mark for path in paths if (mark := signature(path))}
        self._seen = {
            path: self._seen[path] if self._seen.get(path, (None,))[0] == mark else (mark, now)
            for path, mark in current.items()
        }
        return {
            path: mark
            for path, (mark, since) in self._seen.items()
            if now - since >= self.settle
            and not is_being_written(path)
            and (now - since >= self.patience or not looks_unfinished(path))
        }
