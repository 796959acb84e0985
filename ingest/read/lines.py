"""The quick way to a PDF page's rows: PDFium's own lines, sorted by position."""

import re
import struct
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from ingest.model.memory import remembered
from ingest.model.notice import Box
from ingest.read import bindings
from ingest.read.layout import Fragment, Rows, into_rows
from ingest.read.marks import Edges

# Letters so many times as tall as the usual ones are a watermark's.
WATERMARK = 3
# PDFium writes a hyphen at a line's end as U+FFFE or U+0002, and no line break after it.
_LINE = re.compile("[^\\s\ufffe\x02](?:[^\r\n\ufffe\x02]*[^\\s\ufffe\x02])?[\ufffe\x02]?")
_TWO_BOXES = struct.Struct("8f")


class Frame(NamedTuple):
    """A page's bounds in its own points, and the quarter turns with which it is shown."""

    left: float
    top: float
    width: float
    height: float
    turns: int

    def from_the_top(self, left: float, top: float, right: float, bottom: float) -> Box:
        return left - self.left, self.top - top, right - self.left, self.top - bottom

    def on_the_page(self, left: float, top: float, right: float, bottom: float) -> Edges:
        return left + self.left, self.top - bottom, right + self.left, self.top - top

    def shown(self, left: float, top: float, right: float, bottom: float) -> Box:
        box = left / self.width, top / self.height, right / self.width, bottom / self.height
        for _ in range(self.turns):
            box = 1 - box[3], box[0], 1 - box[1], box[2]
        return box


class Lines(NamedTuple):
    rows: Rows
    # Where text stands, for the shapes that may lie over it.
    edges: list[Edges]


def by_lines(text: str, layer: Any, frame: Frame) -> Lines | None:
    """None if anything about the lines is odd. `text` has one character for each of the layer's."""
    if frame.turns:
        return None
    return _placed(text, bindings.character_boxes(layer, ends_of(text, _LINE.finditer)), frame)


@remembered
def ends_of(text: str, find: Callable[[str], Iterable[re.Match[str]]]) -> list[int]:
    """The first and the last character of each match."""
    return [index for found in find(text) for index in (found.start(), found.end() - 1)]


def in_pairs(ends: list[int], boxes: bytes) -> Iterator[tuple[int, int, tuple[float, ...]]]:
    """Each match's two ends, with the eight edges of their boxes."""
    return zip(ends[::2], ends[1::2], _TWO_BOXES.iter_unpack(boxes), strict=True)


@remembered
def _placed(text: str, boxes: bytes, frame: Frame) -> Lines | None:
    """`boxes` are those of each line's first and last character."""
    fragments, edges = [], []
    for start, last, both in in_pairs(ends_of(text, _LINE.finditer), boxes):
        left, top, _, bottom, last_left, last_top, right, last_bottom = both
        height = last_top - last_bottom
        # Letters far narrower than any font's mean that the line was drawn twice or out of order.
        if abs(last_bottom - bottom) > height / 2 or last_left - left < 0.2 * height * (last - start - 1):
            return None
        top, bottom = (last_top, last_bottom) if height > 0 else (top, bottom)
        place = frame.from_the_top(left, top, right, bottom)
        if not is_within(box := frame.shown(*place)):
            return None
        fragments.append(Fragment(*place, text[start : last + 1], box))
        edges.append((left, bottom, right, top))
    rows = into_rows(fragments)
    overlapping = any(b.left < a.right - 1 for row in rows if len(row) > 1 for a, b in pairwise(row))
    heights = sorted([fragment.bottom - fragment.top for fragment in fragments])
    if not rows or overlapping or heights[-1] > WATERMARK * heights[len(heights) // 2]:
        return None
    return Lines(rows, edges)


def is_within(box: Box) -> bool:
    return box[2] > 0 and box[3] > 0 and box[0] < 1 and box[1] < 1
