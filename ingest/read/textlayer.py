"""A PDF page's own text, where it can be trusted."""

import ctypes
import math
import re
from collections import Counter
from collections.abc import Iterator
from functools import reduce
from itertools import groupby
from typing import Any, NamedTuple

import pypdfium2.raw as pdfium

from ingest.model.memory import remembered
from ingest.model.notice import Box
from ingest.read import bindings, limits
from ingest.read.document import Remark, RemarkKind, enclosing
from ingest.read.layout import Fragment, Rows, into_rows
from ingest.read.lines import WATERMARK, Frame, Lines, by_lines, ends_of, in_pairs, is_within
from ingest.read.marks import Edges, Item, Mark, annotations, as_remark, drawn_marks, items_of

# Images that cover more of a page than a logo does may hold terms.
MAX_IMAGE_SHARE = 0.07
_UNMAPPED = "\x00\x01\x03-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ue000-\uf8ff\ufffd"
# One unmapped character at the start of a line is a bullet; anywhere else it may be a digit.
_GARBLED = re.compile(f"[{_UNMAPPED}](?:(?<=[^\r\n].)|(?=[^\\sA-Za-z]))")
_WORDS_WORTH_JUDGING, _OPENING = 40, 400
_NUMBER = re.compile(r"[0-9][0-9.,]*[0-9]")
# As shares of a line's height, and of a right angle.
_RAISED, _SLOPE = 0.15, 0.03


class Layer(NamedTuple):
    """Without rows, the page must be read by OCR."""

    rows: Rows | None
    remarks: list[Remark]


def read_layer(page: Any, number: int, common_words: frozenset[str]) -> Layer:
    """Of a raw page handle."""
    handle = pdfium.FPDFText_LoadPage(page)
    try:
        layer, items = _Layer(page, handle), items_of(page)
        rows = (
            None if items is None or not _is_trusted(page, items, layer.text, common_words) else layer.rows()
        )
        marks = [
            *annotations(page),
            *layer.stamps,
            *(drawn_marks(items, layer.lines) if items and rows else ()),
        ]
        return Layer(rows, [as_remark(mark, handle, number, layer.box_of(mark.edges)) for mark in marks])
    finally:
        pdfium.FPDFText_ClosePage(handle)


def _is_trusted(page: Any, items: list[Item], text: str, common_words: frozenset[str]) -> bool:
    if not text.strip():
        return not items
    pictures = [item.edges for item in items if item.kind == pdfium.FPDF_PAGEOBJ_IMAGE]
    pictured = sum((right - left) * (top - bottom) for left, bottom, right, top in pictures)
    return not (
        pictured > MAX_IMAGE_SHARE * pdfium.FPDF_GetPageWidthF(page) * pdfium.FPDF_GetPageHeightF(page)
        # Some other OCR put invisible text there.
        or pdfium.FPDF_TEXTRENDERMODE_INVISIBLE in [bindings.render_mode(item.handle) for item in items]
        # Little text among many drawn shapes: the letters were turned into outlines.
        or len(items) > 100 + len(text)
        or _is_garbled(text, common_words)
    )


@remembered
def _is_garbled(text: str, common_words: frozenset[str]) -> bool:
    if _GARBLED.search(text):
        return True
    if not common_words.isdisjoint(text[:_OPENING].lower().split()[:-1]):
        return False
    words = text.lower().split()
    is_prose = len(words) > _WORDS_WORTH_JUDGING and common_words.isdisjoint(words)
    # A page of a long result has rows of figures, and no sentence.
    numbers = sum(word.replace(".", "").replace(",", "").isdigit() for word in words)
    return is_prose and numbers < len(words) / 5 and sum(map(str.isdigit, text)) < len(text) / 2


