import ast
import decimal
from decimal import Decimal
from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

import ingest
from tests.helpers import ROOT, dividend, record


def amounts(low, high, places):
    return st.integers(int(low * 10**places), int(high * 10**places)).map(
        lambda n: Decimal(n).scaleb(-places)
    )


counts = st.integers(1, 40).map(str)
events = st.one_of(
    st.builds(dividend, amounts(0.01, 9, 2), ordinary_dividend=amounts(0, 5, 3)),
    st.fixed_dictionaries({"kind": st.just("bonus_issue"), "shares_held": counts, "shares_received": counts}),
    st.fixed_dictionaries({"kind": st.just("merger"), "shares_held": counts, "shares_received": counts}),
    st.fixed_dictionaries(
        {
            "kind": st.just("rights_issue"),
            "shares_held": counts,
            "shares_received": counts,
            "subscription_price": amounts(0, 19, 2),
            "currency": st.just("EUR"),
        }
    ),
)
options = st.fixed_dictionaries(
    {
        "product": st.just("OPT"),
        "strike": amounts(0.5, 900, 2),
        "contract_size": amounts(50, 5000, 4),
        "settlement_price": amounts(0, 90, 2),
        "position": st.integers(-99, 99),
        "call_put": st.sampled_from("CP"),
    }
)
closes = amounts(20, 900, 3)


@given(events, options, closes)
def test_strike_times_size_is_preserved_within_rounding(event, option, close):
    row = ingest.adjust(record(event), [option], close=close).series[0]
    strike, size = Fraction(row["new_strike"]), Fraction(row["new_contract_size"])
    half_cent, half_unit = Fraction(1, 200), Fraction(1, 20_000)
    moved = strike * size - Fraction(option["strike"]) * Fraction(option["contract_size"])
    assert abs(moved) <= half_cent * size + half_unit * strike + half_cent * half_unit


@given(events, options, closes)
def test_the_equalization_payment_is_the_value_that_rounding_moves_to_the_cent(event, option, close):
    result = ingest.adjust(record(event, effective_date="2026-05-13"), [option], close=close)
    row, r = result.series[0], Fraction(result.r_factor)
    price, size = Fraction(option["settlement_price"]), Fraction(option["contract_size"])
    assert abs(Fraction(row["new_contract_size"]) - size / r) <= Fraction(1, 2)
    moved = price * (r * Fraction(row["new_contract_size"]) - size)
    assert abs(Fraction(row["equalization_payment"]) - moved) <= Fraction(1, 200)
    assert abs(Fraction(row["position_equalization"]) - moved * option["position"]) <= Fraction(1, 200)


@given(
    events,
    options,
    closes,
    st.sampled_from(["2024-05-14", "2026-05-13"]),
    st.sampled_from([decimal.ROUND_UP, decimal.ROUND_FLOOR]),
)
def test_the_callers_decimal_context_changes_nothing_and_no_float_gets_in(
    event, option, close, day, rounding
):
    def compute():
        rows = [option, option | {"strike": "0.01"}, option | {"product": "FUT"}]
        return ingest.adjust(record(event, effective_date=day), rows, close=close, share_price=close)

    usual = compute()
    with decimal.localcontext(
        prec=2, rounding=rounding, traps=[decimal.FloatOperation, decimal.Inexact, decimal.Rounded]
    ):
        assert compute().model_dump_json() == usual.model_dump_json()
    assert not any(isinstance(value, float) for row in usual.series for value in row.values())


def test_the_engine_has_no_float_in_its_source():
    nodes = [
        node
        for path in (ROOT / "ingest" / "engine").glob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
    ]
    assert nodes
    assert not [
        n for n in nodes if isinstance(getattr(n, "value", None), float) or getattr(n, "id", "") == "float"
    ]
