"""A sentence is harmless only if patterns explain it and all its other words change nothing."""

import re
from collections.abc import Iterator, Sequence

from ingest.extract.language import tags as tag
from ingest.extract.language.passage import Cue, Passage, Word, pieces_of
from ingest.extract.language.spans import Placed, within
from ingest.extract.language.vocabulary import IN_ANY_SENTENCE
from ingest.extract.statements.bearing import is_note, warnings_in
from ingest.extract.statements.sentence import Finds, Sentence
from ingest.extract.statements.types import (
    Adjusts,
    Bids,
    CompanyNamed,
    Decided,
    Exchange,
    Harmless,
    KindNamed,
    LooseNumber,
    Lots,
    Method,
    Offered,
    OrdinaryNamed,
    Published,
    StandardSize,
    Statement,
    Stray,
    Unknown,
)
from ingest.extract.values.amounts import Amount, is_article, is_percentage, is_reference
from ingest.extract.values.codes import restrictions_in

# These name a thing, and say nothing of it.
_NAMING = (
    tag.Kind,
    tag.Product,
    tag.Link,
    tag.Join,
    tag.Muted,
    *(step for step in tag.Procedure if step != tag.Procedure.MINUS),
    tag.Result,
    tag.Topic,
    tag.Context.TIME,
    tag.Context.SCALE,
    tag.Heading.PROCEDURE,
    tag.Heading.LEAD,
    tag.Heading.CIRCULAR,
    tag.Heading.PAGE_NUMBER,
    tag.Label.TITLE,
    tag.Lookalike.EUREX,
    tag.Lookalike.IDIOM,
    tag.State.SUBJECT,
    tag.State.ADJUSTED,
)
# These leave open what the sentence says of the thing.
_MENTIONS = (KindNamed, CompanyNamed, Stray, Decided, Adjusts, Method, OrdinaryNamed, Bids, Offered)
_WITH_COUNTS = set(tag.Topic) - {tag.Topic.TERMS, tag.Topic.EVENT, tag.Topic.SITE, tag.Topic.LEGAL}
_OF_A_NOTE = frozenset({tag.Topic.HEADING})
_OF_A_FRAGMENT = frozenset(tag.Topic) - {tag.Topic.DEAL, tag.Topic.SITE, tag.Topic.LEGAL, tag.Topic.CONTACT}
_OF_A_DEAL = (tag.Product, tag.Step, tag.Stage, tag.Ratio.SHARE, tag.Lookalike.EUREX, tag.Label.ISIN)
_OF_THE_ARITHMETIC = (tag.Result.R_FACTOR, tag.Result.VERSION, tag.Date.LAST_CUM)
_MAX_UNIT_LENGTH = 3
_MAX_ACRONYM_LENGTH = 5
_NUMBERED = re.compile(r"[\s.:(]*(?:\w\) )?[\dA-Z]")


def account(sentence: Sentence, finds: Sequence[Finds], is_title: bool) -> Iterator[Statement]:
    """The statements that were found, and what is left. What is no sentence needs no pattern."""
    passage = sentence.passage
    statements = [item for item in finds if isinstance(item, Statement)]
    yield from statements
    topics = _topics(sentence, statements)
    if is_title or not passage.is_sentence:
        is_bare = is_note(passage) and not is_title and only_mentions(statements)
        topics |= _OF_A_NOTE if is_bare else _OF_A_FRAGMENT
    explained = list(_explained(sentence, finds, topics))
    for number in [number for number in sentence.numbers if not within(number, explained)]:
        if _is_idle(sentence, number, topics):
            explained.append(number)
        elif number.has_decimals and not is_percentage(passage, number):
            explained.append(number)
            yield LooseNumber(number)
    alarms: list[Placed] = [*pieces_of(passage.find(tag.State.ALARM)), *warnings_in(passage)]
    words = [
        word
        for word in passage.words
        if within(word, alarms)
        or not (_is_plain(word, topics) or within(word, explained) or _is_a_name(sentence, word, topics))
    ]
    if words or not topics:
        yield Unknown(passage.whole, tuple(words), topics)
    elif not statements:
        yield Harmless(passage.whole)


def account_of_row(row: Passage, statements: Sequence[Statement]) -> list[Statement]:
    """Between its figures a row may hold codes, names and units, but no remark."""
    alarms = row.find(tag.State.ALARM, tag.State.WITHDRAWN, tag.Negation)
    words = [
        word
        for word in row.words_outside(row.find(*_NAMING))
        if within(word, alarms)
        or (
            tag.Topic.RESULT not in word.topics
            and row.quote(word).islower()
            and word.form.isalpha()
            and len(word.form) > _MAX_UNIT_LENGTH
            and row.quote(word) not in row.notation.currencies
        )
    ]
    if words:
        return [*statements, Unknown(row.whole, tuple(words), frozenset({tag.Topic.RESULT}))]
    return list(statements) or [Harmless(row.whole)]


def _is_plain(word: Word, topics: frozenset[tag.Topic]) -> bool:
    return not word.topics.isdisjoint(topics) if topics else word.topics >= IN_ANY_SENTENCE


