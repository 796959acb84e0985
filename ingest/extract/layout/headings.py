"""The headings of a table of old and new reference data, however they were flattened."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from msgspec.structs import replace

from ingest.extract.language import tags as tag
from ingest.extract.language.lexicon import Lexicon
from ingest.extract.language.passage import Cue, Passage
from ingest.extract.language.spans import Span, within

OLD, NEW = tag.Isin.OLD, tag.Isin.NEW
CODE, UNDERLYING, PRODUCT, NAME = tag.Code.LABEL, tag.Isin.UNDERLYING, tag.Isin.PRODUCT, tag.Isin.NAME
CELL_BREAK = re.compile(r"[\t\n|]|  ")
_OWNERS = (CODE, UNDERLYING, PRODUCT, NAME)
# Alone in its cell, "ISIN" is the share's and "Product" a code.
_BARE: dict[tag.Tag, tag.Tag] = {tag.Label.ISIN: UNDERLYING, tag.Product.ANY: CODE}
_MAX_LENGTH, _CACHE_SIZE = 400, 200


class Column(NamedTuple):
    """Whose value it holds, and whether the old one, the new one, both or, if nothing is said, neither."""

    owner: tag.Tag
    ages: tuple[tag.Tag, ...]


class Headings(NamedTuple):
    start: int
    end: int
    columns: list[Column]


def find_headings(text: str, start: int, olds: Iterator[Span], lexicon: Lexicon) -> Headings | None:
    """The next run of words that are all of headings, with a product's code and an old and a new value.

    `olds` are the places of the word "old" that have not been looked at yet.
    """
    for hit in olds:
        if hit.start < start:
            continue
        opening = max(start, hit.start - _MAX_LENGTH)
        cues, columns = _around(text[opening : hit.end + _MAX_LENGTH], hit.start - opening, lexicon)
        ages = {age for column in columns for age in column.ages}
        if ages == {OLD, NEW} and len(columns) > 1 and any(column.owner == CODE for column in columns):
            return Headings(opening + cues[0].start, opening + cues[-1].end, columns)
        start = max(hit.end, opening + cues[-1].end) if cues else hit.end
    return None


@lru_cache(_CACHE_SIZE)
def _around(stretch: str, position: int, lexicon: Lexicon) -> tuple[list[Cue], list[Column]]:
    """Most often "old" stands in a procedure that many notices share."""
    window = lexicon.passage(stretch)
    cues = _run(window, position)
    return cues, list(_columns(window, cues))


def _run(window: Passage, position: int) -> list[Cue]:
    """The cues around a position, as far as nothing but marks and small words stand between them."""
    named = window.find(*_OWNERS, OLD, NEW)
    bare = [replace(cue, tag=_BARE[cue.tag]) for cue in window.find(*_BARE) if not within(cue, named)]
    rest = window.without(window.find(tag.Link, tag.Isin.HEADING))
    runs: list[list[Cue]] = []
    for cue in sorted(named + bare, key=lambda cue: cue.start):
        is_next = runs and not re.search(r"[\w.:,]", rest[runs[-1][-1].end : cue.start])
        runs[-1:] = [[*runs[-1], cue]] if is_next else [*runs[-1:], [cue]]
    return next((run for run in runs if within(Span(position, position), run)), [])


def _columns(window: Passage, cues: list[Cue]) -> Iterator[Column]:
    owners = [cue for cue in cues if cue.tag in _OWNERS]
    ages = [cue.tag for cue in cues if cue.tag not in _OWNERS]
    if len(owners) > 1 and cues[: len(owners)] == owners and len(ages) > 2:
        # Two rows of headings: each of the first stands over an "old" and a "new" of the second.
        pairs = list(zip(ages[::2], ages[1::2], strict=False))
        for owner in owners:
            is_single = owner.tag == CODE and len(pairs) < len(owners)
            yield Column(owner.tag, () if is_single or not pairs else pairs.pop(0))
            owners = owners[1:]
        return
    columns: list[Column] = []
    for cell in _cells(window, cues):
        # "Old ISIN" or "ISIN old": a cell that ends in its owner puts the age first.
        is_age_first, waiting = cell[-1].tag in _OWNERS, ()
        own: tuple[tag.Tag, ...] = waiting
        for cue in cell:
            if cue.tag in _OWNERS:
                columns.append(Column(cue.tag, own))
                own = ()
            elif is_age_first or not columns:
                own = (*own, cue.tag)
            else:
                columns[-1] = Column(columns[-1].owner, (*columns[-1].ages, cue.tag))
    yield from columns


def _cells(window: Passage, cues: list[Cue]) -> list[list[Cue]]:
    cells: list[list[Cue]] = []
    for cue in cues:
        is_apart = not cells or CELL_BREAK.search(window.text, cells[-1][-1].end, cue.start)
        cells[-1:] = [*cells[-1:], [cue]] if is_apart else [[*cells[-1], cue]]
    return cells
