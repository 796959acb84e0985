"""Gives candidates their roles by the cues around them, and settles rival statements."""

from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from datetime import date
from typing import TYPE_CHECKING, TypeVar

from ingest.extract.lexicon import Cue
from ingest.extract.text import Placed, Text

if TYPE_CHECKING:
    from ingest.extract.outline import Outline

_CLOSE_WORDS = 8
Item = TypeVar("Item", bound=Placed)


def bind(
    text: Text, items: Sequence[Item], group: str, weak: tuple[str, ...] = (), reach: int = 25
) -> list[tuple[Item, Cue | None]]:
    """Each candidate with the cue of its sentence that names its role.

    That is the nearest cue before it, within `reach` words, unless the first one behind it has the better
    claim. A `weak` tag counts only where no other is in reach.
    """
    bound: list[tuple[Item, Cue | None]] = []
    floor = 0
    for index, item in enumerate(items):
        sentence = text.sentence(item.start)
        following = next(
            (other for other in items[index + 1 : index + 2] if other.start < sentence.end), None
        )
        before = [
            cue
            for cue in text.cues(group, max(floor, sentence.start, item.start - 12 * reach), item.start)
            if text.words_between(cue.end, item.start) <= reach
        ]
        chosen = next(reversed([cue for cue in before if cue.tag not in weak] or before), None)
        after = text.cues(
            group, item.end, min(following.start if following else sentence.end, item.end + 12 * reach)
        )
        if after:
            firm = chosen if chosen and chosen.tag not in weak else None
            # Only the last cue before the next candidate can be that one's.
            rival = following if len(after) == 1 else None
            if not (firm and after[0].tag in weak) and _claims(text, group, after[0], item, firm, rival):
                chosen = after[0]
        floor = max(item.end, chosen.end if chosen else 0)
        bound.append((item, chosen))
    return bound


def _claims(text: Text, group: str, cue: Cue, item: Placed, before: Cue | None, rival: Placed | None) -> bool:
    """Whether a cue behind a candidate is its own, against a cue before it and against the next candidate."""
    if before and text.only_links(before.end, item.start):
        return False
    is_taken = before is not None and is_close(text, before, item)
    link = text.cue_before("link", cue.start)
    if link and link.tag == "backward" and link.start >= item.end:  # "EUR 2 ... as a special dividend"
        return text.only_links(item.end, cue.start) or not (
            is_taken or ";" in text.body[item.end : cue.start]
        )
    if not text.only_links(item.end, cue.start):
        return not (before or rival) and _same_clause(text, item.end, cue.start)
    after_comma = text.body[item.end] == ","
    if is_taken and (rival or after_comma):
        return False
    if rival and text.only_links(cue.end, rival.start):
        # "A (formerly B)" gives the cue to B, but in "A old B new" each has its own behind it.
        return not (before or after_comma) and text.cue_after(group, rival.end, " (") is not None
    return True


def is_close(text: Text, cue: Cue, item: Placed) -> bool:
    """Whether a cue and its candidate stand near enough that no other clause can lie between them."""
    between = text.body[min(cue.end, item.end) : max(cue.start, item.start)]
    return (
        len(between.split()) <= _CLOSE_WORDS
        and len(between.partition(",")[2].split()) <= 2
        and ";" not in between
    )


def _same_clause(text: Text, start: int, end: int) -> bool:
    between = text.body[start:end]
    return text.words_between(start, end) <= 8 and not (
        "," in between or ";" in between or text.tagged("context.addition", start, end)
    )


def is_superseded(text: Text, item: Placed) -> bool:
    """Whether its sentence calls the value an earlier one: "raised from EUR 37", "instead of 3 May"."""
    sentence = text.sentence(item.start)
    if not any(cue.tag in ("revision", "postponed") for cue in text.cues("context", *sentence)):
        return False
    if (cue := text.cue_before("context", item.start)) and cue.tag == "difference":
        return True
    earlier = text.tagged("context.earlier", max(sentence.start, item.start - 60), item.start)
    if earlier and text.words_between(earlier[-1].end, item.start) <= 5:
        return not any(letter.isdigit() for letter in text.body[earlier[-1].end : item.start])
    return False


def prevailing(
    text: Text, outline: "Outline", items: Sequence[Item], value: Callable[[Item], Hashable]
) -> tuple[Item, list[Item]]:
    """The statement that holds, and the differing ones that it does not clearly replace.

    A later dated update replaces an earlier one. Within one update, a sentence that speaks of a
    change replaces those that do not, and an earlier one that does.
    """
    if len({value(item) for item in items}) == 1:
        return items[0], []
    # A value is replaced only by another in its sentence: "from the final price of" replaces nothing.
    per_sentence = Counter(text.sentence(item.start) for item in items)
    replaced = {
        value(item)
        for item in items
        if per_sentence[text.sentence(item.start)] > 1 and is_superseded(text, item)
    }
    current = [item for item in items if value(item) not in replaced] or list(items)
    if len({value(item) for item in current}) == 1:
        return current[0], []

    def rank(item: Item) -> tuple[date, int]:
        sentence = text.sentence(item.start)
        revised = any(cue.tag in ("revision", "postponed") for cue in text.cues("context", *sentence))
        return outline.update_date(item.start), sentence.start + 1 if revised and not is_superseded(
            text, item
        ) else 0

    ranked = [(rank(item), item) for item in current]
    top, winner = max(ranked, key=lambda pair: pair[0])
    return winner, [item for place, item in ranked if place == top and value(item) != value(winner)]
