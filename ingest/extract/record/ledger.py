"""A notice's sums by role, so that one which no term has taken is noticed."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Self

from msgspec import Struct
from msgspec.structs import replace

from ingest.extract.language import tags as tag
from ingest.extract.record.notes import MAX_READINGS, Found, Note, Unproven, about, cite, prevailing
from ingest.extract.statements.types import (
    Cash,
    KindNamed,
    OtherInstrument,
    Said,
    Standing,
    Statement,
    Statements,
)
from ingest.model.notice import doubt

Sum = Said[Cash]
UNNAMED = None
_OF_A_PAYOUT = (tag.Amount.ORDINARY, tag.Amount.DIVIDEND, tag.Amount.SPECIAL, UNNAMED)


class Ledger(Struct, frozen=True):
    """`aside` are sums that are no terms: nominal values, fees, and earlier years' dividends."""

    open: tuple[Sum, ...]
    closed: tuple[Sum, ...]
    aside: tuple[Sum, ...]

    @classmethod
    def of(cls, statements: Statements) -> Self:
        sums = statements.of(Cash)
        has_present = any(not said.what.past for said in sums)
        aside = tuple(
            said
            for said in sums
            if said.what.role == tag.Amount.IGNORE
            or (said.what.past and said.what.role in _OF_A_PAYOUT and has_present)
            or of_other_instrument(said, statements)
        )
        apart = set(aside)
        return cls(tuple(said for said in sums if said not in apart), (), aside)

    def with_role(self, *roles: tag.Tag | None) -> list[Sum]:
        return [said for said in self.open if said.what.role in roles]

    def without(self, sums: Iterable[Sum]) -> Self:
        gone = set(sums)
        return replace(
            self,
            open=tuple(said for said in self.open if said not in gone),
            closed=(*self.closed, *(said for said in self.open if said in gone)),
        )

    def unaccounted(self) -> Iterator[Sum]:
        """A sum that no term took and that repeats none may be a term that no rule knows."""
        taken = {said.what.at.value for said in self.closed}
        taken |= {said.what.at.value for said in (*self.open, *self.aside) if said.what.is_reference}
        # An earlier value or a difference needs no term of its own, if its sentence gives the new value.
        answered = {said.unit.start for said in self.closed}
        twins = {said.unit.start for said in (*self.open, *self.closed) if said.what.is_twin}
        for said in self.open:
            is_superseded = said.what.standing == Standing.REPLACED and said.unit.start in answered
            is_repeat = said.what.at.value in taken and said.unit.start not in twins
            if not is_repeat and not (is_superseded or said.what.is_reference):
                yield said


def choose(field: str, sums: list[Sum], rule: str) -> Found[Sum | None]:
    """The sum that holds among these statements of one term. Rivals are flagged."""
    if not sums:
        return Found(None)
    currency = next((said.what.at.currency for said in sums if said.what.at.currency), None)
    chosen, rivals = prevailing(sums, lambda cash: (cash.at.value, cash.at.currency or currency))
    amount = chosen.what.at
    notes: list[Note] = cite(field, chosen, rule)
    if chosen.what.past:
        message = f"{amount} stands beside an earlier payment, and may belong to it"
        notes.append(Unproven(doubt("amount", field, message, [amount])))
    if chosen.what.standing == Standing.REPLACED and chosen.what.role != tag.Amount.OFFER:
        notes.append(
            about(chosen, "amount", field, f"{amount} may be an earlier value, or only the change", [amount])
        )
    if chosen.what.per_shares > 1:
        message = f"{amount} is given for {chosen.what.per_shares} shares, not for one"
        notes.append(doubt("amount", field, message, [amount]))
    in_sentence = Counter(said.unit.start for said in sums)
    if any(said.what.is_twin and in_sentence[said.unit.start] > 1 for said in sums):
        notes.append(about(chosen, "amount", field, f"{amount} may be paid twice", [amount]))
    if chosen.what.is_added:
        rivals += [s for s in sums if s.what.standing == Standing.STATED and s.what.at.value != amount.value]
    if rivals:
        readings = list(dict.fromkeys(str(said.what.at) for said in (chosen, *rivals)))[:MAX_READINGS]
        message = f"more than one amount is given for one term: {', '.join(readings)}"
        notes.append(doubt("amount", field, message, readings))
    return Found(chosen, notes)


def of_other_instrument(said: Said[Statement], statements: Statements) -> bool:
    """From a mention of convertible bonds to the paragraph's end, or to the next event that is named."""
    mentions = [
        other
        for other in statements.of(OtherInstrument)
        if other.unit.paragraph == said.unit.paragraph and other.span.start < said.span.start
    ]
    return bool(mentions) and not any(
        mentions[-1].sentence.end <= kind.span.start < said.span.start for kind in statements.of(KindNamed)
    )
