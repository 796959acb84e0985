"""Holds a closing price against what else is known of the share's price."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from ingest.engine.arithmetic import divide, rounded
from ingest.engine.plan import Plan
from ingest.model.adjustment import Market
from ingest.model.events import ADMINISTRATIVE, CashPayout, Offer

# In Eurex's published results the nearest future lies within 2% of the close less the ordinary dividend.
_FUTURE_GAP, _FUTURE_GAP_A_YEAR = Fraction("0.025"), Fraction("0.08")
_STRIKE_FACTOR = Fraction(3)
# How far a price may move, as a factor, within so many days.
_MOVES = ((7, Fraction("1.25")), (90, Fraction(2)))
LOOK_BACK_DAYS = _MOVES[-1][0]
_OFFER_FACTOR = Fraction("1.25")
_HIGHEST_FACTOR = Decimal("0.999")
_EARLIER_PRICES = 3
PRICE_NAMES = {"close": "close", "other_close": "other share's close", "fx": "exchange rate"}


class Contract(NamedTuple):
    """What a row of series says of the share's price."""

    product: str
    type: str | None
    strike: Decimal | None
    price: Decimal | None
    expiry: date | None
    as_of: date | None


def implausibility(
    plan: Plan, contracts: Iterable[Contract], earlier: Sequence[tuple[date, Market]] = ()
) -> str | None:
    """Why the plan's prices are hard to believe. A future of the same day has the last word on the close."""
    close, day = plan.market.close, plan.last_cum_day or plan.day
    if close is None:
        return None
    own = [contract for contract in contracts if contract.product in plan.products]
    futures = [
        c for c in own if c.price and not c.strike and _type(c, plan) in (None, "future", "tracking_future")
    ]
    same_day = [future for future in futures if not (day and future.as_of and future.as_of < day)]
    is_borne_out = any(_fits_future(plan, close, future, day) for future in same_day)
    # A product of unknown type may be a dividend future, whose price says nothing against the close.
    if not is_borne_out and (future := next((f for f in same_day if _type(f, plan)), None)):
        return f"the close {close} does not fit the future {future.product}, which settled at {future.price}"
    causes = [_against_earlier(plan.market, name, day, earlier) for name in PRICE_NAMES if name != "close"]
    if not is_borne_out:
        older = [(f.as_of, Market(close=f.price)) for f in futures if f.as_of and _type(f, plan)]
        causes += [
            _against_strikes(plan, close, own),
            _against_earlier(plan.market, "close", day, earlier or older),
        ]
    return next(
        filter(None, [*causes, _against_the_offer(plan, close), _against_the_payout(plan, close)]), None
    )


def _type(contract: Contract, plan: Plan) -> str | None:
    return contract.type or plan.products[contract.product].type


def _fits_future(plan: Plan, close: Decimal, future: Contract, day: date | None) -> bool:
    """Interest lifts a future above the share, and dividends until its expiry lower it."""
    years = Fraction(max(0, (future.expiry - day).days), 365) if future.expiry and day else 1
    gap = _FUTURE_GAP + _FUTURE_GAP_A_YEAR * years
    is_offer = any(isinstance(event, Offer) for event in plan.notice.events)
    less_dividend = close if is_offer else plan.lepo_price or close
    return Fraction(less_dividend) * (1 - gap) <= Fraction(future.price or 0) <= Fraction(close) * (1 + gap)


def _against_strikes(plan: Plan, close: Decimal, contracts: Sequence[Contract]) -> str | None:
    strikes = [c.strike for c in contracts if c.strike and c.strike > plan.conventions.listing.lepo_strike]
    if not strikes:
        return None
    nearest = min(max(close, min(strikes)), max(strikes))
    if _is_within(close, nearest, _STRIKE_FACTOR):
        return None
    return f"the close {close} is far from every strike, of which the nearest is {nearest}"


def _against_earlier(
    market: Market, name: str, day: date | None, earlier: Sequence[tuple[date, Market]]
) -> str | None:
    """One of the last few prices may itself be wrong, so any of them can bear this one out."""
    value = getattr(market, name)
    known = sorted(
        ((day - then).days, then, getattr(prices, name))
        for then, prices in earlier
        if day and getattr(prices, name) and 0 < (day - then).days <= LOOK_BACK_DAYS
    )[:_EARLIER_PRICES]
    if not (value and known) or any(
        _is_within(value, price, next(factor for days, factor in _MOVES if age <= days))
        for age, _, price in known
    ):
        return None
    return f"the {PRICE_NAMES[name]} {value} is far from the {known[0][2]} of {known[0][1]}"


def _against_the_offer(plan: Plan, close: Decimal) -> str | None:
    other, r = plan.market.other_close, plan.factor.r
    if not (other and r and any(isinstance(event, Offer) for event in plan.notice.events)):
        return None
    worth = rounded(divide(other, r), 2)
    if _is_within(close, worth, _OFFER_FACTOR):
        return None
    return f"the bidder's close {other} makes the offer worth {worth}, far from the close {close}"


def _against_the_payout(plan: Plan, close: Decimal) -> str | None:
    """A close in the wrong unit can agree with series in another."""
    is_payout = any(isinstance(event, CashPayout) for event in plan.notice.events)
    is_alone = all(
        isinstance(event, CashPayout) or event.kind in ADMINISTRATIVE for event in plan.notice.events
    )
    if is_payout and is_alone and (plan.factor.r or 0) > _HIGHEST_FACTOR:
        return f"the close {close} is over a thousand times the payout"
    return None


def _is_within(a: Decimal, b: Decimal, factor: Fraction) -> bool:
    return Fraction(max(a, b)) <= Fraction(min(a, b)) * factor
