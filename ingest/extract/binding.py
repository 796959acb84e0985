"""Gives candidates their roles by the cues around them, and settles rival statements."""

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

    A cue directly behind it wins ("EUR 2 as a special dividend"), then the nearest before it, then one
    further behind that no later candidate claims. A `weak` tag counts only where no other is in reach.
    """
    bound: list[tuple[Item, Cue | None]] = []
    floor = 0
    for index, item in enumerate(items):
        sentence = text.sentence(item.start)
        following = items[index + 1].start if index + 1 < len(items) else sentence.end
        has_next = following < sentence.end
        before = [
            cue
            for cue in text.cues(group, max(floor, sentence.start, item.start - 12 * reach), item.start)
            if text.words_between(cue.end, item.start) <= reach
        ]
        before = [cue for cue in before if cue.tag not in weak] or before
        after = text.cues(group, item.end, min(following, sentence.end, item.end + 12 * reach))
        chosen = before[-1] if before else None
        held = chosen and chosen.tag not in weak and text.only_links(chosen.end, item.start)
        if after and not held and (not chosen or after[0].tag not in weak or chosen.tag in weak):
            cue = after[0]
            link = text.cue_before("link", cue.start)
            looks_back = link is not None and link.tag == "backward" and link.start >= item.end
            wanted_by_next = has_next and cue == after[-1] and not looks_back
            if text.only_links(item.end, cue.start):
                introduces_next = wanted_by_next and text.only_links(cue.end, following)
                # In "A (formerly B)" the cue is the next candidate's, unless that has its own behind it.
                is_next_ones = introduces_next and text.cue_after(group, items[index + 1].end, " (") is None
                after_comma = text.body[item.end] == ","
                if not (is_next_ones or (introduces_next and (chosen or after_comma))) and not (
                    after_comma and chosen and is_close(text, chosen, item)
                ):
                    chosen = cue
            elif (
                looks_back
                and ";" not in text.body[item.end : cue.start]
                and (not chosen or not is_close(text, chosen, item))
            ) or (
                (not chosen or chosen.tag in weak)
                and not wanted_by_next
                and _same_clause(text, item.end, cue.start)
            ):
                chosen = cue
        floor = max(item.end, chosen.end if chosen else 0)
        bound.append((item, chosen))
    return bound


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
    replaced = {value(item) for item in items if is_superseded(text, item)} if len(items) > 1 else set()
    current = [item for item in items if value(item) not in replaced] or list(items)
    if len({value(item) for item in current}) == 1:
        return current[0], []

    def rank(item: Item) -> tuple[date, int]:
        sentence = text.sentence(item.start)
        revised = any(cue.tag in ("revision", "postponed") for cue in text.cues("context", *sentence))
        return outline.update_date(item.start), sentence.start + 1 if revised else 0

    ranked = [(rank(item), item) for item in current]
    top, winner = max(ranked, key=lambda pair: pair[0])
    return winner, [item for place, item in ranked if place == top and value(item) != value(winner)]
