"""A store that the first release wrote, with decisions and hand-overs, under this one."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from ingest import rules
from ingest.store import history
from ingest.store.folder import DATABASE, Store
from tests.helpers import ACTION, CALL, FUTURE, PUT, RESULT_PAGE, actions, book, closes, handed_rows, put, run

FORMAT_1 = Path(__file__).with_name("format-1")
KEPT = (
    "documents",
    "readings",
    "links",
    "actions",
    "revisions",
    "decisions",
    "decided",
    "closes",
    "messages",
)


@pytest.fixture
def root(tmp_path):
    root = Path(shutil.copytree(FORMAT_1, tmp_path / "store"))
    with closing(sqlite3.connect(root / DATABASE)) as db:
        db.executescript((root / "store.sql").read_text("utf-8"))
    return root


@pytest.fixture
def store(root):
    with Store(root, rules.load()) as opened:
        yield opened


def files(root):
    return {
        path.relative_to(root): path.read_bytes() for path in (root / "outbox").rglob("*") if path.is_file()
    }


def test_every_row_is_still_there(root):
    with closing(sqlite3.connect(root / DATABASE)) as db:
        before = {table: db.execute(f"SELECT * FROM {table}").fetchall() for table in (*KEPT, "handovers")}
    with Store(root, rules.load()) as store:
        for table, rows in before.items():
            assert [tuple(row)[: len(rows[0])] for row in store.db.execute(f"SELECT * FROM {table}")] == rows
        details = history.details(store, actions(store)[0])
    assert (details["state"], details["record"]["events"][0]["amount"]) == ("adjusted", "3.25")
    assert [(d["kind"], d["by"]) for d in details["decisions"]] == [("correct", "desk-a")]
    assert [version["version"] for version in details["handovers"]] == [1, 2]


def test_nothing_is_handed_over_again(root, tmp_path):
    (tmp_path / "inbox").mkdir()
    (tmp_path / "inbox" / "positions.csv").write_text(book(CALL, PUT, FUTURE))
    (tmp_path / "inbox" / "closes.csv").write_text(closes("61.55", "2026-05-11"))
    for command in (["reread"], ["watch", "inbox", "--once", "--settle", "0"], ["reread"], ["status"]):
        assert run(*command, "--store", root, cwd=tmp_path).returncode == 0
    with Store(root, rules.load()) as store:
        assert [action["state"] for action in actions(store)] == ["adjusted", "adjusted", "rejected"]
        assert history.details(store, actions(store)[0])["handovers"][1]["series_files"] == ["positions.csv"]
    assert files(root) == files(FORMAT_1)


def test_its_files_are_corrected_by_those_of_the_same_name(store):
    (name,) = put(store, book(CALL), "positions.csv")
    assert [row["supersedes"] for row in handed_rows(store, name)] == [f"{ACTION}.v2.csv"]
    assert put(store, closes("61.45"), "closes.csv") == [f"{ACTION}.v4.csv"]


def test_what_is_out_is_held_against_a_later_result(store):
    assert put(store, RESULT_PAGE) == []
    assert "in_doubt" in (store.outbox / "alerts" / f"{ACTION}.v2.json").read_text()
