"""The files in folders and ZIP archives, read without touching them."""

import hashlib
import io
import os
import zipfile
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path, PurePath, PurePosixPath
from typing import NamedTuple

from ingest.intake.examine import Job, failure
from ingest.model.errors import UnreadableError
from ingest.read import limits
from ingest.read.formats import file_bytes
from ingest.reader import printable
from ingest.store.arrivals import Examined

MAX_ARCHIVE_DEPTH = 3
_UNFINISHED = (".part", ".partial", ".filepart", ".tmp", ".crdownload", ".download", "~")
_LITTER = ("thumbs.db", "desktop.ini", "__macosx")
_OFFICE_MARKS = {"[Content_Types].xml", "mimetype"}
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, OSError, EOFError, ValueError, NotImplementedError)


class Entry(NamedTuple):
    source: str
    load: Callable[[], bytes]
    # The folder that was named, and the file's path below it. A stored original has neither.
    root: str = ""
    name: str = ""

    @classmethod
    def of(cls, path: Path) -> "Entry":
        return cls(printable(str(path)), partial(file_bytes, path))

    def below(self, folder: Path) -> "Entry":
        name = PurePath(self.source).relative_to(printable(str(folder))).as_posix()
        return self._replace(root=printable(folder.resolve().as_posix()), name=name)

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


def is_ignored(name: str) -> bool:
    """Hidden files, Office's lock files and downloads under way."""
    return name.startswith((".", "~$")) or name.lower().endswith(_UNFINISHED) or name.lower() in _LITTER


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
    try:
        with path.open("rb") as file:
            archive = _open_archive(path) if file.read(4) == b"PK\x03\x04" else None
    except OSError:
        archive = None
    if archive is None:
        yield Entry.of(path)
        return
    with archive:
        yield from _members(archive, Entry.of(path).source, 1)


def _open_archive(file: Path | io.BytesIO) -> zipfile.ZipFile | None:
    try:
        archive = zipfile.ZipFile(file)
    except _ZIP_ERRORS:
        return None
    if _OFFICE_MARKS.isdisjoint(archive.namelist()):
        return archive
    archive.close()
    return None


def _members(archive: zipfile.ZipFile, source: str, depth: int) -> Iterator[Entry]:
    for member in archive.infolist():
        if member.is_dir() or any(
            is_ignored(part) for part in PurePosixPath(member.filename).parts if part != ".."
        ):
            continue
        entry = Entry(f"{source}/{printable(member.filename)}", partial(_unpack, archive, member))
        job = entry.job() if member.filename.lower().endswith(".zip") and depth < MAX_ARCHIVE_DEPTH else None
        if isinstance(job, Job) and (inner := _open_archive(io.BytesIO(job.data))):
            yield from _members(inner, entry.source, depth + 1)
        else:
            yield entry


def _unpack(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    limits.check_size(member.file_size)
    if member.flag_bits & 1:
        raise UnreadableError("password", "the archive is locked with a password; unpack it first")
    try:
        with archive.open(member) as file:
            return file.read(member.file_size + 1)
    except _ZIP_ERRORS as error:
        raise UnreadableError("corrupt", f"the archive is damaged here ({error}); copy it again") from error
