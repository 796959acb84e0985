"""Settlements, successors and baskets, from typed records."""

from datetime import date
from decimal import Decimal

import pytest

import ingest
from tests.helpers import dividend, record

OLD, NEW = "DE000A0NRD13", "NL0019283744"
CALL = {"product": "OPT", "expiry": "2024-06", "call_put": "C", "strike": "20.00", "version": "0"}
CALL |= {"contract_size": "100", "position": "3"}
TAKEOVER = {"kind": "takeover", "cash": "25.00", "currency": "EUR", "stage": "settled"}
PRICE = {"product": "OPT", "expiry": "2024-06", "call_put": "C", "strike": "20", "price": "5.07"}


def settled(*prices, **terms):
    settlement = {"method": "fair_value", "prices": prices, **terms}
    return record(TAKEOVER, effective_date="2024-05-17", settlement=settlement)


def test_the_value_date_is_the_trading_day_after_the_booking():
    (row,) = ingest.adjust(settled(PRICE, booking_date="2024-05-17"), [CALL]).series
    assert (row["settlement_cash"], row["value_date"]) == (Decimal("1521.00"), date(2024, 5, 20))


@pytest.mark.parametrize(
    "other", [{"expiry": "2024-09"}, {"call_put": "P"}, {"strike": "21"}, {"version": 1}]
)
def test_a_series_takes_no_other_one_s_price(other):
    (row,) = ingest.adjust(settled(PRICE | other), [CALL]).series
    assert (row["final_settlement_price"], row["settlement_cash"]) == (None, None)
    assert "waiting for its final price" in row["note"]


def test_a_given_price_goes_before_the_notice_s_with_a_warning():
    result = ingest.adjust(settled(PRICE), [CALL], final_prices=[PRICE | {"price": "5.10"}])
    assert result.series[0]["settlement_cash"] == Decimal("1530.00")
    assert "the notice's 5.07" in result.actions[0].warnings[0]


def test_a_lapsed_offer_is_refused():
    with pytest.raises(ingest.IngestError, match="lapsed"):
        ingest.adjust(record(TAKEOVER | {"stage": "lapsed"}), [CALL])


def test_a_merger_names_each_series_successor_and_a_later_action_follows_it():
    change = {"code": "OPT", "new_code": "OSW", "underlying_isin": OLD, "new_underlying_isin": NEW}
    merger = record(
        {"kind": "merger", "shares_held": "1", "shares_received": "2"},
        effective_date="2024-05-14",
        changes=[change | {"new_product_isin": NEW}],
    )
    later = record(dividend("1.00"), products={"OSW": "option"}, effective_date="2024-06-04")
    (row,) = ingest.adjust_chain([(merger, {}), (later, {"close": "10.00"})], [CALL]).series
    assert (row["new_product"], row["new_underlying_isin"], row["new_product_isin"]) == ("OSW", NEW, NEW)
    # 20.00 x 0.5 x 0.9, and 100 / 0.5 / 0.9
    assert (row["new_strike"], row["new_contract_size"]) == (Decimal("9.00"), Decimal("222.2222"))


def test_a_basket_says_what_one_contract_delivers():
    parts = [
        {
            "kind": "spin_off",
            "method": "basket",
            "shares_held": held,
            "shares_received": "1",
            "distributed": name,
        }
        for name, held in (("Brume SA", "4"), ("Halcyon NV", "10"))
    ]
    notice = record(*parts, effective_date="2024-05-14", company="Valmory SE")
    (row,) = ingest.adjust(notice, [CALL | {"contract_size": "104"}]).series
    assert row["delivers"] == "104 Valmory SE + 26 Brume SA + 10.4 Halcyon NV"
    assert (row["new_strike"], row["new_contract_size"]) == (Decimal("20.00"), Decimal(104))


def test_one_other_close_cannot_price_two_distributed_companies():
    part = {"kind": "spin_off", "method": "r_factor", "shares_held": "4", "shares_received": "1"}
    notice = record(part | {"distributed": "Brume SA"}, part | {"distributed": "Halcyon NV"})
    with pytest.raises(ingest.IngestError, match="R-factor"):
        ingest.adjust(notice, [CALL], close="30.00", other_close="4.00")
