"""Holds from their cause to their end, and what the outbox says meanwhile."""

import json
from datetime import date

import pytest

from ingest import IngestError
from ingest.store import history, review
from tests.helpers import (
    ACTION,
    CALL,
    CANCELLATION,
    FUTURE,
    PUT,
    RESULT_PAGE,
    actions,
    book,
    closes,
    handed_rows,
    outbox,
    page,
    put,
    sheet,
)

V1, V2, V3 = (f"{ACTION}.v{number}.csv" for number in (1, 2, 3))
JUNE = "DE000A0NRD13-2026-06-17"
SECOND = sheet(issue_date=date(2026, 4, 20), effective_date=date(2026, 6, 17))
NEW_ISIN = "DE000A4TRV78"
UPDATE = sheet(
    issue_date=date(2026, 5, 8),
    effective_date=date(2026, 6, 10),
    remark="The ex-date has been postponed to 10 June 2026.",
)


@pytest.fixture
def day(store):
    """An ordinary day, handed over."""
    put(store, sheet(), "notice.txt")
    put(store, book(CALL, PUT, FUTURE), "positions.csv")
    assert put(store, closes(), "closes.csv") == [V1]
    return store


def checks(store):
    return [hold["check"] for hold in actions(store)[0]["holds"]]


def alert(store, name=V1):
    path = store.outbox / "alerts" / name.replace(".csv", ".json")
    return json.loads(path.read_text()) if path.exists() else None


def test_a_file_sent_again_corrects_itself_even_back_to_what_it_was(day):
    assert [put(day, closes(close), "closes.csv") for close in ("61.45", "61.45", "61.40")] == [
        [V2],
        [],
        [V3],
    ]
    row = handed_rows(day, V3)[0]
    assert [
        row[name] for name in ("r_factor", "cum_close", "close_file", "series_file", "version_reason")
    ] == [
        "0.94688797",
        "61.40",
        "closes.csv",
        "positions.csv",
        "close changed from 61.45 to 61.40",
    ]


def test_the_trails_columns_come_after_those_that_consumers_know(day):
    columns = list(handed_rows(day, V1)[0])
    assert columns[:6] == ["action", "output_version", "supersedes", "effective_date", "r_factor", "product"]
    assert columns[-5:] == ["note", "position_equalization", "cum_close", "close_file", "version_reason"]


def test_a_doubt_is_told_in_the_outbox_and_so_is_its_end(day):
    assert put(day, closes("64.10"), "vendor.csv") == []
    assert (actions(day)[0]["state"], outbox(day.root), alert(day)["state"]) == ("held", [V1], "in_doubt")
    assert "64.10 in vendor.csv" in alert(day)["cause"]
    assert review.decide(day, ACTION, "exclude", "desk-a", files=["vendor.csv"])["detail"] == V1
    assert alert(day)["state"] == "stands"
    put(day, closes("64.20"), "vendor.csv")
    assert checks(day) == ["closes_disagree"]


def test_a_new_version_ends_the_doubt_on_the_old(day):
    put(day, sheet(language="de", amount="3.40"))
    assert alert(day)["state"] == "in_doubt"
    review.decide(day, ACTION, "correct", "desk-a", values={"events.0.amount": "3.30"})
    assert (outbox(day.root), alert(day), alert(day, V2)) == ([V2], None, None)
    assert "EUR 3.20" in handed_rows(day, V2)[0]["version_reason"]


@pytest.mark.parametrize("kind", ["release", "approve"])
def test_a_release_is_on_the_record(day, kind):
    put(day, book(CALL[:-2] + "7"), "desk-b/positions.csv")
    action = review.decide(day, ACTION, kind, "desk-a", note="two desks")
    assert [
        (row["series_file"], row["position"]) for row in handed_rows(day, V2) if row["call_put"] == "C"
    ] == [
        ("desk-b/positions.csv", "7"),
        ("positions.csv", "40"),
    ]
    told = "\n".join(text for _, text in history.timeline(history.details(day, action)))
    assert "released by desk-a: desk-b/positions.csv and positions.csv both hold" in told
    assert "new series in desk-b/positions.csv; close 61.40 from closes.csv" in told


