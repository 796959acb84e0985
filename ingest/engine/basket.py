"""Baskets: an underlying made of several shares. Every rule here is inferred."""

from decimal import Decimal
from functools import reduce

from ingest.engine.arithmetic import add, divide, multiply, rounded, subtract, trimmed, whole_part
from ingest.engine.plan import Plan
from ingest.model.adjustment import Basket, BasketDelivery, BasketHolding, BasketPart
from ingest.model.events import SpinOff
from ingest.model.series import Series

ONE = Decimal(1)


def basket_after(plan: Plan, contract_size: Decimal | None) -> Basket | None:
    """The basket that a spin-off creates, or an existing one after its own share's adjustment."""
    r, decimals = plan.factor.r, plan.rounding.r_factor_decimals
    parts = plan.market.basket
    if plan.factor.method == "basket":
        parts = parts or _share_and_entitlement(plan)
        k_factor, quantities = None, [part.quantity for part in parts]
    elif r and (parts or any(product.type == "basket_option" for product in plan.notice.products)):
        k_factor = rounded(divide(ONE, r), decimals)
        quantities = [rounded(multiply(part.quantity, k_factor), decimals) for part in parts[:1]]
        quantities += [part.quantity for part in parts[1:]]
    else:
        return None
    held = list(zip(parts, quantities, strict=True))
    values = [multiply(quantity, part.close) for part, quantity in held if part.close]
    size_decimals = plan.rounding.size_decimals
    return Basket(
        k_factor=k_factor,
        parts=tuple(BasketHolding(name=p.name, quantity=p.quantity, new_quantity=q) for p, q in held),
        price=trimmed(reduce(add, values)) if held and len(values) == len(held) else None,
        contract_size=contract_size,
        delivery=tuple(
            _delivery(part, rounded(multiply(contract_size, quantity), size_decimals))
            for part, quantity in held
            if contract_size
        ),
    )


def deliverable(plan: Plan, series: Series) -> str | None:
    """What one contract delivers after a spin-off, such as "100 Alpha AG + 25 Beta AG"."""
    size = plan.size_of(series)
    parts = plan.market.basket or _share_and_entitlement(plan)
    if not (size and parts) or plan.products[series.product].type == "dividend_future":
        return None
    shares = (rounded(multiply(size, part.quantity), plan.rounding.size_decimals) for part in parts)
    return " + ".join(f"{count.normalize():f} {part.name}" for count, part in zip(shares, parts, strict=True))


def _share_and_entitlement(plan: Plan) -> tuple[BasketPart, ...]:
    """As Eurex published it, or else from the ratios."""
    if plan.notice.result and plan.notice.result.basket:
        return tuple(BasketPart(name=part.name, quantity=part.quantity) for part in plan.notice.result.basket)
    parts = [BasketPart(name=plan.notice.company or "share", quantity=ONE)]
    for event in plan.notice.events:
        if isinstance(event, SpinOff):
            if not (event.shares_held and event.shares_received):
                return ()
            entitlement = rounded(
                divide(event.shares_received, event.shares_held), plan.rounding.r_factor_decimals
            )
            parts.append(
                BasketPart(name=event.distributed or "spun-off share", quantity=trimmed(entitlement))
            )
    return tuple(parts)


def _delivery(part: BasketPart, shares: Decimal) -> BasketDelivery:
    """On exercise whole shares are delivered, and the fraction is paid at the close."""
    whole = whole_part(shares)
    cash = trimmed(multiply(subtract(shares, whole), part.close)) if part.close else None
    return BasketDelivery(name=part.name, shares=whole, fraction_cash=cash)
