"""Finds the table in a CSV file, a workbook or a saved GraphQL answer, however it was saved."""

import csv
import io
import re
from codecs import BOM_UTF8
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Any

from ingest.model.errors import IngestError
from ingest.read.archives import ZIP
from ingest.read.encoding import decode, is_clean_utf8
from ingest.read.mail import OLD_OFFICE
from ingest.tables.graphql import answer_rows
from ingest.tables.workbook import as_text, tabs

DELIMITERS = ",;\t|"
MAX_TITLE_ROWS = 50
LARGE_BYTES, _BLOCK_LENGTH = 1_000_000, 20_000

IsHeader = Callable[[Sequence[str]], bool]


@dataclass(frozen=True)
class Sheet:
    name: str
    header: list[str]
    header_row: int
    all_rows: Callable[[], Iterator[list[str]]]
    delimiter: str | None
    format: str = "csv"
    # Only of a text without quotes, in which each line is a row: those below the header, many at a time.
    blocks: Callable[[], Iterator[str]] | None = None

    def rows(self) -> Iterator[list[str]]:
        """The rows below the header, read anew on each call so that none is kept in memory."""
        return islice(self.all_rows(), self.header_row, None)


def column_key(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


_TOTAL = re.compile(r"(?i)\W*(?:(?:grand |sub|zwischen|gesamt)?(?:totals?|summe)|gesamt)\W*(?:\d+ \w+\W*)?")
_OF_A_PIVOT = re.compile(r"[A-Z0-9]{2,4} (?:Total|Ergebnis|Summe)|Gesamtergebnis")


def may_have_totals(first_cells: Iterable[str]) -> bool:
    text = "".join(first_cells).lower()
    return any(word in text for word in ("total", "summe", "gesamt", "ergebnis"))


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
    return _find_in_text(name, partial(io.BytesIO, content), '"' in text, is_header)


def sheet_on_disk(name: str, path: Path, is_header: IsHeader) -> Sheet | None:
    """None if the file is small, or needs more care than a clean CSV file."""
    if path.stat().st_size < LARGE_BYTES:
        return None
    has_quotes = False
    with path.open("rb") as file:
        file.seek(len(BOM_UTF8) * (file.read(len(BOM_UTF8)) == BOM_UTF8))
        while block := file.read(LARGE_BYTES) + file.readline():
            if not is_clean_utf8(block):
                return None
            has_quotes = has_quotes or b'"' in block
    return _find_in_text(name, partial(path.open, "rb"), has_quotes, is_header)


def _find_in_text(
    name: str, opened: Callable[[], Any], has_quotes: bool, is_header: IsHeader
) -> Sheet | None:
    def blocks(skipped: int) -> Iterator[str]:
        with io.TextIOWrapper(opened(), encoding="utf-8-sig", newline="") as stream:
            for _ in range(skipped):
                stream.readline()
            while block := stream.read(_BLOCK_LENGTH) + stream.readline():
                yield block

    def rows(delimiter: str) -> Iterator[list[str]]:
        return rows_in(blocks(0), delimiter)

    for delimiter in DELIMITERS:
        try:
            if sheet := _with_header(name, partial(rows, delimiter), delimiter, is_header):
                return replace(sheet, blocks=None if has_quotes else partial(blocks, sheet.header_row))
        except csv.Error:
            continue
    return None


def rows_in(blocks: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    lines = chain.from_iterable(io.StringIO(block, newline="") for block in blocks)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=False)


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
