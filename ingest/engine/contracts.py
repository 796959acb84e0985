"""The rules that apply a rounded R-factor to one contract, a function a rule."""

from decimal import Decimal

from ingest.engine.arithmetic import divide, multiply, rounded, subtract, trimmed, whole_part

LEPO_PRICE_DECIMALS = 8


def new_strike(strike: Decimal, r: Decimal, decimals: int) -> Decimal:
    return rounded(multiply(strike, r), decimals)


def new_contract_size(size: Decimal, r: Decimal, decimals: int) -> Decimal:
    """Whole-share lots are rounded once, straight to no decimals."""
    return rounded(divide(size, r), decimals)


def new_lepo_size(
    size: Decimal, strike: Decimal, price: Decimal, r: Decimal, decimals: int
) -> Decimal | None:
    """Size x (T - X) / (round8(T x R) - X). None where the LEPO would be worthless."""
    value_before = subtract(price, strike)
    value_after = subtract(rounded(multiply(price, r), LEPO_PRICE_DECIMALS), strike)
    if value_before <= 0 or value_after <= 0:
        return None
    return rounded(divide(multiply(size, value_before), value_after), decimals)


def new_settlement_price(price: Decimal, r: Decimal, decimals: int) -> Decimal:
    return rounded(multiply(price, r), decimals)


def lot_rounding(size: Decimal, new_size: Decimal, r: Decimal) -> Decimal:
    """What a whole lot holds more than the old one, in old shares."""
    return subtract(multiply(new_size, r), size)


def equalization_payment(settlement_price: Decimal, rounding: Decimal) -> Decimal:
    """Per contract, before it is rounded to the currency; positive means that the holder pays. Inferred."""
    return multiply(settlement_price, rounding)


def variation_margin(
    position: Decimal, new_size: Decimal, ex_day_price: Decimal, new_price: Decimal
) -> Decimal:
    """On the ex-day; positive means that the position gains. Inferred."""
    return trimmed(multiply(multiply(position, new_size), subtract(ex_day_price, new_price)))


def delivered_shares(size: Decimal) -> Decimal:
    return whole_part(size)


def fraction_cash(size: Decimal, strike: Decimal, share_price: Decimal, call_put: str) -> Decimal:
    """Paid to the holder on exercise, for the part of a share that cannot be delivered."""
    gain = subtract(share_price, strike) if call_put == "C" else subtract(strike, share_price)
    return trimmed(multiply(subtract(size, whole_part(size)), gain))
