"""A file's text, with the place of each piece on its page."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Literal, NamedTuple, Protocol

from msgspec import Struct

from ingest.model.notice import Box

# Parts the entries of a news feed.
ENTRY_BREAK = "\n\n* * *\n\n"
# These letters differ from their small ones only in height.
SAME_IN_BOTH_CASES = "COSUVWXZ"
_START = attrgetter("start")


class Piece(Struct, frozen=True, order=True):
    """A run of text in one place: a line, a table cell or a recognised word."""

    start: int
    end: int
    page: int
    box: Box


RemarkKind = Literal[
    "margin", "cover", "raised", "comment", "stamp", "drawn", "struck", "covered", "unseen", "reversed"
]


class Remark(NamedTuple):
    """Something that a person sees over or around the text, or that keeps them from seeing it."""

    kind: RemarkKind
    text: str
    page: int | None = None
    box: Box | None = None
    # An image file, until its text has been read.
    picture: bytes = b""


class Glyph(NamedTuple):
    """One character of a second reading, with the recogniser's probability for it."""

    letter: str
    confidence: float


class Shape(NamedTuple):
    """What a letter's ink says: which of O and 0, and of I and 1, it would be, and whether it is blotted."""

    fits: str
    blotted: bool


class Proofs(Protocol):
    """Further looks at neighbouring words of OCR text. Each `attempt` prepares the image differently."""

    def second_reading(
        self, page: int, boxes: Sequence[Box], attempt: int, as_name: bool = False
    ) -> tuple[Glyph, ...]:
        """By the recogniser that is independent of Tesseract."""

    def shapes(self, page: int, boxes: Sequence[Box]) -> list[Shape]: ...

    def tesseract_again(self, page: int, boxes: Sequence[Box]) -> list[str]:
        """By Tesseract, on these words alone, once for each attempt."""


@dataclass(frozen=True)
class Document:
    """Rows end in a newline, cells are parted by a tab, and paragraphs and pages by a blank line."""

    text: str
    format: str
    pages: int = 0
    pieces: list[Piece] = field(default_factory=list)
    ocr_pages: frozenset[int] = frozenset()
    proofs: Proofs | None = None
    remarks: Sequence[Remark] = ()
    # Reads a PDF again with its first page's tables cell by cell, which takes far longer.
    exactly: "Callable[[], Document] | None" = None

    def locate(self, start: int, end: int) -> tuple[int, Box] | None:
        """The page on which a stretch of text begins, and the box around it there."""
        first = max(0, bisect_right(self.pieces, start, key=_START) - 1)
        found = None
        for index in range(first, len(self.pieces)):
            piece = self.pieces[index]
            if piece.start >= end or (found and piece.page != found[0]):
                break
            if piece.end > start:
                found = piece.page, enclosing(found[1], piece.box) if found else piece.box
        return found


def enclosing(a: Box, b: Box) -> Box:
    return min(a[0], b[0]), min(a[1], b[1]), max(a[2], b[2]), max(a[3], b[3])