def test_a_release_of_holds_that_changed_meanwhile_is_refused(day):
    put(day, closes("6140"), "closes.csv")
    seen = [hold["key"] for hold in actions(day)[0]["holds"]]
    put(day, closes("614"), "closes.csv")
    with pytest.raises(review.StaleError):
        review.decide(day, ACTION, "release", "desk-a", holds=seen)


def test_the_same_bytes_are_a_copy_or_another_desks_book(day):
    assert put(day, book(CALL, PUT, FUTURE), "positions (1).csv") == checks(day) == []
    put(day, book(CALL, PUT, FUTURE), "south.csv")
    assert checks(day) == ["overlap"]


@pytest.mark.parametrize("order", [1, -1])
def test_dated_files_of_one_source_count_by_their_date(store, order):
    put(store, sheet())
    for day, lots in [
        ("20260511", "30"),
        ("20260512_0900", "40"),
        ("20260512_1800", "50"),
        ("20260513", "60"),
    ][::order]:
        put(store, book(CALL[:-2] + lots, day=None), f"positions_{day}.csv")
    put(store, closes())
    assert [(row["position"], row["as_of"]) for row in handed_rows(store, V1)] == [("50", "2026-05-12")]


def test_a_time_in_a_name_neither_beats_a_later_correction_nor_hides_another_book(store):
    for part in (sheet(), closes()):
        put(store, part)
    put(store, book(CALL, FUTURE), "p_20260512_1001.csv")
    assert put(store, book(CALL[:-2] + "45", FUTURE), "p_20260512.csv") == [V2]
    put(store, book(PUT, FUTURE), "p_20260512_1002.csv")
    assert checks(store) == ["replaced"]


@pytest.mark.parametrize(
    ("text", "name", "held"),
    [
        (book(PUT, day=None), "b/positions.csv", True),
        (book(PUT, day="2026-05-13"), "b/positions.csv", True),
        (book(PUT, day="2026-12-05"), "b/positions_20260512.csv", True),
        (book(PUT, day="2026-06-05"), "b/positions.csv", False),
    ],
)
def test_a_desk_whose_first_file_is_too_late_is_not_left_out_unseen(day, text, name, held):
    put(day, text, name)
    assert checks(day) == ["late_source"] * held


def test_the_next_action_waits_until_the_last_one_is_booked(day):
    put(
        day,
        sheet(
            issue_date=date(2026, 5, 14),
            effective_date=date(2026, 5, 15),
            amount="0.50",
            ordinary_dividend=None,
        ),
    )
    put(day, closes("31.00", "2026-05-14"), "closes.csv")
    put(day, book(CALL, day="2026-05-14"), "positions.csv")
    assert [hold["check"] for hold in actions(day)[1]["holds"]] == ["not_booked"]
    assert put(day, book("NRD,2026-06,C,53.03,1,106,5.12,40", day="2026-05-14"), "positions.csv")


def test_a_dated_price_file_that_is_sent_again_takes_back_all_it_said(store):
    for part in (sheet(), book(CALL)):
        put(store, part)
    put(store, closes("60.90"), "closes_20260511.csv")
    put(store, closes("60.90", "2026-05-11"), "closes_20260511.csv")
    assert alert(store)["state"] == "in_doubt"
    assert put(store, closes(), "closes_20260512.csv") == [V2]


def test_a_source_that_has_ended_is_excluded_and_what_it_fed_before_stays(day):
    put(day, sheet(issue_date=date(2026, 10, 1), effective_date=date(2026, 11, 3)))
    put(day, book(CALL.replace("2026-06", "2026-12"), day="2026-11-02"), "new-system.csv")
    put(day, closes(day="2026-11-02"), "closes.csv")
    autumn = actions(day)[1]
    assert [hold["check"] for hold in autumn["holds"]] == ["stale"]
    name = review.decide(day, autumn["id"], "exclude", "desk-a", files=["positions.csv"])["detail"]
    assert [row["series_file"] for row in handed_rows(day, name)] == ["new-system.csv"]
    assert actions(day)[0]["detail"] == V1


