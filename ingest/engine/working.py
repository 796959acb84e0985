"""The calculation of one series in words and numbers, for a person to sign off."""

from collections.abc import Iterable, Iterator, Sequence, Set
from decimal import Decimal

from ingest.engine.arithmetic import divide, multiply, rounded, shown
from ingest.engine.chain import after
from ingest.engine.contracts import LEPO_PRICE_DECIMALS
from ingest.engine.plan import Plan
from ingest.engine.series import adjust_series, series_type
from ingest.model.series import Outcome, Series


def working_lines(plans: Sequence[Plan], rows: Iterable[Series], idle: Set[str]) -> list[str]:
    """The factors, then each series. A step that several series share stands once."""
    steps = dict.fromkeys(
        f"{series.product}: {line}" for series in rows for line in _series_working(series, plans, idle)
    )
    return [*(line for plan in plans for line in plan.factor.working), *steps]


def _series_working(series: Series, plans: Sequence[Plan], idle: Set[str]) -> Iterator[str]:
    for plan in plans:
        outcome = adjust_series(series, plan, idle)
        r = plan.factor_of(series.product)
        if outcome.adjusted and r and series_type(series, plan) != "basket_option":
            yield from _steps(series, outcome, plan, r)
        series = after(series, outcome, plan)


def _steps(old: Series, new: Outcome, plan: Plan, r: Decimal) -> Iterator[str]:
    is_lepo = series_type(old, plan) == "lepo"
    size = plan.size_of(old)
    if old.strike is not None and new.new_strike is not None and not is_lepo:
        yield f"strike {old.strike:f} x {r:f} = {shown(multiply(old.strike, r))}, rounded {new.new_strike:f}"
    if size and new.new_contract_size:
        if is_lepo and plan.lepo_price:
            ex_price = rounded(multiply(plan.lepo_price, r), LEPO_PRICE_DECIMALS)
            rule = f"x ({shown(plan.lepo_price)} - {old.strike:f}) / ({ex_price:f} - {old.strike:f})"
        else:
            rule = f"/ {r:f} = {shown(divide(size, r))}"
        yield f"size {size:f} {rule}, rounded {new.new_contract_size:f}"
    if old.settlement_price is not None and new.new_settlement_price is not None:
        exact = shown(multiply(old.settlement_price, r))
        yield f"price {old.settlement_price:f} x {r:f} = {exact}, rounded {new.new_settlement_price:f}"
    if new.equalization_payment is not None:
        yield (
            f"equalization {old.settlement_price:f} x ({new.new_contract_size:f} x {r:f} - {size:f}) = "
            f"{new.equalization_payment:f} (inferred)"
        )
    if new.variation_margin is not None:
        yield (
            f"variation margin {old.position:f} x {new.new_contract_size:f} x ({old.ex_day_price:f} - "
            f"{new.new_settlement_price:f}) = {new.variation_margin:f} (inferred)"
        )
    if new.fraction_cash is not None:
        yield (
            f"exercise delivers {new.delivered_shares:f} shares and pays {new.fraction_cash:f} for the "
            "fraction"
        )
