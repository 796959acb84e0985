"""Statements that are understood, and that do not go with the record's events."""

from collections.abc import Iterator
from datetime import timedelta

from ingest.extract.language import tags as tag
from ingest.extract.language.passage import Passage
from ingest.extract.record.kinds import OFFERS, PAYOUTS
from ingest.extract.record.notes import Quoted, about
from ingest.extract.record.stages import Log
from ingest.extract.statements.types import (
    Cash,
    Dated,
    Ends,
    InKind,
    LeftOpen,
    Method,
    Ordinary,
    Statements,
    Unadjusted,
)
from ingest.model.events import ADMINISTRATIVE
from ingest.model.notice import Notice

_PAID_WITHIN = timedelta(days=60)
_MAX_WORDS_TO_DIVIDEND = 2


def find_misfits(notice: Notice, statements: Statements, log: Log) -> Iterator[Quoted]:
    kinds = {event.kind for event in notice.events} - ADMINISTRATIVE
    is_by_factor = bool(kinds) and not kinds & {*OFFERS, "spin_off"}
    for said in log.current(statements.of(Unadjusted)):
        is_of_some = bool(said.what.codes) and (notice.result is not None or not is_by_factor)
        is_unsettling = is_by_factor or (kinds & set(OFFERS) and not notice.conditional)
        if is_unsettling and not (said.what.idle or is_of_some):
            cause = "this may mean that the action is off, or that products are left out"
            yield about(said, "cancelled", "cancelled", cause)
    if kinds & set(PAYOUTS):
        yield from _of_a_payout(statements, is_alone=kinds <= set(PAYOUTS))
        yield from _dividends_of_another_day(notice, statements)
    elif is_by_factor and "stock_dividend" not in kinds:
        yield from _days_of_a_dividend(notice, statements)
    if is_by_factor:
        yield from _of_an_adjustment(notice, statements)


def _of_a_payout(statements: Statements, is_alone: bool) -> Iterator[Quoted]:
    for ordinary in statements.of(Ordinary):
        if not ordinary.what.of_a_sum:
            yield about(ordinary, "kind", "events", "the payment may count as an ordinary dividend")
    for in_kind in statements.of(InKind) * is_alone:
        yield about(in_kind, "kind", "events", "the payment may not be made in cash")


def _dividends_of_another_day(notice: Notice, statements: Statements) -> Iterator[Quoted]:
    """Only a dividend with the same ex-date is deducted, and that is paid within weeks."""
    deducted = {getattr(event, "ordinary_dividend", None) for event in notice.events}
    sums = statements.of(Cash)
    alone = {said.unit.start for said in sums} - {
        s.unit.start for s in sums if s.what.at.value not in deducted
    }
    ex_date = notice.effective_date or notice.page_date
    for said in statements.of(Dated) if ex_date and not notice.result else ():
        day = said.what.at.value
        if said.unit.start in alone and day and ex_date and day > ex_date + _PAID_WITHIN:
            yield about(said, "amount", "events", "this dividend may have an ex-date of its own")


def _days_of_a_dividend(notice: Notice, statements: Statements) -> Iterator[Quoted]:
    """Where no dividend is the event, its ex-date may be another than the event's."""
    told = [said for said in statements.of(Dated) if said.what.at.value == notice.effective_date]
    if told and all(_dates_a_dividend(said.unit.passage) for said in told):
        yield about(told[0], "date", "effective_date", "this may be the ex-date of a dividend only")


def _dates_a_dividend(passage: Passage) -> bool:
    return not passage.has(tag.Kind) and any(
        passage.words_between(min(day.end, paid.end), max(day.start, paid.start)) <= _MAX_WORDS_TO_DIVIDEND
        for day in passage.find(tag.Date.EX)
        for paid in passage.find(tag.Amount.DIVIDEND, tag.Amount.ORDINARY)
    )


def _of_an_adjustment(notice: Notice, statements: Statements) -> Iterator[Quoted]:
    for left in statements.of(LeftOpen):
        if not (left.what.is_date or any(event.missing_terms() for event in notice.events)):
            yield about(left, "amount", "events", "the terms may not be final")
    for ends in statements.of(Ends):
        # A result closes by naming the futures that end for want of open interest.
        if not (notice.result and ends.what.of_some):
            yield about(
                ends, "kind", "events", "trading may stop, which this kind of action does not explain"
            )
    has_basket = notice.result or any(product.type == "basket_option" for product in notice.products)
    for method in statements.of(Method):
        if method.what.method == tag.Context.BASKET and not has_basket:
            yield about(method, "method", "events", "a basket is named, but no product is one")
