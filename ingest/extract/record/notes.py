"""What a part of the record comes with: where its values stood, and what is doubted."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from datetime import date
from typing import Generic, NamedTuple, TypeVar

from msgspec import Struct

from ingest.extract.language.spans import Placed, Span
from ingest.extract.statements.types import Said, Standing, Statement, Term
from ingest.extract.values.value import Value
from ingest.model.notice import Finding, doubt

MAX_READINGS = 5
_MAX_QUOTE_LENGTH = 240


class Citation(Struct, frozen=True):
    field: str
    span: Span
    rule: str
    repair: str | None


class Quoted(NamedTuple):
    """A finding about a stretch of the text, which the review page marks."""

    finding: Finding
    span: Span


class Unproven(NamedTuple):
    """A doubt that a total or a printed R-factor can lift."""

    doubt: Finding | Quoted

    @property
    def field(self) -> str | None:
        return (self.doubt.finding if isinstance(self.doubt, Quoted) else self.doubt).field


class Proven(NamedTuple):
    """A field that the notice itself proves, as parts that add up to a total do."""

    field: str


Note = Citation | Finding | Quoted | Unproven | Proven
Value_co = TypeVar("Value_co", covariant=True)
Revisable = TypeVar("Revisable", bound=Term)


class Found(Struct, Generic[Value_co], frozen=True):
    value: Value_co
    notes: Sequence[Note] = ()


def cite(field: str, source: Said[Statement] | Placed, rule: str) -> list[Note]:
    value, place = (source.what.at, source.span) if isinstance(source, Said) else (source, source)
    repair, unsure = (value.repair, value.unsure) if isinstance(value, Value) else (None, None)
    citation = Citation(field, Span(place.start, place.end), rule, repair)
    return [citation, doubt("ambiguous", field, unsure)] if unsure else [citation]


def shortened(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= _MAX_QUOTE_LENGTH else text[:_MAX_QUOTE_LENGTH] + "…"


def about(
    said: Said[Statement], code: str, field: str | None, cause: str, readings: Iterable[object] = ()
) -> Quoted:
    """A doubt that quotes its sentence."""
    return Quoted(
        doubt(code, field, f"{cause}: '{shortened(said.unit.passage.text)}'", readings), said.sentence
    )


def prevailing(
    stated: Sequence[Said[Revisable]], value: Callable[[Revisable], Hashable]
) -> tuple[Said[Revisable], list[Said[Revisable]]]:
    """The statement that holds, and the differing ones that it does not clearly replace.

    A later dated update replaces an earlier one. Within one update, a sentence that speaks of a
    change replaces those that do not, and an earlier one that does.
    """
    # A value is replaced only by another in its sentence: "from the final price of" replaces nothing.
    successors = {said.unit.start for said in stated if said.what.standing != Standing.REPLACED}
    replaced = {
        value(said.what)
        for said in stated
        if said.what.standing == Standing.REPLACED and said.unit.start in successors
    }
    current = [said for said in stated if value(said.what) not in replaced] or list(stated)
    if len({value(said.what) for said in current}) == 1:
        return current[0], []

    def rank(said: Said[Revisable]) -> tuple[date, int]:
        return said.update, said.unit.start if said.what.standing == Standing.REVISED else -1

    winner = max(current, key=rank)
    return winner, [
        said for said in current if rank(said) == rank(winner) and value(said.what) != value(winner.what)
    ]
