"""The files in folders and ZIP archives, read without touching them."""

import hashlib
import os
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path, PurePath
from typing import NamedTuple

from ingest.intake.examine import Job, failure
from ingest.model.errors import UnreadableError
from ingest.read.archives import ZIP, is_ignored, open_archive, packed_files
from ingest.read.formats import file_bytes
from ingest.reader import printable
from ingest.store.arrivals import Examined


class Entry(NamedTuple):
    source: str
    load: Callable[[], bytes]
    # The folder that was named, and the file's path below it. A stored original has neither.
    root: str = ""
    name: str = ""

    @classmethod
    def of(cls, path: Path) -> "Entry":
        return cls(printable(str(path)), partial(file_bytes, path))

    def job(self) -> Job | Examined:
        """The file ready to be examined, or the failure to get at it, filed under a hash of its name."""
        try:
            data = self.load()
        except UnreadableError as error:
            return failure(
                Job(hashlib.sha256(f"unread {self.source}".encode()).hexdigest(), self.source, b""),
                error.code,
                str(error),
            )
        return Job(hashlib.sha256(data).hexdigest(), self.source, data)


def below(folder: Path, found: Iterable[Entry]) -> Iterator[Entry]:
    """The entries with their folder, and their names in it."""
    root, depth = printable(folder.resolve().as_posix()), len(folder.parts)
    for entry in found:
        yield entry._replace(root=root, name="/".join(PurePath(entry.source).parts[depth:]))


def walk(path: Path, skip: frozenset[Path] = frozenset()) -> Iterator[Path]:
    """The regular files below a path, in order. A folder that cannot be listed stands for itself."""
    if not path.is_dir():
        yield path
        return
    try:
        with os.scandir(path) as listing:
            found = sorted(
                (item.name, item.is_dir(follow_symlinks=False))
                for item in listing
                if item.is_dir(follow_symlinks=False) or item.is_file()
            )
    except OSError:
        yield path
        return
    for name, is_folder in found:
        if not is_ignored(name):
            if not is_folder:
                yield path / name
            elif (path / name).resolve() not in skip:
                yield from walk(path / name, skip)


def entries(path: Path) -> Iterator[Entry]:
    """The file itself, or the files in it if it is an archive."""
    whole = Entry.of(path)
    try:
        with path.open("rb") as file:
            archive = open_archive(path) if file.read(4) == ZIP else None
            size = file.seek(0, os.SEEK_END)
    except OSError:
        archive = None
    if archive is None:
        yield whole
        return
    with archive:
        try:
            found = packed_files(archive, size)
        except UnreadableError as error:
            yield whole._replace(load=partial(_refused, error))
            return
        yield from (Entry(f"{whole.source}/{printable(name)}", load) for name, load in found)


def _refused(error: UnreadableError) -> bytes:
    raise error
