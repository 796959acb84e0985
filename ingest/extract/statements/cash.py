"""What a sentence says of sums of money."""

from collections.abc import Iterator
from functools import reduce

from msgspec.structs import replace

from ingest.engine.arithmetic import add
from ingest.extract.language import tags as tag
from ingest.extract.language.passage import Cue, Passage, Word
from ingest.extract.language.spans import Span, within
from ingest.extract.statements.binding import CHANGES, bind, is_close, standing
from ingest.extract.statements.sentence import Finds, Sentence, used
from ingest.extract.statements.types import (
    Cash,
    Doubtful,
    InKind,
    Instalments,
    Ordinary,
    OrdinaryNamed,
    OtherInstrument,
    Standing,
)
from ingest.extract.values.amounts import Amount, is_article

_WEAK_ROLES = (tag.Amount.PRICE, tag.Amount.DIVIDEND, tag.Amount.OFFER)
_BESIDE_A_PRICE = (tag.Amount.SPECIAL, tag.Amount.ORDINARY, tag.Amount.DIVIDEND, tag.Amount.SUBSCRIPTION)
_PAYOUTS = (tag.Amount.SPECIAL, tag.Amount.REPAYMENT)
_REACH, _MAX_WORDS_TO_NAME = 25, 2
_MAX_WORDS_TO_PARTS = 5
_MAX_INSTALMENTS = 12


def read_cash(sentence: Sentence) -> Iterator[Finds]:
    passage = sentence.passage
    yield from (OtherInstrument(cue) for cue in passage.find(tag.Context.OTHER_INSTRUMENT)[:1])
    yield from _without_a_sum(sentence)
    volumes = [amount for amount in sentence.money if passage.after(amount.end, tag.Context.SCALE)]
    money = [amount for amount in sentence.money if amount not in volumes]
    if volumes:
        yield from used(*volumes, *passage.find(tag.Context.SCALE, tag.Amount))
    if not money:
        return
    sums = list(_sums(sentence, money))
    if total := offer_total(sentence):
        sums = [replace(cash, role=tag.Amount.OFFER) for cash in sums if cash.at.start == total.start]
        yield from used(*money, *currencies_in(passage))
    yield from sums
    yield from used(
        *passage.find(tag.Amount, tag.Context.PER_NEW_SHARE, tag.Context.ADDITION, tag.Context.PART_OF)
    )
    if any(cash.standing != Standing.STATED for cash in sums):
        yield from used(*passage.find(*CHANGES, tag.Context.EARLIER, tag.Context.DIFFERENCE))
    if any(cash.past for cash in sums):
        yield from used(*passage.find(tag.Context.PAST))
    for amount in money:
        unit = passage.after(amount.end, tag.Ratio.EACH, tag.Ratio.FOR)
        if unit and unit.tag == tag.Ratio.EACH and (owner := passage.after(unit.end, tag.Product)):
            yield Doubtful(owner, "amount", "events", f"{amount} is not given per share")
    if len(money) > 1:
        for cue in passage.find(tag.Context.RESPECTIVELY)[:1]:
            message = f"amounts are listed 'respectively': '{passage.quote(passage.whole)[:120]}'"
            yield Doubtful(cue, "amount", "events", message)


def offer_total(sentence: Sentence) -> Amount | None:
    """An offer price that is given with the parts that add up to it. A bracket only explains a part."""
    passage = sentence.passage
    if not (sentence.setting.is_deal and passage.has(tag.Amount.OFFER) and len(sentence.money) > 2):
        return None
    outside = [
        a
        for a in sentence.money
        if passage.text.rfind("(", 0, a.start) <= passage.text.rfind(")", 0, a.start)
    ]
    for money in (outside, sentence.money):
        total = max(money, key=lambda amount: amount.value, default=None)
        parts = [
            amount.value
            for amount in money
            if total and amount != total and amount.currency == total.currency
        ]
        if total and len(parts) > 1 and reduce(add, parts) == total.value:
            return total
    return None


def currencies_in(passage: Passage) -> list[Word]:
    return [word for word in passage.words if passage.quote(word) in passage.notation.currencies]