class _Layer:
    def __init__(self, page: Any, handle: Any) -> None:
        self._handle = handle
        self._count = count = pdfium.FPDFText_CountChars(handle)
        limits.check_text(count)
        # ctypes makes a type for each length, so lengths are few.
        buffer = (ctypes.c_ushort * 2 ** (2 * count).bit_length())()
        written = pdfium.FPDFText_GetText(handle, 0, count, buffer)
        self.text = bytes(buffer)[: max(0, 2 * written - 2)].decode("utf-16-le", "replace")
        self._rect, frame = (ctypes.c_float * 4)(), pdfium.FS_RECTF()
        pdfium.FPDF_GetPageBoundingBox(page, frame)
        width, height = frame.right - frame.left or 1, frame.top - frame.bottom or 1
        self._frame = Frame(frame.left, frame.top, width, height, pdfium.FPDFPage_GetRotation(page))
        # What the reading of the rows finds: where text stands, and text that is not part of any row.
        self.lines: list[Edges] = []
        self.stamps: list[Mark] = []

    def rows(self) -> Rows:
        quick = by_lines(self.text, self._handle, self._frame) if len(self.text) == self._count else None
        rows, self.lines = quick or self._by_characters()
        self.stamps += self._raised_digits()
        return rows

    def _raised_digits(self) -> Iterator[Mark]:
        """The text layer joins a footnote's mark to the number before it."""
        text = self.text
        if len(text) != self._count:
            codes = (pdfium.FPDFText_GetUnicode(self._handle, index) for index in range(self._count))
            text = "".join(map(chr, codes))
        ends = ends_of(text, _NUMBER.finditer)
        for start, last, (_, top, _, bottom, _, _, _, last_bottom) in in_pairs(
            ends, bindings.character_boxes(self._handle, ends)
        ):
            is_level = abs(bottom - last_bottom) < _RAISED * (top - bottom)
            if not is_level and self._turn(start) == 0:
                around = enclosing(self._edges(start), self._edges(last))
                yield Mark("raised", self._frame.on_the_page(*around), text[start : last + 1])

    def _turn(self, index: int) -> int | None:
        """In quarters, or None for a slope. It is the baseline's, which slanted italics leave level."""
        pdfium.FPDFText_GetMatrix(self._handle, index, matrix := pdfium.FS_MATRIX())
        quarters = -math.atan2(matrix.b, matrix.a) / (math.pi / 2)
        return round(quarters) % 4 if abs(quarters - round(quarters)) < _SLOPE else None

    def box_of(self, edges: Edges) -> Box:
        left, bottom, right, top = edges
        return self._frame.shown(*self._frame.from_the_top(left, top, right, bottom))

    def _edges(self, index: int) -> Box:
        bindings.get_character_box(self._handle, index, self._rect)
        return self._frame.from_the_top(*self._rect[:])

    def _by_characters(self) -> Lines:
        """For rotated and overprinted text: each character by its own position, and only once."""
        characters = list(self._characters())
        counts = Counter(turn for turn, _, _ in characters if turn is not None)
        turns = max(counts, key=counts.__getitem__, default=0)
        sizes = sorted(max(edges[2] - edges[0], edges[3] - edges[1]) for _, _, edges in characters)

        def kind_of(character: tuple[int | None, str, Box]) -> RemarkKind | None:
            turn, _, edges = character
            if not is_within(self._frame.shown(*edges)):
                return "unseen"
            if (
                turn is None
                or max(edges[2] - edges[0], edges[3] - edges[1]) > WATERMARK * sizes[len(sizes) // 2]
            ):
                return "stamp"
            return None if turn == turns else "stamp"

        fragments, lines = [], []
        for kind, run in groupby(characters, kind_of):
            letters = list(run)
            if kind:
                around = self._frame.on_the_page(*reduce(enclosing, (edges for _, _, edges in letters)))
                self.stamps.append(Mark(kind, around, "".join(letter for _, letter, _ in letters)))
                continue
            for _, letter, edges in letters:
                left, top, right, bottom = edges
                for _ in range(turns):
                    left, top, right, bottom = top, -right, bottom, -left
                fragments.append(
                    Fragment(left, top, right, bottom, letter.strip(), self._frame.shown(*edges))
                )
                lines.append(self._frame.on_the_page(*edges))
        return Lines([list(_without_overprint(row)) for row in into_rows(fragments)], lines)

    def _characters(self) -> Iterator[tuple[int | None, str, Box]]:
        pending: tuple[int | None, str, Box] | None = None
        for index in range(self._count):
            letter = chr(pdfium.FPDFText_GetUnicode(self._handle, index))
            if letter.isspace() or "\ud800" <= letter <= "\udfff":
                # A stamp's words stay apart.
                pending = pending and (pending[0], pending[1].rstrip() + " ", pending[2])
                continue
            turn, edges = self._turn(index), self._edges(index)
            if pending and pending[2] == edges and pending[1] == "f":  # the letters of a ligature share a box
                letter = pending[1] + letter
            elif pending:
                yield pending
            pending = turn, letter, edges
        if pending:
            yield pending


def _without_overprint(row: list[Fragment]) -> Iterator[Fragment]:
    kept: list[Fragment] = []
    for fragment in row:
        reach = 0.45 * (fragment.right - fragment.left)
        if not any(other.text == fragment.text and fragment.left - other.left < reach for other in kept[-3:]):
            kept.append(fragment)
            yield fragment
