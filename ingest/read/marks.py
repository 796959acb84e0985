"""What lies over a PDF's text, or hides it: comments, stamps, strokes and patches."""

import ctypes
from collections.abc import Iterator, Sequence
from itertools import repeat
from typing import Any, NamedTuple

import pypdfium2.raw as pdfium
from msgspec import Struct

from ingest.read import bindings
from ingest.read.document import Remark, RemarkKind

Edges = tuple[float, float, float, float]
"""Left, bottom, right and top, in the page's own points."""
_Matrix = tuple[float, float, float, float, float, float]

_MAX_FORM_DEPTH = 8
_NOT_SHOWN = pdfium.FPDF_ANNOT_FLAG_HIDDEN | pdfium.FPDF_ANNOT_FLAG_NOVIEW
# These leave the text as it is, and count only for what is written in them.
_ONLY_POINTING = frozenset(
    {
        pdfium.FPDF_ANNOT_HIGHLIGHT,
        pdfium.FPDF_ANNOT_UNDERLINE,
        pdfium.FPDF_ANNOT_SQUIGGLY,
        pdfium.FPDF_ANNOT_TEXT,
    }
)
_IDLE = frozenset({pdfium.FPDF_ANNOT_LINK, pdfium.FPDF_ANNOT_POPUP, pdfium.FPDF_ANNOT_FILEATTACHMENT})
# In points: the thickest stroke that is a line, the narrowest digit, and the lowest text that can be read.
_LINE, _DIGIT, _TOO_SMALL = 2.5, 2.5, 1.5
_PAPER, _OPAQUE = 245, 128
_LETTERHEAD_LINES, _FOOTER = 2, 60


class Item(Struct, frozen=True):
    """Something that is drawn, in the order of drawing. `matrix` places a form's contents on the page."""

    kind: int
    handle: Any
    matrix: _Matrix | None = None

    @property
    def edges(self) -> Edges:
        found, byref = (ctypes.c_float * 4)(), ctypes.byref
        bindings.get_bounds(self.handle, found, byref(found, 4), byref(found, 8), byref(found, 12))
        left, bottom, right, top = found[:]
        if self.matrix is None:
            return left, bottom, right, top
        a, b, c, d, e, f = self.matrix
        corners = [(a * x + c * y + e, b * x + d * y + f) for x in (left, right) for y in (bottom, top)]
        xs, ys = zip(*corners, strict=True)
        return min(xs), min(ys), max(xs), max(ys)


def items_of(page: Any) -> list[Item] | None:
    """None if forms are nested beyond reason."""
    handles = list(map(bindings.object_at, repeat(page), range(pdfium.FPDFPage_CountObjects(page))))
    items = list(map(Item, map(bindings.type_of, handles), handles))
    for _ in range(_MAX_FORM_DEPTH):
        if pdfium.FPDF_PAGEOBJ_FORM not in [item.kind for item in items]:
            return items
        items = [inner for item in items for inner in _opened(item)]
    return None


def _opened(item: Item) -> Iterator[Item]:
    if item.kind != pdfium.FPDF_PAGEOBJ_FORM:
        yield item
        return
    pdfium.FPDFPageObj_GetMatrix(item.handle, own := pdfium.FS_MATRIX())
    a, b, c, d, e, f = item.matrix or (1, 0, 0, 1, 0, 0)
    matrix = (
        own.a * a + own.b * c,
        own.a * b + own.b * d,
        own.c * a + own.d * c,
        own.c * b + own.d * d,
        own.e * a + own.f * c + e,
        own.e * b + own.f * d + f,
    )
    for index in range(pdfium.FPDFFormObj_CountObjects(item.handle)):
        handle = pdfium.FPDFFormObj_GetObject(item.handle, index)
        yield Item(pdfium.FPDFPageObj_GetType(handle), handle, matrix)


class Mark(NamedTuple):
    """Without a text, it is about what is written within its edges. A margin is a picture among the text."""

    kind: RemarkKind
    edges: Edges
    text: str | None = None


def annotations(page: Any) -> Iterator[Mark]:
    for index in range(pdfium.FPDFPage_GetAnnotCount(page)):
        note = pdfium.FPDFPage_GetAnnot(page, index)
        try:
            kind = pdfium.FPDFAnnot_GetSubtype(note)
            if kind in _IDLE or pdfium.FPDFAnnot_GetFlags(note) & _NOT_SHOWN:
                continue
            pdfium.FPDFAnnot_GetRect(note, rect := pdfium.FS_RECTF())
            (left, right), (bottom, top) = sorted((rect.left, rect.right)), sorted((rect.bottom, rect.top))
            edges, text = (left, bottom, right, top), _string(note, b"Contents") or _string(note, b"V")
            if kind in (pdfium.FPDF_ANNOT_STRIKEOUT, pdfium.FPDF_ANNOT_REDACT):
                yield Mark("struck", edges)
            elif kind == pdfium.FPDF_ANNOT_STAMP:
                yield Mark("stamp", edges, text or _string(note, b"Name"))
            elif kind not in (*_ONLY_POINTING, pdfium.FPDF_ANNOT_FREETEXT, pdfium.FPDF_ANNOT_WIDGET):
                yield Mark("drawn", edges, text)
            elif text or kind == pdfium.FPDF_ANNOT_FREETEXT:
                yield Mark("comment", edges, text)
        finally:
            pdfium.FPDFPage_CloseAnnot(note)


