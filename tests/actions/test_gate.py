"""Each check of the hand-over, without a database."""

import csv
from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from ingest import Notice, adjust, rules
from ingest.actions.books import Snapshot
from ingest.actions.case import Case
from ingest.actions.gate import assess
from ingest.actions.prices import Quote, sort_out
from ingest.actions.versions import Handed, says_the_same
from ingest.model.adjustment import Market
from ingest.tables.series import read_series
from tests.helpers import CALL, FUTURE, PUT, RESULT_PAGE, book, dividend, read, record

CUM_DAY = date(2026, 5, 12)
PRODUCTS = {"NRD": "option", "NRDF": "future", "N2RD": "dividend_future"}
NOTICE = Notice.model_validate(
    record(dividend("3.20", ordinary_dividend="1.15"), products=PRODUCTS, effective_date="2026-05-13")
)
SPLIT = Notice.model_validate(
    record(
        {"kind": "stock_split", "shares_before": 1, "shares_after": 2},
        products=PRODUCTS,
        effective_date="2026-05-13",
    )
)
WHOLE = (("positions.csv", book(CALL, PUT, FUTURE)),)


def case(files=WHOLE, closes=("61.40",), notice=NOTICE, **rest):
    """Files are (name, text), and closes a price or (name, price, day), both in the order of arrival."""
    rows, snapshots = {}, []
    for number, (name, text) in enumerate(files):
        table = read_series(name, text.encode())
        every = list(table.rows_of(table.products))
        rows[text] = [row for row in every if row["product"] in PRODUCTS]
        snapshots += [
            Snapshot(source=name, name=name, sha256=text, delivery=number, as_of=day, undated=day)
            for day in {row["as_of"] for row in every}
            if day <= CUM_DAY
        ]
    quotes = [
        Quote(name, name, number, "", day, Market(close=price))
        for number, close in enumerate(closes)
        for name, price, day in [("closes.csv", close, CUM_DAY) if isinstance(close, str) else close]
    ]
    prices = sort_out(quotes, CUM_DAY)
    return Case(
        notice,
        rules.load().conventions,
        CUM_DAY,
        snapshots,
        read=lambda s: rows[s.sha256],
        prices=prices,
        **rest,
    )


def failed(own):
    verdict = assess(own)
    assert (verdict.state == "adjusted") == (not verdict.holds) == bool(verdict.version)
    return [hold.check for hold in verdict.holds]


def released(own):
    return assess(replace(own, released={hold.key: "desk-a" for hold in assess(own).holds}))


def held(verdict):
    return sorted(
        (row["product"], row["call_put"] or "", int(row["position"])) for row in verdict.version.rows
    )


@pytest.mark.parametrize("close", ["6140", "614.0", "16.40", "64.10", "58.00", "6.14"])
def test_a_future_bounds_the_close(close):
    assert failed(case(closes=[close])) == ["close_implausible"]


@pytest.mark.parametrize(
    "rows",
    [
        [FUTURE.replace("60.3871", "61.60")],
        [FUTURE.replace("2026-06", "2027-12").replace("60.3871", "55.10")],
        ["N2RD,2026-12,,,,1000,1.15,3"],
        [CALL.replace("56.00", "400.00"), FUTURE],
        [CALL.replace("56.00", "0.01")],
    ],
    ids=["cum dividend", "far expiry", "dividend future", "far strike beside a future", "LEPO"],
)
def test_what_is_no_witness_against_a_close(rows):
    assert failed(case([("p.csv", book(*rows))])) == []


@pytest.mark.parametrize(
    ("closes", "checks"),
    [
        (["614.00"], ["close_implausible"]),
        (["6.14"], ["close_implausible"]),
        (["41.60"], []),
        ([("closes.csv", "61.10", date(2026, 5, 11)), "41.60"], ["close_implausible"]),
        ([("closes.csv", "61.10", date(2026, 3, 11)), "41.60"], []),
        ([("old.csv", "61.00", date(2026, 5, 8)), ("old.csv", "6110", date(2026, 5, 11)), "61.40"], []),
    ],
)
def test_without_a_future_the_strikes_and_earlier_closes_bound_it(closes, checks):
    assert failed(case([("p.csv", book(CALL, PUT))], closes)) == checks


def test_a_close_in_the_wrong_unit_shows_in_the_payout():
    files = [("p.csv", book(FUTURE.replace("60.3871", "6139")))]
    assert "a thousand times the payout" in assess(case(files, ["6140"])).detail


def test_a_book_that_is_listed_twice_or_sent_as_a_second_try():
    assert [failed(case([("p.csv", book(*rows * 2))])) for rows in ([CALL, PUT], [CALL])] == [["overlap"], []]
    assert failed(case([("p", book(CALL, account="a")), ("p_corrected", book(CALL, account="b"))])) == [
        "overlap"
    ]


