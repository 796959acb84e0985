"""What a sentence says of an offer's stage, of the bidder, and of how and when the contracts end."""

import re
from collections.abc import Iterator

from ingest.extract.language import tags as tag
from ingest.extract.language.passage import Cue, Passage, pieces_of
from ingest.extract.language.spans import overlaps
from ingest.extract.statements.binding import standing
from ingest.extract.statements.sentence import Finds, Sentence, used
from ingest.extract.statements.types import Bids, Doubtful, KindNamed, Offered, Tendered, Timed, Valued
from ingest.extract.values.amounts import is_percentage
from ingest.extract.values.dates import Day
from ingest.extract.values.names import Name, name_at, name_before

_OFFERS = (tag.Kind.TAKEOVER, tag.Kind.MERGER, tag.Stage.OFFER)
_DATED_STEPS = (tag.Step.SETTLEMENT, tag.Step.TRADING, tag.Step.BOOKING, tag.Step.VALUE, tag.Step.CLOSEOUT)
_MAX_WORDS_TO_BIDDER = 9
_MAX_WORDS_AFTER_AND = 2
_MAX_BUSINESS_WORDS = 6


def read_deal(sentence: Sentence) -> Iterator[Finds]:
    if not sentence.setting.is_deal:
        return
    passage = sentence.passage
    cues = passage.find(tag.Step, tag.Stage, tag.Procedure.FAIR_VALUE)
    yield from used(*pieces_of(cue for cue in cues if cue.tag != tag.Stage.ONLY))
    for share in (number for number in sentence.numbers if is_percentage(passage, number)):
        yield from used(*filter(None, [passage.before(share.start, tag.Stage.ONLY)]))
    if passage.has(tag.Kind.SPIN_OFF, tag.Kind.DISTRIBUTION):
        businesses = passage.find(tag.Stage.BUSINESS)
        yield from used(
            *(cue for cue in businesses if passage.words_between(cue.start, cue.end) <= _MAX_BUSINESS_WORDS)
        )
    for timed in _timed(sentence):
        yield timed if timed.at.value else Doubtful(timed.at, "date", None, timed.at.unsure or "")
    yield from _stage(sentence)
    yield from _bidders(passage)
    yield from (Bids(name, is_sure=True) for name in new_underlyings(passage))
    for cue in passage.find(tag.Procedure.FAIR_VALUE)[:1]:
        yield Valued(cue, is_intrinsic=passage.has(tag.Stage.INTRINSIC))
    if not passage.has(tag.Kind.TAKEOVER, tag.Kind.MERGER):
        yield from (KindNamed(cue, tag.Kind.TAKEOVER) for cue in passage.find(tag.Stage.OFFER)[:1])


def _stage(sentence: Sentence) -> Iterator[Finds]:
    passage = sentence.passage
    is_open = sentence.is_hypothetical or passage.has(tag.Stage.POSSIBLE)
    is_switched = passage.has(tag.Stage.SWITCH) and passage.has(
        tag.Product, tag.Isin.UNDERLYING, tag.Label.ISIN
    )
    if is_switched and not is_open:
        yield from (Tendered(cue) for cue in passage.find(tag.Context.TENDERED)[:1])
    if passage.has(*_OFFERS, tag.Amount.OFFER) and not passage.has(tag.Context.REVISION, tag.Step.BASIS):
        told = passage.find(tag.State.INTENDED, tag.State.PROPOSED, tag.Stage.BIDS, tag.Stage.UNDER_WAY)
        yield from (Offered(cue) for cue in told[:1])


def _timed(sentence: Sentence) -> Iterator[Timed]:
    """Each day with the step named before it in its clause, or else with the next one."""
    passage, floor = sentence.passage, 0
    step: tag.Tag | None = None
    for day, following in zip(sentence.days, [*sentence.days[1:], None], strict=False):
        is_effective = any(
            passage.only_links(cue.end, day.start)
            for cue in passage.find(
                tag.Date.EFFECTIVE, tag.Date.START, tag.Date.EX, start=floor, end=day.start
            )
        )
        # "Settled at the closing price, effective 3 May" is no day of a price.
        named = [*_DATED_STEPS, tag.Step.OTHER, *[tag.Step.PRICE, tag.Step.FINAL_PRICES] * (not is_effective)]
        before = _heads(passage, passage.find(*named, start=floor, end=day.start))[-1:]
        # "With value 4 May" names the day after it, and never the one before.
        after = [
            cue
            for cue in passage.find(*named, start=day.end)
            if not (cue.tag == tag.Step.VALUE and following and passage.only_links(cue.end, following.start))
        ][:1]
        is_own = bool(after) and not (following and following.start < after[0].start)
        if after and (step is None or is_own) and (not before or (is_own and _opens_a_clause(passage, day))):
            step, floor = after[0].tag, after[0].end if is_own else day.end
        else:
            step, floor = before[0].tag if before else step, day.end
        if step in _DATED_STEPS and step and (step != tag.Step.TRADING or _ends_trading(passage)):
            yield Timed(day, standing(passage, day), step, is_effective)


