"""A Dask cluster on this machine that loses its workers or its scheduler, or runs another release."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from tests.helpers import ROOT, eventually, json_lines, run
from tests.intake.test_backfill import notices

# The command, with less patience and a parcel for each file.
# After its first commit, it waits with work left until the test has done its harm.
IMPATIENT = """
import os, time
from ingest.cli import main
from ingest.intake import backfill, cluster, pool

def add_and_wait(*arguments, add=backfill._add):
    names = add(*arguments)
    while not os.path.exists("lost"):
        time.sleep(0.05)
    return names

cluster.PATIENCE_SECONDS, pool._PARCEL_FILES, backfill._BATCH_FILES, backfill._add = 3, 1, 1, add_and_wait
main()
"""


@pytest.fixture
def start(tmp_path):
    started, file = [], tmp_path / "scheduler.json"

    def dask(*command, **options):
        common = [
            "--scheduler-file",
            file,
            "--host",
            "127.0.0.1",
            "--no-dashboard",
            "--dashboard-address",
            "127.0.0.1:0",
        ]
        started.append(
            subprocess.Popen(
                [sys.executable, "-m", "dask", *command, *common], stderr=subprocess.DEVNULL, **options
            )
        )
        return started[-1]

    def cluster(**options):
        scheduler, worker = (
            dask("scheduler", "--port", "0"),
            dask("worker", "--nthreads", "1", "--no-nanny", **options),
        )
        address = json.loads(eventually(lambda: file.exists() and file.read_text()))["address"]
        return address, {"scheduler": scheduler, "worker": worker}

    yield cluster
    for process in started:
        process.kill()
        process.wait()


@pytest.mark.parametrize(
    ("lost", "said"), [("worker", "no worker came back"), ("scheduler", "the scheduler is lost")]
)
def test_a_loss_ends_the_backfill_in_a_line_and_it_goes_on_later(tmp_path, start, lost, said):
    address, processes = start()
    notices(tmp_path / "old", 60)
    command = [sys.executable, "-c", IMPATIENT, "backfill", "old", "--workers", "1", "--scheduler", address]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as backfill:
        eventually((tmp_path / "eurex-data/originals").exists)
        processes[lost].kill()
        (tmp_path / "lost").touch()
        errors = backfill.communicate(timeout=120)[1]
    assert (backfill.returncode, "Traceback" in errors) == (1, False), errors
    assert said in errors.splitlines()[-1]
    assert " 0 already stored" not in run("backfill", "old", "--workers", "1", cwd=tmp_path).stdout
    assert len(json_lines(run("list", "--json", cwd=tmp_path).stdout)) == 60


def test_a_worker_with_other_rules_is_refused(tmp_path, start):
    for name in ("ingest", "rules"):
        shutil.copytree(ROOT / name, tmp_path / "other" / name)
    with (tmp_path / "other/rules/en.toml").open("a") as file:
        file.write("# changed\n")
    address, _ = start(cwd=tmp_path / "other", env=os.environ | {"PYTHONPATH": str(tmp_path / "other")})
    notices(tmp_path / "old", 1)
    done = run("backfill", "old", "--scheduler", address, cwd=tmp_path)
    assert done.returncode == 1 and "release or built-in rules differ" in done.stderr