def test_a_fall_that_the_future_shares_is_believed():
    files = [("p.csv", book(FUTURE.replace("60.3871", "30.10")))]
    assert failed(case(files, [("closes.csv", "61.10", date(2026, 5, 11)), "31.20"])) == []


def test_a_close_that_no_figure_needs_holds_nothing():
    assert failed(case(closes=["6140"], notice=SPLIT)) == []


@pytest.mark.parametrize("order", [1, -1])
def test_of_two_sources_neither_wins_by_coming_last(order):
    own = case(closes=[("a.csv", "64.10", CUM_DAY), ("b.csv", "61.40", CUM_DAY)][::order])
    assert failed(own) == ["closes_disagree"]
    assert released(own).version.trail.price_files == ("b.csv",)


def test_a_source_corrects_itself_but_not_by_the_factor():
    assert assess(case(closes=["6140", "61.45"])).version.trail.prices.close == Decimal("61.45")
    assert failed(case([("p.csv", book(CALL))], ["61.40", "58.14"])) == ["close_back_adjusted"]


def test_a_release_covers_only_the_input_that_was_seen():
    keys = {hold.key: "desk-a" for hold in assess(case(closes=["6140"])).holds}
    assert [failed(case(closes=[close], released=keys)) for close in ("6140", "614")] == [
        [],
        ["close_implausible"],
    ]


def test_a_typed_close_gets_a_warning():
    rows = list(csv.DictReader(book(CALL, FUTURE).splitlines()))
    good, bad = (adjust(NOTICE, rows, close=close).actions[0].warnings for close in ("61.40", "6140"))
    assert good == () and "does not fit the future NRDF" in bad[0]


@pytest.mark.parametrize(
    ("other", "checks"),
    [
        (book(PUT, account="north"), []),
        (book(CALL, account="south"), []),
        (book(CALL, account="south").replace("account", "Depot"), []),
        (book(CALL, account="NORTH"), ["overlap"]),
        (book(CALL), ["overlap"]),
        (book(CALL, account="00North"), ["overlap"]),
        (book(CALL.replace("2026-06", "20260619").replace("56.00", "56").replace(",40", ",50")), ["overlap"]),
        (book(CALL, account="204.80").replace("account", "book value"), ["overlap"]),
        (book(PUT, day="2026-05-11"), ["behind"]),
        (book(PUT, day="2026-01-15"), ["stale"]),
        (book("KSL,2026-06,C,24.00,0,100,2.31,12", day="2026-01-15"), []),
    ],
)
def test_a_second_source(other, checks):
    own = case([("a.csv", book(CALL, account="north")), ("b.csv", other)])
    assert failed(own) == checks
    assert len(released(own).version.rows) == 1 + ("NRD" in other)


@pytest.mark.parametrize("order", [1, -1])
def test_a_position_that_was_closed_stays_closed(order):
    files = [("p.csv", book(CALL, FUTURE, day="2026-05-11")), ("p.csv", book(CALL))][::order]
    assert held(assess(case(files))) == [("NRD", "C", 40)]


def test_a_desk_that_closed_all_has_nothing_to_adjust():
    files = [("p.csv", book(CALL, day="2026-05-11")), ("p.csv", book("KSL,2026-06,C,24.00,0,100,2.31,12"))]
    assert assess(case(files)).state == "no_adjustment"


def test_one_file_is_a_history_or_a_book_of_mixed_age():
    today = book(CALL).partition("\n")[2]
    assert held(assess(case([("p.csv", book(CALL, PUT, day="2026-05-11") + today)]))) == [("NRD", "C", 40)]
    assert failed(case([("p.csv", book(PUT, day="2026-05-11") + today)])) == ["behind"]
    assert failed(case([("p.csv", book(PUT, day="2026-05-13") + today)])) == ["already_adjusted"]


def test_before_the_last_cum_day_old_series_are_only_waited_on():
    own = case([("p.csv", book(CALL, day="2026-04-20"))], notice=SPLIT)
    assert [assess(replace(own, today=day)).state for day in (date(2026, 4, 21), CUM_DAY)] == [
        "waiting",
        "held",
    ]


def test_expired_series_show_a_files_true_age_and_are_never_adjusted():
    own = case([("p.csv", book(CALL, PUT.replace("2026-06", "MAR26")))])
    assert failed(own) == ["expired"]
    assert [(row["adjusted"], str(row["new_strike"])) for row in released(own).version.rows] == [
        (True, "53.03"),
        (False, "60.00"),
    ]


