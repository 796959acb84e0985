"""A share's history of R-factors, and what an old figure has become by today."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Literal, NamedTuple

from ingest.actions import prices
from ingest.actions.case import WaitingError
from ingest.actions.figures import plan_of
from ingest.actions.prices import Prices
from ingest.engine import contracts
from ingest.engine.arithmetic import rounded, to_decimal
from ingest.engine.factor import listing_currency
from ingest.engine.plan import with_published
from ingest.model.notice import Notice
from ingest.rules.schema import Conventions

Gap = Literal["cancelled", "needs review", "pending", "no factor", "terms", "close", "ISIN", "ex-date"]
# What would make an action usable.
REMEDIES: dict[Gap, str] = {
    "needs review": "a review: run `eurex-ingest review`",
    "pending": "their ex-date to pass, or a result or a confirmation",
    "terms": "a term: add the notice or the result that has it",
    "close": "a close: add Eurex's result, or a price file with the last cum day",
    "ISIN": "an ISIN: add one of Eurex's product lists of that time, or correct them",
    "ex-date": "an ex-date: add a notice that has it, or correct them",
}
CUMULATIVE_DECIMALS = 8


class Step(NamedTuple):
    """One action. `share` is the same for all the ISINs that a share has had."""

    action: str
    share: str | None
    notice: Notice
    r_factor: Decimal | None
    gap: Gap | None
    # The factor was worked out from the terms, and not published.
    is_computed: bool = False
    cumulative: Decimal | None = None
    in_pence: bool = False

    @property
    def is_listed(self) -> bool:
        return self.gap in (None, "ISIN", "ex-date") and self.r_factor is not None

    @property
    def derived(self) -> list[str]:
        stated = [name for name in ("isin", "effective_date") if name in self.notice.derived]
        return stated + ["r_factor"] * self.is_computed


def step_of(
    action: str,
    share: str | None,
    notice: Notice,
    state: str,
    used: Decimal | None,
    quotes: Prices,
    conventions: Conventions,
    today: date,
) -> Step:
    """`notice` is filled, and `used` is the factor that was handed over."""
    printed = notice.result.r_factor if notice.result else None
    r = printed or used
    gap: Gap | None = None
    if state in ("cancelled", "rejected") or notice.cancelled:
        gap = "cancelled"
    elif "needs_review" in (state, notice.status):
        gap = "needs review"
    elif not r:
        r, gap = _computed(notice, quotes, conventions, is_held=state == "held")
    if gap in (None, "close", "terms") and (notice.conditional or (notice.effective_date or today) > today):
        gap = "pending"
    if gap in (None, "close"):
        gap = "ISIN" if not notice.isin else "ex-date" if not notice.effective_date else gap
    listed_in = r and listing_currency(
        notice.events, with_published(prices.choose(quotes.standing)[0], notice)
    )
    return Step(
        action, share, notice, r, gap, is_computed=bool(r and not printed), in_pence=listed_in == "GBX"
    )


def _computed(
    notice: Notice, quotes: Prices, conventions: Conventions, is_held: bool
) -> tuple[Decimal | None, Gap | None]:
    market, used = prices.choose(quotes.standing)
    try:
        plan = plan_of(notice, market, conventions)
    except WaitingError:
        is_whole = notice.events and not any(event.missing_terms() for event in notice.events)
        return None, "close" if is_whole else "terms"
    if plan.factor.r is None:
        return None, "no factor"
    is_doubted = used and (is_held or any(prices.doubts(plan, quotes, used, (), date.min)))
    return (None, "close") if is_doubted else (plan.factor.r, None)


def cumulated(steps: Iterable[Step]) -> list[Step]:
    """By share and ex-date. Only a step with both has a place among its share's others."""
    ordered = sorted(
        steps,
        key=lambda s: (
            s.share is None,
            s.share or s.notice.company or "",
            s.notice.effective_date or date.max,
            s.action,
        ),
    )
    later: dict[str | None, Fraction] = defaultdict(lambda: Fraction(1))
    for place in reversed(range(len(ordered))):
        step = ordered[place]
        if step.gap is None and step.r_factor:
            later[step.share] *= Fraction(step.r_factor)
            total = rounded(to_decimal(later[step.share]), CUMULATIVE_DECIMALS)
            ordered[place] = step._replace(cumulative=total)
    return ordered


class Carried(NamedTuple):
    """The figures after one step, rounded as Eurex rounds them."""

    step: Step
    strike: Decimal | None
    option_size: Decimal | None
    future_size: Decimal | None
    price: Decimal | None


def carried(
    steps: Sequence[Step],
    since: date,
    figures: tuple[Decimal | None, Decimal | None, Decimal | None],
    conventions: Conventions,
) -> Iterator[Carried]:
    """A strike, a size and a price of that day, through each later action."""
    strike, option_size, price = figures
    future_size = option_size
    # A split names no currency.
    in_pence = any(step.in_pence for step in steps)
    for step in steps:
        day, r = step.notice.effective_date, step.r_factor
        if step.gap or not (day and r) or day <= since:
            continue
        rule = conventions.rounding_on(day)
        places = rule.pence_strike_decimals if in_pence else rule.strike_decimals
        lots = 0 if rule.whole_share_lots else rule.size_decimals
        if option_size and conventions.has_only_whole_lots(day):
            option_size = rounded(option_size, 0)
        strike = strike and contracts.new_strike(strike, r, places)
        option_size = option_size and contracts.new_contract_size(option_size, r, lots)
        future_size = future_size and contracts.new_contract_size(future_size, r, rule.size_decimals)
        price = price and contracts.new_settlement_price(price, r, rule.price_decimals)
        yield Carried(step, strike, option_size, future_size, price)
