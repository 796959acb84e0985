import io
import subprocess
import sys
import zipfile

from ingest.intake.backfill import find_entries, take_in
from ingest.intake.examine import Job, failure
from ingest.intake.pool import Pool
from ingest.reader import Reader
from ingest.store import actions as store_actions
from ingest.store import documents, queries, review
from tests.helpers import ACTION, actions, eventually, json_lines, page, put, run, sheet
from tests.intake.faulty import FaultyReader
from tests.synthetic import render
from tests.synthetic.facts import random_facts


def archive(files):
    with zipfile.ZipFile(out := io.BytesIO(), "w") as packed:
        for name, content in files.items():
            packed.writestr(name, content)
    return out.getvalue()


def notices(folder, count):
    folder.mkdir()
    for seed in range(count):
        (folder / f"{seed}.pdf").write_bytes(render.as_pdf(random_facts(seed)))
    return folder


def test_folders_and_archives_are_read_left_untouched_and_not_read_twice(tmp_path):
    old = notices(tmp_path / "old", 3)
    inner = archive({"deep.txt": sheet(language="de")})
    (old / "2019.zip").write_bytes(
        archive({"../../a.txt": sheet(), "b/inner.zip": inner, "__MACOSX/x": "x", "empty.pdf": ""})
    )
    (old / "broken.zip").write_bytes(inner[:60])
    before = {path: path.read_bytes() for path in old.iterdir()}
    first, second = (run("backfill", "old", cwd=tmp_path) for _ in range(2))
    assert (first.returncode, first.stdout.splitlines()[0]) == (0, "7 files: 7 read, 0 already stored")
    assert [line.split() for line in first.stdout.splitlines()[2:5]] == [
        ["accepted", "5"],
        ["unreadable", "corrupt", "1"],
        ["unreadable", "empty", "1"],
    ]
    assert second.stdout.startswith("7 files: 0 read, 7 already stored")
    assert {path: path.read_bytes() for path in old.iterdir()} == before
    assert len(json_lines(run("list", "--json", cwd=tmp_path).stdout)) == 4


def test_a_document_that_hangs_or_crashes_its_worker_fails_alone(tmp_path, store):
    folder = notices(tmp_path / "old", 4)
    for name in ("hang", "crash", "bug"):
        (folder / f"1{name}").write_text(name)
    with Pool(FaultyReader(), workers=1, seconds=8) as pool:
        tally = take_in(store, pool, find_entries([folder], store.root), lambda *_: None)
    assert tally.outcomes == {
        ("accepted", None): 4,
        **{("unreadable", cause): 1 for cause in ("timeout", "crashed", "bug")},
    }


def test_a_bug_in_storing_one_file_fails_that_file_alone(tmp_path, store, monkeypatch):
    real = store_actions.trace_of
    monkeypatch.setattr(
        store_actions,
        "trace_of",
        lambda sha, notice, *rest: real(sha, notice.source.endswith("1.pdf") or notice, *rest),
    )
    with Pool(Reader(), workers=1) as pool:
        tally = take_in(
            store, pool, find_entries([notices(tmp_path / "old", 3)], store.root), lambda *_: None
        )
    assert tally.outcomes == {("accepted", None): 2, ("unreadable", "bug"): 1}


def test_a_reading_survives_a_worker_that_dies_on_rereading(store):
    put(store, sheet())
    (sha256,) = store.db.execute("SELECT sha256 FROM documents").fetchone()
    documents.add(store, [(failure(Job(sha256, "a.txt", b""), "crashed", "it died"), None)])
    assert actions(store)[0]["status"] == "accepted"


def test_a_dask_cluster_reads_with_the_users_rules_and_no_shared_disk(tmp_path):
    for name in ("cluster", "client", "client/rules"):
        (tmp_path / name).mkdir()
    client, address = tmp_path / "client", tmp_path / "cluster" / "scheduler.json"
    (client / "rules" / "en.toml").write_text('[cues.kind]\nstock_split = ["slicing"]')
    (notices(client / "old", 30) / "own.txt").write_text(
        page("The ratio is 2:1. Eurex adjusts the option (NRD).", "Nordlicht AG: Slicing")
    )
    common = [
        "--scheduler-file",
        address,
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
    ]
    commands = [["scheduler", "--port", "0"], *[["worker", "--nthreads", "1", "--no-nanny"]] * 2]
    # The cluster runs in another folder, where the client's relative paths lead nowhere.
    cluster = [
        subprocess.Popen(
            [sys.executable, "-m", "dask", *command, *common], cwd=address.parent, stderr=subprocess.DEVNULL
        )
        for command in commands
    ]
    try:
        from distributed import Client

        eventually(address.exists)
        with Client(scheduler_file=str(address)) as probe:
            probe.wait_for_workers(2, timeout=90)
            done = run(
                "backfill", "old", "--scheduler", probe.scheduler.address, "--rules", "rules", cwd=client
            )
            worked = probe.run(lambda dask_worker: dask_worker.state.executed_count)
    finally:
        for process in cluster:
            process.kill()
            process.wait()
    assert (done.returncode, sum(worked.values())) == (0, 3), done.stderr
    assert "stock split: 1 into 2" in run("list", "--product", "NRD", cwd=client).stdout
    assert len(json_lines(run("list", "--status", "accepted", "--json", cwd=client).stdout)) == 30


def test_reread_shows_what_new_rules_change_and_keeps_corrections(tmp_path, store):
    put(store, sheet().replace("The investor pages", "The owners must nod first. The investor pages"))
    review.decide(store, ACTION, "correct", "desk-a", values={"events.0.amount": "3.25"})
    assert "0 changed" in run("reread", "--store", store.root).stdout
    (tmp_path / "en.toml").write_text('[cues.state]\npending = ["must nod"]')
    changes = " ".join(run("reread", "--store", store.root, "--rules", tmp_path).stdout.split())
    assert "status needs_review -> accepted conditional false -> true" in changes
    notice = queries.record_of(store, actions(store)[0])
    assert (notice.conditional, str(notice.events[0].amount)) == (True, "3.25")
    assert store.db.execute("SELECT count(*) FROM readings").fetchone()[0] == 2
