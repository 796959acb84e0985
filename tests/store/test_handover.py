from datetime import date
from itertools import permutations

import pytest

from ingest import IngestError, rules
from ingest.store import history, review
from ingest.store import outbox as delivery
from ingest.store.folder import Store
from tests.helpers import (
    ACTION,
    CANCELLATION,
    PRICES,
    RESULT_PAGE,
    SERIES,
    actions,
    handed_rows,
    outbox,
    put,
    sheet,
)

V1, V2 = f"{ACTION}.v1.csv", f"{ACTION}.v2.csv"


def fill(store, *contents):
    return [name for content in contents for name in put(store, content)]


@pytest.mark.parametrize("close", [PRICES, RESULT_PAGE], ids=["price file", "result page"])
def test_the_last_missing_piece_releases_the_adjustment(tmp_path, close):
    for number, order in enumerate(permutations([sheet(), SERIES, close])):
        with Store(tmp_path / str(number), rules.load(), create=True) as store:
            assert [put(store, content) for content in order] == [[], [], [V1]]
            option, future = handed_rows(store, V1)
        assert (
            option["r_factor"],
            option["new_strike"],
            option["new_contract_size"],
            future["new_settlement_price"],
        ) == ("0.94688797", "53.03", "106", "57.1798")


@pytest.mark.parametrize(
    ("contents", "missing"),
    [
        ([sheet(), PRICES], "series with an as_of before 2026-05-13"),
        ([sheet(), PRICES, SERIES.replace("05-12", "05-13")], "series with an as_of before"),
        (
            [sheet(), PRICES, SERIES.replace(",as_of", "").replace(",2026-05-12", "")],
            "series with an as_of before",
        ),
        (
            [sheet(), SERIES, PRICES.replace("05-12", "05-11")],
            "closing price of the last cum day (2026-05-12)",
        ),
        ([sheet(conditional=True), SERIES, PRICES], "confirmation"),
        ([sheet(currency="GBP"), SERIES, PRICES], "currency of the close"),
        ([sheet(), SERIES, PRICES.replace("61.40", "2.00")], "whole close"),
    ],
)
def test_until_then_the_action_says_what_it_waits_for(store, contents, missing):
    assert fill(store, *contents) == []
    assert missing in actions(store)[0]["detail"]


def test_a_result_or_a_person_confirms_a_conditional_action(store):
    fill(store, sheet(conditional=True), SERIES, PRICES)
    assert review.decide(store, ACTION, "confirm", "desk-a")["state"] == "adjusted"
    assert fill(store, RESULT_PAGE) == [] and outbox(store.root) == [V1]


def test_nothing_is_written_twice_even_after_a_consumer_took_it(store):
    fill(store, sheet(), SERIES, PRICES)
    (store.outbox / V1).unlink()
    assert fill(store, sheet(language="de"), RESULT_PAGE, PRICES + "\n") == []
    assert delivery.deliver(store) == outbox(store.root) == []


def test_a_correction_writes_a_new_version_and_marks_the_old(store):
    assert fill(store, sheet(), SERIES, PRICES, sheet(amount="3.40", issue_date=date(2026, 4, 2))) == [V1, V2]
    assert outbox(store.root) == [V2] and handed_rows(store, V2)[0]["supersedes"] == V1
    assert handed_rows(store, f"superseded/{V1}")[0]["new_strike"] == "53.03"


def test_a_cancellation_hands_the_series_back_unchanged(store):
    assert fill(store, sheet(), SERIES, PRICES, CANCELLATION) == [V1, V2]
    assert [(row["adjusted"], row["new_contract_size"]) for row in handed_rows(store, V2)] == [
        ("false", "100")
    ] * 2
    assert actions(store)[0]["state"] == "cancelled"


