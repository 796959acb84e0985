"""Works out what a document leaves out. Nothing here changes a value that it states."""

from collections.abc import Iterator
from datetime import date, timedelta

from ingest.engine.calendar import is_trading_day, last_cum_day
from ingest.engine.verify import unstated_dividend
from ingest.market.holidays import Holidays
from ingest.market.lists import Reference
from ingest.market.shares import Match, own_share
from ingest.model.base import plain
from ingest.model.notice import Derived, Notice
from ingest.rules import Rules

_Derivation = Iterator[tuple[str, object, str]]
"""A field, its value and the source."""


def with_derived(notice: Notice, found: list[Match], reference: Reference, rules: Rules) -> Notice:
    stated = notice.model_copy(update={"derived": {}}) if notice.derived else notice
    notice = _added(stated, _from_lists(notice, found))
    currency = next(
        (match.listing.currency for match in found if match.is_own and match.listing.currency), None
    )
    holidays = Holidays(notice.filled(), currency, reference, rules)
    notice = _added(_added(notice, _ex_date(notice, holidays)), _ordinary_dividend(notice, rules))
    return _added(notice, _last_cum_day(notice.filled(), holidays))


def _added(notice: Notice, derivation: _Derivation) -> Notice:
    derived = {field: Derived(value=str(value), source=source) for field, value, source in derivation}
    return notice.model_copy(update={"derived": notice.derived | derived}) if derived else notice


def _from_lists(notice: Notice, found: list[Match]) -> _Derivation:
    if not notice.isin and (share := own_share(notice, found)):
        yield "isin", share.isin, f"{share.listing.code} in {share.edition.label}"
    own = {match.listing.code: match for match in reversed(found) if match.is_own}
    for index, product in enumerate(notice.products):
        # A product is on a basket only after a spin-off, so a list of another time cannot tell.
        match = None if product.type else own.get(product.code)
        if (
            match
            and match.listing.type
            and not (match.listing.on_a_basket and match.listing.type == "option")
        ):
            yield f"products.{index}.type", match.listing.type, match.edition.label


def _ex_date(notice: Notice, holidays: Holidays) -> _Derivation:
    """A page with a result bears the ex-date, and a post with one is of the evening before."""
    result, calendar = notice.result, holidays.rules.conventions.calendar
    if notice.effective_date or notice.cancelled or not result:
        return
    has_prices = bool(result.close or result.figures)
    # A factor alone may be given long before the vote.
    is_open = notice.leaves_date_open or notice.conditional
    if not (has_prices or ((result.r_factor or result.basket) and not is_open)):
        return
    if notice.last_cum_day:
        yield (
            "effective_date",
            _open_day(notice.last_cum_day, 1, holidays)[0],
            "the day after the last cum day",
        )
    elif notice.page_date and is_trading_day(notice.page_date, calendar):
        yield "effective_date", notice.page_date, "the date of the page with the result"
    elif notice.issue_date and has_prices and is_trading_day(notice.issue_date, calendar):
        yield (
            "effective_date",
            _open_day(notice.issue_date, 1, holidays)[0],
            "the day after the result was posted",
        )


def _ordinary_dividend(notice: Notice, rules: Rules) -> _Derivation:
    if found := unstated_dividend(notice, rules.conventions):
        yield f"events.{found[0]}.ordinary_dividend", plain(found[1]), "the printed R-factor"


def _last_cum_day(notice: Notice, holidays: Holidays) -> _Derivation:
    """Only where it is not Eurex's own trading day before the ex-date."""
    usual = last_cum_day(notice, holidays.rules.conventions.calendar)
    if usual and not (notice.last_cum_day or (notice.settlement and notice.settlement.last_trading_day)):
        day, source = _open_day(usual + timedelta(days=1), -1, holidays)
        if source:
            yield "last_cum_day", day, f"{usual} is a holiday by {source}"


def _open_day(day: date, step: int, holidays: Holidays) -> tuple[date, str | None]:
    """The next or the last day on which the products trade, and who made it pass one over."""
    source = None
    while True:
        day += timedelta(days=step)
        if is_trading_day(day, holidays.rules.conventions.calendar):
            if not (closed_by := holidays.closed_by(day)):
                return day, source
            source = source or closed_by