def _string(note: Any, key: bytes) -> str:
    size = pdfium.FPDFAnnot_GetStringValue(note, key, None, 0)
    buffer = (ctypes.c_ushort * (size // 2 + 1))()
    pdfium.FPDFAnnot_GetStringValue(note, key, buffer, size)
    return bytes(buffer).decode("utf-16-le", "replace").strip("\0 \r\n")


def drawn_marks(items: Sequence[Item], lines: Sequence[Edges]) -> Iterator[Mark]:
    """`lines` are the boxes of the page's lines of text, which most shapes do not touch."""
    shapes: list[tuple[Item, Edges]] = []
    colour = [ctypes.c_uint() for _ in range(4)]
    channels = tuple(map(ctypes.byref, colour))
    for place, item in enumerate(items):
        if item.kind == pdfium.FPDF_PAGEOBJ_TEXT:
            bindings.get_fill_colour(item.handle, *channels)
            is_pale = colour[0].value > _PAPER and min(colour[1].value, colour[2].value) > _PAPER
            if (is_pale and not _is_on_a_fill(item, shapes)) or not colour[3].value:
                yield Mark("unseen", item.edges)
            continue
        edges = item.edges
        left, bottom, right, top = edges
        shapes.append((item, edges))
        if item.kind == pdfium.FPDF_PAGEOBJ_IMAGE and _is_amid(edges, lines):
            yield Mark("margin", edges, "")
        if right - left <= _DIGIT:
            continue
        touched = [line for line in lines if line[1] < top and bottom < line[3] and _across(line, edges)]
        if not touched:
            continue
        if top - bottom <= _LINE * 1.5:
            middle = (top + bottom) / 2
            struck = (line for line in touched if 0.33 < (middle - line[1]) / (line[3] - line[1]) < 0.7)
            yield from (Mark("struck", (left, line[1], right, line[3])) for line in struck)
        elif _fill(item) is not None:
            below = (own.edges for own in items[:place] if own.kind == pdfium.FPDF_PAGEOBJ_TEXT)
            yield from [Mark("covered", edges) for own in below if _overlap(own, edges)][:1]
        elif _is_slanted(item.handle):
            yield Mark("struck", edges)
    yield from (
        Mark("unseen", line) for line in lines if 0 < line[3] - line[1] < _TOO_SMALL < line[2] - line[0]
    )


def _is_amid(picture: Edges, lines: Sequence[Edges]) -> bool:
    """A letterhead's logo has next to no text above it, and a footer's none below."""
    above = {round(line[1]) for line in lines if line[1] > picture[3] - _LINE}
    return len(above) > _LETTERHEAD_LINES and picture[1] > _FOOTER


def _is_on_a_fill(text: Item, shapes: Sequence[tuple[Item, Edges]]) -> bool:
    edges = text.edges
    shades = (_fill(shape) for shape, around in shapes if _overlap(edges, around))
    return any(shade is not None and shade <= _PAPER for shade in shades)


def _fill(shape: Item) -> int | None:
    """Its darkest channel, if it hides what is below, as a thick stroke does and a highlighter does not."""
    if shape.kind != pdfium.FPDF_PAGEOBJ_PATH:
        return 0
    fill, is_stroked, width = ctypes.c_int(), ctypes.c_int(), ctypes.c_float()
    colour, path = [ctypes.c_uint() for _ in range(4)], shape.handle
    pdfium.FPDFPath_GetDrawMode(path, fill, is_stroked)
    if fill.value:
        is_opaque = pdfium.FPDFPageObj_GetFillColor(path, *colour) and colour[3].value > _OPAQUE
    else:
        pdfium.FPDFPageObj_GetStrokeWidth(path, width)
        pdfium.FPDFPageObj_GetStrokeColor(path, *colour)
        is_opaque = width.value > 2 * _LINE and pdfium.FPDFPath_CountSegments(path) == 2
    return min(own.value for own in colour[:3]) if is_opaque else None


def _is_slanted(path: Any) -> bool:
    """A table's lines and a frame's corners are not."""
    x, y, points = ctypes.c_float(), ctypes.c_float(), []
    for index in range(min(pdfium.FPDFPath_CountSegments(path), 50)):
        segment = pdfium.FPDFPath_GetPathSegment(path, index)
        pdfium.FPDFPathSegment_GetPoint(segment, x, y)
        points.append((x.value, y.value))
        is_line = index and pdfium.FPDFPathSegment_GetType(segment) == pdfium.FPDF_SEGMENT_LINETO
        if is_line and min(abs(x.value - points[-2][0]), abs(y.value - points[-2][1])) > _LINE:
            return True
    return False


def _across(a: Edges, b: Edges) -> bool:
    return min(a[2], b[2]) - max(a[0], b[0]) > _DIGIT


def _overlap(text: Edges, shape: Edges) -> bool:
    """Whether a shape takes in a digit's width of a text, and half its height."""
    return _across(text, shape) and min(text[3], shape[3]) - max(text[1], shape[1]) > (text[3] - text[1]) / 2


def as_remark(mark: Mark, layer: Any, page: int, box: tuple[float, float, float, float]) -> Remark:
    left, bottom, right, top = mark.edges
    text = mark.text
    if text is None:
        buffer = (ctypes.c_ushort * 200)()
        count = pdfium.FPDFText_GetBoundedText(layer, left, top, right, bottom, buffer, len(buffer))
        text = bytes(buffer)[: 2 * count].decode("utf-16-le", "replace").strip("\0")
    return Remark(mark.kind, " ".join(text.split()), page, box)