@pytest.mark.parametrize(
    ("texts", "checks"),
    [
        ([book(CALL), book(PUT)], ["replaced"]),
        ([book(CALL), book(PUT), book(PUT, FUTURE)], ["replaced"]),
        ([book(CALL), book(PUT), book(CALL, PUT)], []),
        ([book(CALL, PUT), book(CALL)], []),
        ([book(CALL, day="2026-05-11"), book(PUT)], []),
        ([book(CALL, day="2026-05-11", account="north"), book(CALL, account="south")], ["replaced"]),
    ],
)
def test_two_books_under_one_name(texts, checks):
    assert failed(case([("p.csv", text) for text in texts])) == checks


@pytest.mark.parametrize(
    ("row", "yesterday", "checks"),
    [
        ("NRD,2026-06,C,53.03,1,106,5.12,40", None, ["already_adjusted"]),
        ("NRDF,2026-06,,,,105.6091,,25", None, ["already_adjusted"]),
        ("NRD,2026-06,C,59.16,2,108,5.12,40", "NRD,2026-06,C,62.48,1,102.4310,3.05,8", ["already_adjusted"]),
        ("NRD,2026-06,C,53.03,1,106,5.12,40", "NRD,2026-06,C,53.03,1,106,5.12,40", []),
        ("NRD,2026-06,C,54.11,1,106,5.12,40", None, []),
        ("NRDF,2026-06,,,,103.2210,,25", None, []),
    ],
)
def test_rows_that_carry_the_result_and_those_of_an_earlier_action(row, yesterday, checks):
    files = [("p.csv", book(yesterday, day="2026-05-11"))] if yesterday else []
    assert failed(case([*files, ("p.csv", book(row))])) == checks


def with_result(text):
    return NOTICE.model_copy(update={"result": read(text).result})


ONLY_FACTOR = RESULT_PAGE.replace("Closing price: EUR 61.40\n", "")


@pytest.mark.parametrize(
    "text", [RESULT_PAGE, ONLY_FACTOR, RESULT_PAGE + "Equalization payments:\nNRD JUN26 56.00 C = 1.90\n"]
)
def test_eurex_confirms_what_agrees(text):
    assert not assess(case()).is_confirmed and assess(case(notice=with_result(text))).is_confirmed


@pytest.mark.parametrize(
    ("text", "changes", "cause"),
    [
        (RESULT_PAGE, {"closes": ["61.45"]}, "close is 61.40, but the prices in closes.csv give 61.45"),
        (RESULT_PAGE, {"closes": ["61.45"], "files": []}, "close is 61.40"),
        (
            ONLY_FACTOR,
            {"closes": ["61.45"]},
            "R-factor is 0.94688797, but the prices in closes.csv give 0.94693201",
        ),
        (RESULT_PAGE.replace("5303", "5304"), {}, "new strike of NRD 2026-06 C 56.00 is 53.04"),
        (
            RESULT_PAGE.replace("5600 0 -> 5303", "560 0 -> 530").replace("6000 0 -> 5681", "600 0 -> 568"),
            {},
            "is 53.0,",
        ),
        (RESULT_PAGE.replace("106.0000", "105.0000"), {}, "new contract size of NRD"),
        (RESULT_PAGE.replace("105.6091", "105.6019"), {}, "new contract size of NRDF"),
        (
            RESULT_PAGE,
            {"files": [("p.csv", book(FUTURE.replace("60.3871", "60.3781")))]},
            "price of NRDF 2026-06 is 57.1798",
        ),
        (RESULT_PAGE + "Equalization payments:\nNRD JUN26 56.00 C = 1.98\n", {}, "equalization payment"),
        (
            RESULT_PAGE + "The future N2RD has no open interest and is not adjusted.\n",
            {"files": [("p.csv", book("N2RD,2026-12,,,,1000,1.15,3"))]},
            "open interest in N2RD is 0",
        ),
    ],
)
def test_any_difference_from_eurex_needs_review(text, changes, cause):
    own = case(notice=with_result(text), **changes)
    verdict = assess(own)
    assert verdict.state == "needs_review" and cause in verdict.detail
    assert not released(own).is_confirmed and not released(own).holds


def test_with_the_same_inputs_only_a_figure_makes_a_new_version():
    version = assess(case()).version
    out = Handed("v1", version.digest, version.figures, version.trail.inputs, version.trail)

    def changed(**cells):
        return version._replace(rows=[version.rows[0] | cells, *version.rows[1:]])

    assert says_the_same(changed(equalization_payment=Decimal("1.89"), new_column="x"), out)
    assert not says_the_same(changed(new_strike=Decimal("53.0")), out)
    assert not says_the_same(assess(case([("p.csv", book(CALL[:-1] + "1", PUT, FUTURE))])).version, out)
