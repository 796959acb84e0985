"""The visible sheets of an XLSX or XLS workbook, and their formulas that have no result."""

import io
import re
import struct
import warnings
import zipfile
from collections.abc import Callable, Iterator
from datetime import datetime, time
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

from ingest.model.errors import IngestError, UnreadableError
from ingest.read import limits
from ingest.read.archives import ZIP

# A formula's cell, and the result that was saved with it.
_FORMULA = re.compile(
    rb"<(?:\w+:)?c (?P<attributes>[^>]*)>\s*<(?:\w+:)?f\b(?:[^>]*/>|[^>]*>[^<]*</(?:\w+:)?f>)"
    rb"\s*(?:<(?:\w+:)?v>(?P<value>[^<]*))?"
)
_ROW_END = re.compile(rb"</(?:\w+:)?row>")
# In an XLS file: the kinds of record, an empty text as a formula's result, and the same inside a formula.
_BEGIN, _XLS_FORMULA = 0x809, 0x006
_NO_RESULT, _EMPTY_TEXT = b"\x03\0\0\0\0\0\xff\xff", b"\x17\0"

Cells = Iterator[tuple[int, str]]
"""Each cell's row number and name."""


class NumberCell(str):
    """A workbook's number. Its point is a decimal point, whatever the text cells around it use."""


class Tab(NamedTuple):
    title: str
    format: str
    rows: list[list[str]]
    uncalculated: Callable[[], Cells]


def tabs(name: str, data: bytes) -> list[Tab]:
    """Empty for a file of the same build that is no workbook."""
    try:
        return list(_of_xlsx(data) if data.startswith(ZIP) else _of_xls(data))
    except UnreadableError as error:
        raise UnreadableError(error.code, f"{name}: {error}") from error
    except zipfile.BadZipFile as error:
        raise UnreadableError(
            "corrupt", f"{name}: the workbook or archive is damaged; save or copy it again"
        ) from error
    except Exception as error:  # both libraries pass on whatever their ZIP and XML readers raise
        raise IngestError(f"{name}: the workbook is damaged ({error}); save it again") from error


def _check_rows(rows: int) -> None:
    limits.check("rows", rows, limits.MAX_WORKBOOK_ROWS, "save it as CSV, or with fewer rows")


def _of_xlsx(data: bytes) -> Iterator[Tab]:
    from openpyxl import load_workbook

    archive = zipfile.ZipFile(io.BytesIO(data))
    if "xl/workbook.xml" not in archive.namelist():
        return
    size = sum(member.file_size for member in archive.infolist())
    limits.check("unpacked bytes", size, limits.MAX_WORKBOOK_BYTES, "save it as CSV, or with fewer rows")
    for path in (path for path in archive.namelist() if path.startswith("xl/worksheets/")):
        _check_rows(sum(1 for _ in _ROW_END.finditer(archive.read(path))))
    # A program that cannot calculate asks the spreadsheet to, and leaves each result at zero or empty.
    is_unsure = bool(re.search(rb'fullCalcOnLoad="(?:1|true)"', archive.read("xl/workbook.xml")))
    with warnings.catch_warnings(action="ignore"):
        book: Any = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    for tab in (tab for tab in book.worksheets if tab.sheet_state == "visible"):
        # Some programs write wrong dimensions, which would cut rows off.
        tab.reset_dimensions()
        rows = [
            list(map(as_text, row))
            for row in islice(tab.iter_rows(values_only=True), limits.MAX_WORKBOOK_ROWS + 1)
        ]
        _check_rows(len(rows))
        yield Tab(tab.title, "xlsx", rows, partial(_xlsx_formulas, archive, tab._worksheet_path, is_unsure))


def _xlsx_formulas(archive: zipfile.ZipFile, path: str, is_unsure: bool) -> Cells:
    for cell in _FORMULA.finditer(archive.read(path)):
        is_blank = not cell["value"] and (is_unsure or b't="str"' not in cell["attributes"])
        place = re.search(r'\br="([A-Z]+(\d+))"', cell["attributes"].decode("ascii", "replace"))
        if place and (is_blank or (is_unsure and cell["value"] == b"0")):
            yield int(place[2]), place[1]


def _of_xls(data: bytes) -> Iterator[Tab]:
    import olefile
    import xlrd

    with olefile.OleFileIO(io.BytesIO(data)) as file:
        if file.exists("EncryptedPackage"):
            raise UnreadableError("password", "it is locked with a password; save a copy without it")
        stream = next(
            (file.openstream(name).read() for name in ("Workbook", "Book") if file.exists(name)), None
        )
    if stream is None:
        return
    book = xlrd.open_workbook(file_contents=stream, logfile=io.StringIO(), ragged_rows=True)

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    for index, tab in enumerate(book.sheets()):
        if not tab.visibility:
            rows = [[as_text(value(cell)) for cell in row] for row in tab.get_rows()]
            yield Tab(tab.name, "xls", rows, partial(_xls_formulas, stream, index))


def _xls_formulas(stream: bytes, index: int) -> Cells:
    """Those whose result is an empty text, although they hold none."""
    from xlrd import cellname

    position, sheet = 0, -2
    while position + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, position)
        record, position = stream[position + 4 : position + 4 + length], position + 4 + length
        sheet += kind == _BEGIN and record[2:4] in (b"\x05\0", b"\x10\0")
        if (
            kind == _XLS_FORMULA
            and sheet == index
            and record[6:14] == _NO_RESULT
            and _EMPTY_TEXT not in record[22:]
        ):
            row, column = struct.unpack_from("<HH", record)
            yield row + 1, cellname(row, column)


def as_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, datetime):
        return value.date().isoformat() if value.time() == time() else value.isoformat(" ")
    if isinstance(value, int | float) and not isinstance(value, bool):
        # Fifteen digits is what the spreadsheet shows; the rest is the float's noise.
        return NumberCell(f"{value:.15g}" if isinstance(value, float) else value)
    return str(value)
