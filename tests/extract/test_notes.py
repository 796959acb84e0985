"""A few words without a verb are a heading only if they are made of a heading's words. All are synthetic."""

import pytest

from tests.extract.test_account import NOTICES, sentences, with_sentence
from tests.helpers import RESULT_PAGE, read, read_as_ocr, sheet

MENU = "Markets\nTrading Hours\nData Shop\nCareers\nNewsroom\n"


@pytest.mark.parametrize(("language", "note"), sentences("changes-notes"))
def test_a_note_that_changes_the_meaning_is_noticed(language, note):
    for _, edited in with_sentence(language, note):
        assert edited.status in ("needs_review", "not_a_notice") or edited.cancelled or edited.conditional


@pytest.mark.parametrize("note", ["Per ADR", "Old version", "Options only", "Futures too"])
def test_a_note_is_quoted_in_text_and_on_a_scan(note):
    text, body = NOTICES["en"][0]
    for edited in (f"{note}\n\n{text}", text.replace(body, f"{note}\n\n{body}"), f"{text}\n\n{note}"):
        for notice in (read(edited), read_as_ocr(edited)):
            assert notice.status == "needs_review"
            assert f"'{note}'" in notice.problems[0]


@pytest.mark.parametrize(
    "top",
    [
        MENU,
        "Start > Downloads > Latest\n",
        "Home | Careers\n",
        "scan_0042-final.pdf\n",
        "www.example.com\n",
        "17 March 2026 09:42\n",
        "Corporate Actlon lnformaticn\n",
    ],
)
def test_what_came_with_a_copy_is_no_note(top):
    assert read(f"{top}\n{sheet()}").problems == ()


def test_a_note_that_begins_like_the_masthead_is_none():
    assert "'Corporate Action Shelved'" in read(f"Corporate Action Shelved\n\n{sheet()}").problems[0]


@pytest.mark.parametrize(("note", "status"), [("ARBN: 101 013 361", "accepted"), ("PROOF", "needs_review")])
def test_capitals_name_a_register_only_beside_its_number(note, status):
    text, body = NOTICES["en"][0]
    assert read(text.replace(body, f"Eurex adjusts the contracts. {note}\n\n{body}")).status == status


def test_a_lone_word_above_a_scan_may_be_its_logo():
    text = f"Fuvrek\n\n{sheet()}"
    assert (read_as_ocr(text).status, read(text).status) == ("accepted", "needs_review")


@pytest.mark.parametrize(
    ("end", "status"),
    [
        ("All outstanding", "incomplete"),
        ("Outstanding orders and quo", "incomplete"),
        ("Other share class", "needs_review"),
    ],
)
def test_a_last_note_is_told_from_a_copy_that_breaks_off(end, status):
    assert read(f"{RESULT_PAGE}\n{end}").status == status
