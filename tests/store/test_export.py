import csv
import io
import json
from datetime import date, datetime

import jsonschema
import openpyxl
import pytest
import vobject
from lxml import etree

from ingest.export import seev031
from ingest.export.records import ActionRecord, record_schema
from ingest.model.events import EVENT_TYPES
from ingest.store import exporting, review
from ingest.store.queries import Filters
from tests.helpers import ACTION, CANCELLATION, PRICES, ROOT, SERIES, put, sheet

XSD = ROOT.parent / "shared" / "xsd" / "seev.031.001.16.xsd"
ISIN, NEW_ISIN = "DE000A0NRD13", "NL0010877643"
FOR_FIVE = {"shares_held": "5", "shares_received": "2"}
RATIO = {"Qty1": "2", "Qty2": "5"}
CASES = {
    "special_dividend": (
        {"amount": "12.5", "currency": "GBX"},
        "DVCA",
        {"GrssDstrbtnRate/Amt[@Ccy='GBP']": "0.125", "DvddTp/Cd": "SPEC"},
    ),
    "capital_repayment": (
        {"amount": "9.05", "currency": "CHF"},
        "CAPD",
        {"GrssDstrbtnRate/Amt[@Ccy='CHF']": "9.05"},
    ),
    "stock_split": (
        {"shares_before": "1", "shares_after": "3"},
        "SPLF",
        {"NewToOd/QtyToQty/Qty1": "3", "Qty2": "1"},
    ),
    "reverse_split": (
        {"shares_before": "19", "shares_after": "18"},
        "SPLR",
        {"NewToOd/QtyToQty/Qty1": "18", "Qty2": "19"},
    ),
    "bonus_issue": (FOR_FIVE, "BONU", {"AddtlQtyForExstgScties/QtyToQty/Qty1": "2", "Qty2": "5"}),
    "stock_dividend": (FOR_FIVE, "DVSE", RATIO),
    "rights_issue": (
        FOR_FIVE | {"subscription_price": "8.09", "currency": "EUR"},
        "RHTS",
        RATIO | {"GncCshPricPdPerPdct/AmtPric/PricVal": "8.09"},
    ),
    "spin_off": (FOR_FIVE | {"method": "basket"}, "SOFF", RATIO),
    "merger": (
        FOR_FIVE | {"cash": "0.57", "currency": "EUR"},
        "MRGR",
        RATIO | {"PricVal": "0.57", "OptnTp/Cd": "CASE"},
    ),
    "takeover": (
        {"cash": "38.00", "currency": "EUR"},
        "TEND",
        {"GncCshPricRcvdPerPdct/AmtPric/PricVal": "38.00"},
    ),
    "name_change": ({"new_name": "A & <B> SE"}, "CHAN", {"NewCpnyNm": "A & <B> SE"}),
    "isin_change": ({"new_isin": NEW_ISIN}, "CHAN", {"SctyDtls/FinInstrmId/ISIN": NEW_ISIN}),
    "delisting": ({}, "DLST", {}),
}


def message(*events):
    record = ActionRecord(
        company="Nord\x01 SE", isin=ISIN, issue_date="2026-03-17", effective_date="2026-05-13", events=events
    )
    return etree.fromstring(seev031.message_bytes(record, ACTION, f"{ACTION}-2", f"{ACTION}-1"))


def text_at(root, path):
    return root.findtext(f".//{path}", namespaces={None: seev031.NAMESPACE})


def exported(store, kind, **filters):
    exporting.export_file(store, Filters(**filters), kind, out := io.BytesIO())
    return out.getvalue()


def messages(store):
    exporting.export_messages(store, Filters(), (files := {}).update)
    return [
        [
            text_at(etree.fromstring(content), name)
            for name in ("NtfctnTp", "NtfctnId", "PrvsNtfctnId/Id", "EvtConfSts")
        ]
        for content in files.values()
    ]


