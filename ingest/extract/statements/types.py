"""All that a sentence or a row can say. Each statement stands `at` a place in its own passage."""

from collections.abc import Iterable, Iterator
from datetime import date
from enum import Enum, auto
from typing import Generic, TypeVar

from msgspec import Struct

from ingest.extract.language import tags as tag
from ingest.extract.language.passage import Word
from ingest.extract.language.spans import Placed, Span, shifted
from ingest.extract.layout.parts import Unit, Zone
from ingest.extract.values.amounts import Amount
from ingest.extract.values.codes import Code
from ingest.extract.values.dates import Day
from ingest.extract.values.isins import Isin
from ingest.extract.values.names import Name
from ingest.extract.values.ratios import Ratio
from ingest.model.result import BasketShare, Equalization, Figure


class Standing(Enum):
    """In "raised from EUR 37 to EUR 38", the first is replaced and the second revised."""

    STATED = auto()
    REPLACED = auto()
    REVISED = auto()


class Party(Enum):
    """How a company is named."""

    UNDERLYING = auto()
    SUBJECT = auto()
    TARGET = auto()
    BIDDER = auto()
    DISTRIBUTED = auto()
    IN_PASSING = auto()


class Statement(Struct, frozen=True):
    at: Placed


class Term(Statement, frozen=True):
    """A value that another statement can revise."""

    standing: Standing


class KindNamed(Statement, frozen=True):
    kind: tag.Tag


class Cash(Term, frozen=True):
    """A sum per share. It is `firm` if its cue stands close, and `aside` if another is added to it."""

    at: Amount
    role: tag.Tag | None
    firm: bool = True
    past: bool = False
    aside: bool = False
    has_parts: bool = False
    per_new_share: bool = False
    per_shares: int = 1
    # It is joined to an equal sum of another name, and so is no mere repeat of that.
    is_twin: bool = False
    # It may come on top of a sum in an earlier sentence.
    is_added: bool = False
    # Final prices rest on it.
    is_reference: bool = False


class Exchange(Term, frozen=True):
    """A ratio of shares, with the kind of event that its own sentence gives it. A `loose` one is a guess."""

    at: Ratio
    kind: tag.Tag | None
    loose: bool = False


class Dated(Term, frozen=True):
    at: Day
    role: tag.Tag | None
    of_contracts: bool


class Identified(Statement, frozen=True):
    """An ISIN, the old or the new one if the sentence says so, and the words before it."""

    at: Isin
    role: tag.Tag | None
    lead: str


class CompanyNamed(Statement, frozen=True):
    at: Name
    party: Party


class Renamed(Statement, frozen=True):
    at: Name


class Listed(Statement, frozen=True):
    """A product. It is `proven` to be of its type if it has figures that only that type has."""

    at: Code
    type: tag.Tag | None
    rule: str
    proven: bool = False


class Stray(Statement, frozen=True):
    """What looks like a code, in words that list no products."""

    at: Code
    type: tag.Tag | None


class StandardSize(Statement, frozen=True):
    at: Amount
    codes: tuple[str, ...]
    types: frozenset[tag.Tag]


class Lots(Statement, frozen=True):
    whole: bool


class Method(Statement, frozen=True):
    """The basket or the R-factor method."""

    method: tag.Tag


class Decided(Statement, frozen=True):
    """The event is told as a fact."""


class Adjusts(Statement, frozen=True):
    """The contracts are adjusted, without an if."""


class Pending(Statement, frozen=True):
    """A condition stands. A mere `proposal` is answered by any later approval."""

    proposal: bool = False


class Approved(Statement, frozen=True):
    """A vote was won, or the conditions are met. It `completes` an offer if nothing is left to wait for."""

    completes: bool


class Offered(Statement, frozen=True):
    """An offer is planned, made or running."""


class Tendered(Statement, frozen=True):
    """The contracts move to the tendered shares."""


class Bids(Statement, frozen=True):
    """It `is_sure` of the bidder, unless the company only tells of the offer."""

    at: Name
    is_sure: bool


class Valued(Statement, frozen=True):
    """Contracts end at their fair or their intrinsic value."""

    is_intrinsic: bool


