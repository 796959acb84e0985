"""The record of one notice."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import Field, StringConstraints

from ingest.model.base import Frozen, Positive
from ingest.model.deals import Change, Settlement, Stage, StageName
from ingest.model.events import Event, Offer
from ingest.model.result import Result

Status = Literal["accepted", "incomplete", "needs_review", "not_a_notice", "unreadable"]
ProductType = Literal[
    "option", "basket_option", "future", "dividend_future", "tracking_future", "total_return_future"
]
Box = tuple[float, float, float, float]
"""Left, top, right and bottom, as fractions of the page as a viewer shows it."""


class Product(Frozen):
    code: Annotated[str, StringConstraints(strip_whitespace=True, to_upper=True, min_length=1)]
    type: ProductType | None = None
    standard_size: Positive | None = None


class Evidence(Frozen):
    """Where a value stood. `start` and `end` count characters in the document's text."""

    text: str
    rule: str
    page: int | None = None
    box: Box | None = None
    start: int | None = None
    end: int | None = None
    repair: str | None = None
    document: str | None = None


class Finding(Frozen):
    """One problem with a record. `status` is what it makes of the record; a note changes nothing."""

    status: Literal["note", "incomplete", "needs_review", "not_a_notice", "unreadable"]
    code: str
    message: str
    field: str | None = None
    readings: tuple[str, ...] = ()
    # The passage that it is about, if it is about one.
    evidence: Evidence | None = None


class Derived(Frozen):
    """A value that no document states, and how it is known."""

    value: str
    source: str


class Notice(Frozen):
    schema_version: Literal[1] = 1
    source: str | None = None
    status: Status = "accepted"
    language: str | None = None
    company: str | None = None
    isin: str | None = None
    issue_date: date | None = None
    effective_date: date | None = None
    page_date: date | None = None
    last_cum_day: date | None = None
    conditional: bool = False
    cancelled: bool = False
    update: bool = False
    whole_share_lots: bool | None = None
    events: tuple[Event, ...] = ()
    products: tuple[Product, ...] = ()
    formula: dict[str, str] | None = None
    result: Result | None = None
    settlement: Settlement | None = None
    changes: tuple[Change, ...] = ()
    stages: tuple[Stage, ...] = ()
    derived: dict[str, Derived] = Field(default_factory=dict)
    problems: tuple[str, ...] = ()
    findings: tuple[Finding, ...] = ()
    evidence: dict[str, Evidence] = Field(default_factory=dict)

    def with_findings(self, findings: Iterable[Finding]) -> Self:
        """The record with these findings in place of its own, and the status that they give."""
        ordered = sorted(dict.fromkeys(findings), key=lambda finding: _SEVERITY.index(finding.status))
        worst = ordered[0].status if ordered else "note"
        return self.model_copy(
            update={
                "status": "accepted" if worst == "note" else worst,
                "findings": tuple(ordered),
                "problems": tuple(finding.message for finding in ordered if finding.status != "note"),
            }
        )

    def with_value(self, field: str, value: object) -> Self:
        """`field` is one of the record's own, or of an event or a product."""
        part, _, rest = field.partition(".")
        if rest:
            index, _, name = rest.partition(".")
            items = list(getattr(self, part))
            items[int(index)] = items[int(index)].model_validate({**dict(items[int(index)]), name: value})
            value = tuple(items)
        return self.model_copy(update={part: value})

    def filled(self) -> Self:
        """The record to work with: derived values stand in their fields, and `derived` still names them."""
        notice = self
        for field, derived in self.derived.items():
            is_day = field.endswith(("_date", "_day"))
            notice = notice.with_value(field, date.fromisoformat(derived.value) if is_day else derived.value)
        gaps = [own for own in self.findings if own.status == "incomplete" and own.field in self.derived]
        return notice.with_findings(own for own in self.findings if own not in gaps) if gaps else notice

    @property
    def derivations(self) -> list[str]:
        return [f"{field} {own.value} is derived: {own.source}" for field, own in self.derived.items()]

    @property
    def stage(self) -> StageName | None:
        return next((event.stage for event in self.events if isinstance(event, Offer)), None)

    @property
    def reference_price(self) -> Decimal | None:
        """The share's price on which a settlement rests."""
        offered = (event.cash for event in self.events if isinstance(event, Offer) and event.cash_only)
        return (self.settlement and self.settlement.reference_price) or next(offered, None)

    @property
    def doubted(self) -> set[str | None]:
        """The fields that need review."""
        return {finding.field for finding in self.findings if finding.status == "needs_review"}

    @property
    def leaves_date_open(self) -> bool:
        return not self.effective_date and any(finding.code == DATE_OPEN for finding in self.findings)

    @property
    def is_notice(self) -> bool:
        return self.status not in ("not_a_notice", "unreadable")


# Ends the source of a derived value that rests on a rule of thumb.
INFERRED = "(inferred)"
# The code of a finding on a passage that was not understood.
UNKNOWN = "unknown"
# The code of a finding that the ex-date is put off or yet to be set, so that no earlier one holds.
DATE_OPEN = "date_open"
# The codes of findings on what came with a notice: the words around it, and a file that was not read.
COVER, ATTACHMENT = OF_A_CONTAINER = "cover", "attachment"
_SEVERITY = ("unreadable", "not_a_notice", "needs_review", "incomplete", "note")


def doubt(code: str, field: str | None, message: str, readings: Iterable[object] = ()) -> Finding:
    """A finding that sends the record to a person."""
    shown = tuple(dict.fromkeys(str(reading) for reading in readings))
    return Finding(status="needs_review", code=code, field=field, message=message, readings=shown)


def date_left_open() -> Finding:
    return Finding(
        status="note", code=DATE_OPEN, field="effective_date", message="the ex-date is yet to be set"
    )


def unreadable(source: str, code: str, message: str) -> Notice:
    return Notice(source=source).with_findings([Finding(status="unreadable", code=code, message=message)])
