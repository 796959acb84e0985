"""An event's options in a seev.031 message, each with what is debited and credited."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from ingest.export.iso import Announced, Money, Pairs
from ingest.model.events import CashPayout, FreeShares, IsinChange, Offer, RightsIssue, SpinOff, Split

ONE = Decimal(1)
_UNKNOWN_DAY = "DtDtls/PmtDt/DtCd/Cd"


class Security(NamedTuple):
    isin: str | None
    name: str

    def pairs(self, path: str) -> Pairs:
        yield (f"{path}/ISIN", self.isin) if self.isin else (f"{path}/Desc", self.name[:140])


class Option(NamedTuple):
    code: str
    is_default: bool
    movements: Pairs = iter(())


def right_of(company: str) -> Security:
    """Eurex's notices give no ISIN for the rights."""
    return Security(None, f"Subscription right of {company}")


def options(own: Announced, company: str) -> Iterator[Option]:
    """Without all terms, a choice keeps only its default: half an exchange would be booked wrongly."""
    event, share = own.event, Security(own.isin, company)
    if event.missing_terms():
        yield from [Option("LAPS", True)] * isinstance(event, RightsIssue)
        return
    match event:
        case CashPayout():
            yield Option(
                "CASH",
                True,
                _cash("CRDT", "RateAndAmtDtls/GrssDstrbtnRate/Amt", event.amount, event.currency),
            )
        case Split():
            new = Security(own.new_isin or own.isin, company)
            yield Option("SECU", True, _exchange(share, new, event.shares_after, event.shares_before))
        case IsinChange():
            yield Option("SECU", True, _exchange(share, Security(event.new_isin, company), ONE, ONE))
        case FreeShares() | SpinOff():
            given = (
                Security(None, event.distributed or "Spun-off share") if isinstance(event, SpinOff) else share
            )
            yield Option(
                "SECU",
                True,
                _securities(
                    given, "CRDT", "AddtlQtyForExstgScties", event.shares_received, event.shares_held
                ),
            )
        case RightsIssue():
            yield Option("EXER", False, _subscription(event, share, right_of(company)))
            yield Option("LAPS", True, _securities(right_of(company), "DBIT"))
        case Offer():
            code = "CASH" if event.cash_only else "CASE" if event.cash else "SECU"
            yield Option(code, own.participation == "MAND", _offer(event, share, own.new_isin))
            yield from [Option("NOAC", True)] * (own.participation != "MAND")


def _securities(
    security: Security,
    side: str,
    ratio: str = "",
    received: Decimal | None = None,
    held: Decimal | None = None,
) -> Pairs:
    yield from security.pairs("+SctiesMvmntDtls/SctyDtls/FinInstrmId")
    yield "SctiesMvmntDtls/CdtDbtInd", side
    # Eurex's notices give no payment date.
    yield f"SctiesMvmntDtls/{_UNKNOWN_DAY}", "UKWN"
    yield f"SctiesMvmntDtls/RateDtls/{ratio}/QtyToQty/Qty1", received
    yield f"SctiesMvmntDtls/RateDtls/{ratio}/QtyToQty/Qty2", held


def _exchange(old: Security, new: Security, received: Decimal | None, held: Decimal | None) -> Pairs:
    yield from _securities(old, "DBIT")
    if received:
        yield from _securities(new, "CRDT", "NewToOd", received, held)


def _cash(side: str, path: str, amount: Decimal | None, currency: str | None) -> Pairs:
    if amount and currency:
        yield "+CshMvmntDtls/CdtDbtInd", side
        yield f"CshMvmntDtls/{_UNKNOWN_DAY}", "UKWN"
        if path.endswith("AmtPric"):
            yield f"CshMvmntDtls/{path}/AmtPricTp", "ACTU"
            path += "/PricVal"
        yield f"CshMvmntDtls/{path}", Money(amount, currency)


def _subscription(event: RightsIssue, share: Security, right: Security) -> Pairs:
    """Each share has one right, and the price is that of one new share."""
    yield from _exchange(right, share, event.shares_received, event.shares_held)
    yield from _cash("DBIT", "PricDtls/GncCshPricPdPerPdct/AmtPric", event.subscription_price, event.currency)


def _offer(event: Offer, share: Security, new_isin: str | None) -> Pairs:
    bidder = Security(new_isin, event.bidder or "The bidder's share")
    yield from _exchange(share, bidder, event.shares_received, event.shares_held)
    yield from _cash("CRDT", "PricDtls/GncCshPricRcvdPerPdct/AmtPric", event.cash, event.currency)
