"""Eurex's product lists and holiday files, as they come."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

from ingest.market.lists import Contents, Listing
from ingest.model.errors import IngestError
from ingest.model.identifiers import is_isin
from ingest.model.notice import ProductType
from ingest.tables import cells
from ingest.tables.sheet import Sheet, column_key, find_sheet

_HEADINGS = {
    "code": ("Product", "Product ID"),
    "name": ("Name", "Product name"),
    "type": ("Product type",),
    "group": ("Product group",),
    "product_isin": ("Product ISIN",),
    "underlying_isin": ("Underlying ISIN",),
    "underlying_name": ("Underlying name",),
    "share_isin": ("Share ISIN", "Equity ISIN"),
    "currency": ("Currency",),
    "holiday": ("Holiday",),
    "as_of": ("as_of",),
}
_ALIASES = {column_key(heading): name for name, headings in _HEADINGS.items() for heading in headings}
_OF_A_SERIES = frozenset({"strike", "expiry", "position", "callput", "version", "contractdate", "quantity"})
# The first that fits. A symbol such as FSTK stands for every kind of future on a share, so it comes last.
_TYPES: tuple[tuple[str, ProductType | None], ...] = (
    (r"INDEX|INDICES|ETF|EXTF|COMMODIT|CURRENC", None),
    (r"DIVIDEND FUT|\bDIV(ID)?\w*\.? FUT|FUT.*\bDIV(ID\w*)?\b", "dividend_future"),
    (r"TRACKING|\bSTF\b", "tracking_future"),
    (r"EQUITY TOTAL RETURN|FSTK.*\bTRF\b", "total_return_future"),
    (r"(STOCK|EQUITY) OPTION|\bOSTK\b", "option"),
    (r"(STOCK|EQUITY) FUTURE|\bFSTK\b", "future"),
)
# Eurex's own ISINs are German, so any other that an option bears is its share's.
_OWN_ISINS, _DUMMY_ISINS = "DE000A", "XC"


def is_header(row: Sequence[str]) -> bool:
    keys = set(map(column_key, row))
    names = {_ALIASES.get(key) for key in keys}
    is_list = {"type", "name"} <= names and bool(names & {"product_isin", "underlying_isin"})
    return "code" in names and (is_list or "holiday" in names) and keys.isdisjoint(_OF_A_SERIES)


def read_file(name: str, data: bytes) -> Contents | None:
    sheet = find_sheet(name, data, is_header)
    return read_reference(sheet) if sheet else None


def read_reference(sheet: Sheet) -> Contents:
    products: dict[str, Listing] = {}
    holidays: dict[str, set[date]] = defaultdict(set)
    rows = list(_rows(sheet))
    day_first = cells.day_first({row.get("holiday", "") for _, row in rows})
    days: dict[str, date] = {}
    for number, row in rows:
        if text := row.get("holiday"):
            try:
                days[text] = days.get(text) or cells.day(text, day_first)
            except ValueError as error:
                raise IngestError(
                    f"{sheet.name}: row {number}, column Holiday: {text[:40]!r} {error}"
                ) from None
            holidays[row["code"].upper()].add(days[text])
        elif "holiday" not in row:
            products[row["code"].upper()] = _listing(row)
    if not (products or holidays):
        raise IngestError(f"{sheet.name}: the list has no rows; download it again")
    stated = rows[0][1].get("as_of")
    try:
        day = cells.day(stated, None) if stated else None
    except ValueError as error:
        raise IngestError(f"{sheet.name}: its date {stated!r} {error}") from None
    return Contents(products, {code: frozenset(own) for code, own in holidays.items()}, day)


def _rows(sheet: Sheet) -> Iterator[tuple[int, dict[str, str]]]:
    """Rows may be longer than the header, and cells have stray blanks. Of two headings the first counts."""
    keys = list(map(column_key, sheet.header))
    places = {name: keys.index(key) for key, name in reversed(_ALIASES.items()) if key in keys}
    for number, row in enumerate(sheet.rows(), sheet.header_row + 1):
        values = {name: row[place].strip() if place < len(row) else "" for name, place in places.items()}
        if re.fullmatch(r"[A-Za-z0-9]{1,4}", values["code"]):
            yield number, values


def _listing(row: dict[str, str]) -> Listing:
    names = tuple(filter(None, (row["name"], row.get("underlying_name"))))
    stated = f"{row['type']} {row.get('group', '')}".upper()
    # A symbol leaves the kind of future to the product's name.
    described = f"{stated} {row['name'].upper()}" if "FSTK" in stated else stated
    kind = next(
        (kind for pattern, kind in _TYPES[bool("FSTK" in stated) :] if re.search(pattern, described)), None
    )
    on_a_basket = any(re.search(r"(?i)BASKET|\bBAS$", name) for name in names)
    isins = [row.get("share_isin"), row.get("underlying_isin")]
    if (
        kind == "option"
        and "underlying_isin" not in row
        and not row.get("product_isin", "").startswith(_OWN_ISINS)
    ):
        isins.append(row.get("product_isin"))
    isin = next((own for own in isins if own and not own.startswith(_DUMMY_ISINS) and is_isin(own)), None)
    currency = "GBX" if row.get("currency") == "GBp" else row.get("currency", "").upper() or None
    return Listing(
        row["code"].upper(), kind, names, isin if kind and not on_a_basket else None, currency, on_a_basket
    )
