"""What a watcher tells its operator: the log, --notify and status."""

import logging
import shlex
import subprocess
import sys
from datetime import date

import pytest

from ingest import rules
from ingest.intake import notify
from ingest.intake.backfill import find_entries, take_in
from ingest.intake.inbox import Inbox
from ingest.intake.pool import Pool
from ingest.intake.readiness import Tracker
from ingest.reader import Reader
from ingest.store import review, status
from ingest.store.folder import Store
from tests.helpers import (
    ACTION,
    CALL,
    COMMAND,
    FUTURE,
    PUT,
    actions,
    book,
    closes,
    eventually,
    handed_rows,
    json_lines,
    outbox,
    run,
    sheet,
)

TYPO = {"notice.txt": sheet(), "positions.csv": book(CALL, FUTURE), "closes.csv": closes("6140")}
APPEND = "import sys; open(sys.argv[1], 'a').write(sys.stdin.read())"


@pytest.fixture(scope="module")
def pool():
    with Pool(Reader(), 1) as shared:
        yield shared


@pytest.fixture
def watch(tmp_path, store, pool, caplog):
    """Drops files, and runs a new watcher once."""
    caplog.set_level(logging.INFO)

    def once(files, command=None, folder="inbox"):
        (tmp_path / folder).mkdir(exist_ok=True)
        for name, text in files.items():
            (tmp_path / folder / name).parent.mkdir(exist_ok=True)
            (tmp_path / folder / name).write_text(text, "utf-8")
        notifier = command and notify.Notifier(
            store, tmp_path / folder, notify.arguments_of(shlex.join(command))
        )
        assert Inbox(tmp_path / folder, store, pool, Tracker(0, 0), notifier).watch(0, once=True)

    return once


def kinds(store):
    return [matter.kind for matter in status.status(store, date.today()).matters]


def test_the_program_hears_of_each_change_once_and_no_shell_runs(watch, tmp_path, caplog):
    heard = tmp_path / "$(heard); *.jsonl"
    for files in (TYPO, {}, {"closes.csv": closes("614")}, {"closes.csv": closes()}, {}):
        watch(files, [sys.executable, "-c", APPEND, str(heard)])
    assert [(line["event"], line["kind"], line["action"]) for line in json_lines(heard.read_text())] == [
        (event, "hold", ACTION) for event in ("raised", "changed", "cleared")
    ]
    states = [message.split(": ")[1] for message in caplog.messages if message.startswith(ACTION)]
    assert states[-3:] == ["held", "held", "adjusted"]


@pytest.mark.parametrize(
    ("command", "logged"),
    [
        ([sys.executable, "-c", "raise SystemExit('no route')"], "ended with 1 (no route)"),
        (["no-such-program"], "cannot be started"),
        ([sys.executable, "-c", "import signal; signal.pause()"], "was stopped"),
    ],
    ids=["failing", "missing", "hanging"],
)
def test_a_bad_program_stops_nothing_and_the_change_is_told_later(
    watch, store, tmp_path, caplog, monkeypatch, command, logged
):
    with monkeypatch.context() as patch:
        patch.setattr(notify, "_RUN_SECONDS", 0 if logged == "was stopped" else 60)
        watch(TYPO, command)
    assert logged in caplog.text and actions(store)[0]["state"] == "held"
    watch({}, [sys.executable, "-c", APPEND, str(tmp_path / "heard")])
    assert [line["event"] for line in json_lines((tmp_path / "heard").read_text())] == ["raised"]


def test_the_log_has_what_a_person_decided_elsewhere(watch, tmp_path, store, pool, caplog):
    watch(TYPO)
    inbox = Inbox(tmp_path / "inbox", store, pool, Tracker(0, 0))
    review.decide(store, ACTION, "reject", "desk-a")
    inbox.poll()
    assert caplog.messages[-1] == f"{ACTION}: rejected"


def test_a_failed_file_is_due_until_it_is_mended_or_taken_away(watch, store, tmp_path):
    watch({"desk/positions.csv": book(CALL.replace("56.00", "x")), "menu.txt": "Soup of the day."})
    assert kinds(store) == ["failed"] * 2
    watch({"desk/positions.csv": book(CALL)})
    assert kinds(store) == ["failed"]
    (tmp_path / "inbox" / "failed" / "menu.txt").unlink()
    assert kinds(store) == []


def test_each_folder_and_each_inbox_is_a_source(watch, store):
    watch({"a/positions.csv": book(CALL), "b/positions.csv": book(PUT)})
    watch({"a/positions.csv": book(FUTURE), "notice.txt": sheet(), "closes.csv": closes()}, folder="other")
    assert sorted(row["position"] for row in handed_rows(store, f"{ACTION}.v1.csv")) == ["-15", "25", "40"]


def test_a_backfill_that_runs_again_brings_back_nothing_that_was_corrected(tmp_path, store, pool):
    (tmp_path / "old").mkdir()
    for close in ("61.40", "61.45", "61.40"):
        for name, text in (TYPO | {"closes.csv": closes(close)}).items():
            (tmp_path / "old" / name).write_text(text, "utf-8")
        take_in(store, pool, find_entries([tmp_path / "old"], store.root), lambda *_: None)
    assert outbox(store.root) == [f"{ACTION}.v2.csv"]


def test_a_running_watcher_is_backed_up_and_a_killed_one_is_missed(tmp_path):
    with subprocess.Popen(
        [*COMMAND, "watch", "inbox", "--settle", "0", "--workers", "1"],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
    ) as watcher:
        try:
            assert "watching" in watcher.stderr.readline()
            for name, text in (TYPO | {"closes.csv": closes()}).items():
                (tmp_path / name).write_text(text, "utf-8")
                (tmp_path / name).rename(tmp_path / "inbox" / name)
            eventually(lambda: outbox(tmp_path / "eurex-data"))
            assert [
                run(*command, cwd=tmp_path).returncode for command in (["status"], ["backup", "copy"])
            ] == [0, 0]
        finally:
            watcher.kill()
    missed = run("status", cwd=tmp_path)
    assert missed.returncode == 1 and "the watcher has stopped" in missed.stdout
    with Store(tmp_path / "copy", rules.load()) as copy:
        assert ([action["detail"] for action in actions(copy)], kinds(copy)) == (outbox(copy.root), [])