def test_a_correction_that_cannot_be_read_holds_the_file_before_it(store):
    put(store, sheet())
    put(store, closes("61.04"), "closes.csv")
    put(store, closes("61.4O"), "closes.csv")
    put(store, book(CALL), "positions.csv")
    assert checks(store) == ["resend_failed"]
    assert put(store, closes(), "closes.csv") == [V1]


def isin_change(remark=""):
    return (
        "Corporate Action Information\n\nIssue Date:\t1 April 2026\nEffective Date:\t20 April 2026\n\n"
        "Corporate Action\tISIN Change\nCompany\tNordlicht Energie SE\nISIN\tDE000A0NRD13\n"
        f"Options contracts on stocks\tNRD\n\nThe share receives another ISIN, namely {NEW_ISIN}. {remark}\n"
    )


@pytest.mark.parametrize("last", range(3))
def test_the_close_is_found_under_the_shares_new_isin(store, last):
    put(store, book(CALL))
    parts = [sheet(), closes(isin=NEW_ISIN), isin_change()]
    assert [put(store, part) for part in [*parts[:last], *parts[last + 1 :], parts[last]]] == [[], [], [V1]]


def test_an_update_under_the_new_isin_joins_its_action(day):
    for part in (sheet(isin=NEW_ISIN, issue_date=date(2026, 5, 4)), isin_change()):
        put(day, part)
    assert [own["detail"] for own in actions(day) if own["effective_date"] == "2026-05-13"] == [V1]


def test_a_doubtful_isin_change_is_not_followed_but_named(store):
    for part in (
        sheet(),
        book(CALL),
        closes(isin=NEW_ISIN),
        isin_change(remark="Management has had second thoughts."),
    ):
        put(store, part)
    change, action = actions(store)
    assert f"the review of {change['id']}, as a close is stored under {NEW_ISIN}" in action["detail"]
    review.decide(store, change["id"], "approve", "desk-a")
    assert outbox(store.root) == [V1]


@pytest.mark.parametrize(
    "postponement",
    [
        sheet(issue_date=date(2026, 5, 8))
        .replace("13 May 2026", "to be announced", 1)
        .replace("13 May 2026", "a day to be announced"),
        page(
            "The special dividend has been postponed. The option (NRD) continues unchanged.", day="8 May 2026"
        ),
    ],
    ids=["sheet", "page"],
)
def test_a_postponement_without_a_date_takes_the_version_back(day, postponement):
    assert put(day, postponement) == [V2]
    rows = handed_rows(day, V2)
    assert [(row["adjusted"], row["new_contract_size"]) for row in rows] == [("false", "100")] * 3
    assert "postponed" in rows[0]["version_reason"] and actions(day)[0]["effective_date"] is None
    if actions(day)[0]["state"] == "needs_review":
        assert review.decide(day, ACTION, "approve", "desk-a")["state"] == "incomplete"
    assert put(day, UPDATE.replace("8 May 2026", "1 June 2026"), "update.txt") == []
    put(day, book(CALL, day="2026-06-09"), "positions.csv")
    assert put(day, closes(day="2026-06-09"), "closes.csv") == [V3]
    assert handed_rows(day, V3)[0]["effective_date"] == "2026-06-10"


def test_an_action_that_moves_takes_its_version_back_until_the_new_day(day):
    assert put(day, UPDATE) == [V2]
    assert (handed_rows(day, V2)[0]["version_reason"], alert(day, V2)) == (
        "the ex-date moved to 2026-06-10",
        None,
    )


def test_a_cancellation_after_the_ex_date_undoes_nothing_by_itself(day):
    assert put(day, CANCELLATION.replace("20 Apr", "18 May")) == []
    assert "does not undo" in alert(day)["cause"]


def test_eurex_confirms_without_a_new_version(day):
    assert put(day, RESULT_PAGE) == [] and actions(day)[0]["confirmed_by_eurex"]


