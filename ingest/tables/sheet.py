"""Finds the table in a CSV or XLSX file, however it was saved."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, time
from itertools import islice

from ingest.model.errors import IngestError, UnreadableError
from ingest.read.encoding import decode
from ingest.tables.graphql import answer_rows

DELIMITERS = ",;\t|"
MAX_TITLE_ROWS = 50
MAX_UNPACKED_BYTES = 2_000_000_000
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"

IsHeader = Callable[[Sequence[str]], bool]


class NumberCell(str):
    """A workbook's number. Its point is a decimal point, whatever the text cells around it use."""


@dataclass(frozen=True)
class Sheet:
    name: str
    header: list[str]
    header_row: int
    all_rows: Callable[[], Iterator[list[str]]]
    delimiter: str | None

    def rows(self) -> Iterator[list[str]]:
        """The rows below the header, read anew on each call so that none is kept in memory."""
        return islice(self.all_rows(), self.header_row, None)


def column_key(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


_TOTAL = re.compile(r"(?i)\W*(?:(?:grand |sub|zwischen|gesamt)?(?:totals?|summe)|gesamt)\W*(?:\d+ \w+\W*)?")


def is_total(row: Sequence[str]) -> bool:
    """A sum has no other word in its row, where one on the company Total has a code."""
    filled = [cell for cell in row if cell.strip()]
    return bool(filled and _TOTAL.fullmatch(filled[0])) and not any(map(str.isalpha, "".join(filled[1:])))


def find_sheet(name: str, data: bytes, is_header: IsHeader) -> Sheet | None:
    """The table whose header `is_header` knows, or None if the file holds none."""
    if data.startswith(b"PK\x03\x04"):
        return _find_in_workbook(name, data, is_header)
    if data.startswith(_OLD_OFFICE):
        raise IngestError(f"{name}: an old or password-protected Office file; save it as plain XLSX or CSV")
    text = decode(data)
    if text is None:
        return None
    if text.lstrip().startswith("{"):
        answer = [list(map(_text, row)) for row in answer_rows(name, text) or ()]
        return _with_header(name, answer.__iter__, None, is_header)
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
    from openpyxl import load_workbook

    try:
        members = zipfile.ZipFile(io.BytesIO(data)).infolist()
        if "xl/workbook.xml" not in {member.filename for member in members}:
            return None
        if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
            raise IngestError(f"{name}: the workbook unpacks to more than 2 GB; save it as CSV")
        with warnings.catch_warnings(action="ignore"):
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        found = {}
        for tab in book.worksheets:
            # Some programs write wrong dimensions, which would cut rows off.
            tab.reset_dimensions()
            cells = [[_text(value) for value in row] for row in tab.iter_rows(values_only=True)]
            if tab.sheet_state == "visible" and (
                sheet := _with_header(name, cells.__iter__, None, is_header)
            ):
                found[tab.title] = sheet
    except IngestError:
        raise
    except zipfile.BadZipFile as error:
        raise UnreadableError(
            "corrupt", f"{name}: the workbook or archive is damaged; save or copy it again"
        ) from error
    except Exception as error:  # openpyxl passes on whatever its ZIP and XML readers raise
        raise IngestError(f"{name}: the workbook is damaged ({error}); save it again") from error
    if len(found) > 1:
        raise IngestError(f"{name}: the sheets {', '.join(found)} each hold a table; keep one to a file")
    return next(iter(found.values()), None)


def _text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, datetime):
        return value.date().isoformat() if value.time() == time() else value.isoformat(" ")
    if isinstance(value, int | float) and not isinstance(value, bool):
        # Fifteen digits is what the spreadsheet shows; the rest is the float's noise.
        return NumberCell(f"{value:.15g}" if isinstance(value, float) else value)
    return str(value)
