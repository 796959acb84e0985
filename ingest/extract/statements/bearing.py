"""What cannot bear on the action, and so needs no account: furniture, pointers, small print."""

from ingest.extract.language import tags as tag
from ingest.extract.language.passage import Passage, Word
from ingest.extract.language.spans import within
from ingest.extract.language.spelling import fold
from ingest.extract.statements.sentence import Sentence
from ingest.extract.values.codes import find_codes, restrictions_in

_OF_THE_EVENT = (tag.Kind, tag.State.ADJUSTED, tag.Date.EX, tag.Amount.DIVIDEND, tag.Result.R_FACTOR)
_REACHING = (
    *_OF_THE_EVENT,
    tag.State.TERMS,
    tag.Amount.SPECIAL,
    tag.Procedure,
    tag.Lookalike.FOREIGN,
    tag.Lookalike.SIMULATION,
)
_ALARMS = (
    tag.State.ALARM,
    tag.State.CANCELLED,
    tag.State.WITHDRAWN,
    tag.State.PUT_OFF,
    tag.State.PENDING,
    tag.Context.POSTPONED,
)
_MEANINGFUL = (tag.Kind, tag.Amount, tag.Code, tag.Date, tag.State, tag.Stage)
_MAX_STAMP_WORDS, _MAX_NOTE_WORDS = 4, 8


def is_note(passage: Passage) -> bool:
    """A heading, or what someone has added: a few words that are no sentence, title, formula or lead-in."""
    is_short = len(passage.words) <= _MAX_NOTE_WORDS and not passage.is_sentence
    return is_short and not (
        passage.text.endswith(":") or "=" in passage.text or (passage.names and passage.has(tag.Kind))
    )


def warnings_in(passage: Passage) -> list[Word]:
    """The words that warn when they stand in a note as short as a stamp."""
    if len(passage.words) > _MAX_STAMP_WORDS or passage.is_sentence:
        return []
    words = (word for word in passage.words if fold(passage.quote(word)) in passage.notation.warning_stamps)
    return [word for word in words if not _is_part_of_more(word, passage)]


def _is_part_of_more(word: Word, passage: Passage) -> bool:
    phrases = (cue for cue in passage.find(*_MEANINGFUL) if cue.end - cue.start > word.end - word.start)
    return within(word, [*passage.names, *passage.addresses, *phrases])


def could_bear(passage: Passage) -> bool:
    """Whether what stands in a margin may be about the action, and not about the site or the sender."""
    is_alarming = passage.has(*_ALARMS) or _is_a_restriction(passage) or bool(warnings_in(passage))
    if passage.has(*_OF_THE_EVENT) or _has_terms(passage):
        return is_alarming or passage.is_sentence
    if passage.has(tag.Topic.SITE, tag.Topic.LEGAL):
        return False
    if passage.has(tag.State.SUBJECT):
        return is_alarming or passage.is_sentence
    return is_alarming and (len(passage.words) <= _MAX_STAMP_WORDS or passage.is_sentence)


def _is_a_restriction(passage: Passage) -> bool:
    """A note as short as a stamp, such as "Options only"."""
    is_short_denial = len(passage.words) <= _MAX_STAMP_WORDS and bool(restrictions_in(passage))
    return is_short_denial and (passage.has(*_OF_THE_EVENT, tag.Product) or bool(find_codes(passage)))


def _has_terms(passage: Passage) -> bool:
    return passage.has(tag.Amount, tag.Ratio.SHARE) and any(word.form[0].isdigit() for word in passage.words)


def _is_an_idle_stamp(passage: Passage) -> bool:
    """As in "Received 4711"."""
    words = {fold(passage.quote(word)) for word in passage.words if not word.form.isdigit()}
    return bool(words) and words <= passage.notation.idle_stamps


def is_off_topic(sentence: Sentence) -> bool:
    """Whatever its other words, it has a topic of its own, and not one word that reaches for the action."""
    passage = sentence.passage
    if sentence.money or sentence.days or sentence.isins or passage.has(*_REACHING) or _has_terms(passage):
        return False
    if passage.has(tag.Topic.LEGAL):
        # Small print may speak of "this notice", but not of "the payment".
        documents = passage.find(tag.Context.DOCUMENT)
        return not passage.has(tag.State.ALARM, tag.State.CANCELLED) and all(
            within(cue, documents) for cue in passage.find(tag.State.SUBJECT)
        )
    is_near = passage.has(
        tag.State, tag.Product, tag.Company.SUBJECT, tag.Context.REVISION, tag.Context.POSTPONED
    )
    if is_note(passage) and _is_an_idle_stamp(passage):
        return True
    # A note that points elsewhere may point to what replaces the notice.
    points_elsewhere = passage.has(tag.Topic.POINTER, tag.Topic.CONTACT) and not is_note(passage)
    has_topic = points_elsewhere or passage.has(tag.Topic.SITE) or bool(passage.addresses)
    return has_topic and not is_near
