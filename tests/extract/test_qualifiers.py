"""Synthetic sentences whose words are all known, and which still say something else than they seem to."""

import pytest

from ingest.model.fields import fields_of
from tests.helpers import page, read, sheet

SHARE = "Nordlicht Energie SE (ISIN DE000A0NRD13)"
PAYS = f"{SHARE} will pay a special dividend of EUR 3.20"
BID = f"Ostwind N.V. has made a takeover offer for {SHARE} at EUR 40.00 per share."
ENDING = "The ex-date is 13 May 2026. The option (NRD) will be adjusted."
IF_IT_SUCCEEDS = "The option (NRD) will be settled at fair value if the offer is successful."
PRICED = "C NRD JUN26 3600\t4.12\t22.50"
UPDATE = "\n\nUpdate as of 2 May 2026\n\n"


def told(title, *sentences):
    return read(page(" ".join(sentences), f"Nordlicht Energie SE: {title}", "17 Mar 2026"))


def dividend(*sentences):
    return "Special Dividend", *sentences, ENDING


def offer(*sentences):
    return "Takeover", BID, *sentences


def in_shares(terms):
    return "Takeover", f"Ostwind N.V. has made a takeover offer for {SHARE}. Ostwind N.V. offers {terms}."


def result(rows, *parts):
    return *(parts or dividend(f"{PAYS}.")), f"\n\nAdjustment result:\n{rows}"


def spin_off(terms, named="Sued AG"):
    return "Spin-off", f"{SHARE} will spin off {named}. Holders receive {terms}. The basket method applies."


def renamed(text):
    return "Name Change", text, ENDING


