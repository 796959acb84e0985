import re

import pytest

import ingest
from ingest import rules
from tests.helpers import ROOT, dividend, page, record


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
        ("english.toml", "a = 1", "english"),
    ],
)
def test_a_bad_rule_file_is_refused_by_name(tmp_path, name, text, message):
    with pytest.raises(ingest.IngestError, match=f"{name}.*{message}"):
        ingest.parse("any", rules=own_rules(tmp_path, name, text))


def test_every_cue_that_the_code_names_is_in_the_rules():
    declared = {f"{group}.{tag}" for group, tags in rules.load().languages["en"].cues.items() for tag in tags}
    named = {
        name
        for path in (ROOT / "ingest" / "extract").glob("*.py")
        for name in re.findall(r'tagged\(\s*"([\w.]+)"', path.read_text())
    }
    assert len(named) > 20 and named <= declared