def test_a_release_takes_eurexs_close(store):
    for part in (sheet(), book(CALL), closes("61.45"), RESULT_PAGE):
        put(store, part)
    assert (actions(store)[0]["status"], outbox(store.root)) == ("needs_review", [V1])
    assert not review.decide(store, ACTION, "approve", "desk-a")["confirmed_by_eurex"]
    assert [handed_rows(store, V2)[0][name] for name in ("r_factor", "close_file")] == [
        "0.94688797",
        "Eurex's result",
    ]


def test_a_second_dividend_is_split_off_and_the_first_stays_out(day):
    put(day, SECOND, "second.txt")
    (joint,) = actions(day)
    assert "may be a second action" in joint["detail"] and alert(day)["state"] == "in_doubt"
    review.decide(day, ACTION, "split", "desk-a")
    put(day, sheet(issue_date=date(2026, 4, 20), effective_date=date(2026, 6, 17), language="de"))
    assert [(own["id"], own["state"]) for own in actions(day)] == [(ACTION, "adjusted"), (JUNE, "waiting")]
    assert (outbox(day.root), alert(day)["state"]) == ([V1], "stands")


def test_a_split_gives_each_action_back_its_own_version(store):
    for part in (SECOND, book(CALL, day="2026-06-16"), closes(day="2026-06-16"), sheet()):
        put(store, part)
    review.decide(store, JUNE, "split", "desk-a")
    assert [(own["id"], own["state"]) for own in actions(store)] == [(ACTION, "waiting"), (JUNE, "adjusted")]
    assert outbox(store.root) == [f"{JUNE}.v1.csv"]


def test_a_correction_of_the_joint_action_is_asked_for_again_in_each_part(day):
    put(day, SECOND)
    review.decide(day, ACTION, "correct", "desk-a", values={"events.0.amount": "3.30"})
    review.decide(day, ACTION, "split", "desk-b")
    assert all(
        "3.20" in own["events"] and "corrected events.0.amount to 3.30" in own["detail"]
        for own in actions(day)
    )
    assert review.decide(day, ACTION, "approve", "desk-b")["detail"] == V1


def test_documents_of_one_day_are_split_by_name(day):
    with pytest.raises(IngestError, match="only one document"):
        review.decide(day, ACTION, "split", "desk-a")
    put(day, sheet(language="de"), "german.txt")
    with pytest.raises(IngestError, match="name those of the second"):
        review.decide(day, ACTION, "split", "desk-a")
    review.decide(day, ACTION, "split", "desk-a", files=["german.txt"])
    assert len({own["id"] for own in actions(day)}) == 2
    assert outbox(day.root) == [V1] and all(
        "goes ex on the same day" in own["detail"] for own in actions(day)
    )


@pytest.mark.parametrize(
    ("row", "check"),
    [("NRD,2026-06,C,60.00,0,100,2.00,7,2026-05-11", "behind"), (f"{FUTURE},2026-04-28", "stale")],
)
def test_an_older_row_in_a_book_is_not_dropped(store, row, check):
    for content in (sheet(), closes(), f"{book(CALL)}{row}\n"):
        put(store, content)
    assert (checks(store), outbox(store.root)) == ([check], [])


def test_a_history_across_an_earlier_adjustment_counts_by_its_last_day(store):
    for content in (sheet(), closes(), f"{book(CALL)}NRD,2026-06,C,58.00,0,97,5.00,40,2026-04-01\n"):
        put(store, content)
    assert [row["strike"] for row in handed_rows(store, V1)] == ["56.00"]


def test_a_late_source_holds_also_where_the_others_are_flat(store):
    put(store, sheet())
    put(store, book(CALL, day="2026-05-11"), "a/positions.csv")
    put(store, book("XYZ,2026-06,C,5,0,100,1,1"), "a/positions.csv")
    assert actions(store)[0]["state"] == "no_adjustment"
    put(store, book(PUT, day="2026-05-13"), "b/positions.csv")
    assert checks(store) == ["late_source"]


