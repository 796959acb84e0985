"""What goes into the engine beside the notice, and what comes out."""

from datetime import date
from decimal import Decimal
from typing import Any, Literal

from pydantic import ConfigDict

from ingest.model.base import Currency, Frozen, Number, Positive
from ingest.model.deals import FinalPrice

Method = Literal["r_factor", "basket", "fair_value", "none"]


class BasketPart(Frozen):
    name: str
    quantity: Positive
    close: Positive | None = None


class Market(Frozen):
    """Prices of the last cum day. The first part of `basket` is the notice's own share."""

    model_config = ConfigDict(extra="forbid")

    close: Positive | None = None
    currency: Currency | None = None
    other_close: Positive | None = None
    fx: Positive | None = None
    r_factor: Positive | None = None
    share_price: Positive | None = None
    basket: tuple[BasketPart, ...] = ()
    final_prices: tuple[FinalPrice, ...] = ()


class BasketHolding(Frozen):
    name: str
    quantity: Number
    new_quantity: Number


class BasketDelivery(Frozen):
    name: str
    shares: Number
    fraction_cash: Number | None


class Basket(Frozen):
    """A basket underlying after the action. All of it rests on inferred rules."""

    k_factor: Number | None = None
    parts: tuple[BasketHolding, ...] = ()
    price: Number | None = None
    contract_size: Number | None = None
    delivery: tuple[BasketDelivery, ...] = ()


class Consequence(Frozen):
    kind: str
    text: str
    product: str | None = None
    standard_size: Number | None = None
    inferred: bool = False


class ActionSummary(Frozen):
    """One action's factor, its working and its consequences."""

    company: str | None
    effective_date: date | None
    last_cum_day: date | None
    method: Method
    r_factor: Number | None
    inferred: bool
    whole_share_lots: bool | None
    working: tuple[str, ...]
    consequences: tuple[Consequence, ...]
    basket: Basket | None
    warnings: tuple[str, ...]


class Adjustment(Frozen):
    """The result of `ingest.adjust`. Each row holds the input's columns and the adjusted figures."""

    actions: tuple[ActionSummary, ...]
    series: tuple[dict[str, Any], ...]

    @property
    def r_factor(self) -> Decimal | None:
        """The factor of a single action. A chain has none, because it rounds between its actions."""
        return self.actions[0].r_factor if len(self.actions) == 1 else None
