import csv
import io
from datetime import date, datetime
from decimal import Decimal

import openpyxl
import pytest

import ingest
from ingest.tables import prices
from ingest.tables.series import read_series
from ingest.tables.sheet import find_sheet
from ingest.tables.write import write_csv
from tests.helpers import dividend, record

CLEAN = "product,strike,version,contract_size,as_of,desk\nOPT,22.50,0,1000,2024-05-13,Zürich\n"


def rows(content):
    table = read_series("s.csv", content if isinstance(content, bytes) else content.encode())
    return [series for chunk in table.chunks() for series in chunk.series]


def workbook(*sheets):
    book = openpyxl.Workbook()
    for cells in sheets:
        tab = book.create_sheet()
        for row in cells:
            tab.append(row)
    book.save(out := io.BytesIO())
    return out.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        "sep=;\r\nPositions per 13 May\r\n\r\n PRODUCT ;Strike;Version;Contract Size;As-Of;desk\r\n"
        ";;;;;\r\nopt ;22,50;0;1.000;13.05.2024;Zürich\r\n".encode("cp1252"),
        CLEAN.replace(",", "\t").replace("2024-05-13", "13-May-24").encode("utf-16"),
        CLEAN.replace(",1000,", ',"1,000",').replace("2024-05-13", "5/13/2024 0:00").replace("\n", ",,\r"),
        CLEAN.replace("OPT", "ＯＰＴ.").replace("22.50", "２２．５０"),
        CLEAN.replace("22.50", "€ 22.50").replace("1000", "1'000").replace("2024-05-13", "20240513"),
        workbook(
            [["Notes"]],
            [["Title"], [], CLEAN.split()[0].split(","), ["OPT", 22.5, 0, 1000, datetime(2024, 5, 13), "x"]],
        ),
    ],
)
def test_a_file_as_people_save_it_reads_like_a_clean_one(content):
    assert rows(content) == rows(CLEAN)
    assert rows(CLEAN)[0][:2] == ("OPT", 1000) and rows(CLEAN)[0].as_of == date(2024, 5, 13)


def test_a_workbooks_number_is_no_thousand_and_carries_no_float_noise():
    cells = [["product", "contract_size", "settlement_price"], ["A", "100,5", 1.234], ["B", 100, 0.1 + 0.2]]
    assert [row.settlement_price for row in rows(workbook(cells))] == [Decimal("1.234"), Decimal("0.3")]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            "product;contract_size\nA;100\nB;1.000\n",
            "row 3, column contract_size: '1.000' could be 1000 or 1.000",
        ),
        ('product,contract_size\n\nA,"1,250"\n', "row 3, column contract_size: '1,250' could be"),
        (CLEAN.replace("2024-05-13", "01/02/2024"), "row 2, column as_of.*month first"),
        (CLEAN.replace("22.50", "22.5O"), "row 2, column strike: '22.5O' is not a number"),
        (CLEAN.replace("22.50", "1e999"), "not a number"),
        (CLEAN.replace("1000", "0"), "greater than zero"),
        (CLEAN.replace(",0,", ",1.5,"), "whole number"),
        (CLEAN.replace("OPT", ""), "row 2, column product"),
        (CLEAN.replace("OPT", "<b>OPT</b>"), "not a product code"),
        (CLEAN.replace("22.50", "22,50"), "row 2 has more cells"),
        (CLEAN.replace("desk", "Exercise Price"), "both strike"),
        (CLEAN.replace("desk", "new_strike"), "already adjusted"),
        (CLEAN.replace("desk", "type"), "is not one of option"),
        (CLEAN.replace("Zürich", '"Zürich') + CLEAN.split()[1], "quote"),
        ("a,b\n1,2\n", "no header row"),
        ("", "empty"),
        (workbook(*[[["product", "contract_size"]]] * 2), "each hold a table"),
        (workbook([["product"]])[:500], "damaged"),
    ],
)
def test_an_ambiguous_or_bad_cell_is_refused_with_its_place(content, message):
    with pytest.raises(ingest.IngestError, match=f"s.csv: .*{message}"):
        rows(content)


@pytest.mark.parametrize(
    ("content", "version"),
    [
        (
            "Product ID,Contract Date,Call Put Flag,Exercise Price,Version Number,Net LS "
            "Balance\nOPT,20241220,C,40,0,5\n",
            1,
        ),
        (
            "Product, CallPut, Strike, ContractSize, ExpirationDate, PreviousDaySettlementPrice\nOPT, "
            "Call, 40, 100, 2024-12-20, 1.5\n",
            None,
        ),
        (
            "Symbol,UnderlyingSymbol,Multiplier,Strike,Expiry,Put/Call,Quantity,MarkPrice\nC OPT "
            "20241220 40 M,XYZ,100,40,20241220,C,5,1.5\nOPT,,1,,,,9,50\n",
            None,
        ),
    ],
)
def test_the_three_position_formats(tmp_path, content, version):
    (tmp_path / "p.csv").write_text(content)
    option, *shares = ingest.adjust(record(dividend("5")), tmp_path / "p.csv", close="50").series
    assert [option[f"new_{name}"] for name in ("strike", "version", "contract_size")] == [
        36,
        version,
        Decimal("111.1111"),
    ]
    assert not any(row["adjusted"] for row in shares)


def test_other_columns_and_products_pass_through_in_order():
    given = [
        {"product": "ELSE", "contract_size": "7", "note": "mine"},
        {"product": "FUT", "contract_size": "9", "note": "too"},
    ]
    result = ingest.adjust(record(dividend("5")), given, close="50").series
    assert [(row["input_note"], row["adjusted"], row["new_contract_size"]) for row in result] == [
        ("mine", False, 7),
        ("too", True, 10),
    ]


def test_a_listed_code_inside_a_longer_name_is_refused_rather_than_passed_through():
    with pytest.raises(ingest.IngestError, match="may be FUT"):
        ingest.adjust(record(dividend("5")), [{"product": "FUT JUN24", "contract_size": "100"}], close="50")


def test_a_price_file_passes_over_a_share_without_a_close_and_refuses_two_closes():
    def closes(lines):
        return prices.read_prices(
            find_sheet("p.csv", f"ISIN;Datum;Schlusskurs\n{lines}".encode(), prices.is_header)
        )

    (close,) = closes("DE000A0NRD13;12.05.2026;1.061,40\nNL0010877643;12.05.2026;n/a")
    assert (close.day, close.market.close) == (date(2026, 5, 12), Decimal("1061.40"))
    with pytest.raises(ingest.IngestError, match="two different prices"):
        closes("DE000A0NRD13;12.05.2026;61,40\nDE000A0NRD13;12.05.2026;61,50")


def test_csv_text_is_never_a_formula_and_numbers_never_have_an_exponent():
    write_csv(
        out := io.StringIO(),
        ["=a", "b"],
        [[["=1+1", "-2.5", "@x", "-x"], [Decimal("0E-8"), Decimal("-1"), None, Decimal("1E+2")]]],
    )
    assert list(csv.reader(io.StringIO(out.getvalue()))) == [
        ["'=a", "b"],
        ["'=1+1", "0.00000000"],
        ["-2.5", "-1"],
        ["'@x", ""],
        ["'-x", "100"],
    ]
