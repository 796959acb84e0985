"""Series and position files: our own columns, Eurex's two formats and Interactive Brokers' Flex."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from decimal import Decimal
from functools import partial
from itertools import compress, repeat
from pathlib import Path
from typing import Any, NamedTuple

from ingest.checks.close import Contract
from ingest.model.base import plain
from ingest.model.errors import IngestError
from ingest.model.identifiers import PRODUCT_CODE
from ingest.model.series import SERIES_TYPES, Outcome, Series
from ingest.tables import cells
from ingest.tables.columns import Columns, Memo
from ingest.tables.members import in_plain_columns, names_contracts
from ingest.tables.sheet import Sheet, column_key, find_sheet, sheet_on_disk
from ingest.tables.write import Printed, csv_cell

_OTHER_NAMES = {
    "product": ("Product ID", "Product code", "Produkt", "Symbol"),
    "contract_size": ("Multiplier", "Kontraktgröße", "Kontraktgroesse"),
    "expiry": ("Contract Date", "ExpirationDate", "Verfall"),
    "call_put": ("Call Put Flag", "Put/Call"),
    "strike": ("Exercise Price", "Strike price", "Basispreis"),
    "version": ("Version Number", "VersionNr", "Versionsnummer"),
    "settlement_price": ("PreviousDaySettlementPrice", "MarkPrice", "Abrechnungspreis"),
    "position": ("Net LS Balance", "Quantity"),
    "as_of": ("ReportDate",),
}
ALIASES = {
    column_key(other): name
    for name in (*Series._fields, "expiry")
    for other in (name, *_OTHER_NAMES.get(name, ()))
}
# Beside the second of these, the first is just another column.
_SECOND_CHOICE = {"symbol": "product", "productid": "product", "contractdate": "expirationdate"}
_NUMERIC = (
    "contract_size",
    "strike",
    "settlement_price",
    "open_interest",
    "position",
    "ex_day_price",
    "version",
)
SHARE_MARK = " (SHARE)"
# These columns seldom repeat a value, so a whole column is checked at once. Three decimals may be thousands.
_AMOUNT = r"(?:[1-9][0-9]{0,11}+|0)(?:\.(?:[0-9]{4,10}+|[0-9][0-9]?+))?+"
_AS_PRINTED = {
    name: re.compile(rf"(?:(?:{'-?+' * (name == 'position')}{_AMOUNT})?+;)*+")
    for name in ("settlement_price", "ex_day_price", "open_interest", "position")
}
_CALL_PUT = {"c": "C", "call": "C", "p": "P", "put": "P", "f": None}
_TYPES = {column_key(name): name for name in SERIES_TYPES} | {
    "flexibleoption": "flex_option",
    "futures": "future",
}
# Zero or not is plain from the digits alone, before the file's decimal mark is known.
_HAS_AMOUNT = Memo[str, bool](lambda cell: bool(re.search("[1-9]", cell)))
_IS_ZERO = Memo[str, bool](lambda cell: "0" in cell and not _HAS_AMOUNT[cell])


def is_header(row: Sequence[str]) -> bool:
    names = {ALIASES.get(column_key(cell)) for cell in row}
    has_figures = bool(names & {"contract_size", "strike", "version", "settlement_price", "position"})
    return ("product" in names and has_figures) or names_contracts(row, has_figures)


class _Amounts(Printed):
    """A column of numbers that are written as they would be printed."""


class Chunk(NamedTuple):
    """Some rows, by column: the engine's fields as written and as shown, and all the cells that are shown."""

    texts: dict[str, Sequence[str]]
    parsers: Mapping[str, Memo[str, Any]]
    shown: dict[str, Sequence[Any]]
    cells: list[Sequence[Any]]

    def field(self, name: str) -> Sequence[Any]:
        if name not in self.texts:
            return [None] * len(self.texts["product"])
        if isinstance(self.shown.get(name), _Amounts):
            return [Decimal(text) if text else None for text in self.texts[name]]
        return list(map(self.parsers[name].__getitem__, self.texts[name]))

    @property
    def series(self) -> list[Series]:
        return list(map(Series._make, zip(*map(self.field, Series._fields), strict=True)))

    def series_at(self, row: int) -> Series:
        return Series(**{name: self.parsers[name][texts[row]] for name, texts in self.texts.items()})

    def only(self, rows: Sequence[int]) -> "Chunk":
        """These rows, for the engine alone."""
        return Chunk(
            {name: [own[row] for row in rows] for name, own in self.texts.items()}, self.parsers, {}, []
        )


