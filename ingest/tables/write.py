"""Writes rows as CSV or XLSX, so that text stays text in a spreadsheet."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal
from itertools import chain
from typing import IO, Any

from ingest.model.base import plain
from ingest.model.errors import IngestError

XLSX_MAX_ROWS = 1_048_576
_FORMULA = re.compile(r"\s*[=@]|\s*[-+](?![\d.,]*$)|[\t\r]")
_TO_QUOTE = re.compile(r'[",\r\n]')
_MAYBE_FORMULA = re.compile(r"\x00(?:[=@+\s]|-(?![\d.]*\x00))")

Block = Sequence[Sequence[Any]]
"""Some rows of a table, by column. The values of a column are of one type, or None."""


class Printed(list[str]):
    """A column whose cells are as a CSV file has them."""


def as_block(rows: Iterable[Sequence[Any]]) -> Block:
    return list(zip(*rows, strict=True))


def cell_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "true" if value else "false"
    return plain(value) if isinstance(value, Decimal) else str(value)


def _csv_column(values: Sequence[Any]) -> Sequence[str]:
    """Looks at a column as a whole, and at its single cells only if one of them needs care."""
    if isinstance(values, Printed):
        return values
    sample = next((value for value in values if value is not None), None)
    if isinstance(sample, Decimal):
        texts = ["" if value is None else str(value) for value in values]
        joined = "".join(texts)
        return list(map(cell_text, values)) if "E" in joined or "e" in joined else texts
    # A column with a None cannot be joined.
    with suppress(TypeError):
        if not _needs_care("\0".join(("", *values, ""))):
            return values
    return list(map({value: csv_cell(value) for value in set(values)}.__getitem__, values))


def _needs_care(cells: str) -> bool:
    return any(mark in cells for mark in '",\r\n') or bool(_MAYBE_FORMULA.search(cells))


def csv_cell(value: object) -> str:
    text = f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else cell_text(value)
    return '"' + text.replace('"', '""') + '"' if _TO_QUOTE.search(text) else text


def write_csv(out: IO[str], columns: Sequence[str], blocks: Iterable[Block]) -> None:
    """Joins the cells itself: the csv module looks at every character, which takes half the time of a run."""
    for block in chain([[[name] for name in columns]], blocks):
        lines = list(map(",".join, zip(*map(_csv_column, block), strict=True)))
        out.write(
            "\n".join([line or '""' for line in lines] if len(block) == 1 else lines) + "\n" * bool(lines)
        )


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
