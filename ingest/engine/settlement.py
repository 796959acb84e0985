"""Closes positions at the prices that Eurex publishes. Nothing here values an option."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from ingest.engine.arithmetic import multiply, subtract, trimmed
from ingest.model.deals import FinalPrice
from ingest.model.series import Series

# Interest lets a fair value lie this far below the intrinsic value, and a future this far from the share.
_CARRY = Fraction(1, 100)
_FUTURES_CARRY = Fraction(1, 5)

Key = tuple[str, str, str | None, Decimal | None]
PriceList = dict[Key, dict[int | None, Decimal]]
"""By product, month of expiry, side and strike, and then by version if the list gives one."""


class Closing(NamedTuple):
    """A positive `settlement_cash` is paid to the position."""

    final_settlement_price: Decimal | None = None
    settlement_cash: Decimal | None = None
    value_date: date | None = None


def price_list(prices: Iterable[FinalPrice]) -> PriceList:
    """A later price for a series replaces an earlier one."""
    listed: PriceList = defaultdict(dict)
    for price in prices:
        listed[price.product, price.expiry, price.call_put, price.strike][price.version] = price.price
    return dict(listed)


def final_price(prices: PriceList, series: Series, expiry: date | None) -> Decimal | None:
    by_version = prices.get(
        (series.product, f"{expiry:%Y-%m}" if expiry else "", series.call_put, series.strike or None), {}
    )
    return by_version.get(series.version or 0, by_version.get(None))


def option_cash(position: Decimal, size: Decimal, price: Decimal) -> Decimal:
    """Booked as a premium."""
    return trimmed(multiply(multiply(position, size), price))


def future_cash(position: Decimal, size: Decimal, price: Decimal, last_price: Decimal) -> Decimal:
    """Booked as variation margin."""
    return trimmed(multiply(multiply(position, size), subtract(price, last_price)))


def is_out_of_bounds(price: FinalPrice, share: Decimal, is_stock_future: bool) -> bool:
    """An option is worth at least its exercise, a call at most the share, and a put at most its strike."""
    value, reference = Fraction(price.price), Fraction(share)
    if price.strike is None:
        return is_stock_future and abs(value - reference) > _FUTURES_CARRY * reference
    strike = Fraction(price.strike)
    exercise, most = (
        (reference - strike, reference) if price.call_put == "C" else (strike - reference, strike)
    )
    return not exercise - _CARRY * reference <= value <= most
