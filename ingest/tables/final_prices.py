"""Files of final prices: product, expiry, call_put, strike, and the price at which Eurex closes it."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any

from pydantic import ValidationError

from ingest.model.deals import FinalPrice
from ingest.model.errors import IngestError, describe_invalid
from ingest.tables import cells, series
from ingest.tables.columns import Columns
from ingest.tables.sheet import Sheet, column_key, find_sheet

_OF_THE_SERIES = ("product", "expiry", "call_put", "strike", "version")
# "Settlement price" is not among them, since a file of any day's prices has that too.
_PRICES = (
    "price",
    "Final settlement price",
    "Fair value",
    "Fair value price",
    "FVP",
    "Schlussabrechnungspreis",
)
_OF_A_BOOK = {
    "longbalance",
    "shortbalance",
    "long",
    "short",
    "qty",
    "lots",
    "anzahl",
    "bestand",
    "account",
    "konto",
}
_ALIASES = {key: name for key, name in series.ALIASES.items() if name in _OF_THE_SERIES}
_ALIASES |= dict.fromkeys(map(column_key, _PRICES), "price")


def is_header(row: Sequence[str]) -> bool:
    keys = set(map(column_key, row))
    of_a_book = {series.ALIASES.get(key) for key in keys} & {"contract_size", "position"} or keys & _OF_A_BOOK
    return {"product", "expiry", "price"} <= {_ALIASES.get(key) for key in keys} and not of_a_book


def read_file(name: str, data: bytes) -> list[FinalPrice]:
    sheet = find_sheet(name, data, is_header)
    if sheet is None:
        raise IngestError(f"{name}: no header row names the columns product, expiry and price; add one")
    return read_final_prices(sheet)


def from_rows(rows: Iterable[Mapping[str, object]]) -> list[FinalPrice]:
    sheet = series.sheet_of("final prices", rows, [*_OF_THE_SERIES, "price"])
    if not is_header(sheet.header):
        raise IngestError("final prices: the rows need the keys product, expiry and price")
    return read_final_prices(sheet)


def read_final_prices(sheet: Sheet) -> list[FinalPrice]:
    source = Columns(sheet, _ALIASES, ("strike", "price", "version"))
    chunks = list(source.chunks())
    for columns in chunks:
        source.survey(columns)
    ways = {"product": cells.product, "expiry": _month, "call_put": series.call_put}
    parsers = {
        name: source.parser(name, ways.get(name, source.number), required=name in ("product", "expiry"))
        for name in source.places
    }
    prices: dict[tuple[object, ...], FinalPrice] = {}
    for row in (row for columns in chunks for row in zip(*columns, strict=True)):
        values: dict[str, Any] = {name: parsers[name][row[place]] for name, place in source.places.items()}
        if values["price"] is not None:
            price = _checked(sheet.name, values | {"strike": values.get("strike") or None})
            if prices.setdefault(price.series, price) != price:
                raise IngestError(f"{sheet.name}: {price.name} has two different prices; keep one")
    return list(prices.values())


def _checked(name: str, values: dict[str, Any]) -> FinalPrice:
    try:
        price = FinalPrice.model_validate(values)
    except ValidationError as error:
        raise IngestError(
            f"{name}: {values['product']} {values['expiry']}: {describe_invalid(error)}"
        ) from error
    if bool(price.call_put) != bool(price.strike):
        raise IngestError(f"{name}: {price.name} needs both call_put and strike, or as a future neither")
    return price


def _month(cell: str) -> str:
    day: date | None = cells.expiry_day(cell)
    if day is None:
        raise ValueError("is not a month or a day; write it as 2026-06")
    return f"{day:%Y-%m}"
