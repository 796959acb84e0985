"""Sums of money and bare numbers, in figures or in words."""

import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from functools import lru_cache

from msgspec.structs import replace

from ingest.extract.language import tags as tag
from ingest.extract.language.notation import NUMBER, Notation
from ingest.extract.language.passage import Passage
from ingest.extract.language.spans import Placed, Span
from ingest.extract.values.value import Value

_NUMBER = re.compile(r"[\d](?<![\d].)[\dOolISB]{0,11}(?:[.,'][\dOolISB]{1,12}){0,4}")
_LETTERS_BEFORE = re.compile(r"(?<![^\W\d])[OlIS]{1,2}[.,]?$")
_BROKEN_OFF = re.compile(r"[^\s.,;:)/\"'-]|[.,]? \d|[.,]{2}\d|[:;]\d")
# As in ".75" and "1 250.00".
_LACKS_ITS_START = re.compile(r"(?<=\s[.,])|(?<=\d )\d{3}(?!\d)")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,'])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_MID_NUMBER = re.compile(r"(?<=\d[.,'])\d")
_MAX_UNIT_LENGTH, _WORDS_KEPT = 22, 5000


class Amount(Value, frozen=True):
    """A number, with its currency if one stands beside it."""

    value: Decimal
    is_money: bool = False
    currency: str | None = None

    def __str__(self) -> str:
        return f"{self.currency or ''} {self.value:f}".strip()

    @property
    def has_decimals(self) -> bool:
        return self.value.as_tuple().exponent != 0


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


def find_references(passage: Passage, taken: Iterable[Placed]) -> Iterator[Span]:
    """Numbers of sections, circulars and telephones. None is part of a longer number, or has a currency."""
    text, notation = passage.without(taken), passage.notation
    for found in notation.references.finditer(text):
        start, end = found.span()
        is_cut = _MID_NUMBER.match(text, start) or (
            found[0][-1].isdigit() and re.match(r"[.,]\d", text[end : end + 2])
        )
        unit = notation.currency_before.search(text, max(0, start - _MAX_UNIT_LENGTH), start)
        if not (is_cut or unit):
            yield Span(start, end)


def find_amounts(passage: Passage, taken: Iterable[Placed], language: str) -> list[Amount]:
    """Every number outside the spans `taken`, except those inside words, codes and section numbers."""
    text = passage.without(taken)
    amounts: list[Amount] = []
    for number in _NUMBER.finditer(text):
        if amount := _amount(passage, text, number, amounts[-1].end if amounts else 0, language):
            amounts.append(amount)
    return amounts


def _amount(passage: Passage, text: str, number: re.Match[str], floor: int, language: str) -> Amount | None:
    notation = passage.notation
    first, last = number.span()
    lead = _LETTERS_BEFORE.search(text, max(0, first - 3), first)
    before = notation.currency_before.search(
        text, max(0, first - _MAX_UNIT_LENGTH), lead.start() if lead else first
    )
    # A unit in small letters follows its number, so it may be the previous amount's.
    if (
        before
        and not before[1].isupper()
        and (before.start() < floor or (len(before[1]) == 1 and before[1].islower()))
    ):
        before = None
    if before and before[1] == "$" and len(number[0]) == 1:
        return None  # OCR's reading of S1, S2 or S3
    if before:
        first = lead.start() if lead else first
    else:
        last = first + len(number[0].rstrip("OolISB.,'"))
    after = notation.currency_after.match(text, last)
    if before and after and text[after.end() : after.end() + 2].strip().isdigit():
        after = None  # it is the next amount's
    written, unit = text[first:last], before or after
    digits = notation.digits(written)
    value = decimal_of(digits)
    in_word = text[first - 1 : first].isalpha() or text[last : last + 1].isalpha()
    if not unit and (in_word or written != digits or value is None):
        return None
    span = Span(before.start() if before else first, after.end() if after else last)
    currency = notation.currency(unit[1]) if unit else None
    thousands, unsure = _THOUSANDS.fullmatch(digits), None
    if value is None or (
        unit and ((not after and _BROKEN_OFF.match(text, last)) or re.match(r"0\d", digits))
    ):
        unsure = f"the amount '{passage.text[span.start : last + 3].strip()}' is garbled"
    elif unit and not before and _LACKS_ITS_START.match(text, first):
        unsure = f"the amount '{passage.text[first - 2 : span.end].strip()}' may begin further left"
    elif unit and (not currency or (after and notation.currency(after[1]) != currency)):
        unsure = f"the unit of '{passage.quote(span)}' is not certain"
    elif thousands and thousands[1] != notation.decimal_marks[language]:
        unsure = f"'{written}' could be {value} or {digits.replace(thousands[1], '')}"
    repair = f"'{written}' read as {digits}" if digits != written else None
    return Amount(*span, value or Decimal(0), bool(unit), currency, repair=repair, unsure=unsure)


def number_words(passage: Passage, language: str) -> Iterator[Amount]:
    """Also compounds: "twenty-five", "one hundred", "fünfundzwanzig"."""
    current = None
    for word in passage.words:
        value = _word_value(word.form, passage.notation, language)
        if value is None:
            continue
        is_initial = (
            word.end - word.start == 1
            and not passage.text[max(0, word.start - 1) : word.end].strip().islower()
        )
        if is_initial or passage.text[word.start - 1 : word.start] == ".":
            continue
        if current and word.start - current.end == 1:
            is_unit = current.value >= 20 and value < 10 and passage.text[current.end] == "-"
            if value >= 100 or is_unit or current.value >= 100 > value > 1:
                total = current.value * value if value >= 100 else current.value + value
                current = replace(current, end=word.end, value=total)
                continue
        if current:
            yield current
        current = Amount(word.start, word.end, Decimal(value))
    if current:
        yield current


@lru_cache(_WORDS_KEPT)
def _word_value(form: str, notation: Notation, language: str) -> int | None:
    numbers, joiners = notation.numbers[language], notation.number_joiners
    if form in numbers:
        return numbers[form]
    for first in filter(form.startswith, numbers):
        rest = form.removeprefix(first)
        if numbers.get(rest, 0) >= 100:
            return numbers[first] * numbers[rest]
        for joiner in filter(rest.startswith, joiners):
            if tens := numbers.get(rest.removeprefix(joiner)):
                return numbers[first] + tens
    return None


def is_article(passage: Passage, number: Amount) -> bool:
    return any(cue.start == number.start and cue.end == number.end for cue in passage.find(tag.Link.ARTICLE))


def is_percentage(passage: Passage, number: Amount) -> bool:
    sign = passage.text[number.end : number.end + 2].strip().startswith("%")
    return sign or passage.after(number.end, tag.Context.PERCENT) is not None


def is_reference(passage: Passage, number: Amount) -> bool:
    """The number of a section, a circular or a version."""
    return passage.before(number.start, tag.Context.REFERENCE, skip=" .:\n") is not None
