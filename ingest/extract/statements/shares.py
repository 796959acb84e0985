"""What a sentence says of the kind of event, and of shares given for shares."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from ingest.extract.language import tags as tag
from ingest.extract.language.passage import Cue, Passage
from ingest.extract.language.spans import Placed, within
from ingest.extract.statements.binding import CHANGES, standing
from ingest.extract.statements.cash import offer_total
from ingest.extract.statements.sentence import Finds, Sentence, used
from ingest.extract.statements.types import Doubtful, Exchange, KindNamed, Method, Standing
from ingest.extract.values.amounts import Amount, is_article
from ingest.extract.values.ratios import Ratio, find_ratios, follows_label, loose_pair

_SIDE_EVENTS = (tag.Kind.NAME_CHANGE, tag.Kind.RENAMING, tag.Kind.ISIN_CHANGE, tag.Kind.DELISTING)
_WITHOUT_RATIO = (tag.Kind.SPECIAL_DIVIDEND, tag.Kind.CAPITAL_REPAYMENT, *_SIDE_EVENTS)
_NOT_OFFERED = (tag.Amount.SPECIAL, tag.Amount.REPAYMENT, tag.Amount.SUBSCRIPTION, tag.Amount.IGNORE)
_MAX_WORDS_FROM_A_SUM = 4


def read_kinds(sentence: Sentence) -> Iterator[Finds]:
    passage = sentence.passage
    for cue in passage.find(tag.Kind):
        if negation := passage.negation_of(cue):
            yield from _denied(passage, cue, negation)
        elif not (_is_a_part(sentence, cue) or _is_a_form(passage, cue)):
            yield KindNamed(cue, cue.tag)
    for cue in passage.find(tag.Context.BASKET, tag.Context.R_FACTOR_METHOD):
        if not passage.negation_of(cue):
            yield Method(cue, cue.tag)


def _is_a_part(sentence: Sentence, cue: Cue) -> bool:
    """A dividend inside an offer price is no event."""
    return cue.tag in (tag.Kind.SPECIAL_DIVIDEND, tag.Kind.CAPITAL_REPAYMENT) and bool(offer_total(sentence))


def _is_a_form(passage: Passage, cue: Cue) -> bool:
    """ "In the form of" tells of a distribution only where something is paid so."""
    is_paid = passage.has(
        tag.Kind.SPECIAL_DIVIDEND, tag.Kind.CAPITAL_REPAYMENT, tag.Amount.DIVIDEND, tag.State.SUBJECT
    )
    return cue.tag == tag.Kind.DISTRIBUTION and within(cue, passage.find(tag.Context.IN_KIND)) and not is_paid


def _denied(passage: Passage, cue: Placed, negation: Placed) -> Iterator[Finds]:
    """To deny a side event, or one of two, is harmless. To deny the only one may call the action off."""
    kinds = passage.find(tag.Kind)
    if any(other.tag in _SIDE_EVENTS for other in kinds if other.start == cue.start) or any(
        not passage.negation_of(other) for other in kinds
    ):
        yield from used(negation)


def read_ratios(sentence: Sentence, taken: Sequence[Placed]) -> Iterator[Finds]:
    """`taken` are numbers that something else has read, such as a contract size."""
    passage = sentence.passage
    numbers = [number for number in sentence.numbers if not within(number, taken)]
    if all(is_article(passage, number) for number in numbers) and not passage.has(tag.Ratio.SHARE):
        return
    ratios = find_ratios(passage, numbers, sentence.money, sentence.setting.company)
    # "An exchange ratio of 1.6" gives the shares for one held.
    ratios = ratios or [
        Ratio(number.start, number.end, Decimal(1), number.value, True, unsure=number.unsure)
        for number in numbers
        if sentence.setting.is_deal
        and number.value % 1
        and follows_label(passage, number)
        and not passage.has(tag.Result.R_FACTOR)
    ]
    for ratio, following in zip(ratios, [*ratios[1:], None], strict=False):
        stands = standing(passage, ratio, following)
        yield Exchange(ratio, stands, _own_kind(passage, ratio))
        if stands != Standing.STATED:
            yield from used(*passage.find(*CHANGES, tag.Context.EARLIER))
    if ratios:
        yield from used(*passage.find(tag.Ratio, tag.Context.ADDITION))
        yield from _beside_cash(sentence, ratios)
    elif not passage.has(tag.Topic.PROCEDURE) and (guess := loose_pair(passage, numbers)):
        yield Exchange(guess, Standing.STATED, _own_kind(passage, guess), loose=True)


def _beside_cash(sentence: Sentence, ratios: list[Ratio]) -> Iterator[Doubtful]:
    """The record adds shares and cash, and has its cash per share."""
    passage = sentence.passage
    for amount in (own for own in sentence.money if not passage.after(own.end, tag.Context.SCALE)):
        near = (
            cue
            for cue in passage.find(tag.Qualifier.ALTERNATIVE)
            if passage.words_between(min(cue.end, amount.end), max(cue.start, amount.start))
            <= _MAX_WORDS_FROM_A_SUM
        )
        if cue := next(near, None):
            yield Doubtful(
                cue, "amount", "events", f"{amount} may be a choice, and not paid beside the shares"
            )
        held = max(ratio.first if ratio.directed else 1 for ratio in ratios)
        is_offered = sentence.setting.is_deal and not passage.has(*_NOT_OFFERED)
        if is_offered and held > 1 and not _is_per_share(sentence, amount):
            yield Doubtful(
                amount, "amount", "events", f"{amount} may be given for {held} shares, not for one"
            )


def _is_per_share(sentence: Sentence, amount: Amount) -> bool:
    return any(
        sentence.passage.words_between(amount.end, cue.start) <= _MAX_WORDS_FROM_A_SUM
        and not any(0 <= number.start - cue.end <= 1 and number.value > 1 for number in sentence.numbers)
        for cue in sentence.passage.find(tag.Ratio.EACH, start=amount.end)
    )


def _own_kind(passage: Passage, ratio: Ratio) -> tag.Tag | None:
    """The kind named inside the ratio or directly behind it, or else the last one before it."""
    named = [cue for cue in passage.find(tag.Kind) if cue.tag not in _WITHOUT_RATIO]
    is_priced = passage.has(tag.Amount.SUBSCRIPTION)
    # In "for one consolidated share", the consolidation is not what the price is paid for.
    inside = [
        cue.tag
        for cue in named
        if ratio.start <= cue.start <= ratio.end + 1 and not (is_priced and cue.tag == tag.Kind.REVERSE_SPLIT)
    ]
    before = [cue.tag for cue in named if cue.start < ratio.start]
    later = [cue.tag for cue in named if cue.start > ratio.end]
    return next(iter(inside + before[-1:] + [tag.Kind.RIGHTS_ISSUE] * is_priced + later), None)
