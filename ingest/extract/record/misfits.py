"""Statements that are understood, and that do not go with the record's events."""

from collections.abc import Iterator

from ingest.extract.language import tags as tag
from ingest.extract.record.kinds import OFFERS, PAYOUTS
from ingest.extract.record.notes import Quoted, about
from ingest.extract.record.stages import Log
from ingest.extract.statements.types import Ends, InKind, LeftOpen, Method, Ordinary, Statements, Unadjusted
from ingest.model.events import ADMINISTRATIVE
from ingest.model.notice import Notice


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
    if is_by_factor:
        yield from _of_an_adjustment(notice, statements)


def _of_a_payout(statements: Statements, is_alone: bool) -> Iterator[Quoted]:
    for ordinary in statements.of(Ordinary):
        if not ordinary.what.of_a_sum:
            yield about(ordinary, "kind", "events", "the payment may count as an ordinary dividend")
    for in_kind in statements.of(InKind) * is_alone:
        yield about(in_kind, "kind", "events", "the payment may not be made in cash")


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