def test_taking_an_action_back_leaves_the_one_before_it(store):
    second = sheet(issue_date=date(2026, 5, 20), effective_date=date(2026, 6, 17), amount="2.00")
    old_book = book("NRD,2026-12,C,56.00,0,100,5.12,40")
    for content in (sheet(), closes(), old_book, second, closes("57.00", "2026-06-16")):
        put(store, content)
    for kind in ("release", "reject"):
        review.decide(store, JUNE, kind, "ann")
    (row,) = handed_rows(store, f"{JUNE}.v2.csv")
    assert [row[name] for name in ("adjusted", "new_strike", "new_contract_size", "new_version")] == [
        "false",
        "53.03",
        "106",
        "1",
    ]


@pytest.mark.parametrize(("currency", "strike"), [("GBX", "333"), ("EUR", "333.33")])
def test_the_split_of_a_british_share_waits_for_its_currency(store, currency, strike):
    isin = "GB00B7KSL105"
    text = f"Kestrel plc (ISIN {isin}) carries out a stock split in the ratio 1:3, effective 13 May 2026. "
    put(store, page(f"{text}The options (KSL) are adjusted.", "Kestrel plc: Stock Split", "04 May 2026"))
    assert put(store, book("KSL,2026-06,C,1000,0,1000,51,4")) == []
    assert "currency" in actions(store)[0]["detail"]
    (name,) = put(store, f"isin,date,close,currency\n{isin},2026-05-12,1010,{currency}\n")
    assert handed_rows(store, name)[0]["new_strike"] == strike


def test_two_equal_positions_of_different_days_are_no_history(store):
    for content in (sheet(), closes(), f"{book(CALL)}NRD,2026-06,C,60.00,0,100,2.00,40,2026-05-11\n"):
        put(store, content)
    assert checks(store) == ["behind"]


def test_a_source_that_was_flat_and_then_missed_the_last_cum_day_is_late(day):
    put(day, book("XYZ,2026-06,C,5,0,100,1,1", day="2026-05-11"), "b/positions.csv")
    put(day, book(PUT, day="2026-05-13"), "b/positions.csv")
    assert checks(day) == ["late_source"]


def test_a_version_that_takes_back_follows_the_action_before_it(store):
    second = sheet(issue_date=date(2026, 5, 20), effective_date=date(2026, 6, 17), amount="2.00")
    for content in (sheet(), closes(), book("NRD,2026-12,C,56.00,0,100,5.12,40"), second):
        put(store, content)
    put(store, closes("57.00", "2026-06-16"))
    review.decide(store, JUNE, "release", "ann")
    put(store, closes("61.90"), "vendor.csv")
    review.decide(store, JUNE, "reject", "ann")
    assert handed_rows(store, f"{JUNE}.v2.csv")[0]["new_strike"] == "53.03"
    review.decide(store, ACTION, "reject", "ann")
    assert handed_rows(store, f"{JUNE}.v3.csv")[0]["new_strike"] == "56.00"


def test_a_later_notice_that_is_silent_on_a_held_product_takes_nothing_back(day):
    text = (
        "Nordlicht Energie SE (ISIN DE000A0NRD13) pays a special dividend of EUR 3.20 beside a regular "
        "dividend of EUR 1.15, effective 13 May 2026. The futures (NRDF) are adjusted."
    )
    assert put(day, page(text, day="20 Apr 2026")) == []
    assert checks(day) == ["unnamed_product"]


def test_a_british_share_s_close_needs_its_currency_also_for_a_dividend_in_euros(store):
    for content in (sheet(isin="GB00B7KSL105"), book(FUTURE), closes(isin="GB00B7KSL105")):
        put(store, content)
    assert "the currency of the close" in actions(store)[0]["detail"]


def test_stored_rows_are_not_taken_for_a_broker_s_file_again(store):
    head = "Account,Symbol,Multiplier,Strike,Expiry,Put/Call,Quantity,ReportDate,LevelOfDetail\n"
    put(store, f"{head}U1,C NRD 20260619 56 M,100,56,20260619,C,40,20260512,LOT\n", "a.csv")
    put(store, f"{head}U2,P NRD 20260619 60 M,100,60,20260619,P,7,20260512,SUMMARY\n", "b.csv")
    put(store, sheet())
    put(store, closes())
    assert [row["position"] for row in handed_rows(store, V1)] == ["40", "7"]
