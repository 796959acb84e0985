"""Writes rows as CSV or XLSX, so that text stays text in a spreadsheet."""

import csv
import re
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import IO, Any

from ingest.model.base import plain
from ingest.model.errors import IngestError

XLSX_MAX_ROWS = 1_048_576
_FORMULA = re.compile(r"\s*[=@]|\s*[-+](?![\d.,]*$)|[\t\r]")
_MAYBE_FORMULA = re.compile(r"\x00(?:[=@+\s]|-(?![\d.]*\x00))")
_EXPONENT = re.compile(r"[Ee][-+]")

Block = Sequence[Sequence[Any]]
"""Some rows of a table, by column. The values of a column are of one type, or None."""


def as_block(rows: Iterable[Sequence[Any]]) -> Block:
    return list(zip(*rows, strict=True))


def cell_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "true" if value else "false"
    return plain(value) if isinstance(value, Decimal) else str(value)


def _csv_column(values: Sequence[Any]) -> Sequence[Any]:
    """Looks at a column as a whole, and at its single cells only if one of them needs care."""
    sample = next((value for value in values if value is not None), None)
    if isinstance(sample, bool):
        return [cell_text(value) for value in values]
    if isinstance(sample, Decimal):
        texts = ["" if value is None else str(value) for value in values]
        return [cell_text(value) for value in values] if _EXPONENT.search("".join(texts)) else texts
    if isinstance(sample, str) and _MAYBE_FORMULA.search("\x00".join(("", *filter(None, set(values)), ""))):
        return [f"'{value}" if value and _FORMULA.match(value) else value for value in values]
    return values


def write_csv(out: IO[str], columns: Sequence[str], blocks: Iterable[Block]) -> None:
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(_csv_column(columns))
    for block in blocks:
        writer.writerows(zip(*map(_csv_column, block), strict=True))


def write_xlsx(out: IO[bytes], title: str, columns: Sequence[str], blocks: Iterable[Block]) -> None:
    import xlsxwriter

    with xlsxwriter.Workbook(out, {"constant_memory": True}) as book:
        sheet = book.add_worksheet(title)
        bold, day = book.add_format({"bold": True}), book.add_format({"num_format": "yyyy-mm-dd"})
        numbers = [book.add_format({"num_format": ("0." + "0" * places).rstrip(".")}) for places in range(13)]
        for place, name in enumerate(columns):
            sheet.set_column(
                place, place, 40 if name in ("company", "note", "problems") else max(13, len(name) + 3)
            )
            sheet.write_string(0, place, name, bold)
        sheet.freeze_panes(1, 0)
        rows = (row for block in blocks for row in zip(*block, strict=True))
        for number, row in enumerate(rows, 1):
            if number == XLSX_MAX_ROWS:
                raise IngestError(f"a workbook holds at most {XLSX_MAX_ROWS - 1:,} rows; use --format csv")
            for place, value in enumerate(row):
                if isinstance(value, bool):
                    sheet.write_boolean(number, place, value)
                elif isinstance(value, Decimal | int):
                    places = min(12, max(0, -int(Decimal(value).as_tuple().exponent)))
                    sheet.write_number(number, place, value, numbers[places])
                elif isinstance(value, date):
                    sheet.write_datetime(number, place, value, day)
                elif value:
                    sheet.write_string(number, place, value)


def clean_text(text: str) -> str:
    """Without the control characters that XML and iCalendar forbid."""
    return re.sub("[\x00-\x1f\x7f\ufffe\uffff]", " ", text)