def _explained(sentence: Sentence, finds: Sequence[Finds], topics: frozenset[tag.Topic]) -> Iterator[Placed]:
    """What readers and patterns have understood. The words in a pattern's gap are not part of it."""
    passage = sentence.passage
    for item in finds:
        if isinstance(item, Exchange):
            names = [word for word in passage.words if not passage.quote(word).islower()]
            parts: list[Placed] = [*sentence.numbers, *names]
            yield from (part for part in parts if within(part, [item.at]))
        else:
            place = item.at if isinstance(item, Statement) else item
            yield from place.pieces if isinstance(place, Cue) else [place]
    days = (tag.Date.EX, tag.Date.LAST_CUM) if tag.Topic.PROCEDURE in topics else ()
    # Outside a deal, its set phrases may fill a sentence, but make no heading: "Futures as before".
    misplaced = passage.find(tag.Topic.DEAL) if topics == _OF_A_NOTE else ()
    yield from pieces_of(cue for cue in passage.find(*_NAMING, *days) if cue not in misplaced)
    yield from sentence.references
    negations = passage.find(tag.Negation)
    for cue in passage.find(tag.Context.REFERENCE):
        # "No" is a word for "number" only before digits. An annex may be named by a letter.
        named = _NUMBERED.match(passage.text, cue.end)
        if named and (named[0][-1].isdigit() or not within(cue, negations)):
            yield cue


def only_mentions(statements: Sequence[Statement]) -> bool:
    return all(isinstance(item, _MENTIONS) for item in statements)


def _topics(sentence: Sentence, statements: Sequence[Statement]) -> frozenset[tag.Topic]:
    """The patterns that explain it. Only one that gives a value or a state may use the words of terms."""
    passage = sentence.passage
    topics = {cue.tag for cue in passage.find(tag.Topic) if isinstance(cue.tag, tag.Topic)}
    if not only_mentions(statements):
        topics |= {tag.Topic.TERMS, tag.Topic.EVENT}
    if any(isinstance(item, Adjusts) for item in statements) and passage.has(
        tag.Product, tag.Kind, tag.Lookalike.IDIOM
    ):
        topics.add(tag.Topic.EVENT)
    if passage.has(tag.Result.HEADING) and is_note(passage):
        topics.add(tag.Topic.RESULT)
    if passage.addresses or sentence.references:
        topics.add(tag.Topic.POINTER)
    if any(isinstance(item, Lots | StandardSize | Published) for item in statements):
        topics.add(tag.Topic.PROCEDURE)
    if not sentence.setting.is_deal:
        topics.discard(tag.Topic.DEAL)
    elif passage.has(*_OF_THE_ARITHMETIC):
        pass  # the steps of an adjustment are worded in a deal as anywhere else
    elif topics or statements or passage.names or passage.has(*_OF_A_DEAL):
        topics |= {tag.Topic.DEAL, tag.Topic.TERMS, tag.Topic.EVENT}
    return frozenset(topics)


def _is_idle(sentence: Sentence, number: Amount, topics: frozenset[tag.Topic]) -> bool:
    """A number that is no term: an article, a reference, a year, the number of a heading, or a count."""
    passage = sentence.passage
    if is_percentage(passage, number):
        return tag.Topic.DEAL in topics
    is_numbering = not passage.text[: number.start].strip(" -•*") and passage.text[
        number.end : number.end + 1
    ] in (".", ")", "")
    is_whole = not number.has_decimals
    return (
        is_article(passage, number)
        or is_reference(passage, number)
        or passage.after(number.end, tag.Context.SCALE) is not None
        or (is_whole and (is_numbering or 1990 <= number.value <= 2100 or bool(topics & _WITH_COUNTS)))
    )


def _is_a_name(sentence: Sentence, word: Word, topics: frozenset[tag.Topic]) -> bool:
    """A capital marks a name where it marks nothing else: a sentence's start, a title, a German noun."""
    passage = sentence.passage
    written = passage.quote(word)
    if within(word, restrictions_in(passage)):
        return False
    if written.isalpha() and (
        len(written) == 1 or (len(written) == 2 and not passage.spelling.knows(word.form))
    ):
        return True  # an initial, or a speck
    if written.islower() or written[0].isdigit() or written in passage.notation.currencies:
        return False
    if passage.spelling.knows(word.form) and within(
        word, passage.find(tag.State, tag.Context, tag.Lookalike)
    ):
        return False
    # In a note of nothing but capitals they mark no name, unless it is a label with its number.
    is_shouted = topics == _OF_A_NOTE and passage.text.isupper() and not any(map(str.isdigit, passage.text))
    is_acronym = written.isupper() and len(written) <= _MAX_ACRONYM_LENGTH and not is_shouted
    if is_acronym or tag.Topic.CONTACT in topics:
        return True
    if any(name.end + 1 == word.start for name in passage.names) or passage.after(
        word.end, tag.Ratio.SHARE, skip="-"
    ):
        return passage.is_sentence or passage.has(tag.Context.BASKET, tag.Procedure.CLOSE)
    if sentence.setting.language in passage.notation.capital_nouns or not passage.is_sentence:
        return False
    following = passage.text[word.end : word.end + 2]
    return word != passage.words[0] or (following[:1] == " " and following[1:].isupper())
