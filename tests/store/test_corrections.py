"""A person's correction of an action that has several documents."""

from datetime import date

import pytest

from ingest import IngestError
from ingest.store import queries, review
from tests.helpers import ACTION, CALL, actions, book, closes, handed_rows, outbox, page, put, sheet
from tests.offers import OFFER, REVISED, SETTLED, TENDERED


def record(store):
    (action,) = actions(store)
    return queries.record_of(store, action)


def correct(store, **values):
    values = {path.replace("__", "."): text for path, text in values.items()}
    return review.decide(store, actions(store)[0]["id"], "correct", "ann", values=values)


def split(ratio):
    return page(
        f"Nordlicht Energie SE (ISIN DE000A0NRD13) carries out a stock split in the ratio {ratio}, "
        "effective 13 May 2026. The options (NRD) are adjusted.",
        "Nordlicht Energie SE: Stock Split",
        "04 May 2026",
    )


def test_one_corrected_field_leaves_the_other_differences_open(store):
    for content in (sheet(), sheet(amount="3.70", ordinary_dividend="1.25"), book(CALL), closes()):
        put(store, content)
    action = correct(store, events__0__ordinary_dividend="1.15")
    assert (action["state"], outbox(store.root)) == ("needs_review", [])
    assert [finding.field for finding in record(store).findings] == ["events.0.amount"]
    correct(store, events__0__amount="3.20")
    assert handed_rows(store, f"{ACTION}.v1.csv")[0]["r_factor"] == "0.94688797"


def test_a_corrected_offer_keeps_its_stages(store):
    for content in (OFFER, TENDERED, SETTLED):
        put(store, content)
    before = record(store)
    correct(store, events__0__bidder="Ostwind NV", settlement__value_date="2026-09-10")
    after = record(store)
    assert (after.events[0].bidder, after.settlement.value_date) == ("Ostwind NV", date(2026, 9, 10))
    assert (after.stage, after.effective_date, after.changes, after.conditional) == (
        "settled",
        date(2026, 9, 8),
        before.changes,
        False,
    )


def test_half_a_ratio_is_not_laid_over_one_in_other_units(store):
    put(store, split("1:3"))
    put(store, split("10:30"))
    before = record(store).events[0].shares_before
    correct(store, events__0__shares_after=str(4 * before))
    event = record(store).events[0]
    assert (event.shares_after / event.shares_before, record(store).status) == (4, "accepted")


def test_a_product_is_found_by_its_code_in_each_document(store):
    put(store, sheet())
    put(
        store,
        page("The futures (NRDF) of Nordlicht Energie SE are adjusted for a special dividend of EUR 3.20."),
    )
    assert [own.code for own in record(store).products] == ["NRDF", "NRD", "N2RD"]
    correct(store, products__1__code="", products__0__standard_size="10", products__3__code="NRDG")
    assert {own.code: own.standard_size for own in record(store).products} == {
        "NRDF": 10,
        "N2RD": 1000,
        "NRDG": None,
    }


def test_an_unknown_field_is_answered_with_the_known_ones(store):
    put(store, sheet())
    with pytest.raises(IngestError, match=r"no such field.*effective_date.*last_cum_day"):
        correct(store, ex_date="2026-05-14")


def test_a_confirmed_date_confirms_no_condition_that_comes_later(store):
    text = (
        "Nordlicht Energie SE (ISIN DE000A0NRD13) pays a special dividend of EUR 3.20{}. "
        "The options (NRD) are adjusted.\n\nR-Factor: 0.94788274"
    )
    put(store, page(text.format("")))
    review.decide(store, ACTION, "confirm", "ann")
    put(store, page(text.format(", subject to the approval of the general meeting")))
    assert record(store).conditional


def test_what_an_earlier_notice_said_otherwise_stays_as_it_was(store):
    put(store, sheet())
    put(store, sheet(issue_date=date(2026, 4, 20), amount="3.50"))
    correct(store, issue_date="2026-04-21")
    assert (record(store).status, str(record(store).events[0].amount)) == ("accepted", "3.50")


def test_a_corrected_reference_price_brings_no_voided_prices_back(store):
    for content in (OFFER, SETTLED, REVISED.partition("The final prices")[0]):
        put(store, content)
    correct(store, settlement__reference_price="64.55")
    assert record(store).settlement.prices == ()
