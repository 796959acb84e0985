"""A series or position before and after adjustment.

These are named tuples, not pydantic models, because a file may hold a million of them.
"""

from datetime import date
from decimal import Decimal
from typing import NamedTuple, get_args

from ingest.model.notice import ProductType

SERIES_TYPES: tuple[str, ...] = (*get_args(ProductType), "lepo", "flex_option")
OPTION_TYPES = frozenset({"option", "basket_option", "lepo", "flex_option"})


class Series(NamedTuple):
    product: str
    contract_size: Decimal | None = None
    type: str | None = None
    call_put: str | None = None
    strike: Decimal | None = None
    version: int | None = None
    settlement_price: Decimal | None = None
    open_interest: Decimal | None = None
    position: Decimal | None = None
    strike_decimals: int | None = None
    price_decimals: int | None = None
    as_of: date | None = None
    ex_day_price: Decimal | None = None
    price_day: date | None = None


class Outcome(NamedTuple):
    """What an action makes of one series. A figure whose input is missing is None, and `note` says why."""

    adjusted: bool
    new_strike: Decimal | None
    new_version: int | None
    new_contract_size: Decimal | None
    new_settlement_price: Decimal | None
    equalization_payment: Decimal | None
    note: str
    position_equalization: Decimal | None = None
    variation_margin: Decimal | None = None
    delivered_shares: Decimal | None = None
    fraction_cash: Decimal | None = None
