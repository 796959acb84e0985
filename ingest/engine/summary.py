"""What an action means beyond the figures of each series."""

from collections.abc import Iterator, Set
from decimal import Decimal

from ingest.engine.basket import basket_after
from ingest.engine.plan import Plan
from ingest.model.adjustment import ActionSummary, Consequence
from ingest.model.events import IsinChange, NameChange, Offer
from ingest.model.notice import Product
from ingest.model.series import OPTION_TYPES


def summarise(
    plan: Plan, idle: Set[str] = frozenset(), basket_size: Decimal | None = None, held: Set[str] | None = None
) -> ActionSummary:
    """`held` names the products in the user's series, if series were given."""
    untouched = held is not None and held.isdisjoint(plan.products)
    return ActionSummary(
        company=plan.notice.company,
        effective_date=plan.notice.effective_date,
        last_cum_day=plan.last_cum_day,
        method=plan.factor.method,
        r_factor=plan.factor.r,
        inferred=plan.factor.inferred,
        whole_share_lots=plan.whole_share_lots,
        working=plan.factor.working,
        consequences=(*_reference_data(plan), *_contracts(plan, plan.published_unadjusted | idle)),
        basket=basket_after(plan, basket_size),
        warnings=plan.warnings + ("none of the series is of a product that the notice names",) * untouched,
    )


def _reference_data(plan: Plan) -> Iterator[Consequence]:
    for event in plan.notice.events:
        if isinstance(event, NameChange):
            yield Consequence(
                kind="new_name", text=f"The underlying is renamed {event.new_name or '(not given)'}."
            )
        elif isinstance(event, IsinChange):
            yield Consequence(
                kind="new_isin", text=f"The underlying's ISIN becomes {event.new_isin or '(not given)'}."
            )
        elif isinstance(event, Offer) and plan.factor.r:
            yield Consequence(
                kind="new_underlying", text=f"{event.bidder or 'The bidder'}'s share becomes the underlying."
            )
    for code, successor in plan.successors.items():
        if successor.new_product != code:
            yield Consequence(kind="new_code", text=f"{code} becomes {successor.new_product}.", product=code)


def _contracts(plan: Plan, idle: Set[str]) -> Iterator[Consequence]:
    if plan.factor.method == "none":
        return
    if plan.factor.method == "fair_value":
        text = "Trading ends. Eurex settles open positions at a value that it computes and publishes itself."
        yield Consequence(kind="fair_value_settlement", text=text, inferred=True)
        return
    day = f"the last cum day, {plan.last_cum_day}" if plan.last_cum_day else "the last cum day"
    yield Consequence(kind="orders_deleted", text=f"Orders and quotes are deleted after the close of {day}.")
    if plan.factor.method == "basket":
        text = "Strikes and sizes stay. The underlying becomes the share plus its entitlement."
        yield Consequence(kind="basket", text=text, inferred=True)
        return
    if plan.whole_share_lots and any(product.type == "option" for product in plan.notice.products):
        text = "Option lots are rounded to whole shares, and an equalization payment makes up the difference."
        yield Consequence(kind="whole_share_lots", text=text)
    for product in plan.notice.products:
        yield from _product(product, product.code in idle)


def _product(product: Product, idle: bool) -> Iterator[Consequence]:
    def consequence(kind: str, text: str, size: Decimal | None = None) -> Consequence:
        inferred = product.type == "basket_option" and not idle
        return Consequence(
            kind=kind,
            text=f"{product.code}: {text}",
            product=product.code,
            standard_size=size,
            inferred=inferred,
        )

    size = product.standard_size
    standard = f"size {size:f}" if size else "standard size"
    if idle:
        yield consequence("no_open_interest", "no open interest, so no adjustment and no successor.")
    elif product.type == "basket_option":
        yield consequence(
            "basket", "strikes and size stay; the share's quantity in the basket is multiplied by K."
        )
    elif product.type in OPTION_TYPES:
        yield consequence("new_series", f"new series of version 0 and {standard} start on the ex-day.", size)
    elif product.type:
        yield consequence("successor", f"a successor contract of {standard} is introduced.", size)
        yield consequence("contract_ends", "gets no new expiries, and ends when its open interest does.")
