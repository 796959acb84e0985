"""A PDF page's own text, where it can be trusted."""

import ctypes
import math
import re
from collections import Counter
from collections.abc import Callable, Iterator, Set
from functools import partial
from itertools import pairwise
from typing import Any

import pypdfium2.raw as pdfium

from ingest.model.notice import Box
from ingest.read import limits
from ingest.read.layout import Fragment, into_rows

# Images that cover more of a page than a logo does may hold terms.
MAX_IMAGE_SHARE = 0.07
_MAX_FORM_DEPTH = 8
# PDFium writes a hyphen at a line's end as U+FFFE or U+0002, and no line break after it.
_LINE = re.compile("[^\\s\ufffe\x02](?:[^\r\n\ufffe\x02]*[^\\s\ufffe\x02])?[\ufffe\x02]?")
_UNMAPPED = "\x00\x01\x03-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ue000-\uf8ff\ufffd"
# One unmapped character at the start of a line is a bullet; anywhere else it may be a digit.
_GARBLED = re.compile(f"[{_UNMAPPED}](?:(?<=[^\r\n].)|(?=[^\\sA-Za-z]))")
_WORDS_WORTH_JUDGING = 40


def trusted_rows(page: Any, common_words: Set[str]) -> list[list[Fragment]] | None:
    """The rows of text of a raw page handle, or None if the page must be read by OCR."""
    area = pdfium.FPDF_GetPageWidthF(page) * pdfium.FPDF_GetPageHeightF(page)
    count = pdfium.FPDFPage_CountObjects(page)
    if _pictured_area(partial(pdfium.FPDFPage_GetObject, page), count, 0) > MAX_IMAGE_SHARE * area:
        return None
    handle = pdfium.FPDFText_LoadPage(page)
    try:
        layer = _Layer(page, handle)
        if not layer.text.strip():
            return None if count else []
        # Little text among many drawn shapes: the letters were turned into outlines.
        if count > 100 + len(layer.text) or _is_garbled(layer.text, common_words):
            return None
        return layer.rows_by_line() or layer.rows_by_character()
    finally:
        pdfium.FPDFText_ClosePage(handle)


def _pictured_area(get: Callable[[int], Any], count: int, depth: int) -> float:
    """The area under images. Infinite if there is invisible text, which some other OCR put there."""
    area = 0.0
    for index in range(count):
        item = get(index)
        kind = pdfium.FPDFPageObj_GetType(item)
        if kind == pdfium.FPDF_PAGEOBJ_TEXT:
            if pdfium.FPDFTextObj_GetTextRenderMode(item) == pdfium.FPDF_TEXTRENDERMODE_INVISIBLE:
                return math.inf
        elif kind == pdfium.FPDF_PAGEOBJ_IMAGE:
            area += _area(item)
        elif kind == pdfium.FPDF_PAGEOBJ_FORM:
            if depth > _MAX_FORM_DEPTH:
                return math.inf
            inner = _pictured_area(
                partial(pdfium.FPDFFormObj_GetObject, item),
                pdfium.FPDFFormObj_CountObjects(item),
                depth + 1,
            )
            matrix = pdfium.FS_MATRIX()
            pdfium.FPDFPageObj_GetMatrix(item, matrix)
            area += inner and inner * (abs(matrix.a * matrix.d - matrix.b * matrix.c) or 1)
    return area


def _area(item: Any) -> float:
    left, bottom, right, top = edges = [ctypes.c_float() for _ in range(4)]
    pdfium.FPDFPageObj_GetBounds(item, *edges)
    return (right.value - left.value) * (top.value - bottom.value)


def _is_garbled(text: str, common_words: Set[str]) -> bool:
    if _GARBLED.search(text):
        return True
    words = text.lower().split()
    is_prose = len(words) > _WORDS_WORTH_JUDGING and common_words.isdisjoint(words)
    return is_prose and sum(map(str.isdigit, text)) < len(text) / 2


class _Layer:
    def __init__(self, page: Any, handle: Any) -> None:
        self._handle = handle
        self._count = count = pdfium.FPDFText_CountChars(handle)
        limits.check_text(count)
        buffer = (ctypes.c_ushort * (2 * count + 1))()
        written = pdfium.FPDFText_GetText(handle, 0, count, buffer)
        self.text = bytes(buffer)[: max(0, 2 * written - 2)].decode("utf-16-le", "replace")
        self._rect = frame = pdfium.FS_RECTF()
        pdfium.FPDF_GetPageBoundingBox(page, frame)
        self._left, self._top = frame.left, frame.top
        self._width, self._height = frame.right - frame.left or 1, frame.top - frame.bottom or 1
        self._turns: int = pdfium.FPDFPage_GetRotation(page)

    def _edges(self, index: int) -> Box:
        rect = self._rect
        pdfium.FPDFText_GetLooseCharBox(self._handle, index, rect)
        return rect.left - self._left, self._top - rect.top, rect.right - self._left, self._top - rect.bottom

    def _shown(self, left: float, top: float, right: float, bottom: float) -> Box:
        box = left / self._width, top / self._height, right / self._width, bottom / self._height
        for _ in range(self._turns):
            box = 1 - box[3], box[0], 1 - box[1], box[2]
        return box

    def rows_by_line(self) -> list[list[Fragment]] | None:
        """The quick way: PDFium's own lines, sorted by position. None if anything about them is odd."""
        if len(self.text) != self._count or self._turns:
            return None
        fragments = []
        for line in _LINE.finditer(self.text):
            left, top, _, bottom = self._edges(line.start())
            last_left, last_top, right, last_bottom = self._edges(line.end() - 1)
            height = last_bottom - last_top
            # Letters far narrower than any font's mean that the line was drawn twice or out of order.
            if abs(last_bottom - bottom) > height / 2 or last_left - left < 0.2 * height * (len(line[0]) - 2):
                return None
            top, bottom = (last_top, last_bottom) if height > 0 else (top, bottom)
            fragments.append(
                Fragment(left, top, right, bottom, line[0], self._shown(left, top, right, bottom))
            )
        rows = into_rows(fragments)
        overlapping = any(b.left < a.right - 1 for row in rows if len(row) > 1 for a, b in pairwise(row))
        return None if overlapping else rows

    def rows_by_character(self) -> list[list[Fragment]]:
        """For rotated and overprinted text: each character by its own position, and only once."""
        characters = list(self._characters())
        counts = Counter(turn for turn, _, _ in characters if turn is not None)
        turns = max(counts, key=counts.__getitem__, default=0)
        fragments = []
        for turn, letter, edges in characters:
            if turn == turns:  # text at another angle is a stamp or a watermark
                left, top, right, bottom = edges
                for _ in range(turns):
                    left, top, right, bottom = top, -right, bottom, -left
                fragments.append(Fragment(left, top, right, bottom, letter, self._shown(*edges)))
        return [list(_without_overprint(row)) for row in into_rows(fragments)]

    def _characters(self) -> Iterator[tuple[int | None, str, Box]]:
        pending = None
        for index in range(self._count):
            letter = chr(pdfium.FPDFText_GetUnicode(self._handle, index))
            if letter.isspace() or "\ud800" <= letter <= "\udfff":
                continue
            quarters = pdfium.FPDFText_GetCharAngle(self._handle, index) / (math.pi / 2)
            # Italics that a font lacks are made by slanting, which PDFium reports as an angle.
            turn = round(quarters) % 4 if abs(quarters - round(quarters)) < 0.25 else None
            edges = self._edges(index)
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
