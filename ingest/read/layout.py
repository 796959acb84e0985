"""Puts positioned fragments of text into reading order."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ingest.model.notice import Box
from ingest.read.characters import tidy
from ingest.read.document import Document, Piece, Proofs

# An ISIN, or anything else of its shape.
IDENTIFIER = re.compile(r"[A-Z]{2}[A-Z0-9]{9}[0-9]")
# What stands for an empty cell, so that the cells after it keep their columns.
EMPTY_CELL = "-"
# What a converter leaves of a text's markup.
_STYLE_TAG = re.compile(r"</?[biu]>")
# In line heights.
_SPACE_GAP, _CELL_GAP, _PARAGRAPH_PITCH = 0.12, 1.3, 1.9


class Fragment(NamedTuple):
    """Text on one line. Coordinates run right and down on the upright page, in any one unit."""

    left: float
    top: float
    right: float
    bottom: float
    text: str
    box: Box
    # A table's cell, which is parted from its neighbour however near.
    is_cell: bool = False


Rows = list[list[Fragment]]


def into_rows(fragments: Iterable[Fragment]) -> list[list[Fragment]]:
    rows: list[list[Fragment]] = []
    middle = height = 0.0
    for fragment in sorted(fragments, key=lambda fragment: fragment.top + fragment.bottom):
        own_middle, own_height = (fragment.top + fragment.bottom) / 2, fragment.bottom - fragment.top
        if rows and own_middle - middle < 0.4 * min(height, own_height):
            rows[-1].append(fragment)
        else:
            rows.append([fragment])
            middle, height = own_middle, own_height
    for row in rows:
        row.sort()
    return rows


def assemble(pages: Sequence[list[list[Fragment]]], ocr_pages: frozenset[int], proofs: Proofs) -> Document:
    parts: list[str] = []
    pieces: list[Piece] = []
    length = 0
    for page, rows in enumerate(pages, 1):
        above = None
        for row in rows:
            before = None
            for fragment in row:
                if before:
                    gap = (fragment.left - before.right) / (fragment.bottom - fragment.top or 1)
                    joint = (
                        "\t"
                        if gap > _CELL_GAP or fragment.is_cell
                        else " "
                        if gap > _SPACE_GAP or page in ocr_pages
                        else ""
                    )
                elif above and fragment.bottom - above.bottom < _PARAGRAPH_PITCH * (above.bottom - above.top):
                    joint = "\n"
                else:
                    joint = "\n\n" if parts else ""
                text = tidy(fragment.text)
                start = length + len(joint)
                length = start + len(text)
                parts += (joint, text)
                pieces.append(Piece(start, length, page, fragment.box))
                before = fragment
            above = row[0]
    kind = "scan" if ocr_pages else "pdf"
    text = "".join(parts)
    text = _STYLE_TAG.sub(lambda tag: " " * len(tag[0]), text) if "<" in text else text
    return Document(text, kind, len(pages), pieces, ocr_pages, proofs if ocr_pages else None)
