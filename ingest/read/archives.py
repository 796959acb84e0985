"""The files in a ZIP archive, within limits on their number and their unpacked size."""

import io
import zipfile
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path, PurePosixPath

from ingest.model.errors import UnreadableError
from ingest.read import limits

ZIP = b"PK\x03\x04"
_UNFINISHED = (".part", ".partial", ".filepart", ".tmp", ".crdownload", ".download", "~")
_LITTER = ("thumbs.db", "desktop.ini", "__macosx")
_OFFICE_MARKS = {"[Content_Types].xml", "mimetype"}
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, OSError, EOFError, ValueError, NotImplementedError)

Packed = tuple[str, Callable[[], bytes]]
"""A path in the archive, and what unpacks that file."""


def is_ignored(name: str) -> bool:
    """Hidden files, Office's lock files and downloads under way."""
    return name.startswith((".", "~$")) or name.lower().endswith(_UNFINISHED) or name.lower() in _LITTER


def open_archive(file: Path | io.BytesIO) -> zipfile.ZipFile | None:
    """None for anything else, an Office file too."""
    try:
        archive = zipfile.ZipFile(file)
    except _ZIP_ERRORS:
        return None
    if _OFFICE_MARKS.isdisjoint(archive.namelist()):
        return archive
    archive.close()
    return None


def packed_files(archive: zipfile.ZipFile, size: int) -> list[Packed]:
    """Also those in archives within it. All are counted before any is handed out."""
    found, unpacked = [], 0
    most = min(max(limits.MIN_UNPACKED_BYTES, limits.MAX_PACKING * size), limits.MAX_UNPACKED_BYTES)
    for name, member, load in _members(archive, 1):
        unpacked += member.file_size
        limits.check_unpacked(unpacked, most)
        found += [(name, load)] if load else []
        limits.check("files in an archive", len(found), limits.MAX_MEMBERS, "unpack it, or split it")
    return found


def _members(
    archive: zipfile.ZipFile, depth: int
) -> Iterator[tuple[str, zipfile.ZipInfo, Callable[[], bytes] | None]]:
    """An inner archive comes first without a loader, so that its size counts before it is opened."""
    for member in archive.infolist():
        parts = PurePosixPath(member.filename).parts
        if member.is_dir() or any(is_ignored(part) for part in parts if part != ".."):
            continue
        load, inner = partial(_unpack, archive, member), None
        if member.filename.lower().endswith(".zip") and depth < limits.MAX_DEPTH:
            yield member.filename, member, None
            try:
                inner = open_archive(io.BytesIO(load()))
            except UnreadableError:
                inner = None
        if inner:
            yield from (
                (f"{member.filename}/{name}", info, own) for name, info, own in _members(inner, depth + 1)
            )
        else:
            yield member.filename, member, load


def _unpack(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    limits.check_size(member.file_size)
    if member.flag_bits & 1:
        raise UnreadableError("password", "the archive is locked with a password; unpack it first")
    try:
        with archive.open(member) as file:
            return file.read(member.file_size + 1)
    except _ZIP_ERRORS as error:
        raise UnreadableError("corrupt", f"the archive is damaged here ({error}); copy it again") from error
