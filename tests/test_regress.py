import json

import pytest

from ingest import regress
from ingest.model.events import EVENT_TYPES
from ingest.reader import Reader
from tests.helpers import ROOT, run, sheet

FIXTURES = ROOT / "fixtures"


@pytest.mark.parametrize("path", regress.documents_in(FIXTURES), ids=lambda path: path.name)
def test_fixture(path):
    reading = Reader().read_file(path)
    verdict = regress.judge(path, reading.notice, reading.format)
    assert (verdict.trouble, verdict.differences) == (None, [])


def test_there_is_a_fixture_for_every_kind_in_both_languages():
    answers = [json.loads(path.read_text("utf-8")) for path in (FIXTURES / "kinds").glob("*.json")]
    covered = {
        (event["kind"], answer["language"]) for answer in answers for event in answer.get("events", ())
    }
    assert covered == {(kind, language) for kind in EVENT_TYPES for language in ("en", "de")}


def test_a_missing_expectation_fails_update_writes_it_and_a_difference_is_shown(tmp_path):
    (tmp_path / "a.txt").write_text(sheet())
    assert [run("regress", tmp_path, *extra).returncode for extra in ([], ["--update"], [])] == [1, 0, 0]
    (tmp_path / "a.copy.txt").write_text(sheet(amount="3.80", products={"NRD": "option", "NRDG": "future"}))
    done = run("regress", tmp_path)
    assert done.returncode == 1 and "SILENT ERROR" in done.stdout
    lines = [line.split() for line in done.stdout.splitlines()]
    assert ["events.special_dividend.amount", "expected", "3.20", "got", "3.80"] in lines
    assert ["products.NRDG", "expected", "none", "got", "present"] in lines
    assert [run("regress", tmp_path, *extra).returncode for extra in (["--update"], [])] == [0, 0]


@pytest.mark.parametrize("expectation", ["{}", "[]", "not json", '{"evnts": []}'])
def test_an_expectation_that_checks_nothing_does_not_pass(tmp_path, expectation):
    (tmp_path / "a.txt").write_text(sheet())
    (tmp_path / "a.json").write_text(expectation)
    assert not regress.judge(tmp_path / "a.txt", Reader().parse(tmp_path / "a.txt"), "text").passed
