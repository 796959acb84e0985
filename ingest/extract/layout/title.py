"""The head of a circular, web page or newsboard post: its masthead, its date and its title."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from msgspec.structs import replace

from ingest.extract.language import tags as tag
from ingest.extract.language.lexicon import Lexicon
from ingest.extract.language.passage import Passage
from ingest.extract.language.spans import Span, shifted, stripped
from ingest.extract.layout.margins import MIN_WRAPPED_LENGTH, lines_of
from ingest.extract.layout.parts import Family, Head, HeadDate
from ingest.extract.values.codes import find_codes
from ingest.extract.values.dates import Day, find_dates
from ingest.extract.values.names import Name, is_legal_form, name_at

_SEPARATOR = re.compile(r" ?:[ \t]| ?[-–—] ")
_PREFIXES = (
    tag.Heading.NEWSBOARD,
    tag.Heading.SUBJECT,
    tag.Result.HEADING,
    tag.Heading.PAGE,
    tag.Label.ACTION,
)
_MAX_TITLE_LENGTH = 220
_MAX_HEAD_LINES = 120
_MAX_NAME_WORDS = 10
# So many show a line to be part of a sentence.
_SMALL_WORDS = 2
_FAMILIES: dict[tag.Tag, Family] = {
    tag.Heading.PAGE: Family.PAGE,
    tag.Heading.NEWS: Family.ABSTRACT,
    tag.Heading.CIRCULAR: Family.CIRCULAR,
}


class _Line(NamedTuple):
    start: int
    end: int
    passage: Passage


class _Title(NamedTuple):
    line: int
    companies: tuple[Name, ...]
    topic: Span
    has_kind: bool
    is_post: bool


def read_title(text: str, lexicon: Lexicon) -> Head:
    lines = [
        _Line(*line, lexicon.passage(text[line.start : min(line.end, line.start + _MAX_TITLE_LENGTH + 1)]))
        for line in islice(lines_of(text), _MAX_HEAD_LINES)
    ]
    title, first_prose = _best_title(lines)
    # A date may also stand directly under the title.
    above = lines[: title.line + 2] if title else lines[:first_prose]
    mastheads = {family: line for line in above if (family := _masthead(line.passage))}
    family = next((f for f in (Family.CIRCULAR, Family.PAGE, Family.ABSTRACT) if f in mastheads), None)
    family = Family.NEWSBOARD if title and title.is_post else family
    dated = _head_date(above, family, title.line if title else None)
    read = [Span(*line[:2]) for line in mastheads.values()] + ([dated[1]] if dated else [])
    head = Head(family, dates=(dated[0],) if dated else (), read=tuple(read))
    if title is None:
        return head
    line = lines[title.line]
    topic = title.topic
    if topic.end == line.end and (wrapped := _wrapped(text, lines[title.line + 1 : title.line + 2], line)):
        topic = Span(topic.start, wrapped)
    read.append(Span(line.start, max(line.end, topic.end)))
    return replace(head, companies=title.companies, topic=topic, start=line.start, read=tuple(read))


def _best_title(lines: list[_Line]) -> tuple[_Title | None, int]:
    """The first that names a kind of event, else the first. Below prose, only a masthead brings a title."""
    titles: list[_Title] = []
    first_prose, is_open = len(lines), True
    for index, line in enumerate(lines):
        if _is_prose(line.passage):
            first_prose, is_open = min(first_prose, index), False
            if titles:
                break
        elif _masthead(line.passage) or _dateline(line.passage):
            is_open = True
        elif index and _runs_into(lines[index - 1], line):
            continue
        elif (is_open or index == first_prose + 1 < 3) and (title := _title(index, line)):
            if title.has_kind:
                return title, first_prose
            titles += [title] * is_open
    return next(iter(titles), None), first_prose


def _runs_into(above: _Line, line: _Line) -> bool:
    """In a wrapped paragraph, any line with a colon or a kind of event would pass for a title."""
    text = above.passage.text
    small = sum(word in above.passage.notation.small_words for word in text.split())
    is_open = (
        len(text) >= MIN_WRAPPED_LENGTH and small >= _SMALL_WORDS and not text.endswith((".", "!", "?", ":"))
    )
    return is_open and line.start == above.end + 1 and not line.passage.after(0, tag.Heading.SUBJECT)


def _is_prose(passage: Passage) -> bool:
    text = passage.text
    # A full stop after a capital may be that of "S.A.", so it takes a longer line to make a sentence.
    is_closed = text.endswith(".") and len(text.split()) > (15 if text[-2:-1].isupper() else 7)
    return is_closed or len(text) > _MAX_TITLE_LENGTH or "->" in text


def _masthead(passage: Passage) -> Family | None:
    cue = passage.after(0, *_FAMILIES)
    if cue and cue.tag == tag.Heading.CIRCULAR:
        return Family.CIRCULAR if not re.search(r"[^\W\d]", passage.text[cue.end :]) else None
    # A speck may follow it, but "Eurex." is the end of a sentence.
    specks = ".,'" if cue and cue.tag == tag.Heading.PAGE and passage.text[0].isupper() else ""
    return _FAMILIES[cue.tag] if cue and not passage.text[cue.end :].strip(specks) else None


def _dateline(passage: Passage) -> tuple[Day, bool] | None:
    """A line's only date, and whether a label or a place makes it the date of issue."""
    days = find_dates(passage)[:1]
    if not days:
        return None
    label = passage.after(0, tag.Heading.ISSUE_DATE, tag.Label.ISSUE_DATE)
    lead = passage.text[label.end if label else 0 : days[0].start]
    if not re.fullmatch(r"[\s:]*(?:\w+, )*", lead) or (not label and passage.text[days[0].end :].strip()):
        return None
    return days[0], bool(label or lead)


