"""The R-factor of each kind of event, unrounded. `close` is the closing auction price on the last cum day."""

from fractions import Fraction


def distribution(close: Fraction, ordinary_dividend: Fraction, distributed: Fraction) -> Fraction:
    """A special dividend, a capital repayment, or other shares at their close: S3 / S2."""
    s2 = close - ordinary_dividend
    s3 = s2 - distributed
    return s3 / s2


def split(shares_before: Fraction, shares_after: Fraction) -> Fraction:
    return shares_before / shares_after


def bonus_issue(held: Fraction, received: Fraction) -> Fraction:
    return held / (held + received)


def rights_issue(close: Fraction, held: Fraction, received: Fraction, cost: Fraction) -> Fraction:
    """`cost` is the subscription price plus any dividend disadvantage."""
    return (held * close + received * cost) / ((held + received) * close)


def share_offer(bidder_shares: Fraction, cash_in_bidder_shares: Fraction) -> Fraction:
    return 1 / (bidder_shares + cash_in_bidder_shares)
