"""Exact arithmetic and half-up rounding, whatever the caller's Decimal context."""

from decimal import ROUND_DOWN, ROUND_HALF_UP, Context, Decimal, DivisionByZero, InvalidOperation, Overflow
from fractions import Fraction

# Inputs have at most 24 digits, so sums and products are exact. A quotient is cut off, never rounded up,
# so the one half-up rounding that follows sees the side of the half on which the true value lies.
_EXACT = Context(
    prec=100,
    rounding=ROUND_DOWN,
    Emin=-9999,
    Emax=9999,
    clamp=0,
    traps=[InvalidOperation, DivisionByZero, Overflow],
)
_UNITS = [Decimal(f"1e-{places}") for places in range(25)]

add, subtract, multiply, divide = _EXACT.add, _EXACT.subtract, _EXACT.multiply, _EXACT.divide


def rounded(value: Decimal, places: int) -> Decimal:
    return value.quantize(_UNITS[places], ROUND_HALF_UP, _EXACT)


def whole_part(value: Decimal) -> Decimal:
    return value.quantize(_UNITS[0], ROUND_DOWN, _EXACT)


def to_decimal(value: Fraction) -> Decimal:
    return divide(Decimal(value.numerator), Decimal(value.denominator))


def trimmed(value: Decimal) -> Decimal:
    """The same amount without idle zeros beyond the cents, and never minus zero."""
    cents = rounded(value, 2)
    if cents == value:
        return cents if cents else cents.copy_abs()
    return value.normalize(_EXACT)


def shown(value: Fraction | Decimal) -> str:
    """A figure for the working: in full where it ends within twelve decimals."""
    number = to_decimal(value) if isinstance(value, Fraction) else value
    if isinstance(value, Fraction) and value.denominator > 1:
        number = trimmed(number)
    cut = number.quantize(_UNITS[12], ROUND_DOWN, _EXACT)
    return format(number, "f") if cut == number else f"{cut:f}..."
