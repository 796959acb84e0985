"""Turns the files that members hold into plain columns: contract strings, balances, sides, brokers' lots."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import chain, islice

from ingest.model.errors import IngestError
from ingest.tables import cells
from ingest.tables.sheet import Sheet, column_key, is_total

_CONTRACT = re.compile(
    r"(?P<product>[A-Z0-9]{2,4}) +(?P<kind>SI|FI) +(?P<expiry>\d{8}) +[PC]S"
    r"(?: +(?:AM|EU) +(?P<call_put>[CP]) +(?P<strike>\d+(?:\.\d+)?) +(?P<version>\d+))?"
)
_IN_A_CONTRACT = ("product", "expiry", "call_put", "strike", "version")
_SAMPLE_ROWS = 20
_SIDES = {"side", "longshort", "ls", "direction", "buysell", "bs", "richtung", "kaufverkauf"}
_SHORT = {"short", "s", "sell", "sold", "verkauf", "v"}
_ABOVE_ZERO = re.compile(r"\+?(?=.*[1-9])\d[\d.,' ]*")

Row = list[str]
_Column = tuple[str, Callable[[Row], str]]


def names_contracts(row: Sequence[str], has_figures: bool) -> bool:
    """A header with a column of contract strings, or the first of them in a file without a header."""
    keys = set(map(column_key, row))
    is_named = bool(keys & {"contract", "contractstring"}) and (has_figures or "longbalance" in keys)
    return is_named or (len(row) == 1 and bool(_CONTRACT.fullmatch(row[0].strip())))


def in_plain_columns(sheet: Sheet, known: Sequence[str | None]) -> Sheet:
    """`known` has our name for each heading. The file's own columns stay, and the plain ones follow."""
    keys, header, skipped = (
        [column_key(heading) for heading in sheet.header],
        list(sheet.header),
        sheet.header_row,
    )
    if len(header) == 1 and _CONTRACT.fullmatch(header[0]):
        header, skipped = ["contract"], skipped - 1
    sample = [
        row for row in islice(sheet.all_rows(), skipped, skipped + _SAMPLE_ROWS) if len(row) >= len(header)
    ]
    strings = next(
        (n for n in range(len(header)) if any(_CONTRACT.fullmatch(r[n].strip()) for r in sample)), None
    )
    if strings is not None and known[strings]:
        header[strings] = "contract" if "contract" not in keys else "contract string"
    given = {name for place, name in enumerate(known) if place != strings}
    added = [*_of_contracts(sheet.name, strings, given), *_of_balances(sheet.name, keys, given)]
    if signed := _of_sides(sheet, keys, known):
        header[known.index("position")] += " as given"
        added.append(signed)
    added += _of_flexibles(keys, strings) if "type" not in given else ()
    level = keys.index("levelofdetail") if "levelofdetail" in keys else None
    if level is not None and not any(row[level : level + 1] == ["SUMMARY"] for row in sheet.rows()):
        level = None
    if not added and level is None:
        return sheet
    width, names = len(header), [*header, *(name for name, _ in added)]

    def widened(row: Row) -> Row:
        # A broker's lots repeat its summary rows.
        if level is not None and row[level : level + 1] == ["LOT"]:
            return []
        if row == sheet.header and skipped == sheet.header_row:
            return names
        if len(row) > width or not any(row) or is_total(row):
            return row[:width] + [""] * len(added) + row[width:]
        row = row + [""] * (width - len(row))
        return [*row, *(cell(row) for _, cell in added)]

    def rows() -> Iterator[Row]:
        return chain([[]] * skipped, map(widened, islice(sheet.all_rows(), skipped, None)))

    return replace(sheet, header=names, header_row=skipped, all_rows=rows, blocks=None)


def _of_contracts(name: str, place: int | None, given: set[str | None]) -> Iterator[_Column]:
    def part(group: str) -> Callable[[Row], str]:
        def cell(row: Row) -> str:
            text = row[place or 0].strip()
            if not (found := _CONTRACT.fullmatch(text)):
                if "product" in given:
                    return ""
                raise IngestError(
                    f"{name}: {text[:50]!r} is no contract such as 'ABC SI 20261218 PS AM C 9.65 0'"
                )
            # The exponent marks the point as a decimal one, whatever the file's other cells use.
            mark = "e0" if group == "strike" and found[group] else ""
            return (found[group] or "0" * (group == "version")) + mark

        return cell

    if place is not None:
        yield from ((group, part(group)) for group in _IN_A_CONTRACT if group not in given)


def _of_balances(name: str, keys: list[str], given: set[str | None]) -> Iterator[_Column]:
    places = [keys.index(key) for key in ("longbalance", "shortbalance") if key in keys]

    def balance(cell: str) -> Decimal:
        # Contracts are whole, so 1.200 is a thousand and more. But 1.000 may be one.
        digits = re.sub(r"^(-?[1-9]\d{0,2})[.,](?!000)(\d{3})$", r"\1\2", cell.strip())
        try:
            return Decimal(0) if digits.lower() in cells.EMPTY else abs(cells.number(digits, None))
        except ValueError as error:
            raise IngestError(f"{name}: the balance {cell[:40]!r} {error}") from None

    if len(places) == 2 and "position" not in given:
        yield "position", lambda row: f"{balance(row[places[0]]) - balance(row[places[1]]):f}"


def _of_sides(sheet: Sheet, keys: list[str], known: Sequence[str | None]) -> _Column | None:
    """Some books count a short position as positive, and say beside it that it is short."""
    side = next((place for place, key in enumerate(keys) if key in _SIDES), None)
    if side is None or "position" not in known:
        return None
    place = known.index("position")

    def lacks_its_sign(row: Row) -> bool:
        is_short = len(row) > max(side, place) and column_key(row[side]) in _SHORT
        return is_short and bool(_ABOVE_ZERO.fullmatch(row[place].strip()))

    if not any(map(lacks_its_sign, sheet.rows())):
        return None
    return "position", lambda row: "-" + row[place].strip().lstrip("+") if lacks_its_sign(row) else row[place]


def _of_flexibles(keys: list[str], strings: int | None) -> Iterator[_Column]:
    """Only a flexible option has rules of its own. Any other row keeps the notice's type."""
    kind = keys.index("instrumenttype") if "instrumenttype" in keys else None

    def cell(row: Row) -> str:
        found = strings is not None and _CONTRACT.fullmatch(row[strings].strip())
        is_flexible = bool(found and found["kind"] == "FI" and found["strike"])
        return "flex_option" * (is_flexible or (kind is not None and column_key(row[kind]) == "flexoption"))

    if kind is not None or strings is not None:
        yield "type", cell
