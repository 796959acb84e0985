"""Closing-price files: isin, date, close, and where needed currency, other_close and fx."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from pydantic import ValidationError

from ingest.model.adjustment import Market
from ingest.model.errors import IngestError, describe_invalid
from ingest.tables import cells
from ingest.tables.columns import Columns
from ingest.tables.sheet import Sheet, column_key

_NAMES = {
    "isin": (),
    "date": ("Datum",),
    "close": ("Closing price", "Schlusskurs"),
    "currency": ("Währung",),
    "other_close": (),
    "fx": (),
}
_ALIASES = {column_key(other): name for name, others in _NAMES.items() for other in (name, *others)}


class Close(NamedTuple):
    isin: str
    day: date
    market: Market


def is_header(row: Sequence[str]) -> bool:
    return {"isin", "date", "close"} <= {_ALIASES.get(column_key(cell)) for cell in row}


def read_prices(sheet: Sheet) -> list[Close]:
    name = sheet.name
    source = Columns(sheet, _ALIASES, ("close", "other_close", "fx"))
    chunks = list(source.chunks())
    for columns in chunks:
        source.survey(columns)
    day_first = cells.day_first(cell for columns in chunks for cell in columns[source.places["date"]])

    def price(cell: str) -> Decimal:
        if (value := source.number(cell)) <= 0:
            raise ValueError("must be greater than zero")
        return value

    parsers = {
        "isin": source.parser("isin", cells.isin, required=True),
        "date": source.parser("date", lambda cell: cells.day(cell, day_first), required=True),
        "close": source.parser("close", price),
        "currency": source.parser("currency", str.strip),
        "other_close": source.parser("other_close", price),
        "fx": source.parser("fx", price),
    }
    closes: dict[tuple[str, date], Market] = {}
    for columns in chunks:
        for row in zip(*columns, strict=True):
            values = {column: parsers[column][row[place]] for column, place in source.places.items()}
            if values["close"] is None:  # the share did not trade
                continue
            key = values.pop("isin"), values.pop("date")
            try:
                market = Market.model_validate(values)
            except ValidationError as error:
                raise IngestError(f"{name}: {key[0]} on {key[1]}: {describe_invalid(error)}") from error
            if closes.setdefault(key, market) != market:
                raise IngestError(f"{name}: {key[0]} has two different prices on {key[1]}; keep one")
    return [Close(*key, market) for key, market in closes.items()]
