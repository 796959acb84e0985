"""Which share a notice's codes stand for, by a product list."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from ingest.market.lists import Contents, Edition, Listing, Reference
from ingest.market.names import agrees, has_moved_abroad, is_the_same, words_of
from ingest.model.events import IsinChange, Offer
from ingest.model.identifiers import stems
from ingest.model.notice import Notice
from ingest.rules import Rules


class Match(NamedTuple):
    """A code of the notice as one list has it, and whether that list means the notice's company by it."""

    listing: Listing
    isin: str | None
    is_own: bool
    edition: Edition


def day_of(notice: Notice) -> date | None:
    return notice.effective_date or notice.page_date or notice.issue_date


def isins_in(notice: Notice) -> set[str]:
    """Every ISIN that the notice gives to an underlying."""
    isins = [notice.isin, *(event.new_isin for event in notice.events if isinstance(event, IsinChange))]
    isins += (isin for row in notice.changes for isin in (row.underlying_isin, row.new_underlying_isin))
    return set(filter(None, isins))


def matches(notice: Notice, reference: Reference, rules: Rules) -> list[Match]:
    """From every list, the nearest in time first."""
    found = []
    for edition in reference.lists_for(day_of(notice)) if notice.products else ():
        contents = edition.load()
        for listing in filter(None, (contents.products.get(product.code) for product in notice.products)):
            isin = share_of(listing, contents, rules)
            found.append(Match(listing, isin, _is_own(notice, listing, isin, contents, rules), edition))
    return found


def share_of(listing: Listing, contents: Contents, rules: Rules) -> str | None:
    """Where the list names none, as for a dividend future, the share whose codes and name are alike."""
    if listing.isin or listing.on_a_basket or not listing.type:
        return listing.isin
    near = (other for stem in stems(listing.code) for other in contents.by_stem.get(stem, ()))
    isins = {
        other.isin
        for other in near
        if other.isin and any(is_the_same(name, other.names, rules) for name in listing.names)
    }
    return isins.pop() if len(isins) == 1 else None


def _is_own(notice: Notice, listing: Listing, isin: str | None, contents: Contents, rules: Rules) -> bool:
    if isin in isins_in(notice):
        return True
    names = [name for own in contents.by_share.get(isin or "", ()) for name in own.names] + [*listing.names]
    company = notice.company
    if not (company and listing.type and agrees(company, names, rules)):
        return False
    if isin and has_moved_abroad(company, names, isin, rules):
        return False
    return not isin or is_the_same(company, names, rules) or not _has_a_namesake(company, contents, rules)


def _has_a_namesake(company: str, contents: Contents, rules: Rules) -> bool:
    """Siemens agrees with Siemens Energy only as long as no share is called just Siemens."""
    own = words_of(company, rules)
    return any(
        words_of(listings[0].names[-1], rules) == own
        for listings in contents.by_share.values()
        if listings[0].names
    )


def own_share(notice: Notice, found: list[Match]) -> Match | None:
    """The one share that the nearest list with any gives. After an offer, a code may be the bidder's."""
    is_offer = notice.stage != "tendered" and any(isinstance(event, Offer) for event in notice.events)
    others = isins_in(notice) - {notice.isin} if is_offer else set()
    own = [match for match in found if match.is_own and match.isin and match.isin not in others]
    nearest = [match for match in own if match.edition == own[0].edition]
    return own[0] if len({match.isin for match in nearest}) == 1 else None


def siblings(notice: Notice, reference: Reference, rules: Rules) -> Iterator[str]:
    """The share's other products, by the nearest list that knows it."""
    named = {product.code for product in notice.products} | {row.new_code for row in notice.changes}
    for edition in reference.lists_for(day_of(notice)) if notice.isin and notice.products else ():
        contents = edition.load()
        if own := contents.by_share.get(notice.isin or ""):
            near = {o for one in own for stem in stems(one.code) for o in contents.by_stem.get(stem, ())}
            alike = (other for other in near if share_of(other, contents, rules) == notice.isin)
            yield from sorted({listing.code for listing in (*own, *alike)} - named)
            return