def _heads(passage: Passage, cues: list[Cue]) -> list[Cue]:
    """ "The value date of the settlement" is a value date."""
    kept: list[Cue] = []
    for cue in cues:
        link = (
            kept and kept[-1].tag in _DATED_STEPS and passage.after(kept[-1].end, tag.Link.OF, tag.Ratio.FOR)
        )
        if not (link and link.end <= cue.start and passage.only_links(link.end, cue.start)):
            kept.append(cue)
    return kept


def _opens_a_clause(passage: Passage, day: Day) -> bool:
    joins = passage.find(tag.Join.CONJUNCTION, end=day.start)
    edge = max(joins[-1].end if joins else 0, passage.text.rfind(";", 0, day.start) + 1)
    is_bare = not passage.find(tag.Step, start=edge, end=day.start)
    return bool(edge) and is_bare and passage.words_between(edge, day.start) <= _MAX_WORDS_AFTER_AND


def _ends_trading(passage: Passage) -> bool:
    return passage.has(tag.State.ENDS, tag.Stage.LAST_DAY) and not passage.has(tag.Code.NO_INTEREST)


def _bidders(passage: Passage) -> Iterator[Bids]:
    """Whoever bids is the bidder. Whoever only tells of the offer mostly is."""
    offers = passage.find(*_OFFERS, tag.Amount.OFFER)
    if not offers and not passage.has(tag.State.MET):
        return
    for cue in passage.find(tag.Stage.BIDS, tag.Stage.TELLS):
        name = name_before(passage, cue.start)
        is_firm = name and (
            name.has_legal_form
            or passage.before(name.start, tag.Company.SUBJECT)
            or passage.after(cue.end, tag.Stage.OWN)
        )
        if name and (is_firm or cue.tag == tag.Stage.BIDS) and not _is_plain(passage, name):
            yield Bids(name, is_sure=cue.tag == tag.Stage.BIDS and bool(offers))
    for cue in passage.find(tag.Company.BIDDER):
        name = name_at(passage, cue.end + (passage.text[cue.end : cue.end + 1] in ",:"))
        is_of_the_offer = any(_is_attached(passage, offer, cue) for offer in offers)
        if name and is_of_the_offer and not _is_plain(passage, name):
            partners = listed_after(passage, name) if passage.after(name.end, tag.Join.CONJUNCTION) else ()
            yield from (Bids(own, is_sure=True) for own in (name, *partners))


def new_underlyings(passage: Passage) -> Iterator[Name]:
    """ "The contracts become contracts on Alpha shares"."""
    moves = passage.find(tag.Stage.SWITCH, tag.Kind.NAME_CHANGE)
    for cue in passage.find(tag.Company.UNDERLYING):
        is_goal = passage.before(cue.start, tag.Join.TO, tag.Ratio.INTO) and any(
            own.start < cue.start for own in moves
        )
        if is_goal and (name := name_at(passage, cue.end)):
            yield name


def listed_after(passage: Passage, name: Name) -> Iterator[Name]:
    while True:
        position = name.end + passage.text.startswith(",", name.end)
        joined = passage.after(position, tag.Join.CONJUNCTION)
        following = (
            name_at(passage, joined.end if joined else position) if joined or position > name.end else None
        )
        if not following or _is_plain(passage, following):
            return
        yield (name := following)


def _is_attached(passage: Passage, offer: Cue, by: Cue) -> bool:
    """As in "the offer for Beta AG by Alpha", and not in "the offer was cleared by the court"."""
    between = passage.text[offer.end : by.start]
    has_verb = not passage.notation.auxiliaries.isdisjoint(between.split()) or re.search(r"[;:]", between)
    is_near = offer.start < by.end and len(between.split()) <= _MAX_WORDS_TO_BIDDER
    return overlaps(offer, by) or (is_near and not (has_verb or passage.find(tag.State.MET, end=by.start)))


def _is_plain(passage: Passage, name: Name) -> bool:
    """ "Shareholders" at the start of a sentence is no name."""
    words = [word for word in passage.words if overlaps(word, name)]
    return bool(words) and not name.has_legal_form and all(word.topics for word in words)
