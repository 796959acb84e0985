"""The tables of a PDF's page, cell by cell. pdfplumber is slow, so only a page that needs it comes here."""

import io
import logging
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import pdfplumber
from pdfplumber.page import Page
from pdfplumber.table import Table
from pdfplumber.utils.clustering import cluster_objects
from pdfplumber.utils.exceptions import MalformedPDFException, PdfminerException

from ingest.read.layout import EMPTY_CELL, IDENTIFIER, Fragment, Rows

# In points: the least gap between two columns, and how far a line's words may differ in height.
_COLUMN_GAP, _SAME_LINE = 4, 3
# In line heights: the most space between two lines of one table.
_ROW_GAP = 1.6

logging.getLogger("pdfminer").setLevel(logging.ERROR)


class _Line(NamedTuple):
    top: float
    bottom: float
    runs: list[tuple[float, float]]
    is_a_row: bool


def with_cells(data: bytes, index: int, rows: Rows) -> Rows:
    """A page's rows of text, with those inside a table replaced by its cells."""
    try:
        with pdfplumber.open(io.BytesIO(data), pages=[index + 1]) as pdf:
            (page,) = pdf.pages
            if page.rotation:
                return rows
            page = page.dedupe_chars()
            ruled = [table for table in page.find_tables() if len(table.columns) > 1 and len(table.rows) > 1]
            for table in ruled or _unruled(page):
                rows = _replaced(rows, table, page)
    except (PdfminerException, MalformedPDFException):
        pass  # PDFium has read the page, and a table that it garbled fails its own checks
    return rows


def _replaced(rows: Rows, table: Table, page: Page) -> Rows:
    left, top = page.cropbox[:2]
    width, height = page.cropbox[2] - left, page.cropbox[3] - top
    cells: Rows = []
    for row, texts in zip(table.rows, table.extract(), strict=True):
        has_identifiers = len(IDENTIFIER.findall(" ".join(filter(None, texts)))) > 1
        cells.append([])
        for edges, text in zip(row.cells, texts, strict=True):
            if edges and (text or has_identifiers):
                x0, y0, x1, y1 = edges[0] - left, edges[1] - top, edges[2] - left, edges[3] - top
                box = x0 / width, y0 / height, x1 / width, y1 / height
                cells[-1].append(Fragment(x0, y0, x1, y1, _unwrapped(text or EMPTY_CELL), box, is_cell=True))
    x0, y0, x1, y1 = table.bbox

    def is_inside(fragment: Fragment) -> bool:
        middle = (fragment.top + fragment.bottom) / 2 + top
        return bool(y0 < middle < y1 and fragment.right + left > x0 and fragment.left + left < x1)

    outside = [[fragment for fragment in row if not is_inside(fragment)] for row in rows]
    return sorted(filter(None, [*outside, *cells]), key=lambda row: row[0].top)


def _unwrapped(text: str) -> str:
    return " ".join(text.replace("-\n", "-").replace("/\n", "/").split())


def _unruled(page: Page) -> Iterator[Table]:
    """Tables without lines. Their columns are the gaps that run through all of their rows of ISINs."""
    lines = _lines(page)
    place = 0
    while (first := next((n for n in range(place, len(lines)) if lines[n].is_a_row), None)) is not None:
        start, place = _extent(lines, first, place)
        own = lines[start:place]
        columns = _columns(own)
        if len(columns) > 2:
            edges = [
                columns[0][0] - 1,
                *((a[1] + b[0]) / 2 for a, b in pairwise(columns)),
                columns[-1][1] + 1,
            ]
            settings = {
                "vertical_strategy": "explicit",
                "horizontal_strategy": "explicit",
                "explicit_vertical_lines": edges,
                "explicit_horizontal_lines": _row_edges(own),
            }
            yield from page.find_tables(settings)


def _lines(page: Page) -> list[_Line]:
    words = page.extract_words(keep_blank_chars=True, x_tolerance=_COLUMN_GAP)
    return [
        _Line(
            min(word["top"] for word in line),
            max(word["bottom"] for word in line),
            [(word["x0"], word["x1"]) for word in line],
            len(line) > 2 and any(IDENTIFIER.fullmatch(word["text"].strip()) for word in line),
        )
        for line in cluster_objects([word for word in words if word["text"].strip()], "top", _SAME_LINE)
    ]


def _extent(lines: Sequence[_Line], first: int, floor: int) -> tuple[int, int]:
    """The lines around a row that stand close to it, and of which no run of text joins two of its columns."""
    start, end = first, first + 1

    def fits(line: _Line, gap: float) -> bool:
        own = lines[start:end]
        is_near = gap < _ROW_GAP * (line.bottom - line.top)
        return is_near and len(_columns([*own, line])) >= len(_columns(own))

    while end < len(lines) and fits(lines[end], lines[end].top - lines[end - 1].bottom):
        end += 1
    while start > floor and fits(lines[start - 1], lines[start].top - lines[start - 1].bottom):
        start -= 1
    # Below the last row only the rest of its wrapped cells belongs to the table, and that follows closely.
    last = max(n for n in range(start, end) if lines[n].is_a_row) + 1
    while (
        last < end and lines[last].top - lines[last - 1].bottom < (lines[last].bottom - lines[last].top) / 2
    ):
        last += 1
    return start, last


def _columns(lines: Sequence[_Line]) -> list[tuple[float, float]]:
    columns: list[tuple[float, float]] = []
    for left, right in sorted(run for line in lines for run in line.runs):
        if columns and left < columns[-1][1]:
            columns[-1] = columns[-1][0], max(right, columns[-1][1])
        else:
            columns.append((left, right))
    return columns


def _row_edges(lines: Sequence[_Line]) -> list[float]:
    """Two rows part at the widest space between them. All that stands above the first is one of headings."""
    anchors = [place for place, line in enumerate(lines) if line.is_a_row]
    headings = max((n for n in range(anchors[0]) if len(lines[n].runs) > 2), default=0)
    edges = [lines[0].top - 1]
    for above, below in pairwise([*[headings] * bool(anchors[0]), *anchors]):
        place = max(range(above, below), key=lambda n: (round(lines[n + 1].top - lines[n].bottom), n))
        edges.append((lines[place].bottom + lines[place + 1].top) / 2)
    return [*edges, lines[-1].bottom + 1]
