import errno
import logging
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from ingest.intake import pool as pools
from ingest.intake.examine import examine
from ingest.intake.inbox import Inbox
from ingest.intake.pool import Pool
from ingest.intake.readiness import Tracker
from ingest.model.errors import IngestError
from ingest.reader import Reader
from ingest.store.folder import StoreWriteError
from ingest.store.queries import Filters, find_documents
from tests.helpers import ACTION, COMMAND, PRICES, SERIES, actions, eventually, outbox, run, sheet
from tests.synthetic import render
from tests.synthetic.samples import NORDLICHT

PDF = render.as_pdf(NORDLICHT)


@pytest.fixture(scope="module")
def pool():
    with Pool(Reader(), 1) as shared:
        yield shared


@pytest.fixture
def inbox(tmp_path, store, pool):
    (tmp_path / "inbox").mkdir()
    return Inbox(tmp_path / "inbox", store, pool, Tracker(settle=0, patience=3600))


def names(folder):
    return sorted(str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file())


def test_files_go_to_done_or_to_failed_beside_a_note(inbox, caplog):
    caplog.set_level(logging.INFO)
    (inbox.folder / "desk").mkdir()
    files = {
        "a.txt": sheet(),
        "desk/a.txt": sheet(language="de"),
        "copy.txt": sheet(),
        "s.csv": SERIES,
        "p.csv": PRICES,
        "menu.txt": "Soup of the day.",
        "bad.csv": SERIES.replace("56.00", "x"),
    }
    ignored = [".hidden", "b.pdf.part", "~$a.docx"]
    for name, text in (files | dict.fromkeys(ignored, "x")).items():
        (inbox.folder / name).write_text(text, "utf-8")
    assert inbox.poll() == len(files) == len([m for m in caplog.messages if ACTION not in m.split("[")[0]])
    moved = [
        "done/a (2).txt",
        "done/a.txt",
        "done/copy.txt",
        "done/p.csv",
        "done/s.csv",
        "failed/bad.csv",
        "failed/bad.csv.error.txt",
        "failed/menu.txt",
        "failed/menu.txt.error.txt",
    ]
    assert names(inbox.folder) == sorted(ignored + moved)
    assert "row 2, column strike" in (inbox.folder / "failed" / "bad.csv.error.txt").read_text()
    assert outbox(inbox.store.root) == [f"{ACTION}.v1.csv"]


def test_a_file_must_stand_still_and_one_that_looks_cut_off_for_longer(tmp_path):
    whole, cut, tracker = tmp_path / "whole.pdf", tmp_path / "cut.pdf", Tracker(settle=2, patience=60)
    whole.write_bytes(PDF)
    cut.write_bytes(PDF[:2000])
    assert [list(tracker.ready([whole, cut], now)) for now in (0, 1, 2, 59, 60)] == [
        [],
        [],
        [whole],
        [whole],
        [whole, cut],
    ]
    cut.write_bytes(PDF[:3000])
    assert list(tracker.ready([cut], 61)) == []


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells whether a file is open for writing")
def test_a_file_that_is_still_open_waits_however_long_the_pause(inbox):
    inbox.tracker.patience = 0
    with (inbox.folder / "s.csv").open("w") as file:
        file.write(SERIES)
        file.flush()
        assert inbox.poll() == 0
    assert inbox.poll() == 1


def test_a_file_that_grows_after_it_was_moved_is_taken_again(inbox):
    inbox.tracker.patience = 0
    (inbox.folder / "a.pdf").write_bytes(PDF[:2000])
    inbox.poll()
    with (inbox.folder / "failed" / "a.pdf").open("ab") as file:
        file.write(PDF[2000:])
    inbox.poll()
    assert (names(inbox.folder), actions(inbox.store)[0]["id"]) == (["done/a.pdf"], ACTION)


