"""`accepted` rests on positive evidence: that the document is Eurex's, and that its event is decided."""

import pytest

from tests.helpers import page, read, sheet

BODY = (
    "Nordlicht AG (ISIN DE000A0NRD13) pays a special dividend of EUR 3.20 per share. "
    "The ex-date is 13 May 2026. {} adjusts the option (NRD)."
)
OFFER = (
    "Südwind SE has made a takeover offer for Nordlicht AG at EUR 9.00 per share. "
    "It concerns the option (NRD)."
)


@pytest.mark.parametrize(
    ("text", "status"),
    [
        (page(BODY.format("The company")), "accepted"),
        ("Nordlicht AG: Special Dividend\n\n" + BODY.format("Eurex"), "accepted"),
        ("Nordlicht AG: Special Dividend\n\n" + BODY.format("This"), "needs_review"),
        ("Nordlicht AG: Special Dividend\n\n" + BODY.format("The Aegean Options Exchange"), "not_a_notice"),
        (
            "Aegean Derivatives Market\n\nNordlicht AG: Special Dividend\n\n" + BODY.format("Like Eurex, it"),
            "not_a_notice",
        ),
        (page(BODY.format("The Aegean Options Exchange")), "needs_review"),
        ("Aegean Options Exchange\n\n" + sheet(), "needs_review"),
    ],
)
def test_a_notice_must_show_that_it_is_eurexs(text, status):
    assert read(text).status == status


def test_a_plan_alone_is_no_decision():
    text = page(BODY.replace("pays", "plans").replace("{} adjusts", "It concerns"))
    assert read(text).problems == ("nothing in the text says that the action is decided",)


@pytest.mark.parametrize(
    ("sentence", "conditional"),
    [
        ("The general meeting is on 12 May 2026.", True),
        ("The general meeting was on 12 February 2026.", False),
        ("The shareholders will, along with other items, vote on it.", True),
        ("If the meeting approves, Eurex adjusts the contracts.", True),
        ("The board proposes this payment. The meeting has approved it.", False),
        ("The board has approved it, subject to the consent of the meeting.", True),
    ],
)
def test_a_vote_ahead_is_a_condition(sentence, conditional):
    notice = read(sheet().replace("The investor pages", f"{sentence} The investor pages"))
    assert (notice.status, notice.conditional) == ("accepted", conditional)


@pytest.mark.parametrize(
    ("later", "conditional"),
    [("", True), ("All conditions have been met.", False), ("The option is settled at fair value.", False)],
)
def test_an_offer_is_conditional_until_the_text_says_otherwise(later, conditional):
    notice = read(page(f"{OFFER} {later}", "Nordlicht AG: Takeover"))
    assert (notice.status, notice.conditional) == ("incomplete", conditional)


def test_a_dividend_that_is_called_off_under_an_unknown_title_is_not_dismissed():
    assert read(page("The dividend has been cancelled.", "Nordlicht AG: News")).status == "needs_review"


def test_calling_off_the_ordinary_dividend_does_not_cancel_the_action():
    notice = read(f"{sheet()}\n\nThe ordinary dividend has been cancelled.")
    assert (notice.status, notice.cancelled) == ("needs_review", False)


TENDERED = "With effect from 3 March 2026 the option (NRD) refers to the tendered line."


def test_a_tendered_line_shows_an_offer_that_is_still_open():
    later = "We announce the details after the offer has been declared unconditional."
    notice = read(page(f"{TENDERED} {later}", "Nordlicht AG: ISIN Change"))
    assert ("takeover" in {event.kind for event in notice.events}, notice.conditional) == (True, True)


def test_the_day_of_the_tendered_line_is_not_that_of_the_settlement():
    notice = read(
        page(f"{OFFER} {TENDERED}\n\nThe option is settled at fair value.", "Nordlicht AG: Takeover")
    )
    assert (notice.conditional, notice.effective_date) == (False, None)
