"""Numbers of shares, and whether the words around each make it the shares held or those received."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from ingest.extract.language import tags as tag
from ingest.extract.language.passage import Passage
from ingest.extract.language.spans import Span
from ingest.extract.values.amounts import Amount, is_article, is_percentage, is_reference
from ingest.extract.values.names import is_legal_form, name_at

_NEXT_WORD = re.compile(r"[\s-]{0,4}(?:\(\w\)|\(\d+\))?\s{0,2}([^\W_][\w&.'+]*|[&+])")
_NUMERATOR = re.compile(r"\d+ ?[/⁄] ?$")
_SPECK = re.compile(r"(?<=\d)[.'] (?=[a-z])")
# How strongly each word marks a quantity as the shares held; below zero, as the shares received.
_LEANS: dict[tag.Tag, int] = {
    tag.Ratio.HELD: 2,
    tag.Ratio.RIGHT: 2,
    tag.Ratio.NEW: -3,
    tag.Ratio.EXTRA: -3,
    tag.Ratio.EACH: 2,
    tag.Ratio.FOR: 1,
    tag.Ratio.INTO: -2,
}
_NOUNS = {tag.Ratio.SHARE, tag.Ratio.RIGHT}
_BEFORE_NOUN = {*_NOUNS, tag.Ratio.HELD, tag.Ratio.NEW, tag.Ratio.EXTRA, tag.Ratio.FILLER}
_MAX_WORDS_TO_NOUN = 9


class Quantity(NamedTuple):
    """`name` is the company whose shares they are. An `implied` one is that of "for each share"."""

    start: int
    end: int
    value: Decimal
    lean: int
    marks: frozenset[tag.Tag]
    name: str
    implied: bool
    unsure: str | None


def find_quantities(passage: Passage, numbers: Sequence[Amount], money: Sequence[Amount]) -> list[Quantity]:
    explicit: list[Quantity] = []
    for number in reversed(numbers):
        if quantity := _quantity(passage, number, explicit[0] if explicit else None):
            explicit.insert(0, quantity)
    implied = _implied_ones(passage, explicit, money) if explicit else ()
    return sorted([*explicit, *implied], key=lambda quantity: quantity.start)


def stands_free(passage: Passage, number: Amount) -> bool:
    """Not a year, a percentage, a reference or a part of something longer."""
    around = passage.text[number.start - 1 : number.start] + passage.text[number.end : number.end + 1]
    return not (
        re.search("[-/:§]", around)
        or 1990 <= number.value <= 2100
        or is_reference(passage, number)
        or is_percentage(passage, number)
        or passage.after(number.end, tag.Context.SCALE)
    )


def lean_before(passage: Passage, position: int) -> int:
    cue = passage.before(position, tag.Ratio)
    if cue and cue.tag == tag.Ratio.FILLER:
        cue = passage.before(cue.start, tag.Ratio)
    return _LEANS[cue.tag] if cue and cue.tag in (tag.Ratio.EACH, tag.Ratio.FOR, tag.Ratio.INTO) else 0


def _quantity(passage: Passage, number: Amount, following: Quantity | None) -> Quantity | None:
    end, marks, name = _noun_phrase(passage, number.end)
    lean = lean_before(passage, number.start)
    if following and following.name and not marks & _NOUNS and _is_listed_with(passage, number, following):
        marks |= following.marks
    if not marks & _NOUNS:
        goes_on = _NEXT_WORD.match(passage.text, end)
        if is_article(passage, number):
            # "eine neue" can do without its noun, "a new" cannot.
            lacks_noun = not goes_on or (number.end - number.start > 2 and goes_on[1].islower())
            stands_alone = bool(marks) and not name and lacks_noun
        else:
            stands_alone = bool(marks or passage.after(end, tag.Ratio.EACH, tag.Ratio.FOR)) or (
                abs(lean) == 2 and not name and stands_free(passage, number) and (lean > 0 or not goes_on)
            )
        if not stands_alone or is_reference(passage, number):
            return None
    lean += sum(_LEANS.get(mark, 0) for mark in marks)
    fraction = _NUMERATOR.search(passage.text, max(0, number.start - 6), number.start)
    unsure = f"'{fraction[0]}{number}' is a fraction of a share" if fraction else number.unsure
    return Quantity(number.start, end, number.value, lean, frozenset(marks), name, False, unsure)


def _is_listed_with(passage: Passage, number: Amount, following: Quantity) -> bool:
    """In "one Alpha, one Beta and one Gamma share", the last noun serves all."""
    new = passage.after(number.end, tag.Ratio.NEW)
    name = name_at(passage, new.end if new else number.end)
    joined = passage.before(following.start, tag.Join.CONJUNCTION)
    between = passage.text[name.end : joined.start if joined else following.start] if name else None
    return between is not None and between.strip(" \n.-") in (",", *[""] * bool(joined))


def _noun_phrase(passage: Passage, position: int) -> tuple[int, set[tag.Tag], str]:
    """What follows a number, as far as it describes shares: its end, its marks, and the company named."""
    text, end = passage.text, position
    marks: set[tag.Tag] = set()
    name: list[str] = []
    position += bool(_SPECK.match(text, position))
    is_named_behind = False
    for _ in range(_MAX_WORDS_TO_NOUN):
        word = _NEXT_WORD.match(text, position)
        if not word:
            break
        start, has_noun = word.start(1), bool(marks & _NOUNS)
        cue, kind = (passage.after(start, group, skip="") for group in (tag.Ratio, tag.Kind))
        of = passage.after(start, tag.Link.OF, skip="")
        if (
            kind
            and kind.tag == tag.Kind.BONUS_ISSUE
            and not has_noun
            and passage.parts_in(kind)[-1] in passage.notation.share_words
        ):
            marks |= {tag.Ratio.SHARE, tag.Ratio.EXTRA}
            position = end = kind.end
        elif cue and cue.tag in ({tag.Ratio.HELD} if has_noun else _BEFORE_NOUN):
            marks.add(cue.tag)
            position = end = cue.end
        elif has_noun and not name and of and text[of.end + 1 : of.end + 2].isupper():
            position, is_named_behind = of.end, True
        elif (not has_noun or is_named_behind) and not kind and _may_be_name(passage, word, bool(name)):
            name.append(word[1])
            position = word.end()
            if passage.find(tag.Ratio.SHARE, start=start, end=position):
                marks.add(tag.Ratio.SHARE)
                end = position
        else:
            break
    return end, marks - {tag.Ratio.FILLER}, " ".join(name)


def _may_be_name(passage: Passage, word: re.Match[str], inside: bool) -> bool:
    written, notation = word[1], passage.notation
    if not written.islower():
        return not written[0].isdigit() or any(map(str.isalpha, written))
    if inside:
        return written in notation.name_links or is_legal_form(written, notation)
    following = passage.text[word.end() :].split(maxsplit=1)[:1]
    return written not in notation.small_words and any(
        re.match("-[A-Z]", other) or is_legal_form(other, notation) for other in following
    )


def _implied_ones(passage: Passage, explicit: list[Quantity], money: Sequence[Amount]) -> Iterator[Quantity]:
    """ "For each share held" is a quantity of one. After an amount it counts only if no other is there."""
    for cue in passage.find(tag.Ratio.EACH):
        end, marks, name = _noun_phrase(passage, cue.end)
        after_money = any(0 < cue.start - amount.end <= 2 for amount in money)
        if (
            marks & {tag.Ratio.SHARE, tag.Ratio.HELD}
            and not marks & {tag.Ratio.NEW, tag.Ratio.EXTRA}
            and not (after_money and any(other.lean > 0 for other in explicit))
        ):
            # In "for every B shares", what looks like a name is a misread number.
            phrase = Span(cue.start, end)
            is_plural = any(
                word.form in passage.notation.plural_shares
                for word in passage.words
                if cue.end < word.end <= end
            )
            garbled = 0 < len(name) <= 2 and is_plural
            unsure = f"the number of shares in '{passage.quote(phrase)}' is garbled" if garbled else None
            lean = 2 + 2 * (tag.Ratio.HELD in marks)
            yield Quantity(*phrase, Decimal(1), lean, frozenset(marks), name, True, unsure)
