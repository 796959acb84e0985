from datetime import date

import pytest

from ingest.actions.names import is_copy, read_name
from ingest.tables.cells import expiry_day

DAY = date(2026, 5, 12)


@pytest.mark.parametrize(
    "path",
    [
        "positions_20260512.csv",
        "positions-2026-05-12.csv",
        "Positions 12.05.2026.CSV",
        "positions_12052026.csv",
        "positions_05-12-2026.csv",
        "20260512_positions.csv",
        "positions260512.csv",
        "positions_0512.csv",
        "positions_12May2026.csv",
        "positions 12 Mai 26.csv",
        "positions_May12.csv",
        "positions_20260512_1830.csv",
        "positions_20260512183005.csv",
        "positions_2026-05-12T18-30-05Z.csv",
        "2026-05-12/positions.csv",
        "2026/05/12/positions.csv",
        "2026-05/positions_20260512.csv",
    ],
)
def test_a_date_is_no_part_of_a_source(path):
    assert read_name(path, DAY)[:2] == ("positions", DAY)


@pytest.mark.parametrize(
    "path",
    [
        "desk1/positions.csv",
        "05/positions.csv",
        "account_1001.csv",
        "account_100101.csv",
        "book_12345678.csv",
        "nrd_2026-06.csv",
    ],
)
def test_other_numbers_are(path):
    assert read_name(path, DAY) == (path.removesuffix(".csv"), None, "")


@pytest.mark.parametrize(
    "written",
    ["12.05.2026", "12052026", "12.05.26", "12. Mai 2026", "12-MAY-26", "May 12, 2026", "20260513_0030"],
)
def test_an_unmistakable_date_holds_whenever_the_file_arrives(written):
    assert read_name(f"positions_{written}.xlsx", date(2026, 12, 19))[:2] == ("positions", DAY)


def test_a_weekday_or_a_unix_time_is_no_part_of_a_source():
    assert {read_name(f"export_{part}.csv", DAY).source for part in ("Tue", "tuesday", "1778608800")} == {
        "export"
    }


def test_times_order_the_files_of_a_day():
    stamps = [read_name(f"p_20260512{time}.csv", DAY).stamp for time in ("", "_0900", "_18:30:00")]
    assert stamps == sorted(set(stamps))


def test_a_copy_lies_beside_its_file_and_is_named_after_it():
    others = [
        "/in/a/positions (1).csv",
        "/in/Copy of positions.csv",
        "/in/b/positions.csv",
        "/in/a/south.csv",
    ]
    assert [is_copy(other, "/in/a/positions.csv") for other in others] == [True, True, False, False]


@pytest.mark.parametrize(
    ("cell", "day"),
    [
        *(
            (cell, date(2026, 6, 30))
            for cell in ("2026-06", "202606", "JUN26", "Jun-26", "06/2026", "Juni 2026")
        ),
        *((cell, date(2026, 6, 19)) for cell in ("20260619", "19.06.2026", "6/19/2026", "19-Jun-26")),
        ("05/06/2026", date(2026, 6, 5)),
        *((cell, None) for cell in ("", "M6", "weekly", "13/2026")),
    ],
)
def test_an_expiry_is_taken_as_late_as_it_can_be(cell, day):
    assert expiry_day(cell) == day