def _head_date(lines: list[_Line], family: Family | None, title: int | None) -> tuple[HeadDate, Span] | None:
    """A web page's date is no date of issue: it mostly moves to the day on which the event takes effect."""
    found = []
    for index, line in enumerate(lines):
        if dateline := _dateline(line.passage):
            day, is_labelled = dateline
            label = lines[index - 1].passage if index else None
            under_label = bool(label and label.after(0, tag.Heading.ISSUE_DATE) and len(label.words) == 1)
            day = day.moved(line.start)
            span = Span(lines[index - 1].start if under_label else line.start, day.end)
            if is_labelled or under_label:
                return HeadDate("issue_date", day, tag.Heading.ISSUE_DATE.rule), span
            if title is not None or index < 3:
                is_page = family in (Family.PAGE, None)
                rule = (tag.Heading.PAGE if is_page else tag.Heading.NEWS).rule
                found.append((HeadDate("page_date" if is_page else "issue_date", day, rule), span, index))
    before = [item for item in found if title is None or item[2] < title]
    return (before[-1:] or found)[0][:2] if found else None


def _title(index: int, line: _Line) -> _Title | None:
    """Splits "Company: Event", "Event - Company" or "Company Event"."""
    passage, start, is_post = line.passage, 0, False
    text = passage.text
    while prefix := passage.after(start, *_PREFIXES):
        is_post = is_post or prefix.tag == tag.Heading.NEWSBOARD
        # A post's prefixes are no words of a name, so a colon that OCR has lost is not missed.
        colon = re.compile(r"\W+" if is_post and prefix.tag != tag.Label.ACTION else r" ?:\s*").match(
            text, prefix.end
        )
        if not colon:
            break
        start = colon.end()
    if (
        passage.after(start, tag.Heading.UPDATE, tag.Heading.LEAD, tag.Heading.META, tag.Heading.ISSUE_DATE)
        and ":" in text[:50]
    ):
        return None
    kinds = passage.find(tag.Kind, start=start)
    # In "Options- und Futures-Kontrakte", the dash parts nothing.
    separators = _SEPARATOR.finditer(text, start)
    separator = next(
        (own for own in separators if own[0] != "- " or not passage.after(own.end(), tag.Join.CONJUNCTION)),
        None,
    )
    if separator and kinds and kinds[0].start == start:
        subject, topic = Span(separator.end(), len(text)), Span(start, separator.start())
    elif separator and not (kinds and kinds[0].start < separator.start()):
        subject, topic = Span(start, separator.start()), Span(separator.end(), len(text))
    elif kinds and kinds[0].start > start and text[kinds[0].start].isupper():
        end = _end_of_name(passage, start, kinds[0].start)
        subject, topic = stripped(text, start, end), stripped(text, end, len(text), " \t.,;'")
    elif kinds and kinds[0].start == start and is_post:
        subject, topic = stripped(text, kinds[-1].end, len(text)), Span(start, kinds[-1].end)
    else:
        return None
    words = text[subject.start : subject.end].split()
    small = [w for w in words[1:] if w.islower() and not _may_be_in_name(passage, w)]
    is_label = not kinds and bool(
        passage.after(subject.start, tag.Result, tag.Label, tag.Date)
        or (find_codes(passage, *topic) and passage.after(subject.start, tag.Product))
    )
    if (
        not 0 < len(words) <= _MAX_NAME_WORDS
        or not any(map(str.isalpha, words[0]))
        or len(small) > 1
        or (words[0].lower() in passage.notation.starters and not separator)
        or is_label
    ):
        return None
    is_topic = passage.find(
        tag.Product,
        tag.Lookalike.POLICY,
        tag.Lookalike.SIMULATION,
        tag.Lookalike.EUREX,
        tag.State.ALARM,
        tag.State.WITHDRAWN,
        tag.State.PUT_OFF,
        start=subject.start,
        end=subject.end,
    )
    if is_topic and not is_legal_form(words[-1], passage.notation):
        return _Title(index, (), shifted(Span(start, len(text)), line.start), bool(kinds), is_post)
    return _Title(
        index, tuple(_names(passage, subject, line.start)), shifted(topic, line.start), bool(kinds), is_post
    )


