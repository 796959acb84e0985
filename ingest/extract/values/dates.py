"""Dates, in every notation that notices use."""

import re
import sys
from datetime import date
from functools import cache

from ingest.extract.language.notation import Notation
from ingest.extract.language.passage import Passage
from ingest.extract.language.spans import Span
from ingest.extract.language.spelling import outline_of
from ingest.extract.values.value import Value

_YEAR = re.compile(r"(?:20|19|2O)[\dOlIS]{2}(?![\d]|[.,]\d)")
_DAY = r"(?P<day>[0-3OlI]?[\dOlISB])"
_MONTH = r"(?P<month>[^\W\d_][^\W_]{2,9})"
_ISO_TAIL = re.compile(r"-(?P<month>[01]\d)-(?P<day>[0-3]\d)(?!\d)")
_MAX_HEAD_LENGTH = 30


class Day(Value, frozen=True):
    """Without a value, it is no day of the calendar."""

    value: date | None


@cache
def _heads(notation: Notation) -> list[re.Pattern[str]]:
    """What can stand before a year."""
    ending = f"(?:{notation.day_endings}|[.,]{{1,2}})?"
    return [
        re.compile(rf"(?<![^\W_]){_DAY}{ending}[\s-]{{0,3}}{_MONTH}[.,]?[\s-]{{0,3}}$"),
        re.compile(rf"(?<![^\W_]){_MONTH}\.?\s{{0,3}}{_DAY}{ending}(?:[,.]\s{{0,3}}|\s{{1,3}})$"),
        re.compile(r"(?<![\d.])(?P<day>[0-3]?\d)(?P<mark>[./-]) ?(?P<month>[0-3]?\d)(?P=mark) ?$"),
    ]


def find_dates(passage: Passage, start: int = 0, end: int = sys.maxsize) -> list[Day]:
    """Those that begin in a stretch."""
    days = []
    for year in _YEAR.finditer(passage.text, start):
        if year.start() - _MAX_HEAD_LENGTH >= end:
            break
        if tail := _ISO_TAIL.match(passage.text, year.end()):
            days.append(_day(passage, Span(year.start(), tail.end()), year[0], tail))
            continue
        for pattern in _heads(passage.notation):
            head = pattern.search(passage.text, max(0, year.start() - _MAX_HEAD_LENGTH), year.start())
            if head and _month(passage, head["month"]) is not None:
                days.append(_day(passage, Span(head.start(), year.end()), year[0], head))
                break
    return [day for day in days if start <= day.start < end]


def _month(passage: Passage, written: str) -> int | None:
    if written.isdecimal():
        return int(written)
    notation = passage.notation
    return notation.months.get(passage.spelling.form(written)) or notation.month_outlines.get(
        outline_of(written)
    )


def _day(passage: Passage, span: Span, year: str, parts: re.Match[str]) -> Day:
    digits, written = passage.notation.digits, passage.quote(span)
    repair = None if (parts["day"] + year).isdigit() else f"letters read as digits in '{written}'"
    number, month, unsure = int(digits(parts["day"])), _month(passage, parts["month"]) or 0, None
    if parts.groupdict().get("mark") == "/":
        if month > 12:
            number, month = month, number
        elif number <= 12 and number != month:
            unsure = f"'{written}' could have the day or the month first"
    try:
        return Day(*span, date(int(digits(year)), month, number), repair=repair, unsure=unsure)
    except ValueError:
        return Day(*span, None, unsure=f"'{written}' is not a day of the calendar")
