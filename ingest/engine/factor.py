"""From a notice's events and the market's prices to one rounded R-factor, with the working."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction

from ingest.engine import formulas
from ingest.engine.arithmetic import rounded, shown, to_decimal
from ingest.model.adjustment import Market, Method
from ingest.model.errors import IngestError, MissingInputError, UsageError
from ingest.model.events import (
    ADMINISTRATIVE,
    AnyEvent,
    CashPayout,
    FreeShares,
    Offer,
    RightsIssue,
    SpinOff,
    Split,
    kind_label,
)

PENCE_PER_POUND = 100


@dataclass(frozen=True)
class Factor:
    method: Method
    r: Decimal | None = None
    working: tuple[str, ...] = ()
    inferred: bool = False


def listing_currency(events: Sequence[AnyEvent], market: Market) -> str | None:
    named = (getattr(event, "currency", None) for event in events)
    return market.currency or next((currency for currency in named if currency), None)


def r_factor(events: Sequence[AnyEvent], market: Market, decimals: int) -> Factor:
    """How the contracts are adjusted, and by which factor."""
    priced = [event for event in events if event.kind not in ADMINISTRATIVE]
    if market.r_factor is not None:
        r = rounded(market.r_factor, decimals)
        if r != market.r_factor:
            raise UsageError(
                f"the R-factor {market.r_factor:f} has more than {decimals} decimals; give it as published"
            )
        return Factor("r_factor", r, (f"R = {r:f}, as published",))
    if any(isinstance(event, Offer) and event.cash_only for event in priced):
        return Factor("fair_value", working=("A cash offer has no R-factor.",), inferred=True)
    if not priced:
        if any(event.kind == "delisting" for event in events):
            return Factor("fair_value", working=("A delisting has no R-factor.",), inferred=True)
        return Factor("none", working=("Only reference data change.",))
    if all(isinstance(event, SpinOff) and event.method == "basket" for event in priced):
        return Factor("basket", working=("A spin-off by basket has no R-factor.",), inferred=True)
    return _Calculation(priced, market).factor(decimals)


def lepo_price(events: Sequence[AnyEvent], market: Market, r: Decimal) -> Decimal | None:
    """T in the LEPO rule: the close less any ordinary dividend, or in an offer the bidder's close."""
    if any(isinstance(event, Offer) for event in events):
        return market.other_close
    # Where a page gives no terms, it may hide an ordinary dividend as well.
    if market.close is None or any(
        isinstance(event, CashPayout) and event.amount is None for event in events
    ):
        return None
    calculation = _Calculation(events, market)
    try:
        return to_decimal(calculation.close() - calculation.ordinary_dividend())
    except MissingInputError:
        # With a published factor and no exchange rate, the factor itself shows what the cash was worth.
        match [event for event in events if event.kind not in ADMINISTRATIVE]:
            case [CashPayout(amount=Decimal() as amount, ordinary_dividend=Decimal() as ordinary)] if r < 1:
                ordinary_share = (1 - Fraction(r)) * Fraction(ordinary) / Fraction(amount)
                return to_decimal(Fraction(market.close) / (1 + ordinary_share))
        return None


