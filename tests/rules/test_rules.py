import re
from pathlib import Path

import pytest

import ingest
from ingest import rules
from ingest.extract.language import tags
from ingest.model.events import describe
from tests.helpers import ROOT, dividend, page, record, sheet


def own_rules(tmp_path, name, text):
    (tmp_path / "rules").mkdir()
    (tmp_path / "rules" / name).write_text(text)
    return tmp_path / "rules"


def test_the_manuals_example_teaches_a_new_phrasing(tmp_path):
    example = re.search(r"```toml\n(.*?)```", (ROOT / "docs" / "rules.md").read_text(), re.S)[1]
    notice = tmp_path / "notice.txt"
    notice.write_text(
        page("Holders get a windfall of EUR 2.00. Eurex adjusts the option (NRD).", "Nordlicht AG: Windfall")
    )
    assert ingest.parse(notice).status == "needs_review"
    assert ingest.parse(notice, rules=own_rules(tmp_path, "en.toml", example)).events[0].amount == 2


def test_a_new_dated_convention_holds_from_its_day(tmp_path):
    folder = own_rules(
        tmp_path, "conventions.toml", "[[rounding]]\nsince = 2030-01-01\nr_factor_decimals = 4"
    )
    factors = [
        ingest.adjust(record(dividend("1"), effective_date=day), close="3", rules=folder).r_factor
        for day in ("2029-06-05", "2030-06-04")
    ]
    assert list(map(str, factors)) == ["0.66666667", "0.6667"]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("en.toml", "cues = [", "not valid TOML"),
        ("en.toml", '[cues.amount]\nspezial = ["x"]', "not a known cue"),
        ("de.toml", '[cues.amount]\nspezial = ["x"]', "not a cue"),
        ("en.toml", '[cues.amount]\nspecial = ["(a|b"]', "unbalanced"),
        ("notation.toml", 'furniture = ["("]', "not a regular expression"),
        ("english.toml", "a = 1", "en-words.toml"),
    ],
)
def test_a_bad_rule_file_is_refused_by_name(tmp_path, name, text, message):
    with pytest.raises(ingest.IngestError, match=f"{name}.*{message}"):
        ingest.parse("any", rules=own_rules(tmp_path, name, text))


def test_the_rules_and_the_code_name_the_same_cues():
    cues = rules.load().languages["en"].cues
    declared = {f"{group}.{name}" for group, names in cues.items() for name in names if name != "none"}
    assert declared == tags.BY_RULE.keys() - {tags.Muted.NONE.rule}


def test_the_manuals_example_makes_a_word_harmless(tmp_path):
    example = re.search(
        r"`my-rules/en-words.toml`.*?```toml\n(.*?)```", (ROOT / "docs" / "rules.md").read_text(), re.S
    )[1]
    notice = tmp_path / "notice.txt"
    notice.write_text(sheet().replace("will pay out", "will disburse"))
    assert ingest.parse(notice).status == "needs_review"
    assert ingest.parse(notice, rules=own_rules(tmp_path, "en-words.toml", example)).status == "accepted"


def test_a_rule_file_of_the_first_release_keeps_working(tmp_path):
    """first-release/ names every key and cue that the first release had."""
    notice = tmp_path / "notice.txt"
    notice.write_text(
        page(
            "Nordlicht AG pays a sweetener of 2.00 Taler. Eurex adjusts the gizmo (NRD).\n\nOur motto.",
            "Nordlicht AG: Sweetener",
        )
    )
    record = ingest.parse(notice, rules=Path(__file__).parent / "first-release")
    assert (record.status, describe(record.events[0])) == ("incomplete", "special dividend: EUR 2.00")
    assert record.products[0].type == "option"