HALF = spin_off("one Sued AG share for every two shares held")
DOUBTED = [
    (dividend(f"{PAYS}. The regular dividend for the previous year was EUR 0.90."), "an earlier year"),
    (dividend(f"{PAYS}. The futures (NRDF/G) are adjusted."), "another code"),
    (spin_off("1/3 Sued AG share for each share held"), "a fraction"),
    (spin_off("one Sued AG share for every two shares held", "Sued AG and West AG"), "not each has"),
    (result("Nordlicht Energie SE share +\n0.5 * Sued AG share", *HALF), "no two parts"),
    (result("1 * Nordlicht Energie SE share +\n0.25 * Sued AG share", *HALF), "no two parts"),
    (result("Exchange rate: 1 USD = 0.9217 EUR", *dividend(f"{PAYS.replace('EUR', 'USD')}.")), "other way"),
    (dividend(f"{PAYS}. The dividend, which was subject to a vote, has been cancelled."), "called off"),
    (dividend(f"{PAYS}. The dividend, which would have led to an adjustment, was cancelled."), "called off"),
    (
        dividend(f"{PAYS}. The adjustment of the dividend future (N2RD) will not be carried out."),
        "called off",
    ),
    (dividend(f"{PAYS}. The planned name change will not take place."), "called off"),
    (dividend(f"{PAYS} and, in addition, a capital repayment of EUR 3.20."), "twice"),
    (dividend(f"{SHARE} will pay a dividend of EUR 1.00 and a special dividend of EUR 1.00."), "not clear"),
    (dividend(f"{PAYS}.{UPDATE}The company will pay an additional dividend of EUR 0.50."), "more than one"),
    (dividend(f"{PAYS}. An interim dividend of EUR 0.50 will be paid on 16 November 2026."), "of its own"),
    (dividend(f"{PAYS}. The regular dividend will increase by EUR 0.15."), "a difference"),
    (dividend(f"{PAYS}. The regular dividend now goes ex on 20 May 2026."), "more than one"),
    (dividend(f"{SHARE} will pay a special dividend of up to EUR 3.20."), "a limit"),
    (dividend(f"{SHARE} zahlt eine Sonderdividende von bis zu EUR 3,20."), "a limit"),
    (dividend(f"{SHARE} will pay a special dividend of .75 EUR."), "further left"),
    (("Special Dividend", f"{PAYS}. The shares trade ex dividend after 12 May 2026."), "another day"),
    (offer(f"{UPDATE}The offer lapsed when the acceptance period ended."), "called off"),
    (offer("The management board has rejected the offer."), "called off"),
    (offer("The earlier offer by Sued AG was withdrawn."), "called off"),
    (offer(IF_IT_SUCCEEDS, "The offer is expected to be settled on 30 June 2026."), "not the contracts"),
    (offer("The option (NRD) will be settled at fair value on 31 June 2026."), "not a day"),
    (offer("The option (NRD) is settled on 13 May 2026. The reference price is EUR 0.00."), "zero"),
    (in_shares("EUR 40.00 in cash or 2 Ostwind shares for each Nordlicht share"), "a choice"),
    (in_shares("two Ostwind shares and EUR 30.00 in cash for every five Nordlicht shares"), "for 5 shares"),
    (
        ("Bonus Issue", f"Holders of {SHARE} will then hold 11 shares for every 10 shares held."),
        "held before",
    ),
    (
        ("Stock Split", f"{SHARE} splits its shares by an issue of bonus shares in the ratio 1:2."),
        "held before",
    ),
    (
        ("Stock Split", f"{SHARE} splits in the ratio 3:1. The ex-date of the dividend is 20 May 2026."),
        "a dividend only",
    ),
    (
        (
            "Capital Measure",
            f"{SHARE} carries out a capital measure. Eurex adjusts the option (NRD).",
            "The introduction of the new contract will be announced.",
        ),
        "may be no notice",
    ),
]
READ = [
    (dividend(f"{PAYS}. The successor contract will have the product code NRDG."), "products.1.code", None),
    (
        spin_off(
            "one Sued AG share and one Sued Wohnen AG share for each share held", "Sued AG and Sued Wohnen AG"
        ),
        "events.1.distributed",
        "Sued Wohnen AG",
    ),
    (result("Closing price: EUR 61.40 as of 12 May 2026"), "result.close", "61.40"),
    (dividend(f"{PAYS}. It applies to the options NRD1,2,4,5."), "products.3.code", "NRD5"),
    (
        ("Bonus Issue", f"The company {SHARE} will issue one new share for every ten held."),
        "isin",
        "DE000A0NRD13",
    ),
    (renamed(f"The name is changed from Suedlicht AG to {SHARE}."), "events.0.new_name", None),
    (
        offer(
            "The option (NRD) is settled at fair value on 13 May 2026.",
            f"\n\nVolatility\tFair value\n{PRICED}",
        ),
        "settlement.prices.0.price",
        None,
    ),
    (
        offer(
            "The option (NRD) is settled at fair value on 13 May 2026.",
            f"\n\nFair value\tVolatility\n{PRICED}",
        ),
        "settlement.prices.0.price",
        "4.12",
    ),
    (offer("The antitrust condition is met and the offer has been completed."), "events.0.stage", "settled"),
    (offer("The management of Ostwind N.V. has withdrawn the offer."), "events.0.stage", "lapsed"),
    (offer(f"{UPDATE}Further, the offer price is now EUR 42.00 per share."), "events.0.cash", "42.00"),
    (
        offer("Due to the takeover, all positions will be settled on 13 May 2026."),
        "events.0.stage",
        "settled",
    ),
    (
        ("Special Dividend", f"{PAYS}. New series and a new future are introduced effective 13 May 2026."),
        "effective_date",
        "2026-05-13",
    ),
    (
        dividend(f"{PAYS} and, as in the previous year, a regular dividend of EUR 1.15."),
        "events.0.ordinary_dividend",
        "1.15",
    ),
    (
        dividend(f"{PAYS}. In 2025 the company paid a regular dividend of EUR 0.90."),
        "events.0.ordinary_dividend",
        None,
    ),
    (dividend(f"{PAYS}. If it is not approved, the dividend will be cancelled."), "cancelled", False),
    (
        dividend(f"{PAYS}, subject to a vote. The regular dividend of EUR 1.15 has been approved."),
        "conditional",
        True,
    ),
    (dividend(f"{PAYS}. The futures and options (NRD1, NRDF) are adjusted."), "products.0.type", None),
    (
        ("Special Dividend", f"{PAYS}. The new contract is introduced with effect from 20 May 2026."),
        "effective_date",
        None,
    ),
    (("Special Dividend", f"{PAYS}. The due date of the payment is 18 May 2026."), "effective_date", None),
    (("Special Dividend", f"{PAYS}, subject to a vote. The R-factor is 0.94788274."), "derived", {}),
    (
        (
            "Special Dividend",
            "Nordlicht Energie SE pays a special dividend of EUR 3.20. The ISIN is XC000A1DKDA5.",
        ),
        "isin",
        None,
    ),
    (offer("The antitrust condition has been fulfilled."), "events.0.stage", "offered"),
    (offer("The negotiations have been concluded."), "conditional", True),
    (offer("All conditions have been fulfilled."), "events.0.stage", "settled"),
    (
        in_shares("two Ostwind shares for every five Nordlicht shares and EUR 6.00 per share"),
        "events.0.cash",
        "6.00",
    ),
    (
        (
            "Stock Split",
            f"{SHARE} splits. In addition to each existing share, holders receive two new shares.",
        ),
        "events.0.shares_after",
        "3",
    ),
    (
        ("Aktiensplit", f"Die Aktionäre der {SHARE} erhalten für jede Aktie zusätzlich zwei neue Aktien."),
        "events.0.shares_after",
        "3",
    ),
    (
        (
            "Takeover",
            "Ostwind N.V. offers two existing Ostwind shares (ISIN NL0019283744) for each Nordlicht share.",
        ),
        "isin",
        None,
    ),
    (
        (
            "Spin-off",
            f"{SHARE} will spin off Sued AG. Holders receive one Sued AG share for every two shares held.",
            "The option (NRD) is adjusted by the basket method, to a basket with Sued AG (SUED).",
        ),
        "products.1.code",
        None,
    ),
]


