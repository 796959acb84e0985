"""A document's text with its cues and sentences, and the record that is being drafted from it."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from itertools import pairwise
from operator import itemgetter
from typing import NamedTuple, Protocol

from ingest.extract.grammar import grammar
from ingest.extract.lexicon import Cue, lexicon
from ingest.rules import Rules

_START = itemgetter(0)
_BOUNDARY = re.compile(
    r"""[.!?]["')]?(?:\s+|(?<=[a-z]{3}\.)(?=[A-Z][a-z]))|\n(?:\n\s*|(?=[-•] |[A-ZÄÖÜ][^\n:.]{1,30}:[\s]))"""
)
# Many questions look at a whole sentence, so one without end would take quadratic time.
_MAX_SENTENCE_LENGTH = 1500
_LAST_WORD = re.compile(r"[\w.]*$")
_WORD = re.compile(r"[^\W_]+")


class Span(NamedTuple):
    start: int
    end: int


class Placed(Protocol):
    @property
    def start(self) -> int: ...
    @property
    def end(self) -> int: ...


def blanked(text: str, spans: Iterable[Placed]) -> str:
    """The text with spaces in place of these spans, so that every offset still holds."""
    parts: list[str] = []
    done = 0
    for span in sorted(spans, key=lambda span: span.start):
        start = max(done, span.start)
        done, before = max(done, span.end), done
        parts += (text[before:start], " " * (done - start))
    return "".join(parts) + text[done:]


def overlaps(a: Placed, b: Placed) -> bool:
    return a.start < b.end and b.start < a.end


class Text:
    """`body` is the text without letterhead and web footer, at the same offsets."""

    def __init__(self, raw: str, rules: Rules) -> None:
        self.rules = rules
        self.grammar = grammar(rules)
        self.lexicon = lexicon(rules)
        self.language = "en"
        # A page's navigation may name the footer's heading too, before any text.
        ends = (
            end.start()
            for end in self.grammar.page_end.finditer(raw)
            if ". " in raw[: end.start()] or ":" in raw[: end.start()]
        )
        raw = raw[: next(ends, len(raw))]
        self.body = self.grammar.furniture.sub(lambda line: " " * len(line[0]), raw)
        self._cues = self.lexicon.scan(self.body)
        ends = (mark.end() for mark in _BOUNDARY.finditer(self.body) if self._ends_sentence(mark))
        self._starts = [
            cut
            for start, end in pairwise([0, *ends, len(self.body) + 1])
            for cut in range(start, end, _MAX_SENTENCE_LENGTH)
        ]

    def _ends_sentence(self, mark: re.Match[str]) -> bool:
        body = self.body
        following = _WORD.match(body, mark.end(), mark.end() + 30)
        if following and following[0][0].islower() and following[0].islower():
            return False
        if mark[0][0] == "\n":
            return body[mark.start() - 1] != ":" or not (
                following and (following[0][0].isdigit() or following[0].isupper())
            )
        before = body[max(0, mark.start() - 12) : mark.start()]
        if before[-6:].isalpha():
            return True
        last = _LAST_WORD.search(before)
        word = last[0].lower() if last else ""
        if (
            word.isdigit()
            and len(word) <= 2
            and following
            and self.lexicon.word(following[0]) in self.grammar.months
        ):
            return False
        is_abbreviation = (
            len(word) == 1
            or word in self.grammar.abbreviations
            or ("." in word and word[-2:-1] == "." and word[-1].isalpha())
        )
        # A speck can put a full stop behind a small word in the middle of a sentence.
        is_abbreviation |= len(word) <= 3 and any(
            word in words for words in self.grammar.common_words.values()
        )
        if is_abbreviation and not word.isdigit() and "\n\n" not in mark[0]:
            return bool(following and following[0].lower() in self.grammar.starters)
        return True

    def end_sentence_at(self, position: int) -> None:
        """For headings and table rows, which end without a full stop."""
        index = bisect_left(self._starts, position)
        if self._starts[index : index + 1] != [position]:
            self._starts.insert(index, position)

    def sentence(self, position: int) -> Span:
        index = bisect_right(self._starts, position)
        return Span(
            self._starts[index - 1], self._starts[index] if index < len(self._starts) else len(self.body)
        )

    def line(self, position: int) -> Span:
        end = self.body.find("\n", position)
        return Span(self.body.rfind("\n", 0, position) + 1, len(self.body) if end < 0 else end)

    def cues(self, group: str, start: int = 0, end: int | None = None) -> list[Cue]:
        """The cues of a group that begin in a stretch of the text."""
        cues = self._cues[group]
        if not cues:
            return []
        first = bisect_left(cues, start, key=_START) if start else 0
        return cues[first:] if end is None else cues[first : bisect_left(cues, end, first, key=_START)]

    def tagged(self, name: str, start: int = 0, end: int | None = None) -> list[Cue]:
        """The cues of one tag, named as "group.tag"."""
        group, _, tag = name.partition(".")
        return [cue for cue in self.cues(group, start, end) if cue.tag == tag]

    def cue_after(self, group: str, position: int, skip: str = " \n\t") -> Cue | None:
        """The cue that follows a position with nothing but `skip` characters between."""
        cue = next(iter(self.cues(group, position, position + 12)), None)
        return cue if cue and not self.body[position : cue.start].strip(skip) else None

    def cue_before(self, group: str, position: int, skip: str = " \n\t") -> Cue | None:
        cues = [cue for cue in self.cues(group, max(0, position - 70), position) if cue.end <= position]
        return cues[-1] if cues and not self.body[cues[-1].end : position].strip(skip) else None

    def is_negated(self, cue: Placed) -> bool:
        return self.cue_before("negation", cue.start) is not None

    def without(self, cues: Iterable[Placed], start: int, end: int) -> str:
        return blanked(
            self.body[start:end], (Span(max(c.start, start) - start, min(c.end, end) - start) for c in cues)
        )

    def only_links(self, start: int, end: int) -> bool:
        """Whether nothing but linking words, such as "per share as a", stands between two positions."""
        if end - start > 60:
            return False
        rest = self.without(self.cues("link", start, end), start, end)
        # A comma may open an apposition: "7 October, the ex-date".
        has_words = any(map(str.isalpha, self.body[start:end]))
        return not (rest.removeprefix(",") if has_words else rest).strip(" \n\t(:")

    def words_between(self, start: int, end: int) -> int:
        return len(self.body[start:end].split())

    def quote(self, span: Placed) -> str:
        return " ".join(self.body[span.start : span.end].split())