@dataclass
class _Calculation:
    events: Sequence[AnyEvent]
    market: Market
    working: list[str] = field(default_factory=list)

    def factor(self, decimals: int) -> Factor:
        match self.events:
            case [RightsIssue() as rights]:
                exact = self.rights_issue(rights)
                if exact >= 1:
                    self.working.append("The right has no value, so nothing is adjusted.")
                    return Factor("none", working=tuple(self.working))
            case [Offer() as offer]:
                exact = self.share_offer(offer)
            case _:
                exact = self.combination()
        r = rounded(to_decimal(exact), decimals)
        if r <= 0:
            raise UsageError(
                f"the R-factor would be {r:f}: the distribution is worth the whole close of "
                f"{self.market.close}; check the price and its currency"
            )
        self.working.append(f"R = {shown(exact)}, rounded to {decimals} decimals = {r:f}")
        kinds = {event.kind for event in self.events}
        inferred = "stock_dividend" in kinds or ("bonus_issue" in kinds and len(kinds) > 1)
        return Factor("r_factor", r, tuple(self.working), inferred)

    def combination(self) -> Fraction:
        """Distributions and changes in the number of shares multiply, and are rounded once."""
        # One `other_close` cannot price the shares of several companies.
        several = sum(isinstance(event, SpinOff) for event in self.events) > 1
        if several or any(
            isinstance(event, RightsIssue | Offer) or _by_basket(event) for event in self.events
        ):
            kinds = " and ".join(kind_label(event.kind) for event in self.events)
            raise MissingInputError(f"no known rule combines {kinds}, so Eurex's R-factor", "--r-factor")
        shares = Fraction(1)
        for event in self.events:
            if isinstance(event, Split):
                shares *= self.split(event)
            elif isinstance(event, FreeShares):
                shares *= self.bonus_issue(event)
        if not any(isinstance(event, CashPayout | SpinOff) for event in self.events):
            return shares
        value = self.distribution(new_shares_per_old=1 / shares)
        if shares != 1:
            self.working.append(f"{shown(value)} x {shown(shares)} = {shown(value * shares)}")
        return value * shares

    def distribution(self, new_shares_per_old: Fraction) -> Fraction:
        close, ordinary = self.close(), self.ordinary_dividend()
        distributed = Fraction(0)
        for event in self.events:
            if isinstance(event, CashPayout):
                amount = self.in_listing_currency(_term(event, "amount"), event.currency)
                if event.per_new_share:
                    amount *= new_shares_per_old
                    self.working.append(f"cash per old share = cash x after / before = {shown(amount)}")
                distributed += amount
            elif isinstance(event, SpinOff):
                distributed += self.distributed_shares(event)
        if ordinary >= close:
            raise UsageError(
                f"the ordinary dividend is worth the whole close of {self.market.close}; "
                "check the price and its currency"
            )
        self.working.append(f"S1 = closing price = {self.market.close:f}")
        cum, ex = ("S2", "S3") if ordinary else ("S1", "S2")
        if ordinary:
            self.working.append(f"S2 = S1 - ordinary dividend {shown(ordinary)} = {shown(close - ordinary)}")
        remainder = close - ordinary - distributed
        self.working.append(f"{ex} = {cum} - distribution {shown(distributed)} = {shown(remainder)}")
        value = formulas.distribution(close, ordinary, distributed)
        self.working.append(f"{ex} / {cum} = {shown(remainder)} / {shown(close - ordinary)} = {shown(value)}")
        return value

    def distributed_shares(self, event: SpinOff) -> Fraction:
        per_share = _term(event, "shares_received") / _term(event, "shares_held")
        if event.method is None and self.market.other_close is None:
            raise MissingInputError(
                "the notice does not say whether the spin-off goes by basket or by factor; for a factor, "
                "the distributed share's close",
                "--other-close",
            )
        price = self.other_close("the distributed share's close")
        self.working.append(
            f"distributed shares = {shown(per_share)} x {shown(price)} = {shown(per_share * price)}"
        )
        return per_share * price

    def split(self, event: Split) -> Fraction:
        before, after = _term(event, "shares_before"), _term(event, "shares_after")
        self.working.append(f"before / after = {shown(before)} / {shown(after)}")
        return formulas.split(before, after)

    def bonus_issue(self, event: FreeShares) -> Fraction:
        held, received = _term(event, "shares_held"), _term(event, "shares_received")
        self.working.append(f"held / (held + received) = {shown(held)} / {shown(held + received)}")
        return formulas.bonus_issue(held, received)

    def rights_issue(self, event: RightsIssue) -> Fraction:
        held, received = _term(event, "shares_held"), _term(event, "shares_received")
        cost = _term(event, "subscription_price") + Fraction(event.dividend_disadvantage or 0)
        close, cost = self.close(), self.in_listing_currency(cost, event.currency)
        self.working += [
            f"S = closing price = {self.market.close:f}",
            f"P + d = subscription price + dividend disadvantage = {shown(cost)}",
            f"(held x S + received x (P + d)) / ((held + received) x S) = ({shown(held)} x {shown(close)} + "
            f"{shown(received)} x {shown(cost)}) / ({shown(held + received)} x {shown(close)})",
        ]
        return formulas.rights_issue(close, held, received, cost)

    def share_offer(self, event: Offer) -> Fraction:
        shares = _term(event, "shares_received") / _term(event, "shares_held")
        if not event.cash:
            self.working.append(f"1 / bidder's shares = 1 / {shown(shares)}")
            return formulas.share_offer(shares, Fraction(0))
        cash = self.in_listing_currency(Fraction(event.cash), event.currency)
        price = self.other_close("the bidder's close")
        self.working.append(
            f"1 / (bidder's shares + cash / bidder's close) = 1 / ({shown(shares)} + {shown(cash)} / "
            f"{shown(price)})"
        )
        return formulas.share_offer(shares, cash / price)

    def close(self) -> Fraction:
        if self.market.close is None:
            raise MissingInputError("the closing price of the last cum day", "--close")
        return Fraction(self.market.close)

    def other_close(self, what: str) -> Fraction:
        if self.market.other_close is None:
            raise MissingInputError(what, "--other-close")
        return Fraction(self.market.other_close)

    def ordinary_dividend(self) -> Fraction:
        """There is one ordinary dividend, however many of the notice's events mention it."""
        for event in self.events:
            if isinstance(event, CashPayout) and event.ordinary_dividend:
                return self.in_listing_currency(Fraction(event.ordinary_dividend), event.currency)
        return Fraction(0)

    def in_listing_currency(self, amount: Fraction, currency: str | None) -> Fraction:
        """Foreign cash is divided by the rate and not rounded; pounds become pence for a pence listing."""
        listing = listing_currency(self.events, self.market)
        if currency is None or currency == listing:
            return amount
        converted = amount / PENCE_PER_POUND if currency == "GBX" else amount
        paid_in, listed_in = (code.replace("GBX", "GBP") for code in (currency, listing or currency))
        if paid_in != listed_in:
            if self.market.fx is None:
                raise MissingInputError(f"the exchange rate in {paid_in} per {listed_in}", "--fx")
            converted /= Fraction(self.market.fx)
        if listing == "GBX":
            converted *= PENCE_PER_POUND
        self.working.append(f"{currency} {shown(amount)} = {listing} {shown(converted)}")
        return converted


def _by_basket(event: AnyEvent) -> bool:
    return isinstance(event, SpinOff) and event.method == "basket"


def _term(event: AnyEvent, name: str) -> Fraction:
    value: Decimal | None = getattr(event, name)
    if value is None:
        raise IngestError(
            f"the {kind_label(event.kind)} has no {name}; complete the record, or give Eurex's --r-factor"
        )
    return Fraction(value)
