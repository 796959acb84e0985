"""A PDF page's own text, where it can be trusted."""

import ctypes
import math
import re
from collections import Counter
from collections.abc import Iterator, Set
from functools import reduce
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import pypdfium2.raw as pdfium

from ingest.model.notice import Box
from ingest.read import bindings, limits
from ingest.read.document import Remark, RemarkKind, enclosing
from ingest.read.layout import Fragment, Rows, into_rows
from ingest.read.marks import Edges, Item, Mark, annotations, as_remark, drawn_marks, items_of

# Images that cover more of a page than a logo does may hold terms.
MAX_IMAGE_SHARE = 0.07
# PDFium writes a hyphen at a line's end as U+FFFE or U+0002, and no line break after it.
_LINE = re.compile("[^\\s\ufffe\x02](?:[^\r\n\ufffe\x02]*[^\\s\ufffe\x02])?[\ufffe\x02]?")
_UNMAPPED = "\x00\x01\x03-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ue000-\uf8ff\ufffd"
# One unmapped character at the start of a line is a bullet; anywhere else it may be a digit.
_GARBLED = re.compile(f"[{_UNMAPPED}](?:(?<=[^\r\n].)|(?=[^\\sA-Za-z]))")
_WORDS_WORTH_JUDGING, _OPENING = 40, 400
# Letters so many times as tall as the usual ones are a watermark's.
_WATERMARK = 3
_NUMBER = re.compile(r"[0-9][0-9.,]*[0-9]")
# As shares of a line's height, and of a right angle.
_RAISED, _SLOPE = 0.15, 0.03


class Layer(NamedTuple):
    """Without rows, the page must be read by OCR."""

    rows: Rows | None
    remarks: list[Remark]


def read_layer(page: Any, number: int, common_words: Set[str]) -> Layer:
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


def _is_trusted(page: Any, items: list[Item], text: str, common_words: Set[str]) -> bool:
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


