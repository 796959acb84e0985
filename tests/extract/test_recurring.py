"""What is remembered of earlier notices never changes the reading of the next."""

import pytest

from ingest.model.memory import remembered
from tests.helpers import RESULT_PAGE, read, sheet


def counting():
    calls = []

    @remembered
    def length(text, extra=0):
        calls.append(text)
        return len(text) + extra

    return length, calls


def test_a_text_is_kept_from_its_second_sight_and_apart_by_its_other_arguments():
    length, calls = counting()
    assert [length("page"), length("page"), length("page"), length("page", 1)] == [4, 4, 4, 5]
    assert len(calls) == 3


def test_texts_that_never_recur_push_out_none_that_do():
    length, calls = counting()
    for number in range(2000):
        length("procedure")
        length(f"announcement {number}")
    assert calls.count("procedure") == 2


def test_a_long_text_is_not_kept():
    length, calls = counting()
    assert [length("x" * 50_000) for _ in range(3)] == [50_000] * 3
    assert len(calls) == 3


@pytest.mark.parametrize(
    ("old", "new"),
    [("is multiplied by the R-factor", "is not multiplied by the R-factor"), ("also serves", "never serves")],
)
def test_one_other_word_in_a_well_known_procedure_is_noticed(old, new):
    assert [read(sheet()).status for _ in range(3)] == ["accepted"] * 3
    notice = read(sheet().replace(old, new))
    assert notice.status == "needs_review"
    assert new in notice.problems[0]


def test_remembered_paragraphs_keep_their_places_under_a_longer_head():
    for _ in range(3):
        read(sheet())
    evidence = read(sheet(company="Nordlicht Energie Wasser Holding SE")).evidence
    cited = [evidence[field] for field in ("formula.R", "products.1.standard_size", "whole_share_lots")]
    assert [own.text for own in cited] == ["R-Factor\tS3 / S2", "100", "nearest whole share"]


def test_a_result_is_read_the_same_each_time():
    first, *others = (read(RESULT_PAGE) for _ in range(3))
    assert len(first.result.figures) == 5
    assert others == [first, first]
