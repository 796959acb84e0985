"""The payment that makes up for an option lot's rounding, as Eurex books it."""

import re
from datetime import date
from decimal import Decimal

from ingest.engine.arithmetic import multiply, rounded, trimmed
from ingest.engine.plan import Plan
from ingest.model.result import Equalization
from ingest.model.series import Outcome, Series

INFERRED_NOTE = "equalization payment: inferred rule"
NO_PRICE_NOTE = "no settlement_price given for the equalization payment"


def booked(amount: Decimal, plan: Plan) -> Decimal:
    """Rounded to the currency, and never minus zero."""
    if plan.cash_decimals is None:
        return trimmed(amount)
    cash = rounded(amount, plan.cash_decimals)
    return cash or cash.copy_abs()


def published_for(
    series: Series, expiry: date | None, rows: list[tuple[Equalization, date | None]]
) -> Decimal | None:
    """`rows` have their expiries as days. Eurex names a series by its old strike."""
    amounts = {
        row.amount
        for row, day in rows
        if row.product in (None, series.product)
        and (row.strike, row.call_put) == (series.strike, series.call_put)
        and expiry
        and day
        and (day.year, day.month) == (expiry.year, expiry.month)
    }
    return amounts.pop() if len(amounts) == 1 else None


def with_published(outcome: Outcome, series: Series, amount: Decimal, plan: Plan) -> Outcome:
    ours = outcome.equalization_payment
    note = "equalization payment as published" + f", where ours is {ours}" * (ours not in (None, amount))
    return outcome._replace(
        equalization_payment=amount,
        position_equalization=None
        if series.position is None
        else booked(multiply(amount, series.position), plan),
        note=re.sub(f"{INFERRED_NOTE}|{NO_PRICE_NOTE}", note, outcome.note),
    )
