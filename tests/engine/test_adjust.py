from datetime import date, timedelta
from decimal import Decimal

import exchange_calendars
import pytest

import ingest
from ingest import rules
from ingest.engine.calendar import is_trading_day
from tests.helpers import RESULT_PAGE, dividend, read, record

OPTION = {"product": "OPT", "strike": "40.00", "version": "0", "contract_size": "100", "call_put": "C"}
FUTURE = {"product": "FUT", "contract_size": "100", "settlement_price": "50.1234"}
SPLIT = {"kind": "stock_split", "shares_before": "1", "shares_after": "3"}
RIGHTS = {
    "kind": "rights_issue",
    "shares_held": "4",
    "shares_received": "1",
    "subscription_price": "30",
    "currency": "EUR",
}
SPIN_OFF = {"kind": "spin_off", "shares_held": "8", "shares_received": "1"}


def one(notice, row, **prices):
    return ingest.adjust(notice, [row], **prices).series[0]


def figures(row, *names):
    return [None if row[name] is None else str(row[name]) for name in names]


def test_a_half_rounds_up():
    assert one(record(dividend("25")), OPTION | {"strike": "0.25"}, close="50")["new_strike"] == Decimal(
        "0.13"
    )


@pytest.mark.parametrize(("day", "size"), [("2025-11-13", "111.1111"), ("2025-11-14", "111")])
def test_the_ex_date_decides_on_whole_lots_for_options_only(day, size):
    option, future = ingest.adjust(
        record(dividend("5"), effective_date=day), [OPTION, FUTURE], close="50"
    ).series
    assert figures(option, "new_contract_size") == [size]
    assert figures(future, "new_contract_size", "new_settlement_price") == ["111.1111", "45.1111"]


def test_without_date_or_wording_the_option_size_is_not_guessed():
    row = one(record(dividend("5"), company="A"), OPTION, close="50")
    assert figures(row, "new_strike", "new_contract_size") == ["36.00", None]
    assert "whole shares" in row["note"]


def test_equalization_per_contract_and_per_position():
    held = OPTION | {"settlement_price": "12.00", "position": "-7"}
    row = one(record(dividend("5"), effective_date="2026-05-13"), held, close="50")
    assert figures(row, "equalization_payment", "position_equalization") == ["-1.20", "8.40"]
    assert "inferred" in row["note"]


def test_flexible_strikes_keep_four_decimals():
    assert str(one(record(SPLIT), OPTION | {"type": "flex_option"})["new_strike"]) == "13.3333"


def test_a_strike_of_one_cent_is_a_lepo_and_needs_the_close():
    lepo = OPTION | {"strike": "0.01"}
    assert figures(one(record(SPLIT), lepo, close="60"), "new_strike", "new_contract_size") == [
        "0.01",
        "300.1001",
    ]
    assert one(record(SPLIT), lepo)["new_contract_size"] is None


@pytest.mark.parametrize("kind", ["dividend_future", "tracking_future", "total_return_future"])
def test_every_kind_of_future_keeps_its_version_and_gets_a_price(kind):
    row = one(record(SPLIT, products={"FUT": kind}), FUTURE | {"version": "0", "price_decimals": "3"})
    assert figures(row, "new_version", "new_contract_size", "new_settlement_price") == [
        "0",
        "300.0000",
        "16.708",
    ]


@pytest.mark.parametrize(
    ("interests", "adjusted"),
    [(["0", "0"], False), (["0", "3"], True), (["0", ""], True), (["0.00", "0"], False)],
)
def test_only_a_product_without_any_open_interest_is_left_alone(interests, adjusted):
    result = ingest.adjust(record(SPLIT), [FUTURE | {"open_interest": interest} for interest in interests])
    assert [row["adjusted"] for row in result.series] == [adjusted] * 2
    assert ("successor" in [c.kind for c in result.actions[0].consequences]) == adjusted


def test_variation_margin_and_exercise():
    rows = [FUTURE | {"position": "2", "ex_day_price": "45.2111"}, OPTION, OPTION | {"call_put": "P"}]
    future, call, put = ingest.adjust(record(dividend("5")), rows, close="50", share_price="46").series
    assert future["variation_margin"] == Decimal("22.22222")
    assert (call["delivered_shares"], call["fraction_cash"], put["fraction_cash"]) == (
        111,
        Decimal("1.111"),
        Decimal("-1.111"),
    )


def test_a_basket_option_keeps_its_strike_and_the_basket_grows_by_k():
    basket = [
        {"name": "Own", "quantity": "1", "close": "45"},
        {"name": "Other", "quantity": "0.5", "close": "10"},
    ]
    result = ingest.adjust(
        record(dividend("5"), products={"OPT": "basket_option"}), [OPTION], close="50", basket=basket
    )
    assert figures(result.series[0], "new_strike", "new_contract_size") == ["40.00", "100"]
    after = result.actions[0].basket
    assert (after.k_factor, after.price) == (Decimal("1.11111111"), Decimal("54.99999995"))
    assert [(part.shares, part.fraction_cash) for part in after.delivery] == [
        (111, Decimal("4.9995")),
        (50, 0),
    ]


def test_a_spin_off_by_basket_has_no_factor():
    result = ingest.adjust(record(SPIN_OFF | {"method": "basket"}), [OPTION])
    assert result.r_factor is None
    assert [part.new_quantity for part in result.actions[0].basket.parts] == [1, Decimal("0.125")]


@pytest.mark.parametrize(
    "event", [{"kind": "takeover", "cash": "38", "currency": "EUR"}, {"kind": "delisting"}]
)
def test_a_cash_takeover_or_delisting_invents_no_figure(event):
    result = ingest.adjust(record(event), [OPTION])
    assert figures(result.series[0], "new_strike", "new_contract_size") == [None, None]
    assert (result.r_factor, result.actions[0].method) == (None, "fair_value")