@pytest.mark.parametrize(("parts", "cause"), DOUBTED)
def test_it_needs_review_for_that_cause(parts, cause):
    notice = told(*parts)
    assert notice.status == "needs_review"
    assert any(cause in problem for problem in notice.problems), notice.problems


@pytest.mark.parametrize(("parts", "field", "value"), READ)
def test_it_is_read_right_without_a_flag(parts, field, value):
    notice = told(*parts)
    assert notice.status in ("accepted", "incomplete"), notice.problems
    assert (fields_of(notice) | {"derived": notice.derived}).get(field) == value


def test_a_sheet_s_date_that_is_only_relative_needs_review():
    notice = read(sheet().replace("Date: 13 May 2026", "Date: 12 May 2026 after close of trading"))
    assert (notice.status, notice.findings[0].field) == ("needs_review", "effective_date")


def test_a_parent_that_bids_for_its_daughter_is_not_the_company():
    text = "Nordlicht SE has made a takeover offer for Nordlicht Wohnen AG at EUR 40.00 per share."
    notice = read(
        page(f"{text} It concerns the options on Nordlicht Wohnen AG (NRD).", "Nordlicht SE: Takeover")
    )
    assert (notice.company, notice.events[0].bidder) == ("Nordlicht Wohnen AG", "Nordlicht SE")


def test_a_title_that_names_the_bidder_needs_review():
    text = f"Ostwind N.V. offers EUR 40.00 per share of {SHARE}. {IF_IT_SUCCEEDS}"
    assert "makes the offer" in read(page(text, "Ostwind N.V.: Takeover offer")).problems[0]
