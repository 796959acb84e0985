import tempfile
from datetime import date
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ingest import IngestError, rules
from ingest.actions.merging import merge
from ingest.actions.succession import Source
from ingest.model.notice import Notice
from ingest.store import folder, history, queries
from ingest.store.folder import Store
from tests.helpers import ACTION, CANCELLATION, PRICES, RESULT_PAGE, SERIES, actions, page, put, sheet

CORRECTION = sheet(amount="3.40", issue_date=date(2026, 4, 2))
POSTPONEMENT = sheet(
    issue_date=date(2026, 4, 9),
    effective_date=date(2026, 6, 10),
    remark="The ex-date has been postponed to 10 June 2026.",
)
AUTUMN = sheet(effective_date=date(2026, 11, 3))


def only(store):
    (action,) = actions(store)
    return action, queries.record_of(store, action)


def test_both_languages_and_the_result_page_are_one_action(store):
    for content in (RESULT_PAGE, sheet(), sheet(language="de"), sheet()):
        put(store, content)
    action, notice = only(store)
    assert (action["id"], notice.status, str(notice.result.close)) == (ACTION, "accepted", "61.40")
    details = history.details(store, action)
    assert (
        len(details["documents"])
        == len(details["history"])
        == len(list(store.root.glob("originals/*/*")))
        == 3
    )


def test_an_action_keeps_answering_to_its_earlier_id(store):
    put(store, RESULT_PAGE)
    first = only(store)[0]["id"]
    put(store, sheet())
    assert first != ACTION == queries.get_action(store, first)["id"]


@pytest.mark.parametrize(
    ("other", "problem"),
    [
        (sheet(language="de", amount="3.80"), "disagree on the amount"),
        (sheet(language="de", effective_date=date(2026, 5, 12)), "disagree on the effective date"),
        (sheet(language="de", products={"NRD": "option", "NRDG": "future"}), "lists N2RD, NRDF, NRDG"),
        (
            sheet(amount="1.10", issue_date=date(2026, 4, 2), effective_date=date(2026, 5, 20)),
            "may be a second action",
        ),
        (RESULT_PAGE.replace("3.20", "3.25"), "disagree on the amount"),
    ],
)
def test_sources_that_disagree_need_review(store, other, problem):
    put(store, sheet())
    put(store, other)
    action, notice = only(store)
    assert action["state"] == "needs_review" and problem in " ".join(notice.problems)


@pytest.mark.parametrize(
    "doubtful",
    [
        RESULT_PAGE.replace(" beside a regular dividend of EUR 1.15", "").partition("Options:")[0],
        sheet(isin="DE000A0NRD14"),
        sheet().replace("\tN2RD", "\t520"),
        sheet().replace("13 May", "16 May"),
    ],
)
def test_a_sound_source_answers_anothers_doubt(store, doubtful):
    put(store, doubtful)
    assert only(store)[0]["state"] == "needs_review"
    put(store, sheet(language="de"))
    assert only(store)[1].status == "accepted"


def test_a_later_notice_supersedes_and_the_history_keeps_the_earlier(store):
    for content in (sheet(), CORRECTION):
        put(store, content)
    action, notice = only(store)
    assert (notice.status, str(notice.events[0].amount)) == ("accepted", "3.40")
    assert {"field": "events.0.amount", "old": "3.20", "new": "3.40"} in history.details(store, action)[
        "history"
    ][1]["changes"]


def test_a_postponement_moves_the_action_and_keeps_its_id(store):
    for content in (POSTPONEMENT, sheet()):
        put(store, content)
    assert [only(store)[0][name] for name in ("id", "effective_date", "status")] == [
        ACTION,
        "2026-06-10",
        "accepted",
    ]


def test_two_equal_dividends_in_a_year_stay_two_and_a_result_finds_its_own(store):
    for content in (sheet(), AUTUMN, RESULT_PAGE):
        put(store, content)
    assert [bool(queries.record_of(store, action).result) for action in actions(store)] == [True, False]


def test_a_dividend_announced_after_the_last_one_went_ex_is_another_action(store):
    put(store, sheet())
    put(store, sheet(amount="1.10", issue_date=date(2026, 5, 14), effective_date=date(2026, 5, 20)))
    assert [action["status"] for action in actions(store)] == ["accepted"] * 2


def test_a_cancellation_that_fits_two_actions_flags_both(store):
    for content in (sheet(), AUTUMN, CANCELLATION):
        put(store, content)
    assert [action["state"] for action in actions(store)] == ["needs_review"] * 3


def test_another_share_class_is_another_action(store):
    put(store, sheet())
    put(store, RESULT_PAGE.replace("NRD", "XQ3"))
    assert len(actions(store)) == 2