def _is_garbled(text: str, common_words: Set[str]) -> bool:
    if _GARBLED.search(text):
        return True
    if not common_words.isdisjoint(text[:_OPENING].lower().split()[:-1]):
        return False
    words = text.lower().split()
    is_prose = len(words) > _WORDS_WORTH_JUDGING and common_words.isdisjoint(words)
    return is_prose and sum(map(str.isdigit, text)) < len(text) / 2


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
        self._left, self._top = frame.left, frame.top
        self._width, self._height = frame.right - frame.left or 1, frame.top - frame.bottom or 1
        self._turns = range(pdfium.FPDFPage_GetRotation(page))
        # What the reading of the rows finds: where text stands, and text that is not part of any row.
        self.lines: list[Edges] = []
        self.stamps: list[Mark] = []

    def rows(self) -> Rows:
        rows = self._rows_by_line() or self._rows_by_character()
        self.stamps += self._raised_digits()
        return rows

    def _raised_digits(self) -> Iterator[Mark]:
        """The text layer joins a footnote's mark to the number before it."""
        text = self.text
        if len(text) != self._count:
            codes = (pdfium.FPDFText_GetUnicode(self._handle, index) for index in range(self._count))
            text = "".join(map(chr, codes))
        for number in _NUMBER.finditer(text):
            first, last = self._edges(number.start()), self._edges(number.end() - 1)
            is_level = abs(first[3] - last[3]) < _RAISED * (first[3] - first[1])
            if not is_level and self._turn(number.start()) == 0:
                yield Mark("raised", self._on_the_page(*enclosing(first, last)), number[0])

    def _turn(self, index: int) -> int | None:
        """In quarters, or None for a slope. It is the baseline's, which slanted italics leave level."""
        pdfium.FPDFText_GetMatrix(self._handle, index, matrix := pdfium.FS_MATRIX())
        quarters = -math.atan2(matrix.b, matrix.a) / (math.pi / 2)
        return round(quarters) % 4 if abs(quarters - round(quarters)) < _SLOPE else None

    def box_of(self, edges: Edges) -> Box:
        left, bottom, right, top = edges
        return self._shown(left - self._left, self._top - top, right - self._left, self._top - bottom)

    def _on_the_page(self, left: float, top: float, right: float, bottom: float) -> Edges:
        return left + self._left, self._top - bottom, right + self._left, self._top - top

    def _edges(self, index: int) -> Box:
        bindings.get_character_box(self._handle, index, self._rect)
        left, top, right, bottom = self._rect[:]
        return left - self._left, self._top - top, right - self._left, self._top - bottom

    def _shown(self, left: float, top: float, right: float, bottom: float) -> Box:
        box = left / self._width, top / self._height, right / self._width, bottom / self._height
        for _ in self._turns:
            box = 1 - box[3], box[0], 1 - box[1], box[2]
        return box

    def _rows_by_line(self) -> Rows | None:
        """The quick way: PDFium's own lines, sorted by position. None if anything about them is odd."""
        if len(self.text) != self._count or self._turns:
            return None
        fragments, lines = [], []
        for line in _LINE.finditer(self.text):
            start, end = line.span()
            left, top, _, bottom = self._edges(start)
            last_left, last_top, right, last_bottom = self._edges(end - 1)
            height = last_bottom - last_top
            # Letters far narrower than any font's mean that the line was drawn twice or out of order.
            if abs(last_bottom - bottom) > height / 2 or last_left - left < 0.2 * height * (end - start - 2):
                return None
            top, bottom = (last_top, last_bottom) if height > 0 else (top, bottom)
            if not _is_within(box := self._shown(left, top, right, bottom)):
                return None
            fragments.append(Fragment(left, top, right, bottom, line[0], box))
            lines.append(self._on_the_page(left, top, right, bottom))
        rows = into_rows(fragments)
        overlapping = any(b.left < a.right - 1 for row in rows if len(row) > 1 for a, b in pairwise(row))
        heights = sorted([fragment.bottom - fragment.top for fragment in fragments])
        is_odd = heights and heights[-1] > _WATERMARK * heights[len(heights) // 2]
        if overlapping or is_odd:
            return None
        self.lines = lines
        return rows

    def _rows_by_character(self) -> Rows:
        """For rotated and overprinted text: each character by its own position, and only once."""
        characters = list(self._characters())
        counts = Counter(turn for turn, _, _ in characters if turn is not None)
        turns = max(counts, key=counts.__getitem__, default=0)
        sizes = sorted(max(edges[2] - edges[0], edges[3] - edges[1]) for _, _, edges in characters)

        def kind_of(character: tuple[int | None, str, Box]) -> RemarkKind | None:
            turn, _, edges = character
            if not _is_within(self._shown(*edges)):
                return "unseen"
            if (
                turn is None
                or max(edges[2] - edges[0], edges[3] - edges[1]) > _WATERMARK * sizes[len(sizes) // 2]
            ):
                return "stamp"
            return None if turn == turns else "stamp"

        fragments = []
        for kind, run in groupby(characters, kind_of):
            letters = list(run)
            if kind:
                around = self._on_the_page(*reduce(enclosing, (edges for _, _, edges in letters)))
                self.stamps.append(Mark(kind, around, "".join(letter for _, letter, _ in letters)))
                continue
            for _, letter, edges in letters:
                left, top, right, bottom = edges
                for _ in range(turns):
                    left, top, right, bottom = top, -right, bottom, -left
                fragments.append(Fragment(left, top, right, bottom, letter.strip(), self._shown(*edges)))
                self.lines.append(self._on_the_page(*edges))
        return [list(_without_overprint(row)) for row in into_rows(fragments)]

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


def _is_within(box: Box) -> bool:
    return box[2] > 0 and box[3] > 0 and box[0] < 1 and box[1] < 1


def _without_overprint(row: list[Fragment]) -> Iterator[Fragment]:
    kept: list[Fragment] = []
    for fragment in row:
        reach = 0.45 * (fragment.right - fragment.left)
        if not any(other.text == fragment.text and fragment.left - other.left < reach for other in kept[-3:]):
            kept.append(fragment)
            yield fragment
