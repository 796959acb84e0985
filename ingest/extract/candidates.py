"""Typed candidates: the dates, amounts and other numbers of a text, before anyone knows their roles."""

import re
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ingest.extract.grammar import NUMBER
from ingest.extract.text import Span, Text, blanked

_YEAR = re.compile(r"(?:20|19|2O)[\dOlIS]{2}(?![\d]|[.,]\d)")
_DAY = r"(?P<day>[0-3OlI]?[\dOlISB])"
_MONTH = r"(?P<month>[^\W\d_][^\W_]{2,9})"
# Each is matched against the few characters before a year.
_DATE_HEADS = [
    re.compile(
        rf"(?<![^\W_]){_DAY}(?:st|nd|rd|th|[.,])?(?:\s{{0,3}}of)?[\s-]{{0,3}}{_MONTH}[.,]?[\s-]{{0,3}}$"
    ),
    re.compile(rf"(?<![^\W_]){_MONTH}\.?\s{{0,3}}{_DAY}(?:st|nd|rd|th)?(?:[,.]\s{{0,3}}|\s{{1,3}})$"),
    re.compile(r"(?<![\d.])(?P<day>[0-3]?\d)(?P<mark>[./-]) ?(?P<month>[0-3]?\d)(?P=mark) ?$"),
]
_ISO_TAIL = re.compile(r"-(?P<month>[01]\d)-(?P<day>[0-3]\d)(?!\d)")
_NUMBER = re.compile(r"[\d](?<![\d].)[\dOolISB]{0,11}(?:[.,'][\dOolISB]{1,12}){0,4}")
_LETTERS_BEFORE = re.compile(r"(?<![^\W\d])[OlIS]{1,2}[.,]?$")
_BROKEN_OFF = re.compile(r"[^\s.,;:)/\"'-]|[.,]? \d|[.,]{2}\d|[:;]\d")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,'])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")


class Day(NamedTuple):
    start: int
    end: int
    value: date | None
    repair: str | None = None
    unsure: str | None = None


class Amount(NamedTuple):
    """A number, with its currency if one stands beside it."""

    start: int
    end: int
    value: Decimal
    is_money: bool = False
    currency: str | None = None
    repair: str | None = None
    unsure: str | None = None

    def __str__(self) -> str:
        return f"{self.currency or ''} {self.value:f}".strip()


def to_digits(text: Text, written: str) -> str:
    return "".join(text.grammar.digit_for.get(letter, letter) for letter in written)


def find_dates(text: Text) -> list[Day]:
    days = []
    for year in _YEAR.finditer(text.body):
        start = max(0, year.start() - 30)
        if tail := _ISO_TAIL.match(text.body, year.end()):
            days.append(_day(text, Span(year.start(), tail.end()), year[0], tail))
            continue
        for pattern in _DATE_HEADS:
            head = pattern.search(text.body, start, year.start())
            if head and (head["month"].isdigit() or text.lexicon.word(head["month"]) in text.grammar.months):
                days.append(_day(text, Span(head.start(), year.end()), year[0], head))
                break
    return days


def _day(text: Text, span: Span, year: str, parts: re.Match[str]) -> Day:
    written = parts["day"] + year
    repair = None if written.isdigit() else f"letters read as digits in '{text.quote(span)}'"
    number, unsure = int(to_digits(text, parts["day"])), None
    month = (
        int(parts["month"])
        if parts["month"].isdigit()
        else text.grammar.months[text.lexicon.word(parts["month"])]
    )
    if parts.groupdict().get("mark") == "/":
        if month > 12:
            number, month = month, number
        elif number <= 12 and number != month:
            unsure = f"'{text.quote(span)}' could have the day or the month first"
    try:
        return Day(*span, date(int(to_digits(text, year)), month, number), repair, unsure)
    except ValueError:
        return Day(*span, None, None, f"'{text.quote(span)}' is not a day of the calendar")


def decimal_of(written: str) -> Decimal | None:
    """A single point or comma is the decimal mark: Eurex groups no digits."""
    if not re.fullmatch(NUMBER, written):
        return None
    if sum(map(written.count, ".,")) <= 1 and "'" not in written:
        value = Decimal(written.replace(",", "."))
    elif grouped := _GROUPED.fullmatch(written):
        value = Decimal(written.replace(grouped[1], "").replace(",", "."))
    else:
        return None
    return value if len(value.as_tuple().digits) <= 20 else None


def find_amounts(text: Text, start: int, end: int, taken: list[Span]) -> list[Amount]:
    """Every number outside the spans `taken`, except those inside words, codes and section numbers."""
    body = blanked(text.body, taken)
    amounts: list[Amount] = []
    for number in _NUMBER.finditer(body, start, end):
        first, last = number.span()
        lead = _LETTERS_BEFORE.search(body, max(0, first - 3), first)
        before = text.grammar.currency_before.search(
            body, max(0, first - 22), lead.start() if lead else first
        )
        if before and (
            before[1] == "p" or (amounts and before.start() < amounts[-1].end and not before[1].isupper())
        ):
            before = None
        if before and before[1] == "$" and number[0].isdigit() and len(number[0]) == 1:
            continue  # OCR's reading of S1, S2 or S3
        if before:
            first = lead.start() if lead else first
        else:
            last = first + len(number[0].rstrip("OolISB.,'"))
        after = text.grammar.currency_after.match(body, last)
        if before and after and body[after.end() : after.end() + 2].strip().isdigit():
            after = None  # it is the next amount's
        written = body[first:last]
        in_word = body[first - 1 : first].isalpha() or body[last : last + 1].isalpha()
        unit = before or after
        if not unit and (in_word or not written[-1].isdigit() or written != to_digits(text, written)):
            continue
        digits = to_digits(text, written)
        value = decimal_of(digits)
        if value is None and not unit:
            continue
        span = Span(before.start() if before else first, after.end() if after else last)
        currency = text.grammar.currencies[" ".join(unit[1].split())] if unit else None
        unsure = None
        if (
            value is None
            or (unit and not after and _BROKEN_OFF.match(body, last))
            or (unit and re.match(r"0\d", digits))
        ):
            unsure = f"the amount '{text.body[span.start : last + 3].strip()}' is garbled"
        elif unit and (
            not currency or (after and text.grammar.currencies[" ".join(after[1].split())] != currency)
        ):
            unsure = f"the unit of '{text.quote(span)}' is not certain"
        elif re.fullmatch(r"[1-9]\d{0,2},\d{3}" if text.language == "en" else r"[1-9]\d{0,2}\.\d{3}", digits):
            unsure = f"'{written}' could be {value} or {re.sub('[.,]', '', digits)}"
        repair = f"'{written}' read as {digits}" if digits != written else None
        amounts.append(Amount(*span, value or Decimal(0), bool(unit), currency, repair, unsure))
    return amounts
