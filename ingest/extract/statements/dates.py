"""What a sentence says will happen on which day."""

import re
from collections.abc import Iterator

from msgspec.structs import replace

from ingest.extract.language import tags as tag
from ingest.extract.language.passage import Cue, Passage, pieces_of
from ingest.extract.language.spans import Span, within
from ingest.extract.statements.binding import CHANGES, bind, standing
from ingest.extract.statements.sentence import Finds, Sentence, used
from ingest.extract.statements.types import Dated, LeftOpen, Postponed, Revised, Standing
from ingest.extract.values.dates import Day

_REACH = 14
# A place, and a day without its year.
_DATELINE = re.compile(r"\w+, [\w. ]*\d[\w. ]*:")
_MAX_DATELINE_WORDS = 4
_MAX_WORDS_FROM_WEAK_CUE = 6
_MAX_WORDS_AFTER_COMMA = 3
_OF_THE_EVENT = (tag.Date.EX, tag.Date.EFFECTIVE)
_OF_THE_ACTION = (tag.Kind, tag.Amount.SPECIAL, tag.State.ADJUSTED, tag.Context.POSTPONED)


def read_dates(sentence: Sentence) -> Iterator[Finds]:
    passage, days = sentence.passage, sentence.days
    if revised := _revised(passage, days):
        yield revised
        yield from used(*passage.find(tag.Heading.UPDATE))
        days = [day for day in days if day.end != revised.at.end]
    dated = list(_dated(passage, days))
    yield from dated
    if dated:
        yield from used(*passage.find(tag.Date))
    if any(item.standing != Standing.STATED and item.role for item in dated):
        yield from used(*passage.find(*CHANGES, tag.Context.EARLIER))
    steps = pieces_of(passage.find(tag.Topic.PROCEDURE))
    delays = passage.find(tag.Context.POSTPONED, tag.State.PUT_OFF)
    for cue in [cue for cue in delays if not within(cue, steps)][:1]:
        new = [item for item in dated if item.standing == Standing.REVISED and _is_new_date(passage, item.at)]
        # Series and seats are "moved" too, and in an offer much holds "until further notice".
        is_of_time = passage.has(tag.Context.POSTPONED) and (
            days or passage.has(*_OF_THE_EVENT, tag.State.PUT_OFF)
        )
        if is_of_time or (passage.has(tag.State.PUT_OFF) and not sentence.setting.is_deal):
            yield Postponed(cue, has_new_date=bool(new))
            yield from used(*passage.find(tag.Context.POSTPONED, tag.State.PUT_OFF, tag.Date.OPEN))
    for cue in passage.find(tag.Date.OPEN)[:1]:
        if not passage.has(tag.Topic.PROCEDURE) or (
            passage.has(tag.Date.EX) and not passage.has(tag.Date.LAST_CUM)
        ):
            yield LeftOpen(
                cue,
                is_date=passage.has(*_OF_THE_EVENT) or not passage.has(tag.Kind, tag.Amount, tag.Ratio.LABEL),
            )


def _revised(passage: Passage, days: list[Day]) -> Revised | None:
    """A heading such as "Update as of 2 May 2024", or a dateline, opens what was added on that day."""
    for cue in passage.find(tag.Heading.UPDATE):
        day = next((day for day in days if day.start >= cue.end), None)
        if day and not passage.text[cue.end : day.start].strip(" \n\t,:-("):
            return Revised(day, day.value)
        if not passage.text[: cue.start].strip(" (-") or passage.text[cue.end :].strip() in (")", ""):
            return Revised(cue, None)
    rest = passage.words_outside(days)
    if not days and len(rest) <= _MAX_DATELINE_WORDS and _DATELINE.fullmatch(passage.text):
        return (
            Revised(passage.whole, None)
            if any(word.form in passage.notation.months for word in rest)
            else None
        )
    if (
        len(days) == 1
        and len(rest) <= 1
        and all(passage.text[word.end : word.end + 1] == "," for word in rest)
    ):
        return Revised(days[0], days[0].value)
    return None


def _dated(passage: Passage, days: list[Day]) -> Iterator[Dated]:
    of_contracts = passage.has(tag.Product, tag.State.ADJUSTED)
    previous: Dated | None = None
    for day, cue in bind(passage, days, tag.Date, (tag.Date.START,), _REACH):
        stands = Standing.STATED if _is_of_something_else(passage) else standing(passage, day)
        role = _role(passage, day, cue, stands)
        if role == tag.Date.EFFECTIVE and _is_of_a_successor(passage):
            role = tag.Date.OTHER
        if previous and previous.standing == Standing.REPLACED and (cue is None or cue.tag == tag.Date.START):
            role = previous.role or role  # "no longer 20 May but 30 June"
        elif previous and cue is None and passage.before(day.start, tag.Join.TO):
            role = tag.Date.OTHER  # the end of a period
        if shift := passage.before(day.start, tag.Qualifier.RELATIVE):
            written = passage.quote(Span(shift.start, day.end))
            day = replace(day, unsure=f"'{written}' is another day than the one that it names")
        previous = Dated(day, stands, role, of_contracts)
        yield previous


def _is_of_something_else(passage: Passage) -> bool:
    """What is amended there is no revision of the action's own day."""
    return passage.has(tag.Amount.ORDINARY, tag.Qualifier.RULES) and not passage.has(*_OF_THE_ACTION)


def _is_of_a_successor(passage: Passage) -> bool:
    """New series start on the ex-date, but a new contract on any later day."""
    new = (passage.after(cue.end, tag.Product) for cue in passage.find(tag.Code.SUCCESSOR))
    return any(new) and not passage.has(tag.Product.OPTION, *_OF_THE_ACTION)


def _role(passage: Passage, day: Day, cue: Cue | None, stands: Standing) -> tag.Tag | None:
    # "The ex-date is moved from A to B": B has the role of what is moved.
    is_moved_here = (
        passage.has(tag.Context.POSTPONED) and stands == Standing.REVISED and _is_new_date(passage, day)
    )
    if is_moved_here and not (cue and cue.start >= day.end):
        moved = [
            c.tag
            for c in passage.find(tag.Date, end=day.start)
            if c.tag not in (tag.Date.OPEN, tag.Date.START)
        ]
        if set(moved) & set(_OF_THE_EVENT) or (not moved and passage.has(tag.Kind, tag.State.SUBJECT)):
            return tag.Date.EX
    if cue is None:
        return None
    if cue.start >= day.end and not passage.only_links(day.end, cue.start):
        is_near = passage.words_between(day.end, cue.start) <= _MAX_WORDS_AFTER_COMMA
        return None if cue.tag == tag.Date.EFFECTIVE and not is_near else cue.tag
    if len(passage.text[cue.end : day.start].partition(",")[2].split()) > _MAX_WORDS_AFTER_COMMA:
        return None
    too_far = passage.words_between(cue.end, day.start) > _MAX_WORDS_FROM_WEAK_CUE
    return None if cue.tag == tag.Date.EFFECTIVE and too_far else cue.tag


def _is_new_date(passage: Passage, day: Day) -> bool:
    """As in "moved to 5 May" and "verschoben auf den 5. Mai", or after all that is said of the move."""
    article = passage.before(day.start, tag.Link.WORD)
    follows_to = passage.before(day.start, tag.Join.TO) or (
        article and passage.before(article.start, tag.Join.TO)
    )
    return bool(follows_to) or not passage.find(tag.Context.POSTPONED, start=day.end)
