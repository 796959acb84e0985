"""Numbers and dates as people write them. What could mean two things raises ValueError."""

import re
import unicodedata
from calendar import monthrange
from collections.abc import Iterable
from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache

from stdnum import isin as standard_isin

from ingest import rules
from ingest.model.base import MAX_DIGITS

EMPTY = frozenset({"", "-", "–", "n/a", "na", "null", "none", "nan"})

_SIMPLE = re.compile(r"-?[0-9]+(?:\.(?:[0-9]{1,2}|[0-9]{4,}))?")
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_SCIENTIFIC = re.compile(r"\d+(?:[.,]\d+)?[eE][-+]?\d{1,2}")
_WRITTEN = {
    ".": re.compile(r"(?:\d+|[1-9]\d{0,2}(?:([,'’ ])\d{3})(?:\1\d{3})*)(?:\.\d*)?|\.\d+"),
    ",": re.compile(r"(?:\d+|[1-9]\d{0,2}(?:([.'’ ])\d{3})(?:\1\d{3})*)(?:,\d*)?|,\d+"),
}
_CURRENCY = re.compile(r"^(?:€|EUR|CHF) ?| ?(?:€|EUR|CHF)$")
_SIGNED = re.compile(r"[-−–] ?(.+)|\((.+)\)|(.+)-")


def _unsigned(cell: str) -> tuple[str, str]:
    text = _CURRENCY.sub(
        "", " ".join(unicodedata.normalize("NFKC", re.sub("[¹²³]", "^", cell)).split()).lstrip("'")
    ).removeprefix("+")
    negative = _SIGNED.fullmatch(text)
    return ("-", _CURRENCY.sub("", next(filter(None, negative.groups())))) if negative else ("", text)


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that these cells prove to be in use."""
    marks: set[str] = set()
    for cell in cells:
        if "," not in cell and ("." not in cell or "." in marks):
            continue
        digits = _unsigned(cell)[1]
        fitting = [mark for mark, pattern in _WRITTEN.items() if pattern.fullmatch(digits)]
        if len(fitting) == 1 and ("." in digits or "," in digits):
            marks.add(fitting[0])
    return marks


def number(cell: str, mark: str | None) -> Decimal:
    """`mark` is the file's decimal mark, which decides a cell such as 1.250."""
    if len(cell) <= MAX_DIGITS and _SIMPLE.fullmatch(cell):
        return Decimal(cell)
    sign, digits = _unsigned(cell)
    if len(digits) > MAX_DIGITS:
        raise ValueError(f"is not a number of at most {MAX_DIGITS} digits")
    if _SCIENTIFIC.fullmatch(digits):
        value = Decimal(sign + digits.replace(",", "."))
        if abs(value.adjusted()) > MAX_DIGITS:
            raise ValueError(f"is not a number of at most {MAX_DIGITS} digits")
        return Decimal(f"{value:f}")
    if mark is None and (found := _AMBIGUOUS.fullmatch(digits)):
        whole, decimal = digits.replace(found[1], ""), digits.replace(found[1], ".")
        raise ValueError(f"could be {whole} or {decimal}; write {whole} or {decimal}0")
    for candidate in sorted(_WRITTEN, key=lambda candidate: candidate != mark):
        if _WRITTEN[candidate].fullmatch(digits):
            return Decimal(sign + re.sub(rf"[^\d{candidate}]", "", digits).replace(",", "."))
    raise ValueError("is not a number")


_TIME = re.compile(r"[T ;,]+\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[AP]M|Z|UTC|[-+]\d\d:?\d\d)?$", re.I)
_SLASHED = re.compile(r"(\d{1,2})[/-](\d{1,2})[/-](\d{4}|\d\d)")
# Databases write a missing day as 0001-01-01 or 9999-12-31.
_YEARS = range(1900, 3000)
_SPREADSHEET_EPOCH = date(1899, 12, 30)


def _day_text(cell: str) -> str:
    return _TIME.sub("", cell.strip().lstrip("'"))


def day_first(cells: Iterable[str]) -> bool | None:
    """Whether a column's slashed dates put the day first, if one of them proves it."""
    pairs = [(int(m[1]), int(m[2])) for cell in cells if (m := _SLASHED.fullmatch(_day_text(cell)))]
    proofs = {first > 12 for first, second in pairs if max(first, second) > 12}
    return proofs.pop() if len(proofs) == 1 else None


def day(cell: str, is_day_first: bool | None) -> date:
    text = _day_text(cell)
    if re.fullmatch(r"[3-6]\d{4}(?:e0)?", text):
        return _SPREADSHEET_EPOCH + timedelta(days=int(text[:5]))
    parts = re.findall(r"\d+|[^\W\d_]{3,}", re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text))
    if len(parts) != 3:
        raise ValueError("is not a date; write it as 2024-08-27")
    first, second, third = parts
    if len(first) == 4 and first.isdigit():
        year, month, day_number = parts
    elif not first.isdigit():
        month, day_number, year = parts
    else:
        day_number, month, year = parts
        if _SLASHED.fullmatch(text) and int(first) != int(second):
            order = day_first([text]) if is_day_first is None else is_day_first
            if order is None:
                raise ValueError(f"could have the day or the month first; write it as {third}-MM-DD")
            day_number, month = (first, second) if order else (second, first)
    try:
        found = date(int(year) + 2000 * (len(year) == 2), month_number(month), int(day_number))
    except (ValueError, OverflowError):
        raise ValueError("is not a date; write it as 2024-08-27") from None
    if found.year not in _YEARS:
        raise ValueError("stands for no day; give the real one, or leave the cell empty")
    return found


@lru_cache(maxsize=1000)
def expiry_day(cell: str | None) -> date | None:
    """The last day on which a series with this expiry can be alive; None if the cell is not understood."""
    if not cell:
        return None
    parts = re.findall(r"\d+|[^\W\d_]{3,}", re.sub(r"^(\d{4})(\d\d)$", r"\1-\2", cell.strip()))
    try:
        if len(parts) != 2:
            try:
                return day(cell, None)
            except ValueError:
                return max(day(cell, True), day(cell, False))
        year, month = parts if len(parts[0]) == 4 and parts[0].isdigit() else reversed(parts)
        first = date(int(year) + 2000 * (len(year) == 2), month_number(month), 1)
    except (ValueError, OverflowError):
        return None
    return first.replace(day=monthrange(first.year, first.month)[1])


def month_number(name: str) -> int:
    for language in rules.load().languages.values():
        for month, names in language.months.items():
            if name.lower() in names:
                return month
    return int(name)


def product(cell: str) -> str:
    """A code with debris around it would match no notice, and its series would stay unadjusted."""
    text = " ".join(unicodedata.normalize("NFKC", cell).strip(" \t\n\x00.,;:'\"*").split()).upper()
    if not text or re.search(r"[<>*`\x00-\x1f]", text):
        raise ValueError("is not a product code")
    return text


def isin(cell: str) -> str:
    if not standard_isin.is_valid(cell):
        raise ValueError("is not a valid ISIN")
    return str(standard_isin.compact(cell))


def price(text: str) -> Decimal:
    """A price that a person types. A point is a decimal point; a comma is one too, unless it is ambiguous."""
    value = number(text, None if "," in text else ".")
    if value <= 0:
        raise ValueError("must be greater than zero")
    return value