def test_a_busy_file_is_moved_later(inbox, monkeypatch):
    def busy(*_):
        raise PermissionError(errno.EACCES, "in use")

    (inbox.folder / "a.pdf").write_bytes(PDF)
    with monkeypatch.context() as patch:
        patch.setattr(Path, "rename", busy)
        assert inbox.poll() == 0
    assert (inbox.poll(), names(inbox.folder), len(actions(inbox.store))) == (1, ["done/a.pdf"], 1)


def test_a_share_that_vanishes_is_waited_for(inbox, caplog):
    (inbox.folder / "a.pdf").write_bytes(PDF)
    away = inbox.folder.rename(inbox.folder.with_name("away"))
    assert inbox.poll() == inbox.poll() == 0
    assert len(caplog.messages) == 1 and not inbox.folder.exists()
    away.rename(inbox.folder)
    assert inbox.poll() == 1


def test_with_a_full_disk_the_file_stays_and_is_taken_later(inbox):
    (inbox.folder / "a.pdf").write_bytes(PDF)
    inbox.store.db.execute("PRAGMA max_page_count = 1")
    with pytest.raises(StoreWriteError, match="full"):
        inbox.poll()
    assert (names(inbox.folder), actions(inbox.store)) == (["a.pdf"], [])
    inbox.store.db.execute("PRAGMA max_page_count = 100000")
    assert inbox.poll() == 1


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_second_watcher_is_refused_and_the_first_stops_cleanly(tmp_path, stop):
    arguments = ["watch", "inbox", "--settle", "0"]
    with subprocess.Popen([*COMMAND, *arguments], cwd=tmp_path, stderr=subprocess.PIPE, text=True) as first:
        try:
            assert "watching" in first.stderr.readline()
            second = run(*arguments, "--once", cwd=tmp_path)
            (tmp_path / "inbox" / "a.pdf").write_bytes(PDF)
            eventually((tmp_path / "inbox" / "done" / "a.pdf").exists)
        finally:
            first.send_signal(stop)
        assert (first.wait(), "Traceback" in first.stderr.read()) == (0, False)
    assert (second.returncode, "another watcher" in second.stderr) == (1, True)


def test_a_refused_statement_names_sqlite_and_not_the_disk(store):
    with pytest.raises(IngestError, match=r"SQLite \d.* refused") as raised, store.transaction():
        store.db.execute("SELECT nothing FROM nowhere")
    assert not isinstance(raised.value, StoreWriteError)


@pytest.mark.parametrize("is_sent_again", [False, True])
def test_a_file_that_is_finished_after_it_failed_leaves_no_failed_entry(inbox, is_sent_again):
    inbox.tracker.patience = 0
    (inbox.folder / "desk").mkdir()
    (inbox.folder / "desk/a.pdf").write_bytes(PDF[:900])
    assert inbox.poll() == 1
    (inbox.folder / ("desk/a.pdf" if is_sent_again else "failed/a.pdf")).write_bytes(PDF)
    assert inbox.poll() == 1
    assert names(inbox.folder) == ["done/a.pdf"]
    assert [row["status"] for row in find_documents(inbox.store, Filters())] == ["accepted"]


def test_a_slow_file_holds_up_no_other(tmp_path, store, monkeypatch):
    folder, later = tmp_path / "inbox", threading.Event()

    def examine_parcel(reader, jobs, *_):
        if jobs[0].source.endswith("slow.csv"):
            (folder / "later.txt").write_text(sheet())
            eventually((folder / "done/later.txt").exists)
            later.set()
        return [examine(reader, job) for job in jobs]

    monkeypatch.setattr(pools, "_examine_parcel", examine_parcel)
    monkeypatch.setattr(pools, "SLOW_SECONDS", 0.1)
    folder.mkdir()
    (folder / "slow.csv").write_text(SERIES)
    with Pool(Reader(), 1, singly=True) as pool:
        assert Inbox(folder, store, pool, Tracker(settle=0, patience=0)).poll() == 2
    assert later.is_set()