class SeriesTable:
    def __init__(self, sheet: Sheet, is_plain: bool = False) -> None:
        """A plain sheet has our own names already, so any other heading is just another column."""
        self.name = sheet.name
        if not is_plain:
            sheet = in_plain_columns(sheet, [ALIASES.get(column_key(heading)) for heading in sheet.header])
        keys = [column_key(heading) for heading in sheet.header]
        aliases = {key: name for key, name in ALIASES.items() if _SECOND_CHOICE.get(key) not in keys}
        if is_plain:
            aliases = {column_key(name): name for name in ALIASES.values()}
        self._source = source = Columns(sheet, aliases, _NUMERIC)
        if taken := [
            name for name in Outcome._fields if name.startswith("new_") and column_key(name) in keys
        ]:
            raise IngestError(
                f"{sheet.name}: it has a column {taken[0]}, so it is already adjusted; "
                "give the original series"
            )
        if "product" not in source.places:
            raise IngestError(f"{sheet.name}: there is no product column, and no contract string; add one")
        if "contract_size" not in source.places and "version" not in source.places:
            raise IngestError(f"{sheet.name}: there is no contract_size column; add one")
        self._from_broker = keys[source.places["product"]] == "symbol"
        self._underlying = keys.index("underlyingsymbol") if "underlyingsymbol" in keys else None
        self._day_first: bool | None = None
        self._parsers = {
            name: source.parser(name, parse, name == "product") for name, parse in self._ways().items()
        }
        self._printers = {name: _printer(parser.function) for name, parser in self._parsers.items()}
        self._unnamed = {place for place, heading in enumerate(sheet.header) if not heading}
        self.products: set[str] = set()
        self.idle = self._survey()
        self._kept = [place for place in range(len(keys)) if place not in self._unnamed]
        self.columns = self._column_names()

    def _ways(self) -> dict[str, Callable[[str], Any]]:
        number = self._source.number
        ways: dict[str, Callable[[str], Any]] = {
            "product": cells.product,
            "contract_size": partial(_bounded, number, above_zero=True),
            "type": partial(_one_of, _TYPES),
            "call_put": call_put,
            "strike": partial(_bounded, number),
            "version": partial(_whole, number, 999),
            "settlement_price": partial(_bounded, number),
            "open_interest": partial(_bounded, number),
            "position": number,
            "strike_decimals": partial(_whole, number, 12),
            "price_decimals": partial(_whole, number, 12),
            "as_of": lambda cell: cells.day(cell, self._day_first),
            "price_day": lambda cell: cells.day(cell, self._day_first),
            "ex_day_price": partial(_bounded, number),
        }
        return {name: way for name, way in ways.items() if name in self._source.places}

    def _survey(self) -> frozenset[str]:
        """A first pass, for what only the whole file tells: its notation, and who has no open interest."""
        places = self._source.places
        days: set[str] = set()
        held: set[str] = set()
        for columns in self._source.chunks():
            self._source.survey(columns)
            self._unnamed = {place for place in self._unnamed if not any(columns[place])}
            products = self._products(columns)
            self.products.update(products)
            if "as_of" in places:
                days.update(columns[places["as_of"]])
            if "open_interest" in places and not held.issuperset(products):
                positions = columns[places["position"]] if "position" in places else repeat("")
                rows = zip(products, columns[places["open_interest"]], positions, strict=False)
                held.update(
                    own for own, interest, position in rows if not _IS_ZERO[interest] or _HAS_AMOUNT[position]
                )
        self._day_first = cells.day_first(days)
        return frozenset(self.products - held if "open_interest" in places else ())

    def _column_names(self) -> list[str]:
        known = {place: name for name, place in self._source.places.items()}
        if self._from_broker:
            del known[self._source.places["product"]]
        names = ["product"] if self._from_broker else []
        for place in self._kept:
            name = known.get(place) or self._source.sheet.header[place] or f"column_{place + 1}"
            while name in names or name in Outcome._fields:
                name = f"input_{name}"
            names.append(name)
        return names

    def _products(self, columns: list[Sequence[str]]) -> list[str]:
        places = self._source.places
        symbols = list(map(self._parsers["product"].__getitem__, columns[places["product"]]))
        if not self._from_broker:
            return symbols
        blank = ("",) * len(symbols)
        underlyings = blank if self._underlying is None else columns[self._underlying]
        expiries = columns[places["expiry"]] if "expiry" in places else ("unknown",) * len(symbols)
        return list(map(_broker_product, symbols, underlyings, expiries))

    def rows_of(self, products: Set[str]) -> Iterator[dict[str, Any]]:
        """The rows of these products. The others are passed over unparsed."""
        for columns in self._source.chunks() if products & self.products else ():
            is_wanted = list(map(products.__contains__, self._products(columns)))
            if any(is_wanted):
                chunk = self._chunk([list(compress(column, is_wanted)) for column in columns], printed=False)
                yield from (
                    dict(zip(self.columns, row, strict=True)) for row in zip(*chunk.cells, strict=True)
                )

    def chunks(self, printed: bool = False) -> Iterator[Chunk]:
        """`printed` gives the cells as a CSV file has them, which spares most of them being parsed."""
        return (self._chunk(columns, printed) for columns in self._source.chunks())

    def _chunk(self, columns: list[Sequence[str]], printed: bool) -> Chunk:
        places, parsers = self._source.places, self._parsers
        texts = {name: columns[places[name]] for name in parsers}
        shown: dict[str, Sequence[Any]] = {
            name: self._printed(name, own) if printed else list(map(parsers[name].__getitem__, own))
            for name, own in texts.items()
        }
        by_place = {places[name]: own for name, own in shown.items()}
        row = [by_place.get(place, columns[place]) for place in self._kept]
        if self._from_broker:
            texts["product"], parsers = self._products(columns), parsers | {"product": Memo(str)}
            shown["product"] = texts["product"]
            row.insert(0, texts["product"])
        return Chunk(texts, parsers, shown, row)

    def _printed(self, name: str, texts: Sequence[str]) -> Printed:
        if name in _AS_PRINTED:
            joined = ";".join(texts) + ";"
            if joined.count(";") == len(texts) and _AS_PRINTED[name].fullmatch(joined):
                return _Amounts(texts)
        return Printed(map(self._printers[name].__getitem__, texts))


