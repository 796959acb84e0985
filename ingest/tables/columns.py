"""Parses a sheet column by column, in chunks, and names the row and column of a bad cell."""

import csv
from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import islice
from typing import Any, TypeVar

from ingest.model.errors import IngestError
from ingest.tables import cells
from ingest.tables.sheet import Sheet, column_key, is_total, may_have_totals, rows_in
from ingest.tables.workbook import NumberCell

CHUNK_ROWS = 500
MEMO_SIZE = 100_000

Key = TypeVar("Key")
Value = TypeVar("Value")


class Memo(dict[Key, Value]):
    """A function's results by argument. Columns repeat their values, and a dict look-up is fast."""

    def __init__(self, function: Callable[[Key], Value]) -> None:
        self.function = function

    def __missing__(self, key: Key) -> Value:
        if len(self) > MEMO_SIZE:
            self.clear()
        value = self[key] = self.function(key)
        return value


def _split(block: str, delimiter: str, width: int) -> list[Sequence[str]] | None:
    """The columns of lines without quotes, cut all at once. None unless every line has its cells in order."""
    text = block.replace("\r\n", "\n") if "\r" in block else block
    count = text.count("\n")
    text = text.replace("\n", f"{delimiter}\n{delimiter}")
    flat = text.split(delimiter)
    if flat.pop() or "\r" in text or (" " in text and f"{delimiter} " in text):
        return None
    if len(flat) != count * (width + 1) or flat[width :: width + 1] != ["\n"] * count:
        return None
    return [flat[place :: width + 1] for place in range(width)]


class Columns:
    """A sheet whose known columns (`places`, by their canonical names) are parsed."""

    def __init__(self, sheet: Sheet, aliases: Mapping[str, str], numeric: Sequence[str]) -> None:
        self.sheet = sheet
        self.places: dict[str, int] = {}
        for place, heading in enumerate(sheet.header):
            name = aliases.get(column_key(heading))
            if name in self.places:
                first = sheet.header[self.places[name]]
                raise IngestError(
                    f"{sheet.name}: the columns '{first}' and '{heading}' are both {name}; keep one"
                )
            if name:
                self.places[name] = place
        self._numeric = [self.places[name] for name in numeric if name in self.places]
        self._marks: set[str] = set()

    def chunks(self) -> Iterator[list[Sequence[str]]]:
        """The filled rows, some hundreds at a time, turned into columns."""
        try:
            for columns in self._of_blocks() if self.sheet.blocks else self._of_rows(self.sheet.rows()):
                yield columns if self.sheet.delimiter else self._mark_number_cells(columns)
        except csv.Error as error:
            raise IngestError(f"{self.sheet.name}: {error}; look for a quote that is never closed") from error

    def _of_blocks(self) -> Iterator[list[Sequence[str]]]:
        sheet, delimiter = self.sheet, self.sheet.delimiter or ","
        for block in sheet.blocks() if sheet.blocks else ():
            columns = _split(block, delimiter, len(sheet.header))
            if columns and self._are_all_data(columns[0]):
                yield columns
            else:
                yield from self._of_rows(rows_in([block], delimiter))

    def _of_rows(self, rows: Iterator[list[str]]) -> Iterator[list[Sequence[str]]]:
        while chunk := list(islice(rows, CHUNK_ROWS)):
            is_even = set(map(len, chunk)) == {len(self.sheet.header)}
            if not (is_even and self._are_all_data([row[0] for row in chunk])):
                chunk = list(filter(None, map(self._tidy, chunk)))
            if chunk:
                yield list(zip(*chunk, strict=True))

    def _are_all_data(self, first_cells: Sequence[str]) -> bool:
        """Blank rows and comments begin with nothing, a space or "#"."""
        return min(first_cells) > "$" and not (
            self.sheet.header[0] in first_cells or may_have_totals(first_cells)
        )

    def _tidy(self, row: list[str]) -> list[str] | None:
        """Drops blank rows, comments, sums and repeated headers; evens out the rest."""
        header = self.sheet.header
        stripped = [cell.strip() for cell in row]
        filled = [cell for cell in stripped if cell]
        if (
            not filled
            or stripped == header
            or is_total(row)
            or (stripped[0].startswith("#") and not any(stripped[2:]))
        ):
            return None
        if any(stripped[len(header) :]):
            number = next(
                n for n, other in enumerate(self.sheet.rows(), self.sheet.header_row + 1) if other == row
            )
            raise IngestError(
                f"{self.sheet.name}: row {number} has more cells than the header; "
                "put a number with a decimal comma in quotes"
            )
        return (row + [""] * len(header))[: len(header)]

    def _mark_number_cells(self, columns: list[Sequence[str]]) -> list[Sequence[str]]:
        for place in self._numeric:
            columns[place] = tuple(
                f"{cell}e0" if isinstance(cell, NumberCell) and "e" not in cell else cell
                for cell in columns[place]
            )
        return columns

    def survey(self, columns: list[Sequence[str]]) -> None:
        """Learns the file's decimal mark. Every chunk must pass through here before any is parsed."""
        quoted = () if self.sheet.blocks else columns
        for cell in (cell for column in quoted if "\n" in "".join(column) for cell in column):
            if (
                self.sheet.delimiter
                and cell.partition("\n")[2].count(self.sheet.delimiter) >= len(columns) - 1
            ):
                raise IngestError(
                    f"{self.sheet.name}: the cell {cell[:30]!r} runs on into the next rows; close its quote"
                )
        unseen = {",", "."} - self._marks - ({self.sheet.delimiter} if self.sheet.blocks else set())
        for place in self._numeric:
            if any(mark in "".join(columns[place]) for mark in unseen):
                self._marks |= cells.decimal_marks(set(columns[place]))

    def number(self, cell: str) -> Decimal:
        if len(self._marks) == 1:
            return cells.number(cell, min(self._marks))
        # A file that separates its cells with commas does not group digits with points.
        by_delimiter = not self._marks and self.sheet.delimiter == "," and "," not in cell
        return cells.number(cell, "." if by_delimiter else None)

    def parser(self, name: str, parse: Callable[[str], Any], required: bool = False) -> Memo[str, Any]:
        def parse_cell(cell: str) -> Any:
            try:
                if cell.strip().lower() not in cells.EMPTY:
                    return parse(cell)
                if required:
                    raise ValueError("is empty; fill it in or delete the row")
            except ValueError as error:
                raise IngestError(f"{self.sheet.name}: {self._locate(name, cell)} {error}") from None
            return None

        return Memo(parse_cell)

    def _locate(self, name: str, cell: str) -> str:
        place = self.places[name]
        for number, row in enumerate(self.sheet.rows(), self.sheet.header_row + 1):
            tidy = self._tidy(row)
            if tidy and cell in (tidy[place], f"{tidy[place]}e0"):
                return f"row {number}, column {self.sheet.header[place]}: {tidy[place][:40]!r}"
        return f"column {self.sheet.header[place]}: {cell[:40]!r}"