@pytest.mark.parametrize("kind", EVENT_TYPES)
def test_each_kind_of_message_holds_its_terms(kind):
    terms, code, values = CASES[kind]
    wanted = {
        "EvtTp/Cd": code,
        "UndrlygScty/FinInstrmId/ISIN": ISIN,
        "FctvDt/Dt": "2026-05-13",
        "AnncmntDt/Dt/Dt": "2026-03-17",
        **values,
    }
    root = message({"kind": kind, **terms})
    assert {path: text_at(root, path) for path in wanted} == wanted


def test_every_message_is_valid_against_the_iso_schema():
    if not XSD.exists():
        pytest.skip(f"{XSD.name} is not beside the checkout")
    schema = etree.XMLSchema(etree.parse(XSD))
    events = [{"kind": kind, **terms} for kind, (terms, _, _) in CASES.items()]
    for group in [*([event] for event in events), *([{"kind": kind}] for kind in CASES), events]:
        schema.assertValid(message(*group))


def test_a_message_is_new_then_repeated_then_replaced_and_never_confirms_a_doubt(store):
    put(store, sheet(isin="NL0010877644", products={"XYZ": "option"}, company="Other N.V."))
    put(store, sheet())
    assert messages(store) == messages(store) == [["NEWM", f"{ACTION}-1", None, "CONF"]]
    put(store, sheet(language="de", amount="3.80"))
    assert messages(store) == [["REPL", f"{ACTION}-2", f"{ACTION}-1", "UCON"]]


@pytest.fixture
def filled(store):
    for content in (
        sheet(),
        SERIES,
        PRICES,
        sheet(
            isin="NL0010877644",
            products={"XYZ": "option"},
            company="Other N.V.",
            effective_date=date(2026, 6, 2),
        ),
    ):
        put(store, content)
    review.decide(store, ACTION, "correct", "desk-a", values={"company": "=1+1"})
    return store


def test_json_lines_follow_the_published_schema(filled):
    schema = json.loads((ROOT / "docs" / "record.schema.json").read_text())
    assert schema == record_schema(), "run: eurex-ingest schema > docs/record.schema.json"
    records = [json.loads(line) for line in exported(filled, "jsonl").splitlines()]
    for record in records:
        jsonschema.validate(record, schema)
    assert [(record["status"], record["r_factor"]) for record in records] == [
        ("accepted", "0.94688797"),
        ("needs_review", None),
    ]
    assert len(exported(filled, "jsonl", product="xyz").splitlines()) == 1


def test_the_workbook_has_real_numbers_and_dates_and_no_formula(filled):
    header, sound, doubtful = openpyxl.load_workbook(io.BytesIO(exported(filled, "xlsx"))).active.iter_rows()
    cells = {name.value: (cell.data_type, cell.value) for name, cell in zip(header, sound, strict=True)}
    assert [cells[name] for name in ("company", "amount", "effective_date", "confirmed")] == [
        ("s", "=1+1"),
        ("n", 3.2),
        ("d", datetime(2026, 5, 13)),
        ("b", True),
    ]
    assert doubtful[list(cells).index("confirmed")].value is False


def test_the_csv_keeps_a_formula_as_text(filled):
    rows = csv.DictReader(io.StringIO(exported(filled, "csv").decode()))
    assert [(row["company"], row["confirmed"]) for row in rows] == [
        ("'=1+1", "true"),
        ("Other N.V.", "false"),
    ]


def test_the_calendar_is_read_back_with_each_entrys_certainty(filled):
    def entries():
        return [
            (e.dtstart.value, e.status.value)
            for e in vobject.readOne(exported(filled, "ics").decode()).vevent_list
        ]

    assert entries() == [
        (date(2026, 5, 12), "CONFIRMED"),
        (date(2026, 5, 13), "CONFIRMED"),
        (date(2026, 6, 1), "TENTATIVE"),
        (date(2026, 6, 2), "TENTATIVE"),
    ]
    put(filled, CANCELLATION)
    assert entries()[1] == (date(2026, 5, 13), "CANCELLED")
