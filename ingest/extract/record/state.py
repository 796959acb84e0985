"""Whether the action is decided, pending or off. The later statement holds, and silence is no assent."""

from collections.abc import Iterator
from datetime import date

from ingest.extract.language import tags as tag
from ingest.extract.record.kinds import OFFERS
from ingest.extract.record.misfits import find_misfits
from ingest.extract.record.notes import Found, Note, about, cite
from ingest.extract.record.stages import Log
from ingest.extract.statements.types import (
    Adjusts,
    Approved,
    CalledOff,
    Dated,
    Decided,
    Ends,
    KindNamed,
    Pending,
    Postponed,
    Revised,
    Said,
    Statement,
    Statements,
    Timed,
    Unadjusted,
)
from ingest.model.events import ADMINISTRATIVE
from ingest.model.notice import Notice, doubt


def with_state(notice: Notice, statements: Statements, log: Log) -> Found[Notice]:
    cancelled = _cancelled(notice, statements, log)
    conditional = Found(False) if cancelled.value else _conditional(notice, statements, log)
    update = statements.has(Revised, Postponed)
    notice = notice.model_copy(
        update={"conditional": conditional.value, "cancelled": cancelled.value, "update": update}
    )
    misfits = () if cancelled.value else find_misfits(notice, statements, log)
    return Found(notice, [*cancelled.notes, *conditional.notes, *misfits, *_undecided(notice, statements)])


def _is_carried_out(notice: Notice) -> bool:
    return bool(
        notice.result and (notice.result.figures or notice.result.equalization or notice.result.close)
    )


def _conditional(notice: Notice, statements: Statements, log: Log) -> Found[bool]:
    """An offer, or a vote still ahead, is conditional until the text says otherwise."""
    if _is_carried_out(notice):
        return Found(False)
    if log.latest == "settled" and (notice.stage or notice.settlement):
        return Found(False, list(_conditions_left(statements, log)))
    written = notice.issue_date or notice.page_date or date.max
    is_offer = any(event.kind in OFFERS for event in notice.events)
    conditions: list[Said[Statement]] = [
        *statements.of(Pending),
        *(
            s
            for s in statements.of(Dated)
            if s.what.role == tag.Date.MEETING and (s.what.at.value or date.min) > written
        ),
    ]
    answers = [said for said in statements.of(Approved) if not _is_of_the_ordinary_dividend(said)]
    if is_offer:
        answers = [said for said in answers if log.latest != "tendered" or said.what.completes]
        offers = [said for said in statements.of(KindNamed) if said.what.kind.key in OFFERS]
        conditions += [min(offers, key=lambda said: said.order)] if offers and not answers else []
    if not conditions:
        return Found(False)
    last = max(conditions, key=lambda said: said.order)
    is_proposal = isinstance(last.what, Pending) and last.what.proposal
    if any(said.order > last.order or (is_proposal and said.update >= last.update) for said in answers):
        return Found(False)
    return Found(True, cite("conditional", last, tag.State.PENDING.rule))


def _is_of_the_ordinary_dividend(said: Said[Approved]) -> bool:
    passage = said.unit.passage
    return passage.has(tag.Amount.ORDINARY) and not passage.has(
        tag.Kind, tag.Amount.SPECIAL, tag.Amount.REPAYMENT, tag.Amount.DIVIDEND
    )


def _conditions_left(statements: Statements, log: Log) -> Iterator[Note]:
    """A condition of an earlier stage is over. One that follows the settlement is not."""
    signs = log.signs_of("settled")
    of_the_offer = [
        said
        for said in signs
        if isinstance(said.what, Timed)
        and any(
            "," not in said.unit.passage.text[cue.end : said.what.at.start]
            for cue in said.unit.passage.find(
                tag.State.SUBJECT, tag.Amount.OFFER, tag.Kind, end=said.what.at.start
            )
        )
        and not said.unit.passage.has(tag.Product, tag.Procedure.FAIR_VALUE)
    ]
    if of_the_offer and {said.unit.start for said in signs} == {said.unit.start for said in of_the_offer}:
        cause = "it may be the offer that is to be settled on this day, and not the contracts"
        yield about(of_the_offer[0], "conditional", "conditional", cause)
    settled = max((said.order for said in signs), default=(date.min, 0))
    for said in log.current(statements.of(Pending)):
        if said.order > settled and not said.what.proposal:
            yield about(
                said, "conditional", "conditional", "the contracts are settled, but a condition is named too"
            )


def _cancelled(notice: Notice, statements: Statements, log: Log) -> Found[bool]:
    ending = max(statements.of(CalledOff), key=lambda said: (said.what.plain, said.order), default=None)
    if ending is None:
        return Found(False)
    notes = cite("cancelled", ending, tag.State.CANCELLED.rule)
    named = {cue.tag.key for cue in ending.unit.passage.find(tag.Kind)}
    is_of_a_side_event = (
        named and named <= ADMINISTRATIVE and {e.kind for e in notice.events} - ADMINISTRATIVE
    )
    if is_of_a_side_event or not ending.what.plain:
        notes.append(
            about(ending, "cancelled", "cancelled", "something is called off, and it may be the action")
        )
    elif _goes_on(notice, statements, log, ending):
        cause = "the action is called off, but the notice also goes on with it"
        notes.append(about(ending, "cancelled", "cancelled", cause))
    return Found(ending.what.plain, notes)


def _goes_on(notice: Notice, statements: Statements, log: Log, ending: Said[CalledOff]) -> bool:
    """After the cancellation there is a later update, an adjustment, a result, or another event."""
    is_updated = any(said.update > ending.update for said in statements.of(Revised))
    is_adjusted = any(
        said.order > ending.order and said.unit.passage.is_sentence
        for said in log.current(statements.of(Adjusts))
    )
    has_others = len({event.kind for event in notice.events} - ADMINISTRATIVE) > 1
    is_settled = bool(notice.stage) and any(said.update >= ending.update for said in log.signs_of("settled"))
    return (
        ((is_updated or is_adjusted) and not ending.in_title)
        or _is_carried_out(notice)
        or has_others
        or is_settled
    )


def _undecided(notice: Notice, statements: Statements) -> Iterator[Note]:
    """A record that would be accepted must rest on a sentence that says how the action stands."""
    is_whole = notice.isin and notice.effective_date and notice.products
    is_told = statements.has(Decided, Adjusts, Approved, Ends, Unadjusted)
    if is_whole and not (is_told or notice.conditional or notice.cancelled or notice.result):
        yield doubt("undecided", "conditional", "nothing in the text says that the action is decided")