def test_old_series_pass_through_an_earlier_action_first(store):
    autumn = sheet(effective_date=date(2026, 11, 3))
    assert fill(store, sheet(), autumn, SERIES, PRICES.replace("05-12", "11-02")) == []
    assert f"the earlier action {ACTION}" in actions(store)[1]["detail"]
    assert fill(store, PRICES) == [V1]
    later = review.decide(store, actions(store)[1]["id"], "release", "desk-a")["detail"]
    assert [
        handed_rows(store, later)[0][f"new_{name}"] for name in ("strike", "version", "contract_size")
    ] == [
        "50.21",
        "2",
        "112",
    ]


def test_a_brokers_file_goes_through_the_inbox_and_an_old_price_is_noted(store):
    positions = "Symbol,Multiplier,Strike,Expiry,Put/Call,Quantity,MarkPrice,ReportDate\n"
    fill(store, sheet(), PRICES, positions + "C NRD 20260619 56 M,100,56,20260619,C,5,5.12,20260504\n")
    review.decide(store, ACTION, "release", "desk-a")
    (row,) = handed_rows(store, V1)
    assert (row["Symbol"], row["new_strike"]) == ("C NRD 20260619 56 M", "53.03")
    assert "not of the last cum day" in row["note"]


def test_a_crash_between_commit_and_delivery_is_made_good(store, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(delivery, "deliver", lambda store: [])
        fill(store, sheet(), SERIES, PRICES)
    assert (outbox(store.root), delivery.deliver(store), delivery.deliver(store)) == ([], [V1], [])


def test_a_correction_is_checked_recorded_and_releases_the_adjustment(store):
    fill(store, sheet(isin="DE000A0NRD14"), SERIES, PRICES)
    name = actions(store)[0]["id"]
    with pytest.raises(IngestError, match="only corrected"):
        review.decide(store, name, "approve", "desk-a")
    with pytest.raises(IngestError, match="not a valid ISIN"):
        review.decide(store, name, "correct", "desk-a", values={"isin": "DE000A0NRD15"})
    action = review.decide(store, name, "correct", "desk-a", values={"isin": "de000a0nrd13"})
    (decision,) = history.details(store, action)["decisions"]
    assert (decision["by"], decision["changes"]) == (
        "desk-a",
        [{"field": "isin", "old": "DE000A0NRD14", "new": "DE000A0NRD13"}],
    )
    assert outbox(store.root) == [V1]


@pytest.mark.parametrize(
    "values",
    [
        {"events.0.amount": "-1"},
        {"events.0.amount": "3,200"},
        {"effective_date": "2026-05-16"},
        {"status": "accepted"},
        {"products.0.code": "N R"},
        {"events.0.amout": "1"},
    ],
)
def test_a_bad_correction_changes_nothing(store, values):
    put(store, sheet())
    before = actions(store)
    with pytest.raises(IngestError):
        review.decide(store, ACTION, "correct", "desk-a", values=values)
    assert actions(store) == before


def test_a_stale_decision_is_refused(store):
    put(store, sheet())
    seen = actions(store)[0]["revision"]
    review.decide(store, ACTION, "correct", "desk-a", values={"events.0.amount": "3.30"}, revision=seen)
    with pytest.raises(review.StaleError):
        review.decide(store, ACTION, "correct", "desk-b", values={"events.0.amount": "3.50"}, revision=seen)


def test_an_approval_covers_only_the_doubts_that_were_seen(store):
    fill(store, sheet(), sheet(language="de", amount="3.80"))
    assert review.decide(store, ACTION, "approve", "desk-a")["status"] == "accepted"
    put(store, sheet(effective_date=date(2026, 5, 12)))
    assert actions(store)[0]["status"] == "needs_review"


def test_rejecting_takes_the_output_back_and_reopening_restores_it(store):
    fill(store, sheet(), SERIES, PRICES)
    assert review.decide(store, ACTION, "reject", "desk-a")["state"] == "rejected"
    assert handed_rows(store, V2)[0]["adjusted"] == "false"
    assert review.decide(store, ACTION, "reopen", "desk-a")["detail"] == f"{ACTION}.v3.csv"