DOCUMENTS = [
    sheet(),
    sheet(language="de"),
    CORRECTION,
    POSTPONEMENT,
    AUTUMN,
    RESULT_PAGE,
    CANCELLATION,
    SERIES,
    PRICES,
    sheet(isin="DE000A0NRD14"),
    sheet(isin="NL0010877643"),
    page("A special dividend of EUR 3.20 adjusts the future (NRDF).", day="18 Mar 2026"),
]


def final_actions(contents):
    with tempfile.TemporaryDirectory() as root, Store(Path(root), rules.load(), create=True) as store:
        for content in contents:
            put(store, content)
        return [
            (
                a["id"],
                a["state"],
                queries.record_of(store, a),
                sorted(d["sha256"] for d in queries.documents_of(store, a["id"])),
            )
            for a in actions(store)
        ]


@settings(max_examples=60)
@given(st.lists(st.sampled_from(DOCUMENTS), min_size=2, max_size=8, unique=True))
def test_the_order_of_arrival_does_not_change_the_actions(contents):
    assert final_actions(contents) == final_actions(sorted(contents, key=DOCUMENTS.index))


def test_a_newer_format_is_refused_and_left_untouched(store):
    store.db.execute(f"PRAGMA user_version = {folder.FORMAT_VERSION + 1}")
    with pytest.raises(IngestError, match="upgrade eurex-ingest"):
        Store(store.root, store.rules)


@pytest.mark.parametrize("order", [1, -1])
def test_a_clean_copy_does_not_clear_a_remark_that_only_the_other_has(store, order):
    for text in [sheet(), sheet(remark="Management has had second thoughts.")][::order]:
        put(store, text)
    (action,) = actions(store)
    (finding,) = queries.record_of(store, action).findings
    assert (action["status"], finding.evidence.text) == (
        "needs_review",
        "Management has had second thoughts.",
    )
    assert finding.evidence.document


@pytest.mark.parametrize(
    "rival",
    [{"basket": [{"name": "A", "quantity": "0.52"}]}, {"product_factors": {"FUT": "0.8"}}],
    ids=["basket", "factor"],
)
def test_results_of_one_day_must_agree(rival):
    first = {"basket": [{"name": "A", "quantity": "0.25"}], "product_factors": {"FUT": "0.9"}}
    sources = [
        Source.of(name, Notice.model_validate({"page_date": "2026-05-13", "result": result}))
        for name, result in (("a", first), ("b", first | rival), ("c", first))
    ]
    assert [finding.code for finding in merge(sources).findings] == ["disagreement"]
    assert not merge(sources[::2]).findings


def test_series_under_a_long_letterhead_are_still_series(store):
    put(store, "Report\n" * 15 + SERIES, "positions.csv")
    assert [row["kind"] for row in queries.find_documents(store, queries.Filters())] == ["series"]


def told(store, *notices):
    """The one action that these pages make, the first in March and the second in April."""
    for (title, text), day in zip(notices, ("17 Mar 2026", "20 Apr 2026"), strict=True):
        body = text.format("Nordlicht Energie SE (ISIN DE000A0NRD13)") + " The options (NRD) are adjusted."
        put(store, page(body, f"Nordlicht Energie SE: {title}", day))
    (action,) = actions(store)
    return queries.record_of(store, action)


DIVIDEND = "{} pays a special dividend of EUR 3.20, effective 13 May 2026."
REPAYMENT = "Capital Repayment", "{} makes a capital repayment of EUR 1.50 per share, effective 13 May 2026."


def test_a_later_notice_on_one_of_two_payments_changes_that_one(store):
    both = f"{DIVIDEND} In addition, the company makes a capital repayment of EUR 1.00 per share."
    notice = told(store, ("Special Dividend and Capital Repayment", both), REPAYMENT)
    assert {event.kind: str(event.amount) for event in notice.events} == {
        "special_dividend": "3.20",
        "capital_repayment": "1.50",
    }


def test_a_later_payment_of_another_kind_and_amount_may_be_a_second_one(store):
    assert "may add to" in told(store, ("Special Dividend", DIVIDEND), REPAYMENT).problems[0]


def test_an_offer_is_not_put_together_from_two_versions_of_its_terms(store):
    first = (
        "Ostwind N.V. has made a takeover offer for {}. "
        "Holders receive 2 Ostwind shares and EUR 10.00 in cash for each share."
    )
    second = "The takeover of {} has been completed. Holders receive 2.4 Ostwind shares for each share."
    assert "no document has both" in told(store, ("Takeover", first), ("Takeover", second)).problems[0]
