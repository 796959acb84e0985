"""The one way from a file's bytes to its record, with the user's options."""

from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import NamedTuple, Self

from ingest import rules
from ingest.model.errors import IngestError, UnreadableError, UsageError
from ingest.model.notice import Notice, unreadable
from ingest.read.formats import file_bytes, read
from ingest.read.ocr.page import Backend


class Reading(NamedTuple):
    notice: Notice
    text: str = ""
    format: str = "unknown"
    pages: int = 0


@dataclass(frozen=True)
class Reader:
    """Holds contents and no paths, so that it works the same on a machine without the user's files."""

    own_rules: rules.RuleTexts = ()
    known: dict[str, frozenset[str]] = field(default_factory=dict)
    ocr: Backend = "auto"

    @classmethod
    def from_options(
        cls,
        folder: str | PathLike[str] | None = None,
        known: str | PathLike[str] | None = None,
        ocr: Backend = "auto",
    ) -> Self:
        own_rules = rules.read_folder(Path(folder) if folder else None)
        if own_rules:
            rules.load(own_rules)
        return cls(own_rules, _known_products(Path(known)) if known else {}, ocr)

    @property
    def rules(self) -> rules.Rules:
        return rules.load(self.own_rules)

    def read(self, source: str, data: bytes) -> Reading:
        from ingest.extract.pipeline import extract

        try:
            document = read(data, self.rules, self.ocr)
            notice, text = extract(document, self.rules, self.known)
        except UnreadableError as error:
            return Reading(unreadable(source, error.code, str(error)))
        return Reading(notice.model_copy(update={"source": source}), text, document.format, document.pages)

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


def _known_products(path: Path) -> dict[str, frozenset[str]]:
    from ingest.tables.known import read_known

    try:
        return read_known(str(path), path.read_bytes())
    except OSError as error:
        raise UsageError(f"{path}: cannot be opened ({error.strerror}); check the path") from error
    except IngestError as error:
        raise UsageError(str(error)) from error
