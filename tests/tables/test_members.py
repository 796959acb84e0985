"""The files that members hold, and the equalization payment on their positions."""

import json
from decimal import Decimal

import pytest

import ingest
from ingest import IngestError
from ingest.tables import final_prices
from ingest.tables.series import read_series
from tests.helpers import dividend, record

NOTICE = record(dividend("3.20", ordinary_dividend="1.15"), effective_date="2026-05-13")
CALL = {"product": "OPT", "expiry": "2026-06", "call_put": "C", "strike": "56.00", "version": "0"}
CALL |= {"contract_size": "100", "settlement_price": "5.12", "position": "40"}


def adjusted(tmp_path, text, *columns):
    (path := tmp_path / "series").write_text(text)
    rows = ingest.adjust(NOTICE, path, close="61.40").series
    return [tuple(row[name] if row[name] is None else str(row[name]) for name in columns) for row in rows]


def test_a_saved_graphql_answer(tmp_path):
    option = {
        "Product": "OPT",
        "Contract": "OPT FI 20260619 PS AM C 56 1",
        "CallPut": "C",
        "Strike": 56.0,
        "VersionNr": 1,
    }
    option |= {"GenerationNr": 7, "ContractSize": 102.00000000000001, "ContractDate": "2026-06-19"}
    option |= {"ExpirationDate": "2026-06-19", "PreviousDaySettlementPrice": 5.125}
    future = option | {
        "Product": "FUT",
        "Contract": "FUT SI 20260619 CS",
        "CallPut": None,
        "Strike": None,
        "VersionNr": None,
    }
    text = json.dumps({"data": {"Contracts": {"date": "2026-05-12", "data": [option, future]}}})
    assert adjusted(
        tmp_path, text, "new_strike", "new_version", "new_contract_size", "new_settlement_price"
    ) == [
        ("53.0257", "2", "108", None),
        (None, None, "107.7213", "4.8528"),
    ]
    assert "the settlement price is of 2026-05-11" in adjusted(tmp_path, text, "note")[1][0]
    with pytest.raises(ingest.IngestError, match="cut off"):
        adjusted(tmp_path, text[:-30])


@pytest.mark.parametrize(
    "form", ["Contract,Quantity\n{},4\n{},-2\n", "product;position\n{};4\n{};-2\n", "{}\n{}\n"]
)
def test_contract_strings(tmp_path, form):
    text = form.format("OPT SI 20260619 PS AM C 9.650 0", "FUT SI 20260619 CS")
    assert adjusted(tmp_path, text, "product", "call_put", "new_strike", "new_contract_size") == [
        ("OPT", "C", "9.14", "106"),
        ("FUT", None, None, "105.6091"),
    ]


def test_long_and_short_balances_and_a_total(tmp_path):
    text = (
        "Product ID,Contract Date,Call Put Flag,Exercise Price,Version Number,"
        "Instrument Type,Long Balance,Short Balance\n"
        "OPT,20260619,C,56,0,Option,40,15\nOPT,20260619,P,56,0,Flex Option,,3\n"
        "OPT,20260619,C,0.01,0,Option,1,0\n"
        "OPT,20260619,C,56,0,Option,1.200,0\nOPT Total,,,,,,1241,18\nTotal,,,,,,1241,18\n"
    )
    assert adjusted(tmp_path, text, "position", "new_strike") == [
        ("25", "53.03"),
        ("-3", "53.0257"),
        ("1", "0.01"),
        ("1200", "53.03"),
    ]


@pytest.mark.parametrize("total", ["Total,,,40", "Total:,,300,", ",Summe,,40", "Grand total"])
def test_a_closing_total_refuses_no_file(tmp_path, total):
    assert adjusted(
        tmp_path, f"product,strike,contract_size,position\nOPT,56,100,40\n{total}\n", "product"
    ) == [("OPT",)]


def test_a_broker_s_lots_do_not_double_its_positions(tmp_path):
    rows = [
        f"C OPT 20260619 56 M,OPT,100,56,20260619,C,{n},{level}\n"
        for n, level in ((4, "SUMMARY"), (3, "LOT"), (1, "LOT"))
    ]
    header = "Symbol,UnderlyingSymbol,Multiplier,Strike,Expiry,Put/Call,Quantity,LevelOfDetail\n"
    assert adjusted(tmp_path, header + "".join(rows), "position") == [("4",)]
    assert adjusted(tmp_path, header + "".join(rows[1:]), "position") == [("3",), ("1",)]


def payments(notice, row=CALL, **prices):
    result = ingest.adjust(notice, [row], **prices)
    (row,) = result.series
    return (
        str(row["equalization_payment"]),
        str(row["position_equalization"]),
        row["note"],
        result.actions[0].warnings,
    )


def test_equalization_is_rounded_per_contract_and_per_position():
    # 5.12 x (106 x 0.94688797 - 100) = 1.89503908, and 40 times that is 75.8016
    assert payments(NOTICE, close="61.40")[:2] == ("1.90", "75.80")
    in_pence = record(dividend("320", currency="GBX", ordinary_dividend="115"), effective_date="2026-05-13")
    assert payments(in_pence, CALL | {"strike": "5600", "settlement_price": "512"}, close="6140")[:2] == (
        "190",
        "7580",
    )


@pytest.mark.parametrize(("price", "differs"), [("5.12", False), ("", False), ("5.21", True)])
def test_the_published_payment_is_used_and_ours_held_against_it(price, differs):
    published = {"product": "OPT", "expiry": "JUN26", "strike": "56", "call_put": "C", "amount": "1.90"}
    notice = NOTICE | {"result": {"close": "61.40", "r_factor": "0.94688797", "equalization": [published]}}
    per_contract, per_position, note, warnings = payments(notice, CALL | {"settlement_price": price})
    assert (per_contract, per_position) == ("1.90", "76.00")
    assert note == "equalization payment as published" + ", where ours is 1.93" * differs
    assert bool(warnings) == differs


@pytest.mark.parametrize(("day", "is_noted"), [("2026-05-13", True), ("2025-11-20", False)])
def test_a_fractional_option_lot_is_noted_after_november_2025(day, is_noted):
    (row,) = ingest.adjust(
        NOTICE | {"effective_date": day}, [CALL | {"contract_size": Decimal("102.431")}], close="61.40"
    ).series
    assert ("may be stale" in row["note"]) == is_noted


def test_a_side_beside_the_quantity_gives_it_its_sign():
    text = "product,contract_size,Long/Short,Quantity\nNRD,100,Short,40\nNRD,100,Long,5\nNRD,100,S,-3\n"
    assert [row["position"] for row in read_series("p.csv", text.encode()).rows_of({"NRD"})] == [-40, 5, -3]


def test_a_book_with_a_column_price_is_no_list_of_final_prices():
    header = ["Product ID", "Contract Date", "Call Put Flag", "Exercise Price", "Price"]
    assert final_prices.is_header(header)
    assert not final_prices.is_header([*header, "Long Balance", "Short Balance"])


@pytest.mark.parametrize("day", ["0001-01-01", "9999-12-31"])
def test_a_database_s_missing_day_is_named(day):
    with pytest.raises(IngestError, match="stands for no day"):
        list(read_series("p.csv", f"product,contract_size,as_of\nNRD,100,{day}\n".encode()).chunks())
