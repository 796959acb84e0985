"""Stretches of a text, by their offsets."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from operator import attrgetter
from typing import NamedTuple, Protocol

from ingest.model.memory import remembered

_LINES_KEPT, _MAX_KEPT_LENGTH = 4000, 1000
_BOUNDS = attrgetter("start", "end")
_BLANKED_END = " \n\n"


class Placed(Protocol):
    @property
    def start(self) -> int: ...
    @property
    def end(self) -> int: ...


class Span(NamedTuple):
    start: int
    end: int


def shifted(item: Placed, offset: int) -> Span:
    return Span(item.start + offset, item.end + offset)


def overlaps(a: Placed, b: Placed) -> bool:
    return a.start < b.end and b.start < a.end


def within(item: Placed, others: Iterable[Placed]) -> bool:
    """Whether it begins inside one of the others."""
    start = item.start
    for other in others:  # noqa: SIM110 - a generator would take twice as long
        if other.start <= start < other.end:
            return True
    return False


def stripped(text: str, start: int, end: int, marks: str = " \t\n") -> Span:
    stretch = text[start:end]
    start += len(stretch) - len(stretch.lstrip(marks))
    return Span(start, start + len(stretch.strip(marks)))


def quote(text: str, item: Placed) -> str:
    return " ".join(text[item.start : item.end].split())


def line_at(text: str, position: int) -> Span:
    end = text.find("\n", position)
    return Span(text.rfind("\n", 0, position) + 1, len(text) if end < 0 else end)


def stretches(text: str) -> Iterator[tuple[int, str]]:
    """The runs of paragraphs between blanked parts, each with its start. A procedure's runs recur whole."""
    start = 0
    for stretch in text.split(_BLANKED_END):
        if stretch and not stretch.isspace():
            yield start, stretch
        start += len(stretch) + len(_BLANKED_END)


def found_by_line(pattern: re.Pattern[str], text: str) -> Iterator[Span]:
    """The places of a pattern that stays within a line."""
    for start, stretch in stretches(text):
        for span in _found(stretch, pattern.finditer):
            yield shifted(span, start)


@remembered
def _found(stretch: str, find: Callable[[str], Iterable[re.Match[str]]]) -> list[Span]:
    spans, start = [], 0
    for line in stretch.split("\n"):
        if line.strip() and (len(line) > _MAX_KEPT_LENGTH or _is_found(find, line.strip())):
            spans += [Span(start + found.start(), start + found.end()) for found in find(line)]
        start += len(line) + 1
    return spans


@lru_cache(_LINES_KEPT)
def _is_found(find: Callable[[str], Iterable[re.Match[str]]], line: str) -> bool:
    return any(find(line))


def gaps(whole: Placed, spans: Iterable[Placed]) -> Iterator[Span]:
    """What the spans leave of the whole."""
    done = whole.start
    for span in sorted(spans, key=lambda span: span.start):
        if done < min(span.start, whole.end):
            yield Span(done, min(span.start, whole.end))
        done = max(done, span.end)
    if done < whole.end:
        yield Span(done, whole.end)


def replaced(text: str, edits: Iterable[tuple[Placed, str]]) -> tuple[str, list[Span]]:
    """The text with the edits, which come in its order, and where each of them then stands."""
    parts: list[str] = []
    spans, done, length = [], 0, 0
    for old, new in edits:
        start = length + old.start - done
        parts += (text[done : old.start], new)
        done, length = old.end, start + len(new)
        spans.append(Span(start, length))
    return "".join(parts) + text[done:], spans


def blanked(text: str, spans: Iterable[Placed]) -> str:
    """The text with spaces in place of these spans, so that every offset still holds."""
    parts: list[str] = []
    done = 0
    for start, end in sorted(map(_BOUNDS, spans)):
        if end > done:
            parts += (text[done:start], " " * (end - max(start, done)))
            done = end
    return "".join([*parts, text[done:]])[: len(text)] if parts else text