def _sums(sentence: Sentence, money: list[Amount]) -> Iterator[Cash]:
    passage = sentence.passage
    previous: Cash | None = None
    is_basis = sentence.setting.is_deal and passage.has(
        tag.Procedure.FAIR_VALUE, tag.Step.BASIS, tag.State.SETTLED
    )
    bound = bind(passage, money, tag.Amount, _WEAK_ROLES, _REACH)
    for (amount, cue), following in zip(bound, [*money[1:], None], strict=True):
        firm = cue is None or is_close(passage, cue, amount)
        role = cue.tag if cue and (firm or cue.tag != tag.Amount.IGNORE) else None
        stands = standing(passage, amount, following)
        # "From EUR 37.00 to EUR 37.59" and "EUR 2 instead of EUR 1" are two values of one term.
        if previous and role is None and Standing.REPLACED in (previous.standing, stands):
            role = previous.role
        floor = previous.at.end if previous else 0
        parts = passage.find(tag.Context.PART_OF, start=amount.end)[:1]
        is_twin = previous is not None and (previous.at.value, previous.role == role) == (amount.value, False)
        joins = passage.find(tag.Join.CONJUNCTION, tag.Context.ADDITION, start=floor, end=amount.start)
        previous = Cash(
            _qualified(passage, amount, stands, role),
            stands,
            role,
            firm,
            past=_is_past(passage, amount, money),
            aside=bool(passage.find(tag.Context.ADDITION, start=floor, end=amount.start)),
            has_parts=any(
                passage.words_between(amount.end, cue.start) <= _MAX_WORDS_TO_PARTS for cue in parts
            ),
            per_new_share=passage.after(amount.end, tag.Context.PER_NEW_SHARE) is not None,
            per_shares=_per_shares(sentence, amount),
            is_twin=is_twin and bool(joins),
            is_added=role in _PAYOUTS and _is_added(passage, amount, cue, floor),
            is_reference=is_basis and role not in _BESIDE_A_PRICE,
        )
        yield previous


def _is_added(passage: Passage, amount: Amount, name: Cue | None, floor: int) -> bool:
    """As in "an additional dividend of" and "also pays a special dividend of"."""
    added = passage.find(tag.Qualifier.ADDED, start=floor, end=amount.start)
    return not passage.before(amount.start, tag.Join.TO) and any(
        name and passage.words_between(cue.end, name.start) <= _MAX_WORDS_TO_NAME
        for cue in added
        if not within(cue, passage.find(tag.Context.ADDITION))
    )


def _qualified(passage: Passage, amount: Amount, stands: Standing, role: tag.Tag | None) -> Amount:
    """The doubt shows only if the sum is taken for a term. A face value is lowered by what is repaid."""
    is_whole = stands == Standing.STATED and role != tag.Amount.REPAYMENT
    cues = (tag.Qualifier.BOUND, *[tag.Context.DIFFERENCE] * is_whole)
    if cue := passage.before(amount.start, *cues, skip=" \n\t."):
        written = passage.quote(Span(cue.start, amount.end))
        return replace(amount, unsure=f"'{written}' is a limit, an estimate or a difference")
    if passage.has(tag.Qualifier.FOR_A_YEAR) and not passage.has(*_PAYOUTS):
        return replace(amount, unsure=f"{amount} may have been paid in an earlier year")
    return amount


def _is_past(passage: Passage, amount: Amount, money: list[Amount]) -> bool:
    """A cue such as "last year" holds for the sums after it, or for the one before it if none follows."""
    for cue in passage.find(tag.Context.PAST):
        later = [other for other in money if other.start >= cue.end]
        if amount in (later or [other for other in money if other.start < cue.start][-1:]):
            return not passage.text.count(")", cue.end, amount.start)
    return False


def _per_shares(sentence: Sentence, amount: Amount) -> int:
    """The record's amounts are per share. "EUR 2.00 per ten shares" is not."""
    passage = sentence.passage
    cue = passage.after(amount.end, tag.Ratio.EACH, tag.Ratio.FOR)
    counts = [
        n.value
        for n in sentence.numbers
        if cue and not passage.text[cue.end : n.start].strip() and n.start > cue.start
    ]
    return int(counts[0]) if counts and 1 < counts[0] < 1900 else 1


def _without_a_sum(sentence: Sentence) -> Iterator[Finds]:
    passage = sentence.passage
    for cue in passage.find(tag.Amount.ORDINARY):
        # By its full name, and not by a lone "regular".
        if len(passage.parts_in(cue)) > 1 and not (
            passage.negation_of(cue) or passage.has(tag.Context.PAST, tag.State.ORDINARY)
        ):
            yield OrdinaryNamed(cue)
            if not (passage.is_sentence or sentence.money or passage.has(tag.Kind, tag.Procedure)):
                yield Ordinary(cue, of_a_sum=False)  # as a title or a label
    if passage.has(
        tag.Kind.SPECIAL_DIVIDEND, tag.Kind.CAPITAL_REPAYMENT, tag.Kind.DISTRIBUTION, tag.State.SUBJECT
    ):
        for cue in passage.find(tag.Context.IN_KIND):
            if not passage.after(
                cue.end, tag.Kind.SPECIAL_DIVIDEND, tag.Kind.CAPITAL_REPAYMENT, tag.Link.ARTICLE
            ):
                yield InKind(cue)
    for cue in passage.find(tag.Amount.INSTALMENT)[:1]:
        counts = [
            number
            for number in sentence.numbers
            if number.end <= cue.start
            and passage.words_between(number.end, cue.start) <= 1
            and 1 < number.value <= _MAX_INSTALMENTS
            and not is_article(passage, number)
        ]
        yield Instalments(cue, int(counts[-1].value) if counts else None)
        yield from used(*counts, *passage.find(tag.Amount.INSTALMENT))
