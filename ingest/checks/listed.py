"""Holds a record's codes against the product list of its time, and adds what the market knows."""

from collections.abc import Iterator

from ingest.checks.record import checked
from ingest.market.derived import with_derived
from ingest.market.lists import Reference
from ingest.market.scans import settled_by_list
from ingest.market.shares import Match, day_of, isins_in, matches
from ingest.model.events import Offer, SpinOff
from ingest.model.notice import Finding, Notice, doubt
from ingest.rules import Rules

_CODE = "listed"


def with_list(notice: Notice, reference: Reference, rules: Rules, is_scan: bool) -> Notice:
    """The record with what a list settles of its OCR, checked again."""
    settled = settled_by_list(notice, reference, rules, is_scan)
    return notice if settled is notice else checked(settled, rules)


def against_market(notice: Notice, reference: Reference, rules: Rules) -> Notice:
    """The record with its derived values and the list's doubts, both made anew."""
    if not notice.is_notice:
        return notice
    found = matches(notice, reference, rules)
    kept = [finding for finding in notice.findings if finding.code != _CODE]
    doubts = list(_doubts(notice, [match for match in found if match.edition.is_of(day_of(notice))]))
    if doubts or len(kept) < len(notice.findings):
        notice = notice.with_findings([*kept, *doubts])
    return with_derived(notice, found, reference, rules)


def _doubts(notice: Notice, found: list[Match]) -> Iterator[Finding]:
    """A message names no list, so that an approval outlives the next day's copy."""
    nearest = {match.listing.code: match for match in reversed(found)}
    for index, product in enumerate(notice.products):
        if not (match := nearest.get(product.code)):
            continue
        listing = match.listing
        if _is_of_another_share(notice, match):
            owner = " ".join(filter(None, (*listing.names[-1:], match.isin and f"({match.isin})")))
            message = f"by Eurex's product list, {product.code} is not on this share but on {owner}"
            yield doubt(_CODE, f"products.{index}.code", message, [product.code])
        elif product.type and listing.type and product.type.removeprefix("basket_") != listing.type:
            types = [product.type, listing.type]
            message = f"{product.code} is given as {types[0]}, but Eurex's product list has it as {types[1]}"
            yield doubt(_CODE, f"products.{index}.type", message.replace("_", " "), types)


def _is_of_another_share(notice: Notice, match: Match) -> bool:
    contents = match.edition.load()
    # The list may be from after a deal, in which the code passed to the bidder or to a basket.
    is_deal = any(isinstance(event, Offer | SpinOff) for event in notice.events)
    if match.listing.on_a_basket or (
        is_deal and match.edition.last >= (day_of(notice) or match.edition.last)
    ):
        return False
    if match.isin and notice.isin in contents.by_share:
        return match.isin not in isins_in(notice)
    return not match.is_own and bool(notice.company and match.listing.names)
