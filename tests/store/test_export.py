import csv
import io
import json
from datetime import date, datetime

import jsonschema
import openpyxl
import pytest
import vobject

from ingest.export.records import record_schema
from ingest.store import exporting, review
from ingest.store.queries import Filters
from tests.helpers import ACTION, CANCELLATION, PRICES, ROOT, SERIES, put, sheet


def exported(store, kind, **filters):
    exporting.export_file(store, Filters(**filters), kind, out := io.BytesIO())
    return out.getvalue()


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


def calendar(store):
    entries = vobject.readOne(exported(store, "ics").decode()).vevent_list
    return {e.uid.value: (str(e.dtstart.value), e.status.value) for e in entries if "-ex@" in e.uid.value}


def test_a_calendar_entry_keeps_its_uid_through_a_new_ex_date_and_isin(store):
    put(store, sheet())
    (uid,) = calendar(store)
    review.decide(
        store, ACTION, "correct", "desk-a", values={"effective_date": "2026-05-20", "isin": "NL0010877643"}
    )
    assert calendar(store) == {uid: ("2026-05-20", "CONFIRMED")}
    review.decide(store, ACTION, "correct", "desk-a", values={"effective_date": ""})
    assert calendar(store) == {uid: ("2026-05-20", "CANCELLED")}
