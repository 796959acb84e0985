import os
import shutil
import sys
from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest

from ingest import IngestError, rules
from ingest.store import backup, outbox, review, status
from ingest.store.folder import Store
from tests.helpers import ACTION, CALL, FUTURE, actions, book, closes, json_lines, put, run, sheet
from tests.synthetic import render
from tests.synthetic.samples import KESTREL

DOUBT = "Management has had second thoughts."


def due(store, today):
    return [
        (matter.kind, matter.company.split()[0])
        for matter in status.status(store, today).matters
        if matter.due
    ]


def test_missing_input_is_due_once_no_trading_day_is_left_before_the_last_cum_day(store):
    put(store, sheet(effective_date=date(2026, 5, 12)))
    assert [bool(due(store, date(2026, 5, day))) for day in (8, 9, 11, 30)] == [False, True, True, True]


def test_a_share_that_the_desk_never_held_needs_nobody(store):
    put(store, sheet())
    put(store, book("KSL,2026-12,C,24.00,0,100,2.31,12", day="2026-05-11"))
    (matter,) = status.status(store, date(2026, 5, 12)).matters
    assert not matter.due and "no source holds its products" in matter.cause


def test_what_bites_first_comes_first_and_what_is_long_past_last(store):
    put(store, render.as_text(replace(KESTREL, remark=DOUBT)))
    for part in (sheet(), book(CALL, FUTURE), closes("6140")):
        put(store, part)
    hold, doubt = ("hold", "Nordlicht"), ("review", "Kestrel")
    assert [due(store, date(2026, month, 12)) for month in (5, 9)] == [[hold, doubt], [doubt, hold]]


def test_backfilled_history_is_only_counted(store):
    put(store, sheet(remark=DOUBT), by="backfill")
    put(store, render.as_text(replace(KESTREL, remark=DOUBT)), by="backfill")
    assert (due(store, date(2026, 8, 20)), status.status(store, date(2026, 8, 20)).history) == (
        [("review", "Kestrel")],
        1,
    )


def test_the_command_exits_1_while_anything_is_due(store):
    for part in (sheet(), book(CALL, FUTURE), closes("6140")):
        put(store, part)
    before = run("status", "--json", "--store", store.root)
    (matter,) = json_lines(before.stdout)
    assert (before.returncode, matter["kind"], matter["action"], matter["last_cum_day"]) == (
        1,
        "hold",
        ACTION,
        "2026-05-12",
    )
    assert "adjusted" in run("decide", ACTION, "release", "--by", "desk-a", "--store", store.root).stdout
    after = run("status", "--store", store.root)
    assert (after.returncode, after.stdout) == (0, "nothing needs a person\n")


def test_a_backup_delivers_what_was_staged_and_nothing_twice(store, tmp_path, monkeypatch):
    for part in (sheet(), book(CALL), closes()):
        put(store, part)
    with monkeypatch.context() as patch:
        patch.setattr(outbox, "deliver", lambda _: [])
        review.decide(store, ACTION, "reject", "desk-a")
    assert backup.backup(store, tmp_path / "copy") == (3, [])
    shutil.rmtree(store.root)
    with Store(tmp_path / "copy", rules.load()) as copy:
        assert (outbox.deliver(copy), outbox.deliver(copy)) == ([f"{ACTION}.v2.csv"], [])
        assert review.decide(copy, ACTION, "reopen", "desk-a")["detail"] == f"{ACTION}.v3.csv"


def test_a_backup_overwrites_nothing_and_names_a_damaged_original(store, tmp_path):
    put(store, sheet(), "notice.txt")
    next(store.root.glob("originals/*/*")).write_text("rot")
    assert backup.backup(store, tmp_path / "copy") == (1, ["notice.txt"])
    for target, cause in [(tmp_path / "copy", "exists already"), (store.root / "copy", "inside the store")]:
        with pytest.raises(IngestError, match=cause):
            backup.backup(store, target)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux names the file behind a handle")
def test_each_folder_is_synced_after_its_entry_was_made(store, monkeypatch):
    synced = {}

    def fsync(handle):
        path = Path(f"/proc/self/fd/{handle}").readlink()
        synced[path] = set(path.iterdir()) if path.is_dir() else set()

    monkeypatch.setattr(os, "fsync", fsync)
    for part in (sheet(), book(CALL), closes()):
        put(store, part)
    assert actions(store)[0]["state"] == "adjusted"
    for made in [*store.root.glob("o*"), *store.root.glob("o*/**/*")]:
        assert made in synced[made.parent]
