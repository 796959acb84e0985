import json
import subprocess
import sys

import openpyxl
import pytest

from ingest.intake import parsing
from ingest.intake.cluster import fingerprint
from ingest.reader import Reader
from tests.helpers import (
    ACTION,
    RESULT_PAGE,
    ROOT,
    SAMPLES,
    SERIES,
    closes,
    json_lines,
    outbox,
    put,
    read,
    run,
    sheet,
)

NOTICE = SAMPLES / "nordlicht-en.pdf"


def imported_by(*arguments):
    command = [sys.executable, "-X", "importtime", "-m", "ingest", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.stdout
    return {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}


def test_commands_that_read_no_notice_do_not_load_the_readers(tmp_path, store):
    put(store, sheet())
    (record := tmp_path / "record.json").write_text(read(sheet()).model_dump_json())
    for command in (["list"], ["status"], ["adjust", record, "--close", "61.40"]):
        modules = imported_by(*command, "--store", store.root)
        assert "pydantic" in modules and not modules & {"spacy", "numpy", "tesserocr", "onnxruntime"}


def test_files_parsed_in_several_processes_keep_their_order(tmp_path, monkeypatch):
    paths = [tmp_path / f"{number}.txt" for number in range(5)]
    for number, path in enumerate(paths[:4]):
        path.write_text(sheet(amount=f"3.2{number}"))
    alone = list(parsing.parsed(Reader(), paths))
    monkeypatch.setattr(parsing, "SCAN_BYTES", 0)
    monkeypatch.setattr(parsing, "cores", lambda: 2)
    monkeypatch.setattr(Reader, "parse", None)
    assert list(parsing.parsed(Reader(), paths)) == alone and alone[4].status == "unreadable"


def test_help_lists_the_commands():
    shown = subprocess.run([sys.executable, "-m", "ingest", "--help"], capture_output=True, text=True)
    assert "backfill" in shown.stdout


def test_help_loads_nothing_heavy():
    modules = imported_by("--help")
    assert "typer" in modules
    assert not modules & {
        "spacy",
        "pandas",
        "numpy",
        "tesserocr",
        "onnxruntime",
        "cv2",
        "pydantic",
        "pypdfium2",
    }


def test_one_bad_file_does_not_stop_the_rest(tmp_path):
    (tmp_path / "empty.pdf").touch()
    done = run("parse", "--json", "missing.pdf", "empty.pdf", ".", NOTICE, cwd=tmp_path)
    assert [record["status"] for record in json_lines(done.stdout)] == ["unreadable"] * 3 + ["accepted"]
    assert (done.returncode, [line.partition(":")[0] for line in done.stderr.splitlines()]) == (
        1,
        ["missing.pdf", "empty.pdf", "."],
    )


def test_explain_shows_where_each_value_stood():
    done = run("parse", "--explain", NOTICE)
    assert done.returncode == 0
    assert ["events.0.amount", "3.20", "1", "amount.special", '"EUR', '3.20"'] in [
        line.split() for line in done.stdout.splitlines()
    ]


@pytest.mark.parametrize("price", ["abc", "-3", "0", "NaN", "1,234", ""])
def test_a_bad_price_is_one_line_and_exit_2(price):
    done = run("adjust", NOTICE, "--close", price)
    assert (done.returncode, done.stdout, len(done.stderr.splitlines())) == (2, "", 1)


def test_a_parsed_record_can_be_adjusted_and_explained(tmp_path):
    (tmp_path / "record.json").write_text(run("parse", "--json", NOTICE).stdout, "utf-16")
    (tmp_path / "s.csv").write_text(SERIES)
    done = run(
        "adjust",
        "record.json",
        "--series",
        "s.csv",
        "--close",
        "61,40",
        "--format",
        "json",
        "--explain",
        cwd=tmp_path,
    )
    result = json.loads(done.stdout)
    assert (result["r_factor"], result["series"][0]["new_strike"], result["series"][1]["new_strike"]) == (
        "0.94688797",
        "53.03",
        None,
    )
    assert (
        "S3 / S2 = 57.05 / 60.25" in done.stderr
        and "strike 56.00 x 0.94688797 = 53.0257263200, rounded 53.03" in done.stderr
    )


def test_output_is_whole_or_absent_and_never_replaces_an_input(tmp_path):
    (tmp_path / "s.csv").write_text(SERIES)
    (tmp_path / "bad.csv").write_text(
        SERIES + "NRD,1,0,100,1,2026-05-12\n" * 900 + "NRD,x,0,100,1,2026-05-12\n"
    )
    common = ["adjust", NOTICE, "--close", "61.40", "--series"]
    assert run(*common, "bad.csv", "--format", "csv", cwd=tmp_path).stdout == ""
    assert run(*common, "s.csv", "--out", "s.csv", cwd=tmp_path).returncode == 2
    assert run(*common, "s.csv", "--out", "new.xlsx", cwd=tmp_path).returncode == 0
    assert 53.03 in [cell.value for cell in openpyxl.load_workbook(tmp_path / "new.xlsx").active[2]]


def test_a_chain_takes_a_price_for_each_notice_and_warns_of_a_condition():
    done = run(
        "adjust", SAMPLES / "alpenwerk-de.txt", NOTICE, "--close", "-", "--close", "61.40", "--format", "json"
    )
    assert [action["r_factor"] for action in json.loads(done.stdout)["actions"]] == [
        "0.94688797",
        "0.20000000",
    ]
    assert "conditional" in done.stderr


def test_verify_exits_1_on_a_difference_or_without_a_result(tmp_path):
    (tmp_path / "good.txt").write_text(RESULT_PAGE)
    (tmp_path / "bad.txt").write_text(RESULT_PAGE.replace("5303", "5330"))
    assert [run("verify", name, cwd=tmp_path).returncode for name in ("good.txt", "bad.txt", NOTICE)] == [
        0,
        1,
        1,
    ]


def test_the_stored_commands_work_together(tmp_path, store):
    put(store, sheet(), "nordlicht.txt")

    def on_store(*arguments):
        done = run(*arguments, "--store", store.root, cwd=tmp_path)
        assert done.returncode == 0, done.stderr
        return done.stdout

    assert "waiting for" in on_store(
        "decide", ACTION[:12], "correct", "events.0.amount=3.25", "--by", "desk-a"
    )
    assert "corrected by desk-a: events.0.amount 3.20 -> 3.25" in on_store("show", ACTION)
    assert json.loads(on_store("show", ACTION, "--json"))["events"][0]["amount"] == "3.25"
    assert "R-factor 0.94605809" in on_store("adjust", ACTION, "--close", "61.40")
    assert [
        len(on_store("list", "--json", *f).splitlines())
        for f in (["--from", "2026-05-13"], ["--to", "2026-05-12"], ["--documents"])
    ] == [1, 0, 1]
    on_store("export", "--format", "seev031", "--out", "xml")
    assert [path.name for path in (tmp_path / "xml").iterdir()] == [f"{ACTION}.xml"]
    on_store("fixture", ACTION, "fixtures")
    assert "expected 3.25  got 3.20" in run("regress", "fixtures", cwd=tmp_path).stdout


def test_a_question_to_no_store_makes_none(tmp_path):
    assert (run("list", cwd=tmp_path).returncode, list(tmp_path.iterdir())) == (2, [])


def test_the_demo_runs_the_whole_flow(tmp_path):
    done = run("demo", cwd=tmp_path)
    assert (done.returncode, outbox(tmp_path / "eurex-demo" / "store")) == (0, [f"{ACTION}.v1.csv"])
    assert all(word in done.stdout for word in ("needs review", "waiting for", "0.94688797"))


def test_the_librarys_manual_example_runs():
    example = (ROOT / "docs" / "library.md").read_text().split("```")[1].removeprefix("python")
    assert "assert" in example
    assert subprocess.run([sys.executable, "-c", example], cwd=ROOT).returncode == 0


def test_adjust_refuses_a_stored_action_whose_close_differs_from_eurexs(store):
    for content in (sheet(), closes("61.90"), SERIES, RESULT_PAGE):
        put(store, content)
    result = run("adjust", ACTION, "--store", store.root)
    assert (result.returncode, result.stdout) == (1, "")
    assert "needs review" in result.stderr


def test_the_version_tells_the_code_that_a_cluster_compares():
    assert fingerprint()[:12] in run("--version").stdout
