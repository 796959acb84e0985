"""SIGKILL before every rename, transaction and commit in turn, and a restart after each."""

import hashlib
import pickle
import shutil
import signal
import subprocess
import sys
from datetime import date
from itertools import count

import pytest

from ingest import rules
from ingest.intake.examine import Job, examine
from ingest.reader import Reader
from ingest.store import queries
from ingest.store.folder import Store
from tests.helpers import ACTION, PRICES, ROOT, SERIES, actions, sheet

FILES = {
    "a.txt": sheet(),
    "again.txt": sheet(),
    "autumn.txt": sheet(effective_date=date(2026, 11, 3)),
    "junk.txt": "Soup of the day.",
    "prices.csv": PRICES + PRICES.split()[1].replace("05-12", "11-02"),
    "series.csv": SERIES + SERIES.partition("\n")[2].replace("05-12", "11-02"),
}
OUTPUTS = [f"{ACTION}.v1.csv", "DE000A0NRD13-2026-11-03.v1.csv"]


def consume(store):
    """As a downstream system would: takes the outbox's files away."""
    taken = {path.name: path.read_text() for path in (store / "outbox").glob("*.csv")}
    for name in taken:
        (store / "outbox" / name).unlink()
    return list(taken.items())


@pytest.mark.parametrize(
    "command", [["watch", "--once", "--settle", "0"], ["backfill"]], ids=["watch", "backfill"]
)
def test_no_file_is_lost_or_stored_twice_and_no_adjustment_is_written_twice(tmp_path, command):
    jobs = [
        Job(hashlib.sha256(text.encode()).hexdigest(), name, text.encode()) for name, text in FILES.items()
    ]
    (readings := tmp_path / "readings").write_bytes(
        pickle.dumps({job.sha256: examine(Reader(), job) for job in jobs})
    )

    def run(point, *arguments):
        command = [sys.executable, "-m", "tests.intake.dying", str(point), readings, *arguments]
        return subprocess.run(command, cwd=ROOT, capture_output=True)

    for point in count(1):
        folder, root = tmp_path / "in", tmp_path / "store"
        folder.mkdir()
        for name, text in FILES.items():
            (folder / name).write_text(text)
        arguments = [*command, str(folder), "--store", str(root), "--workers", "1"]
        killed = run(point, *arguments)
        taken = consume(root)
        assert killed.returncode in (0, -signal.SIGKILL), killed.stderr
        assert run(0, *arguments).returncode == 0
        taken += consume(root)

        assert sorted(name for name, _ in taken) == OUTPUTS, f"killed at step {point}"
        assert all(len(text.splitlines()) == 3 for _, text in taken)
        kept = [path for path in folder.rglob("*") if path.is_file() and not path.name.endswith(".error.txt")]
        assert sorted(path.name for path in kept) == list(FILES)
        assert all((path.parent == folder) == (command == ["backfill"]) for path in kept)
        with Store(root, rules.load()) as store:
            stored = [row["sha256"] for row in queries.find_documents(store, queries.Filters())]
            assert sorted(stored) == sorted(
                {hashlib.sha256(text.encode()).hexdigest() for text in FILES.values()}
            )
            assert all(
                hashlib.sha256(store.original(sha256).read_bytes()).hexdigest() == sha256 for sha256 in stored
            )
            assert [action["state"] for action in actions(store)] == ["adjusted"] * 2
        shutil.rmtree(folder)
        shutil.rmtree(root)
        if killed.returncode == 0:
            break
    assert point > 15
