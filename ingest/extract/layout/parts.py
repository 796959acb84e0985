"""The parts into which a document is cut. All offsets count in the document's text."""

from collections.abc import Iterable
from decimal import Decimal
from enum import Enum, auto
from typing import Literal, NamedTuple

from msgspec import Struct

from ingest.extract.language import tags as tag
from ingest.extract.language.passage import Cue, Passage, Wanted
from ingest.extract.language.spans import Span
from ingest.extract.values.amounts import Amount
from ingest.extract.values.codes import Code
from ingest.extract.values.dates import Day
from ingest.extract.values.isins import Isin
from ingest.extract.values.names import Name
from ingest.model.notice import Finding


class Family(Enum):
    """Eurex's own layouts."""

    SHEET = auto()
    CIRCULAR = auto()
    ABSTRACT = auto()
    PAGE = auto()
    NEWSBOARD = auto()


class Zone(Enum):
    """A margin is letterhead, a list of recipients, or what a web site puts around its pages."""

    __hash__ = object.__hash__

    MARGIN = auto()
    TITLE = auto()
    PROSE = auto()
    ROW = auto()


class Unit(Struct, frozen=True):
    """A sentence or a row. Those of one paragraph share its number."""

    start: int
    passage: Passage
    zone: Zone
    paragraph: int = 0
    # It may be someone's note: in a margin but of no letterhead or menu, or a row of no result.
    is_added: bool = False


def cues_in(units: Iterable[Unit], wanted: Wanted) -> list[tuple[Unit, Cue]]:
    return [(unit, cue) for unit in units if wanted in unit.passage.cues for cue in unit.passage.cues[wanted]]


class HeadDate(NamedTuple):
    field: str
    day: Day
    rule: str


class Listing(NamedTuple):
    code: Code
    row: tag.Tag


class Head(Struct, frozen=True):
    """The title, or a sheet's header. `read` is all of it that needs no further reading."""

    family: Family | None = None
    companies: tuple[Name, ...] = ()
    topic: Span | None = None
    dates: tuple[HeadDate, ...] = ()
    isin: Isin | None = None
    products: tuple[Listing, ...] = ()
    start: int = 0
    read: tuple[Span, ...] = ()
    findings: tuple[Finding, ...] = ()


class FormulaLine(NamedTuple):
    at: Code
    symbol: str
    term: str


class TableRow(NamedTuple):
    """A product's row in a table of reference data. A cell is known by whose value it holds, and its age."""

    cells: dict[tuple[tag.Tag, tag.Tag], Code | Isin | Name]

    @property
    def code(self) -> Code:
        code = self.cells[tag.Code.LABEL, tag.Isin.OLD]
        return Code(code.start, code.end, code.value)

    def underlying(self, age: tag.Tag) -> Isin | None:
        isin = self.cells.get((tag.Isin.UNDERLYING, age))
        return isin if isinstance(isin, Isin) else None


class PriceRow(NamedTuple):
    """A series in a list of final prices, as printed: its strike may be in ticks.

    Without a `price`, its figures run together.
    """

    at: Span
    code: Code
    expiry: str
    call_put: Literal["C", "P"] | None
    strike: Decimal | None
    version: int | None
    price: Amount | None


class Layout(Struct, frozen=True):
    head: Head
    formula: list[FormulaLine]
    table: list[TableRow]
    prices: list[PriceRow]
    units: list[Unit]
    # The company that the head names as the one whose contracts these are.
    company: str | None
    findings: list[Finding]
