"""Finds the table in a CSV file, a workbook or a saved GraphQL answer, however it was saved."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from ingest.model.errors import IngestError
from ingest.read.archives import ZIP
from ingest.read.encoding import decode
from ingest.read.mail import OLD_OFFICE
from ingest.tables.graphql import answer_rows
from ingest.tables.workbook import as_text, tabs

DELIMITERS = ",;\t|"
MAX_TITLE_ROWS = 50

IsHeader = Callable[[Sequence[str]], bool]


@dataclass(frozen=True)
class Sheet:
    name: str
    header: list[str]
    header_row: int
    all_rows: Callable[[], Iterator[list[str]]]
    delimiter: str | None
    format: str = "csv"

    def rows(self) -> Iterator[list[str]]:
        """The rows below the header, read anew on each call so that none is kept in memory."""
        return islice(self.all_rows(), self.header_row, None)


def column_key(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


_TOTAL = re.compile(r"(?i)\W*(?:(?:grand |sub|zwischen|gesamt)?(?:totals?|summe)|gesamt)\W*(?:\d+ \w+\W*)?")
_OF_A_PIVOT = re.compile(r"[A-Z0-9]{2,4} (?:Total|Ergebnis|Summe)|Gesamtergebnis")


def is_total(row: Sequence[str]) -> bool:
    """A sum has no other word in its row, where one on the company Total has a code."""
    filled = [cell for cell in row if cell.strip()]
    is_of_a_pivot = bool(row and _OF_A_PIVOT.fullmatch(row[0])) and not "".join(row[1:3]).strip()
    is_named = is_of_a_pivot or bool(filled and _TOTAL.fullmatch(filled[0]))
    return is_named and not any(map(str.isalpha, "".join(filled[1:])))


def find_sheet(name: str, data: bytes, is_header: IsHeader) -> Sheet | None:
    """The table whose header `is_header` knows, or None if the file holds none."""
    if data.startswith((ZIP, OLD_OFFICE)):
        return _find_in_workbook(name, data, is_header)
    text = decode(data)
    if text is None:
        return None
    if text.lstrip().startswith("{"):
        answer = [list(map(as_text, row)) for row in answer_rows(name, text) or ()]
        sheet = _with_header(name, answer.__iter__, None, is_header)
        return sheet and replace(sheet, format="json")
    # Bytes, since a StringIO holds four bytes a character.
    content = text.encode("utf-8", "replace")
    for delimiter in DELIMITERS:

        def rows(delimiter: str = delimiter) -> Iterator[list[str]]:
            stream = io.TextIOWrapper(io.BytesIO(content), encoding="utf-8", newline="")
            return csv.reader(stream, delimiter=delimiter, skipinitialspace=True, strict=False)

        try:
            if sheet := _with_header(name, rows, delimiter, is_header):
                return sheet
        except csv.Error:
            continue
    return None


def _with_header(
    name: str, rows: Callable[[], Iterator[list[str]]], delimiter: str | None, is_header: IsHeader
) -> Sheet | None:
    for number, row in enumerate(islice(rows(), MAX_TITLE_ROWS), 1):
        if is_header(row):
            return Sheet(name, [cell.strip() for cell in row], number, rows, delimiter)
    return None


def _find_in_workbook(name: str, data: bytes, is_header: IsHeader) -> Sheet | None:
    found = {}
    for tab in tabs(name, data):
        if sheet := _with_header(name, tab.rows.__iter__, None, is_header):
            found[tab.title] = replace(sheet, format=tab.format)
            for number, cell in tab.uncalculated():
                if number > sheet.header_row and not is_total(tab.rows[number - 1]):
                    raise IngestError(
                        f"{name}: the formula in cell {cell} was never calculated; "
                        "open the workbook in a spreadsheet program, recalculate it and save it"
                    )
    if len(found) > 1:
        raise IngestError(f"{name}: the sheets {', '.join(found)} each hold a table; keep one to a file")
    return next(iter(found.values()), None)