class Timed(Term, frozen=True):
    """The day of a step in a settlement. It `is_effective` where the text says so, or "as of"."""

    at: Day
    step: tag.Tag
    is_effective: bool


class CalledOff(Statement, frozen=True):
    """It is `plain` if nothing but the action itself can be meant."""

    plain: bool


class Postponed(Statement, frozen=True):
    has_new_date: bool


class LeftOpen(Statement, frozen=True):
    """A date, or else a term, is yet to be announced."""

    is_date: bool


class Unadjusted(Statement, frozen=True):
    """These products stay as they are, or all if none is named. `idle`: for want of open interest."""

    codes: tuple[Code, ...]
    idle: bool


class Ordinary(Statement, frozen=True):
    """The payment counts as an ordinary dividend, or a sum in the same sentence does."""

    of_a_sum: bool


class OrdinaryNamed(Statement, frozen=True):
    """An ordinary dividend is mentioned, with or without its amount."""


class Instalments(Statement, frozen=True):
    count: int | None


class InKind(Statement, frozen=True):
    """The payment is not made in cash."""


class Ends(Statement, frozen=True):
    """Trading stops, or the contracts are settled. It is `of_some` if the sentence names their codes."""

    of_some: bool


class OtherInstrument(Statement, frozen=True):
    """From here to the paragraph's end, terms are a bond's and not the share's."""


class Revised(Statement, frozen=True):
    """The document updates or corrects an earlier one. With a `day`, what follows is of that day."""

    day: date | None


class Published(Statement, frozen=True):
    """A single value of a result: the close, the R-factor or an exchange rate, and whose it is."""

    at: Amount
    label: tag.Tag
    codes: tuple[Code, ...] = ()
    owner: str | None = None


class Awaited(Statement, frozen=True):
    """The label of such a value, which must then stand in the next row."""

    label: tag.Tag


class Adjusted(Statement, frozen=True):
    """It `is_proven` if the printed R-factor gives every figure of its row."""

    figure: Figure | Equalization
    is_proven: bool = False


class InBasket(Statement, frozen=True):
    part: BasketShare


class Unread(Statement, frozen=True):
    """A row of figures that, wholly or in part, fits no known shape."""


class LooseNumber(Statement, frozen=True):
    at: Amount


class Doubtful(Statement, frozen=True):
    code: str
    field: str | None
    message: str


class Harmless(Statement, frozen=True):
    """The patterns explain the sentence, and all its other words are known to change nothing."""


class Unknown(Statement, frozen=True):
    """`words` are those that nothing explains. Without any, no pattern explains the sentence as a whole."""

    words: tuple[Word, ...]
    topics: frozenset[tag.Topic]


What = TypeVar("What", bound=Statement, covariant=True)
Wanted = TypeVar("Wanted", bound=Statement)


class Said(Struct, Generic[What], frozen=True, eq=False):
    """A statement in its place in the document. `update` is the day of the update that it belongs to."""

    what: What
    unit: Unit
    update: date

    @property
    def span(self) -> Span:
        return shifted(self.what.at, self.unit.start)

    @property
    def sentence(self) -> Span:
        return shifted(self.unit.passage.whole, self.unit.start)

    @property
    def order(self) -> tuple[date, int]:
        """A later update comes after an earlier one, wherever it stands."""
        return self.update, self.unit.start

    @property
    def in_title(self) -> bool:
        return self.unit.zone == Zone.TITLE

    def quote(self) -> str:
        return self.unit.passage.quote(self.what.at)


class Statements:
    """A document's statements in the order of its text, to be asked by type."""

    def __init__(self, said: Iterable[Said[Statement]]) -> None:
        self._by_type: dict[type, list[Said[Statement]]] = {}
        for item in said:
            self._by_type.setdefault(type(item.what), []).append(item)

    def of(self, kind: type[Wanted]) -> list[Said[Wanted]]:
        return list(self._by_type.get(kind, ()))  # type: ignore[arg-type]

    def has(self, *kinds: type[Statement]) -> bool:
        return any(kind in self._by_type for kind in kinds)

    def __iter__(self) -> Iterator[Said[Statement]]:
        return (item for items in self._by_type.values() for item in items)
