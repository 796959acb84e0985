"""The figures that Eurex publishes after an adjustment, as printed."""

from typing import Literal

from ingest.model.base import Currency, Frozen, Number, Positive

PRICES = ("close", "currency", "other_close", "fx")
"""What a result shares with the prices that a user gives."""
SINGLE_VALUES = (*PRICES, "r_factor")


class Figure(Frozen):
    """One published before-and-after pair. Strikes printed in ticks stay in ticks: 2200 is 22.00."""

    name: Literal["contract_size", "strike", "settlement_price"]
    products: tuple[str, ...] = ()
    type: Literal["option", "lepo", "future"] | None = None
    expiry: str | None = None
    old: Number | None = None
    new: Number
    old_version: int | None = None
    new_version: int | None = None


class Equalization(Frozen):
    product: str | None = None
    expiry: str
    strike: Number
    call_put: Literal["C", "P"]
    amount: Number


class BasketShare(Frozen):
    name: str
    quantity: Positive


class Result(Frozen):
    close: Positive | None = None
    currency: Currency | None = None
    other_close: Positive | None = None
    fx: Positive | None = None
    r_factor: Positive | None = None
    # Products with a factor of their own, such as a future on a basket.
    product_factors: dict[str, Positive] = {}  # noqa: RUF012 - pydantic copies defaults
    figures: tuple[Figure, ...] = ()
    equalization: tuple[Equalization, ...] = ()
    unadjusted: tuple[str, ...] = ()
    basket: tuple[BasketShare, ...] = ()
    # Lines with numbers that no rule understood, so that `verify` can say what it left out.
    unread: tuple[str, ...] = ()
