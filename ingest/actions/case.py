"""What the gate is given for an action, and what it answers."""

from collections.abc import Callable, Mapping, Sequence, Set
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ingest.actions.books import Book, Read, Snapshot
from ingest.actions.holds import Hold
from ingest.actions.prices import Prices
from ingest.actions.settling import Listed
from ingest.actions.versions import Handed, Trail, Version
from ingest.model.errors import IngestError
from ingest.model.notice import Notice
from ingest.rules.schema import Conventions


class Earlier(NamedTuple):
    """An earlier action on the same product. It has a trail if it is out, and stands."""

    id: str
    notice: Notice
    trail: Trail | None
    # Of its version in the outbox, even one that is in doubt.
    out: Trail | None = None


@dataclass(frozen=True)
class Case:
    """All that is known for one action. The two functions only put off work that is seldom needed."""

    # With its derived values filled in.
    notice: Notice
    conventions: Conventions
    today: date
    snapshots: Sequence[Snapshot] = ()
    # The first snapshot of each source from the ex-date on, if it has none of the last cum day.
    late: Sequence[Snapshot] = ()
    read: Read = lambda _: []
    # What the sources hold of the share's other products.
    unnamed: Sequence[Book] = ()
    prices: Prices = field(default_factory=Prices)
    final_prices: Sequence[Listed] = ()
    # The reference price in each document on a settlement, with its turn of arrival.
    reference_prices: Sequence[tuple[int, Decimal]] = ()
    earlier: Callable[[str, date], Sequence[Earlier]] = lambda _product, _since: ()
    handed: Sequence[Handed] = ()
    is_rejected: bool = False
    # By a hold's key, who released it.
    released: Mapping[str, str] = field(default_factory=dict)
    # The derived ex-dates that a person has confirmed.
    confirmed_days: Set[date | None] = frozenset()
    # By source, the name and hash of a file that came after its last one and could not be read.
    failed: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    record: tuple[str, ...] = ()


class Verdict(NamedTuple):
    state: str
    detail: str = ""
    holds: tuple[Hold, ...] = ()
    # What the outbox should hold. Without one, a version that is out stays, and is in doubt.
    version: Version | None = None
    is_confirmed: bool = False


class WaitingError(IngestError):
    """Its text is what the action waits for."""
