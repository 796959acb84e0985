"""The parts of a notice: its title or header, its announcement, its updates and its procedure."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import islice

from ingest.extract.candidates import Day
from ingest.extract.codes import find_codes
from ingest.extract.lexicon import Cue
from ingest.extract.sheet import Sheet
from ingest.extract.text import Span, Text

_LINE = re.compile(r"\S[^\n]*")
_PREFIX = re.compile(r"(?:XEUR ?: ?)?(?:(?i:adjustment results?) ?: ?)?")
_SEPARATOR = re.compile(r" ?: | [-–—] ")
_MAX_TITLE_LENGTH = 220
_MAX_LINES_BEFORE_TITLE = 40


@dataclass(frozen=True)
class Outline:
    """`subject` and `topic` are the two halves of the title, or the sheet's company and action cells."""

    sheet: Sheet | None
    subject: Span | None
    topic: Span | None
    announcement: Span
    updates: list[tuple[int, date]]

    def update_date(self, position: int) -> date:
        """The date of the update that a position belongs to; the earliest date for the original text."""
        index = bisect_right(self.updates, position, key=lambda update: update[0])
        return self.updates[index - 1][1] if index else date.min


def read_outline(text: Text, sheet: Sheet | None, days: list[Day]) -> Outline:
    if sheet:
        subject, topic, start = sheet.cells.get("company"), sheet.cells.get("action"), sheet.end
    else:
        subject, topic = _title(text, days)
        start = max(subject.end, topic.end) if subject and topic else 0
        text.end_sentence_at(start)
    procedure = next(
        (cue for cue in text.tagged("heading.procedure", start) if _is_heading(text, cue, sheet)), None
    )
    if procedure:
        text.end_sentence_at(procedure.start)
    announcement = Span(start, procedure.start if procedure else len(text.body))
    return Outline(sheet, subject, topic, announcement, list(_updates(text, days, start)))


def _is_heading(text: Text, cue: Cue, sheet: Sheet | None) -> bool:
    line = text.line(cue.start)
    if not text.body[cue.start].isupper():
        return False
    alone = not text.body[line.start : cue.start].strip(" \t1234567890.") and line.end - cue.end < 50
    return (alone and not text.body[cue.end : line.end].endswith(".")) or (
        sheet is not None and line.end - line.start > 200
    )


def _updates(text: Text, days: list[Day], start: int) -> Iterator[tuple[int, date]]:
    starts = [day.start for day in days]
    for cue in text.tagged("heading.update", start):
        index = bisect_right(starts, cue.start)
        day = days[index] if index < len(days) else None
        if day and day.value and day.start - cue.end < 5:
            text.end_sentence_at(cue.start)
            text.end_sentence_at(day.end)
            yield cue.start, day.value


def _title(text: Text, days: list[Day]) -> tuple[Span | None, Span | None]:
    for found in islice(_LINE.finditer(text.body), _MAX_LINES_BEFORE_TITLE):
        prefix = _PREFIX.match(text.body, found.start())
        line = Span(prefix.end() if prefix else found.start(), found.start() + len(found[0].rstrip()))
        heading = text.cue_after("heading", line.start)
        if heading and heading.tag == "subject" and text.body[heading.end : heading.end + 2] in (": ", ":\t"):
            line = Span(heading.end + 2, line.end)
        elif heading and text.body[heading.end : heading.end + 2].strip(" \t")[:1] in (":", "\n", ""):
            continue
        if heading and heading.tag == "update":
            continue
        if _is_prose(text, line):
            break
        if halves := _halves(text, line):
            subject, topic = halves
            if topic.end == line.end:
                topic = Span(topic.start, _wrapped_end(text, line.end, days))
            return subject, topic
    return None, None


def _is_prose(text: Text, line: Span) -> bool:
    written = text.body[line.start : line.end]
    # A full stop after a capital may be that of "S.A.", so it takes a longer line to make a sentence.
    ends_sentence = written.endswith(".") and len(written.split()) > (15 if written[-2:-1].isupper() else 7)
    return ends_sentence or len(written) > _MAX_TITLE_LENGTH or "->" in written


def _halves(text: Text, line: Span) -> tuple[Span, Span] | None:
    """Splits "Company: Event", "Event - Company" or "Company Event"."""
    kinds = text.cues("kind", *line)
    separator = _SEPARATOR.search(text.body, *line)
    if separator and not (kinds and line.start < kinds[0].start < separator.start()):
        left, right = Span(line.start, separator.start()), Span(separator.end(), line.end)
        subject, topic = (right, left) if kinds and kinds[0].start == line.start else (left, right)
    elif kinds and kinds[0].start > line.start and text.body[kinds[0].start].isupper():
        subject, topic = Span(line.start, kinds[0].start - 1), Span(kinds[0].start, line.end)
    else:
        return None
    words = text.body[subject.start : subject.end].split()
    small = [
        word
        for word in words[1:]
        if word.islower() and word not in (*text.grammar.name_links, "and", "und", "plc")
    ]
    starts_sentence = bool(words) and words[0].lower() in text.grammar.starters and not separator
    is_label = (
        bool(text.cue_after("result", subject.start) or text.cue_after("label", subject.start)) and not kinds
    )
    is_label |= (
        not kinds and bool(find_codes(text, *topic)) and bool(text.cue_after("product", subject.start))
    )
    return (
        None
        if not words or len(words) > 10 or len(small) > 1 or starts_sentence or is_label
        else (subject, topic)
    )


def _wrapped_end(text: Text, end: int, days: list[Day]) -> int:
    """A title runs on into a short next line that is followed by a label or a blank line."""
    wrapped = re.compile(r"\n([^\n:]{1,90})(?=\n\n|\n[^\n:]{1,45}:)").match(text.body, end)
    if (
        not wrapped
        or _is_prose(text, Span(*wrapped.span(1)))
        or any(day.start == wrapped.start(1) for day in days)
    ):
        return end
    return end if text.cue_after("heading", wrapped.start(1)) else wrapped.end()
