"""The days on which a share's options and futures are closed, because its home market is."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from ingest.engine.calendar import is_trading_day
from ingest.market.lists import Contents, Reference
from ingest.model.notice import INFERRED, Notice
from ingest.rules import Rules

_MAX_DAYS_APART = 1


class Holidays(NamedTuple):
    """`listed` is the currency in which a product list has the notice's products."""

    notice: Notice
    listed: str | None
    reference: Reference
    rules: Rules

    def closed_by(self, day: date) -> str | None:
        """Who says that they are closed on a day when Eurex is open."""
        files = [(own.name, own.load()) for own in self.reference.holidays_for(day)]
        for name, contents in files:
            if contents.covered and contents.covered[0] <= day <= contents.covered[1]:
                if any(day in contents.holidays.get(own.code, ()) for own in self.notice.products):
                    return name
                if any(self._follows_the_share(contents)):
                    return None
        alike = [markets for _, contents in files if (markets := self._markets_like(contents)) is not None]
        for market in alike[0] if alike else self._markets_by_hint():
            if day in self.rules.markets.closed_days(market):
                return f"the calendar of {self.rules.markets.home[market].name} {INFERRED}"
        return None

    def _follows_the_share(self, contents: Contents) -> Iterator[frozenset[date]]:
        """A dividend future is never closed, but the share's close is needed all the same."""
        codes = (product.code for product in self.notice.products if product.type != "dividend_future")
        return filter(None, map(contents.holidays.get, codes))

    def _markets_like(self, contents: Contents) -> list[str] | None:
        """The market whose holidays the products have in Eurex's file, if that tells."""
        days = frozenset().union(*self._follows_the_share(contents))
        if not (days and contents.covered):
            return None
        (first, last), markets = contents.covered, self.rules.markets
        own = {day for day in days if is_trading_day(day, self.rules.conventions.calendar)}
        apart = {
            market: len(own ^ {day for day in markets.closed_days(market) if first <= day <= last})
            for market in markets.home
        }
        best = min(apart, key=lambda market: apart[market], default=None)
        if not own:
            return [market for market in self._markets_by_hint() if not apart[market]]
        return [best] if best and apart[best] <= _MAX_DAYS_APART else None

    def _markets_by_hint(self) -> list[str]:
        """A currency tells more than an ISIN: Swiss and British shares are also listed in euros."""
        notice, home = self.notice, self.rules.markets.home
        currency = self.listed or (notice.result.currency if notice.result else None)
        if notice.isin and not currency:
            return [name for name, market in home.items() if notice.isin[:2] in market.countries]
        currency = currency or _paid_in(notice)
        return [name for name, market in home.items() if currency in market.currencies] or [
            name
            for name, market in home.items()
            if notice.isin and notice.isin[:2] in market.countries and market.in_euros
        ]


def _paid_in(notice: Notice) -> str | None:
    """Dollars are paid by companies everywhere."""
    currencies = (getattr(event, "currency", None) for event in notice.events)
    return next((currency for currency in currencies if currency and currency != "USD"), None)