def _end_of_name(passage: Passage, start: int, kind: int) -> int:
    """In "Alpha AG Cash Takeover", the known words behind the legal form are the event's."""
    name = name_at(passage, start)
    if not (name and name.has_legal_form and name.end < kind):
        return kind
    between = [word for word in passage.words if name.end <= word.start < kind]
    return name.end if all(word.topics and len(word.form) > 1 for word in between) else kind


def _may_be_in_name(passage: Passage, word: str) -> bool:
    conjunctions = {passage.quote(cue) for cue in passage.find(tag.Join.CONJUNCTION)}
    return word in passage.notation.name_links | conjunctions or is_legal_form(word, passage.notation)


def _names(passage: Passage, subject: Span, offset: int) -> Iterator[Name]:
    """One name, or several parted by a slash, or by a comma or a conjunction after a legal form."""
    notation, start = passage.notation, subject.start
    conjunctions = passage.find(tag.Join.CONJUNCTION, start=subject.start, end=subject.end)
    marks = [Span(*mark.span()) for mark in re.compile(r"(?<!\b[A-Z])/|,").finditer(passage.text, *subject)]
    for mark in sorted(
        [*marks, *(Span(cue.start, cue.end) for cue in conjunctions), Span(subject.end, subject.end)]
    ):
        span = stripped(passage.text, start, mark.start)
        value, rest = passage.quote(span), passage.text[mark.end : subject.end].strip()
        has_form = bool(value) and is_legal_form(value.split()[-1], notation)
        is_parted = (passage.text[mark.start : mark.end] == "/" or has_form) and len(rest) > 2
        if value and (not rest or (is_parted and not is_legal_form(rest, notation))):
            yield Name(*shifted(span, offset), value, has_form)
            start = mark.end


def _wrapped(text: str, following: list[_Line], title: _Line) -> int | None:
    """A title runs on into a short next line that is followed by a label or a blank line."""
    for line in following:
        if (
            line.start == title.end + 1
            and re.compile(r"\n[^\n:]{1,90}(?=\n\n|\n +\n|\n[^\n:]{1,45}:)").match(text, title.end)
            and not line.passage.is_sentence
            and not (_dateline(line.passage) or line.passage.after(0, tag.Heading, tag.Result))
        ):
            return line.end
    return None
