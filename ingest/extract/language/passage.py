"""One sentence, row or cell, with its words and the cues found in it. Offsets count from its own start."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter

from msgspec import Struct

from ingest.extract.language import tags as tag
from ingest.extract.language.notation import Notation
from ingest.extract.language.spans import Placed, Span, blanked, quote, within
from ingest.extract.language.spelling import Spelling

Wanted = tag.Tag | type[tag.Tag]
"""A tag, or a whole group."""
_MAX_LINK_LENGTH = 60
_START = attrgetter("start")


class Word(Struct, frozen=True):
    start: int
    end: int
    form: str
    # Those in which the word changes nothing, by itself or as part of a phrase.
    topics: frozenset[tag.Topic]


class Cue(Struct, frozen=True):
    """A phrase of the rules. The words of its `gap`, if it has one, are not part of it."""

    start: int
    end: int
    tag: tag.Tag
    gap: Span | None = None

    @property
    def pieces(self) -> list[Placed]:
        return [Span(self.start, self.gap.start), Span(self.gap.end, self.end)] if self.gap else [self]


def pieces_of(cues: Iterable[Cue]) -> list[Placed]:
    return [piece for cue in cues for piece in cue.pieces]


@dataclass(frozen=True, eq=False)
class Passage:
    """`names` are the places of the company's name, in which no word is a cue and no number a value."""

    text: str
    words: tuple[Word, ...]
    cues: Mapping[Wanted, list[Cue]]
    addresses: tuple[Span, ...]
    names: tuple[Span, ...]
    notation: Notation
    spelling: Spelling

    def find(self, *wanted: Wanted, start: int = 0, end: int | None = None) -> list[Cue]:
        """The cues that begin in a stretch, in order."""
        cues = self.cues
        found: list[Cue] = []
        for key in wanted:
            if key in cues:
                found += cues[key]
        if found and (start or end is not None):
            found = [cue for cue in found if cue.start >= start and (end is None or cue.start < end)]
        if len(found) > 1 and len(wanted) > 1:
            found.sort(key=_START)
        return found

    def has(self, *wanted: Wanted) -> bool:
        return not self.cues.keys().isdisjoint(wanted)

    def after(self, position: int, *wanted: Wanted, skip: str = " \n\t") -> Cue | None:
        """The cue that follows a position with nothing but `skip` characters between."""
        cues = self.find(*wanted, start=position)
        return cues[0] if cues and not self.text[position : cues[0].start].strip(skip) else None

    def before(self, position: int, *wanted: Wanted, skip: str = " \n\t") -> Cue | None:
        cues = [cue for cue in self.find(*wanted, end=position) if cue.end <= position]
        return cues[-1] if cues and not self.text[cues[-1].end : position].strip(skip) else None

    def negation_of(self, cue: Placed) -> Cue | None:
        return self.before(cue.start, tag.Negation)

    def only_links(self, start: int, end: int) -> bool:
        """Whether nothing but linking words, such as "per share as a", stands between two positions."""
        if end - start > _MAX_LINK_LENGTH:
            return False
        rest = self.without(self.find(tag.Link, start=start, end=end))[start:end]
        # A comma may open an apposition: "7 October, the ex-date".
        has_words = any(map(str.isalpha, self.text[start:end]))
        return not (rest.removeprefix(",") if has_words else rest).strip(" \n\t(:")

    def words_between(self, start: int, end: int) -> int:
        return len(self.text[start:end].split())

    def parts_in(self, item: Placed) -> list[str]:
        """Its words, with compounds taken apart."""
        return [
            part for word in self.words if within(word, [item]) for part in self.spelling.parts(word.form)
        ]

    def words_outside(self, spans: Iterable[Placed]) -> list[Word]:
        spans = list(spans)
        return [word for word in self.words if not within(word, spans)]

    def without(self, spans: Iterable[Placed]) -> str:
        return blanked(self.text, spans)

    def quote(self, item: Placed) -> str:
        return quote(self.text, item)

    @property
    def whole(self) -> Span:
        return Span(0, len(self.text))

    @cached_property
    def common_words(self) -> dict[str, int]:
        """How many it has of each language."""
        words = self.text.lower().split()
        return {code: sum(map(own.__contains__, words)) for code, own in self.notation.common_words.items()}

    @cached_property
    def is_sentence(self) -> bool:
        """Running words, and not a name, a label or an entry of a menu."""
        if len(self.words) < 3:
            return False
        ends_in_initial = len(self.words[-1].form) == 1 and self.words[-1].form.isalpha()
        is_closed = self.text.rstrip("\"')").endswith((".", "!", "?")) and not ends_in_initial
        has_verb = any(word.form in self.notation.auxiliaries for word in self.words)
        return has_verb or (is_closed and not self.text.istitle())
