"""Eurex's product lists and holiday files, each true for its own time."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple

from ingest.model.identifiers import stems
from ingest.model.notice import ProductType

# For so long a list is taken to say what a code means. Over six years, one code in forty changed its ISIN.
OF_ITS_TIME_DAYS = 365


class Listing(NamedTuple):
    """One product. `type` is None if it is not on a single share, and `isin` if the list names no share."""

    code: str
    type: ProductType | None
    # Its own name and its underlying's.
    names: tuple[str, ...] = ()
    isin: str | None = None
    currency: str | None = None
    on_a_basket: bool = False


@dataclass(frozen=True)
class Contents:
    """What a file of reference data holds. `day` is the one that it states itself."""

    products: Mapping[str, Listing]
    holidays: Mapping[str, frozenset[date]]
    day: date | None = None

    @cached_property
    def by_share(self) -> dict[str, list[Listing]]:
        found = defaultdict(list)
        for listing in self.products.values():
            if listing.isin:
                found[listing.isin].append(listing)
        return dict(found)

    @cached_property
    def by_stem(self) -> dict[str, list[Listing]]:
        found = defaultdict(list)
        for listing in self.products.values():
            for stem in stems(listing.code) if listing.type else ():
                found[stem].append(listing)
        return dict(found)

    @cached_property
    def covered(self) -> tuple[date, date] | None:
        """The first and the last holiday."""
        days = frozenset().union(*self.holidays.values())
        return (min(days), max(days)) if days else None


class Edition(NamedTuple):
    """A file that was made between two days. It is read only when needed."""

    name: str
    first: date
    last: date
    load: Callable[[], Contents]

    def days_from(self, day: date) -> int:
        return max(abs((day - self.first).days), abs((day - self.last).days))

    def is_of(self, day: date | None) -> bool:
        return day is not None and self.days_from(day) <= OF_ITS_TIME_DAYS

    @property
    def label(self) -> str:
        day = str(self.first if self.first == self.last else self.first.year)
        return self.name if day in self.name else f"{self.name} of {day}"


@dataclass(frozen=True)
class Reference:
    product_lists: Sequence[Edition] = ()
    holiday_files: Sequence[Edition] = ()

    def lists_for(self, day: date | None) -> Iterator[Edition]:
        """The nearest first. Of a desk's daily copies, each year's nearest is enough."""
        ordered = sorted(self.product_lists, key=lambda own: (own.days_from(day or date.max), own.name))
        seen = set()
        for edition in ordered:
            kind = edition.first.year, "".join(filter(str.isalpha, edition.name))
            if kind not in seen:
                seen.add(kind)
                yield edition

    def holidays_for(self, day: date) -> list[Edition]:
        """The latest file that was made by that day comes first, since a file holds no past days."""
        ordered = sorted(self.holiday_files, key=lambda own: (own.first > day, own.days_from(day), own.name))
        return ordered[:2]
