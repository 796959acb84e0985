import io
from datetime import date

import openpyxl
import pytest
import xlsxwriter
import xlwt

from ingest.model.errors import IngestError
from ingest.tables.series import read_series

HEADER = ["product", "strike", "contract_size", "open_interest", "as_of"]


def by_xlsxwriter(rows, result=0):
    with xlsxwriter.Workbook(out := io.BytesIO()) as book:
        tab = book.add_worksheet()
        for number, row in enumerate([HEADER, *rows]):
            tab.write_row(number, 0, row)
        if result:
            tab.write_formula(1, 3, rows[0][3], None, result)
    return out.getvalue()


def by_openpyxl(rows):
    book = openpyxl.Workbook()
    for row in [HEADER, *rows]:
        book.active.append(row)
    book.save(out := io.BytesIO())
    return out.getvalue()


def by_xlwt(rows):
    book, day = xlwt.Workbook(), xlwt.easyxf(num_format_str="DD.MM.YYYY")
    tab = book.add_sheet("book")
    for number, row in enumerate([HEADER, *rows]):
        for place, cell in enumerate(row):
            value = xlwt.Formula(cell[1:]) if str(cell).startswith("=") else cell
            tab.write(number, place, value, *[day] * isinstance(cell, date))
    book.save(out := io.BytesIO())
    return out.getvalue()


def series(data):
    return [own for chunk in read_series("book", data).chunks() for own in chunk.series]


@pytest.mark.parametrize("write", [by_xlsxwriter, by_openpyxl, by_xlwt])
def test_a_formula_without_a_result_is_refused_with_its_cell(write):
    with pytest.raises(IngestError, match="book: the formula in cell D2 was never calculated; open"):
        series(write([["NRD", 56, 100, "=30+10"]]))
    assert len(series(write([["NRD", 56, 100, 40], ["Total", "", "", "=SUM(D2:D2)"]]))) == 1


def test_a_formula_s_saved_result_is_taken():
    assert series(by_xlsxwriter([["NRD", 56, 100, "=30+10"]], 40))[0].open_interest == 40


def test_an_xls_file_reads_as_its_xlsx_twin():
    rows = [["NRD", 56.125, 100, 40, date(2026, 5, 12)]]
    (own,) = series(by_xlwt(rows))
    assert [own] == series(by_openpyxl(rows))
    assert (str(own.strike), own.as_of) == ("56.125", date(2026, 5, 12))
