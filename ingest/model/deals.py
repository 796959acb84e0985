"""What an offer, a merger, a spin-off or a delisting adds to a record."""

from collections.abc import Callable, Iterable
from datetime import date
from typing import Annotated, Literal, TypeVar

from pydantic import StringConstraints

from ingest.model.base import Currency, Frozen, NotNegative, Positive

StageName = Literal["offered", "tendered", "settled", "lapsed"]
# An offer goes through these in turn, and ends in one of the last two.
STAGE_RANKS: dict[StageName, int] = {"offered": 0, "tendered": 1, "settled": 2, "lapsed": 2}

_Item = TypeVar("_Item")


class Stage(Frozen):
    """One step of an offer, as a document tells it. `told_on` is the day of its update or page."""

    stage: StageName
    told_on: date | None = None
    effective_date: date | None = None
    cash: NotNegative | None = None
    currency: Currency | None = None
    document: str | None = None

    @property
    def described(self) -> str:
        price = self.cash and f"at {self.currency or ''} {self.cash:f}".replace("  ", " ")
        days = (
            self.effective_date and f"effective {self.effective_date}",
            self.told_on and f"told on {self.told_on}",
        )
        return ", ".join(str(part) for part in (self.stage, price, *days) if part)


class FinalPrice(Frozen):
    """The price at which a series is closed. A future has neither side nor strike."""

    product: str
    expiry: Annotated[str, StringConstraints(pattern=r"^\d{4}-(0[1-9]|1[0-2])$")]
    call_put: Literal["C", "P"] | None = None
    strike: Positive | None = None
    version: int | None = None
    price: NotNegative

    @property
    def contract(self) -> tuple[object, ...]:
        """What all versions of a series share."""
        return self.product, self.expiry, self.call_put, self.strike

    @property
    def series(self) -> tuple[object, ...]:
        return *self.contract, self.version

    @property
    def name(self) -> str:
        return " ".join(str(part) for part in self.contract if part)

    def covers(self, other: "FinalPrice") -> bool:
        """Whether both may be of one series. A price without a version is of any."""
        versions = self.version, other.version
        return self.contract == other.contract and (None in versions or versions[0] == versions[1])

    def contradicts(self, other: "FinalPrice") -> bool:
        return self.price != other.price and self.covers(other)


def by_series(items: Iterable[_Item], price: Callable[[_Item], FinalPrice]) -> Iterable[list[_Item]]:
    """Those that may cover one another, together and in their order."""
    groups: dict[tuple[object, ...], list[_Item]] = {}
    for item in items:
        groups.setdefault(price(item).contract, []).append(item)
    return groups.values()


class Settlement(Frozen):
    """How contracts end early."""

    method: Literal["fair_value", "intrinsic_value"] | None = None
    reference_price: Positive | None = None
    last_trading_day: date | None = None
    booking_date: date | None = None
    value_date: date | None = None
    closeout_date: date | None = None
    prices: tuple[FinalPrice, ...] = ()


class Change(Frozen):
    """A product's row in a table of old and new reference data."""

    code: str
    new_code: str | None = None
    underlying_isin: str | None = None
    new_underlying_isin: str | None = None
    product_isin: str | None = None
    new_product_isin: str | None = None
    name: str | None = None
    new_name: str | None = None

    @property
    def differences(self) -> list[tuple[str, str | None, str]]:
        """What changes, from what and to what."""
        values = dict(self)
        return [
            (name.replace("_isin", " ISIN"), values[name], new)
            for name in ("code", "underlying_isin", "product_isin", "name")
            if (new := values[f"new_{name}"]) not in (None, values[name])
        ]

    @property
    def described(self) -> str:
        changed = [f"{what} {old or '?'} -> {new}" for what, old, new in self.differences]
        return f"{self.code}: {', '.join(changed) or 'unchanged'}"
