"""The one way from a file's bytes to its record, with the user's options."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from os import PathLike
from pathlib import Path
from typing import NamedTuple, Self

from ingest import rules
from ingest.actions.several import one_record
from ingest.checks.listed import against_market, with_list
from ingest.market.lists import Contents, Edition, Reference
from ingest.model.errors import IngestError, UnreadableError, UsageError
from ingest.model.notice import Notice, unreadable
from ingest.read import containers, limits
from ingest.read.document import Document
from ingest.read.formats import file_bytes, read
from ingest.read.mail import Member
from ingest.read.ocr.page import Backend

KnownFiles = str | PathLike[str] | Sequence[str | PathLike[str]] | None
# An attachment that is no notice, and no longer than this, is a note on the one beside it.
_MAX_NOTE_LENGTH = 1000


class Reading(NamedTuple):
    notice: Notice
    text: str = ""
    format: str = "unknown"
    pages: int = 0
    document: Document | None = None


@dataclass(frozen=True)
class Reader:
    """Holds contents and no paths, so that it works the same on a machine without the user's files."""

    own_rules: rules.RuleTexts = ()
    known: dict[str, frozenset[str]] = field(default_factory=dict)
    ocr: Backend = "auto"
    reference: Reference = field(default_factory=Reference)
    # Over which one scan's pages are spread.
    threads: int = 1

    @classmethod
    def from_options(
        cls,
        folder: str | PathLike[str] | None = None,
        known: KnownFiles = None,
        ocr: Backend = "auto",
    ) -> Self:
        own_rules = rules.read_folder(Path(folder) if folder else None)
        if own_rules:
            rules.load(own_rules)
        codes: dict[str, frozenset[str]] = {}
        editions: list[Edition] = []
        for path in _paths(known):
            found = _known_file(path)
            if isinstance(found, Edition):
                editions.append(found)
            else:
                codes |= found
        lists = [edition for edition in editions if edition.load().products]
        return cls(own_rules, codes, ocr, Reference(lists, [own for own in editions if own not in lists]))

    @property
    def rules(self) -> rules.Rules:
        return rules.load(self.own_rules)

    def read(self, source: str, data: bytes, depth: int = 0) -> Reading:
        """One record, however many notices the file holds."""
        own, members = self.open(source, data, depth)
        inner = [self.read(f"{source}/{printable(name)}", content, depth + 1) for name, content, _ in members]
        if not inner:
            return own
        notices = [reading.notice for reading in inner]
        notice = one_record(self.with_cover(own, notices, members), notices)
        return Reading(notice.model_copy(update={"source": source}), format="container")

    def open(self, source: str, data: bytes, depth: int = 0) -> tuple[Reading, list[Member]]:
        """The reading of the file's own text, and the files in it. A batch has only the latter."""
        from ingest.extract.pipeline import batch_starts, extract

        members: list[Member] = []
        try:
            members = containers.members(data)
            limits.check(
                "files inside one another",
                depth * bool(members),
                limits.MAX_DEPTH - 1,
                "save the notice itself",
            )
        except UnreadableError as error:
            return Reading(unreadable(source, error.code, str(error))), []
        try:
            document = read(data, self.rules, self.ocr, self.threads)
            notice, text = extract(document, self.rules, self.known)
            if depth <= limits.MAX_DEPTH and (starts := batch_starts(document, notice, self.rules)):
                members += containers.parts(data, document, starts)
                raise UnreadableError("empty", "it holds several notices; none of them could be read")
        except UnreadableError as error:
            return Reading(unreadable(source, error.code, str(error))), members
        notice = with_list(notice, self.reference, self.rules, is_scan=document.format == "scan")
        notice = self.completed(notice.model_copy(update={"source": source}))
        return Reading(notice, text, document.format, document.pages, document), members

    def with_cover(self, own: Reading, inner: Sequence[Notice], members: Sequence[Member]) -> Notice:
        """A container's own record. A mail that is no notice may still call the attached one off."""
        from ingest.extract.pipeline import with_cover

        attached = [notice for notice in inner if notice.is_notice]
        if own.notice.is_notice or not (attached and own.document):
            return own.notice
        notes = self._notes(own, inner, members)
        doubts = (with_cover(notice, own.document, notes, self.rules) for notice in attached)
        doubted = next(filter(None, doubts), None)
        return doubted.model_copy(update={"source": own.notice.source}) if doubted else own.notice

    def cover_text(self, own: Reading, inner: Sequence[Notice], members: Sequence[Member]) -> str:
        """All that stands around the attached notices."""
        remarks = [remark.text for remark in own.document.remarks] if own.document else []
        return "\n\n".join(filter(None, [own.text, *remarks, *self._notes(own, inner, members)]))

    def _notes(self, own: Reading, inner: Sequence[Notice], members: Sequence[Member]) -> list[str]:
        others = {notice.source for notice in inner if notice.status == "not_a_notice"}
        texts = (
            read(data, self.rules, self.ocr).text
            for name, data, _ in members
            if f"{own.notice.source}/{printable(name)}" in others and not containers.members(data)
        )
        return [text for text in texts if len(text) <= _MAX_NOTE_LENGTH]

    def completed(self, notice: Notice) -> Notice:
        return against_market(notice, self.reference, self.rules)

    def read_file(self, path: Path) -> Reading:
        try:
            return self.read(printable(str(path)), file_bytes(path))
        except UnreadableError as error:
            return Reading(unreadable(printable(str(path)), error.code, str(error)))

    def parse(self, path: Path) -> Notice:
        return self.read_file(path).notice


def printable(name: str) -> str:
    """A file's name as valid text, whatever bytes it has."""
    return name.encode("utf-8", "replace").decode()


def _paths(known: KnownFiles) -> list[Path]:
    paths = [known] if isinstance(known, str | PathLike) else known or ()
    return [Path(path) for path in paths if path]


def _known_file(path: Path) -> Edition | dict[str, frozenset[str]]:
    """One of Eurex's lists, or a user's own codes by ISIN."""
    from ingest.actions.names import days_of_a_list
    from ingest.tables.known import read_known
    from ingest.tables.reference import read_file

    try:
        data = path.read_bytes()
        contents = read_file(str(path), data)
        if contents is None:
            return read_known(str(path), data)
    except OSError as error:
        raise UsageError(f"{path}: cannot be opened ({error.strerror}); check the path") from error
    except IngestError as error:
        raise UsageError(str(error)) from error
    days = days_of_a_list(path.name, contents.day, date.today())
    return Edition(printable(path.name), *days, partial(_held, contents))


def _held(contents: Contents) -> Contents:
    """Unlike a lambda, this can travel to a worker."""
    return contents