@pytest.mark.parametrize("event", [RIGHTS, {"kind": "name_change", "new_name": "B AG"}])
def test_a_worthless_right_or_a_new_name_adjusts_nothing(event):
    assert figures(one(record(event), OPTION, close="30"), "adjusted", "new_strike") == ["False", "40.00"]


def test_a_stock_dividend_is_marked_as_inferred():
    summary = ingest.adjust(
        record({"kind": "stock_dividend", "shares_held": "24", "shares_received": "1"})
    ).actions[0]
    assert (str(summary.r_factor), summary.inferred) == ("0.96000000", True)


@pytest.mark.parametrize(
    ("notice", "prices", "message"),
    [
        (record(dividend("5")), {}, "--close"),
        (record(dividend("5")), {"close": "5"}, "whole close"),
        (record(dividend("5")), {"close": 50.0}, "float"),
        (record(dividend("5")), {"close": "NaN"}, "finite"),
        (record(dividend("5")), {"r_factor": "0.123456789"}, "8 decimals"),
        (record(dividend("5", currency="USD")), {"close": "50", "currency": "EUR"}, "--fx"),
        (record(dividend("5", currency="USD")), {"close": "50", "fx": "1.1"}, "--currency"),
        (record(dividend("5", ordinary_divdend="1")), {"close": "50"}, "ordinary_divdend"),
        (record(SPIN_OFF), {"close": "50"}, "by basket or by factor"),
        (record(SPLIT, RIGHTS), {"close": "50"}, "no known rule"),
        (record(SPLIT, cancelled=True), {}, "cancelled"),
        (record(SPLIT, status="needs_review", problems=["why"]), {}, "needs review: why"),
        (record(SPLIT, effective_date="2026-05-13", whole_share_lots=False), {}, "fractional lots"),
        (
            record(dividend("5"), formula={"S1": "close", "S2": "S1 - special_dividend", "R": "S1 / S2"}),
            {"close": "50"},
            "formula",
        ),
    ],
)
def test_what_cannot_be_computed_is_refused_with_its_cause(notice, prices, message):
    with pytest.raises(ingest.IngestError, match=message):
        ingest.adjust(notice, **prices)


def test_a_chain_runs_in_date_order_from_rounded_figures_and_respects_as_of():
    chain = [(record(dividend("5"), effective_date="2024-09-03"), {"close": "50"}), (record(SPLIT), {})]
    rows = [OPTION | {"as_of": day} for day in ("2024-05-13", "2024-05-14", "2024-09-03")]
    got = [
        figures(row, "new_strike", "new_version", "new_contract_size")
        for row in ingest.adjust_chain(chain, rows).series
    ]
    assert got == [["12.00", "2", "333.3333"], ["36.00", "1", "111.1111"], ["40.00", "0", "100"]]


def test_a_chain_refuses_the_same_action_twice():
    with pytest.raises(ingest.IngestError, match="each action once"):
        ingest.adjust_chain([(record(SPLIT), {})] * 2)


def test_a_chain_refuses_a_notice_beside_its_own_update():
    with pytest.raises(ingest.IngestError, match="is an update"):
        ingest.adjust_chain(
            [(record(SPLIT), {}), (record(SPLIT, effective_date="2024-06-11", update=True), {})]
        )


@pytest.mark.parametrize(
    ("prices", "warnings"),
    [
        ({"close": "50", "r_factor": "0.9"}, 0),
        ({"close": "50", "r_factor": "0.09"}, 1),
        ({"r_factor": "1.02"}, 1),
    ],
)
def test_a_typed_factor_that_does_not_fit_the_terms_is_warned_of(prices, warnings):
    assert len(ingest.adjust(record(dividend("5")), **prices).actions[0].warnings) == warnings


def test_a_misprint_on_a_result_page_is_warned_of():
    assert "5330, not 5303" in ingest.adjust(read(RESULT_PAGE.replace("5303", "5330"))).actions[0].warnings[0]


def test_a_basket_in_the_wrong_order_is_refused():
    basket = [{"name": "Other", "quantity": "1"}, {"name": "Nordlicht", "quantity": "1"}]
    with pytest.raises(ingest.IngestError, match="first part"):
        ingest.adjust(read(RESULT_PAGE), basket=basket)


def test_a_result_page_supplies_close_and_factor_unless_another_close_is_given():
    notice = read(RESULT_PAGE)
    assert str(ingest.adjust(notice).r_factor) == "0.94688797"
    other = ingest.adjust(notice, close="33.15")
    assert other.r_factor == Decimal("0.9") and "differs from the published" in other.actions[0].warnings[-1]


def test_the_last_cum_day_skips_easter():
    assert ingest.adjust(record(SPLIT, effective_date="2024-04-02")).actions[0].last_cum_day == date(
        2024, 3, 28
    )


def test_trading_days_agree_with_exchange_calendars():
    sessions = {
        day.date()
        for day in exchange_calendars.get_calendar("XEUR", start="2005-01-01", end="2035-01-01").sessions
    }
    days = (date(2005, 1, 3) + timedelta(days=n) for n in range(10_900))
    calendar = rules.load().conventions.calendar
    assert [day for day in days if is_trading_day(day, calendar) != (day in sessions)] == []


def test_a_lepo_that_its_file_calls_an_option_keeps_its_strike():
    split = record({"kind": "stock_split", "shares_before": "1", "shares_after": "3"})
    row = {"product": "OPT", "type": "option", "strike": "0.01", "version": 0, "contract_size": 100}
    assert str(ingest.adjust(split, [row], close="60").series[0]["new_strike"]) == "0.01"
