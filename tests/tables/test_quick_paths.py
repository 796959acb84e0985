"""The short cuts for large books give what the engine gives for each row alone."""

import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ingest.api import as_market, as_notice
from ingest.engine.plan import make_plan
from ingest.engine.series import adjust_series
from ingest.reader import Reader
from ingest.tables import sheet
from ingest.tables.adjusted import AdjustedTable
from ingest.tables.series import read_series
from ingest.tables.write import cell_text, write_csv
from tests.helpers import dividend, record

PLAN = make_plan(
    as_notice(record(dividend("3.20"), effective_date="2026-05-13"), Reader()),
    as_market({"close": "61.40"}),
    Reader().rules.conventions,
)
CELLS = {
    "account": ["A1", "b 2", "Müller"],
    "product": ["OPT", "opt", "FUT", "XYZ"],
    "strike": ["56", "56.00", "0.01", ""],
    "version": ["0", "1", ""],
    "contract_size": ["100", "100.0", "102.4310"],
    "settlement_price": ["4.20", "4.2", "04.20", "0", "1.250", "61.4025", "", "n/a"],
    "open_interest": ["0", "12", ""],
    "position": ["3", "-3", "+3", "0", ""],
    "ex_day_price": ["58.10", ""],
}
ROWS = st.lists(st.tuples(*map(st.sampled_from, CELLS.values())), min_size=1, max_size=6)


def as_file(rows, **dialect):
    csv.writer(text := io.StringIO(), **dialect).writerows([CELLS, *rows])
    return text.getvalue().encode()


def written(source):
    table = AdjustedTable([PLAN], read_series("book", source))
    write_csv(text := io.StringIO(), table.columns, table.blocks(for_csv=True))
    return list(csv.DictReader(io.StringIO(text.getvalue())))


@settings(derandomize=True, deadline=None, max_examples=150)
@given(ROWS)
def test_each_row_is_written_as_the_engine_adjusts_it_alone(rows):
    careful = read_series("book", as_file(rows, quoting=csv.QUOTE_ALL))
    every = [series for chunk in careful.chunks() for series in chunk.series]
    for series, row in zip(every, written(as_file(rows)), strict=True):
        expected = series._asdict() | adjust_series(series, PLAN, careful.idle)._asdict()
        del row["account"]
        assert row == {name: cell_text(expected[name]) for name in row}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_a_large_file_on_the_disk_reads_like_a_small_one(tmp_path, monkeypatch, encoding, end):
    rows = [[cells[n % len(cells)] for cells in CELLS.values()] for n in range(1200)]
    text = as_file([*rows[:700], [], ["Total"], CELLS, *rows[700:]], lineterminator=end).decode()
    (path := tmp_path / "book.csv").write_bytes(text.removesuffix(end).encode(encoding))
    monkeypatch.setattr(sheet, "LARGE_BYTES", 1000)
    assert written(path) == written(as_file(rows, quoting=csv.QUOTE_ALL))


@settings(derandomize=True, max_examples=100)
@given(st.lists(st.text('a,"\n\r ;', max_size=4).map("x{}".format), min_size=1, max_size=4))
def test_the_csv_module_reads_back_what_is_written(cells):
    write_csv(text := io.StringIO(), ["a", "b"], [[cells, [None] * len(cells)]])
    assert list(csv.reader(io.StringIO(text.getvalue(), newline="")))[1:] == [[cell, ""] for cell in cells]


@pytest.mark.parametrize("length", range(1, 30, 2))
def test_a_block_may_end_anywhere_among_mixed_line_ends(monkeypatch, length):
    rows = [[cells[n % len(cells)] for cells in CELLS.values()] for n in range(9)]
    lines = as_file(rows, lineterminator="\n").decode().splitlines()
    mixed = "".join(line + ["\r\n", "\r", "\n"][n % 3] for n, line in enumerate(lines))
    expected = written(as_file(rows, quoting=csv.QUOTE_ALL))
    monkeypatch.setattr(sheet, "_BLOCK_LENGTH", length)
    assert '"' not in mixed and written(mixed.encode()) == expected