def _printer(parse: Callable[[str], Any]) -> Memo[str, str]:
    return Memo(lambda cell: csv_cell(parse(cell)))


def _broker_product(symbol: str, underlying: str, expiry: str) -> str:
    """The code inside a symbol such as "C SIX2 20230616 100 M". A row without expiry is the share itself."""
    if not expiry.strip():
        return symbol + SHARE_MARK
    return next(
        (word for word in symbol.split() if PRODUCT_CODE.fullmatch(word)),
        underlying.strip().upper() or symbol,
    )


def _bounded(number: Callable[[str], Decimal], cell: str, above_zero: bool = False) -> Decimal:
    value = number(cell)
    if value < 0 or (above_zero and not value):
        raise ValueError("must be greater than zero" if above_zero else "must not be negative")
    return value


def _whole(number: Callable[[str], Decimal], most: int, cell: str) -> int:
    value = number(cell)
    if value != int(value) or not 0 <= value <= most:
        raise ValueError(f"must be a whole number from 0 to {most}")
    return int(value)


def _one_of(choices: Mapping[str, str | None], cell: str) -> str | None:
    if column_key(cell) not in choices:
        raise ValueError(f"is not one of {', '.join(dict.fromkeys(filter(None, choices.values())))}")
    return choices[column_key(cell)]


def call_put(cell: str) -> str | None:
    return _one_of(_CALL_PUT, cell)


def read_series(name: str, data: bytes | Path) -> SeriesTable:
    """A large file of plain text is read from the disk each time, so that its size does not matter."""
    if isinstance(data, Path):
        if sheet := sheet_on_disk(name, data, is_header):
            return SeriesTable(sheet)
        data = data.read_bytes()
    sheet = find_sheet(name, data, is_header)
    if sheet is None:
        cause = (
            "no header row names the columns product and contract_size"
            if data.strip()
            else "the file is empty"
        )
        raise IngestError(f"{name}: {cause}; give a CSV or XLSX file with such a header")
    return SeriesTable(sheet)


def as_contract(row: Mapping[str, Any]) -> Contract:
    expiry = cells.expiry_day(row.get("expiry"))
    return Contract(
        row["product"],
        row.get("type"),
        row.get("strike"),
        row.get("settlement_price"),
        expiry,
        row.get("as_of"),
    )


def series_from_rows(rows: Iterable[Mapping[str, object]]) -> SeriesTable:
    """A program's rows, held to the same rules as a file's."""
    sheet = sheet_of("series", rows, ["product", "contract_size"])
    if not is_header(sheet.header):
        raise IngestError("series: the rows need the keys product and contract_size")
    return SeriesTable(sheet)


def stored_series(rows: Iterable[Mapping[str, object]]) -> SeriesTable:
    """Rows that tables have given, perhaps from several files."""
    return SeriesTable(sheet_of("series", rows, ["product", "contract_size"]), is_plain=True)


def sheet_of(name: str, rows: Iterable[Mapping[str, object]], exact: list[str]) -> Sheet:
    """`exact` are the columns of an empty table. Like those of a series, they take no float."""
    given = list(rows)
    header = list(dict.fromkeys(key for row in given for key in row)) or exact
    table = [[_cell(name, key, row.get(key), exact) for key in header] for row in given]
    return Sheet(name, header, 0, table.__iter__, ",")


def _cell(name: str, key: str, value: object, exact: list[str]) -> str:
    if isinstance(value, float) and (key in exact or column_key(key) in ALIASES):
        raise IngestError(
            f"{name}: {key} is the float {value}, which cannot hold money; give a string or Decimal"
        )
    if isinstance(value, Decimal):
        return plain(value)
    return "" if value is None else str(value)
