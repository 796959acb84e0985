"""Noise in words, as OCR leaves it."""

from datetime import date

import pytest

from ingest.model.fields import values_of
from tests.helpers import page, read, sheet

TEXT = sheet(issue_date=date(2026, 9, 1), effective_date=date(2026, 9, 16))


@pytest.mark.parametrize(
    ("word", "noisy"),
    [("September", "Septernber"), ("special dividend", "speciat dividend"), ("payment", "payrnent")],
)
def test_a_word_with_one_possible_reading_needs_no_review(word, noisy):
    assert word in TEXT
    assert values_of(read(TEXT.replace(word, noisy))) == values_of(read(TEXT))


@pytest.mark.parametrize(("noisy", "month"), [("Aprif", 4), ("Jult", 7), ("Junt", 6), ("Juxy", None)])
def test_a_month_is_known_by_its_outline(noisy, month):
    issued = read(TEXT.replace("1 September 2026", f"1 {noisy} 2026")).issue_date
    assert (issued and issued.month) == month


def test_a_garbled_clause_on_lots_is_flagged():
    notice = read(TEXT.replace("whole share", "wh~e sh:re").replace("equalization", "eq.al1z-t"))
    assert notice.whole_share_lots is None and "Sizes are rounded" in notice.problems[0]


def test_rn_that_ran_into_an_m_needs_no_review():
    text = sheet(language="de")
    assert "erneut" in text and values_of(read(text.replace("erneut", "emeut"))) == values_of(read(text))


@pytest.mark.parametrize(
    ("printed", "specked"), [("\nISIN", "\n(ISIN"), ("\nISIN", "\n' ISIN"), ("\nS2", "\nS2.")]
)
def test_a_speck_beside_a_label_changes_nothing(printed, specked):
    assert printed in TEXT
    assert values_of(read(TEXT.replace(printed, specked))) == values_of(read(TEXT))


SIZES = (
    "Nordlicht Energie SE pays a special dividend of EUR 3.20. "
    "The future (NRDF) and the dividend future (N2RD) will be adjusted. "
    "A new stock futures contract with {} 500 and a new dividend future with {} 1000 will be introduced."
)


@pytest.mark.parametrize("place", [0, 1])
@pytest.mark.parametrize(
    "cue", ["standard contract size", "standard contvact size", "standard contract.\nsize"]
)
def test_a_size_whose_cue_is_broken_is_right_or_flagged(place, cue):
    cues = ["standard contract size"] * 2
    cues[place] = cue
    notice = read(page(SIZES.format(*cues)))
    if "." in cue:
        assert notice.status == "needs_review" and "may be a product's standard size" in str(notice.problems)
    else:
        assert (notice.status, [own.standard_size for own in notice.products]) == ("incomplete", [500, 1000])


def test_a_size_behind_a_speck_is_not_lost():
    notice = read(page(SIZES.format(*["standard contract size"] * 2).replace("size 1000", "size.1000")))
    assert [own.standard_size for own in notice.products] == [500, 1000]
