"""The values of a procedure: standard sizes, the rounding of lots, and a factor given in advance."""

import re
from collections.abc import Iterator
from decimal import Decimal
from itertools import pairwise, takewhile

from ingest.extract.language import tags as tag
from ingest.extract.language.passage import Cue, Passage
from ingest.extract.language.spans import Placed, Span, within
from ingest.extract.statements.sentence import Finds, Sentence, places_of, used
from ingest.extract.statements.types import Doubtful, Lots, Published, StandardSize
from ingest.extract.values.amounts import Amount, is_reference
from ingest.extract.values.codes import Code, code_list, find_codes

# Directly after its cue, a size may have a thousands mark, and letters that OCR read for digits.
_SIZE = re.compile(r"[\s:]{0,4}([\dOolIS]{1,3}(?:[.,' ][0O]{3})|[\dOolIS]{1,6})(?![^\W_]|[.,]?\d| \d)")
_GARBLED = re.compile(r"\s{0,4}\S{0,4}\d\S*")
_BRACKET = re.compile(r"\s?\([^()]{2,60}\)")
_MAX_WORDS_BETWEEN_SIZES = 4
_MIN_FACTOR_DECIMALS = 5


def read_lots(sentence: Sentence) -> Iterator[Finds]:
    for cue in sentence.passage.find(tag.Procedure.WHOLE_LOTS, tag.Procedure.FRACTIONAL_LOTS):
        yield Lots(cue, whole=cue.tag == tag.Procedure.WHOLE_LOTS)


def read_factor(sentence: Sentence) -> Iterator[Finds]:
    """A number directly after the label, or further on with the decimals that only a factor has."""
    passage = sentence.passage
    for cue in passage.find(tag.Result.R_FACTOR)[:1]:
        for number in [n for n in sentence.numbers if n.start > cue.start and n.has_decimals and n.value][:1]:
            is_operand = re.match(r" ?[/*x%]", passage.text[number.end :]) or is_reference(passage, number)
            is_long = -int(number.value.as_tuple().exponent) >= _MIN_FACTOR_DECIMALS
            if not is_operand and (is_long or passage.only_links(cue.end, number.start)):
                yield Published(number, tag.Result.R_FACTOR)


def read_sizes(sentence: Sentence) -> Iterator[Finds]:
    finds = list(_sizes(sentence))
    yield from finds
    if any(isinstance(item, StandardSize) for item in finds):
        yield from _without_a_cue(sentence, places_of(finds))


def _without_a_cue(sentence: Sentence, read: list[Placed]) -> Iterator[Doubtful]:
    """Another number behind a product may be its size, whose cue is garbled."""
    passage, floor = sentence.passage, 0
    for number in (own for own in sentence.numbers if passage.text[own.start].isdigit()):
        is_plain = number.value > 1 and not (number.has_decimals or is_reference(passage, number))
        if is_plain and not within(number, read) and passage.find(tag.Product, start=floor, end=number.start):
            yield Doubtful(number, "size", "products", f"{number.value} may be a product's standard size")
        floor = number.end


def _sizes(sentence: Sentence) -> Iterator[Finds]:
    """Once a sentence has spoken of a standard size, a bare "contract size" in it is one too."""
    passage, floor = sentence.passage, 0
    first = passage.find(tag.Procedure.STANDARD_SIZE)[:1]
    cues = (
        passage.find(tag.Procedure.STANDARD_SIZE, tag.Procedure.SIZE, start=first[0].start) if first else []
    )
    for cue, following in zip(cues, [*cues[1:], None], strict=False):
        end = following.start if following else len(passage.text)
        numbers = _numbers(sentence, cue, end)
        if len(numbers) == 1 and _holds_until_the_action(passage, cue, numbers[0]):
            yield from used(cue, *numbers)
            continue
        replaced = [number for number in numbers if _is_replaced(passage, number, numbers)]
        sizes = _listed_together(passage, [number for number in numbers if number not in replaced])
        if not sizes and (garbled := _GARBLED.match(passage.text, cue.end)):
            place = Span(cue.start, garbled.end())
            yield Doubtful(
                place, "size", "products", f"the standard size in '{passage.quote(place)}' is garbled"
            )
        for size in sizes:
            behind = _codes_behind(passage, size)
            types = passage.find(tag.Product, start=floor, end=size.start)
            if not (types or behind):
                types = passage.find(tag.Product, start=size.end, end=end)
            codes = tuple(code.value for code in behind or find_codes(passage, floor, size.start))
            yield StandardSize(size, codes, frozenset(cue.tag for cue in types))
            yield from used(
                *replaced, *passage.find(tag.Context.REVISION, tag.Context.EARLIER, tag.Ratio.SHARE)
            )
            floor = behind[-1].end if behind else size.end


def _holds_until_the_action(passage: Passage, cue: Cue, size: Amount) -> bool:
    """It is called old, or it is what the sentence goes on to adjust."""
    is_adjusted = passage.find(tag.State.ADJUSTED, tag.Result.R_FACTOR, start=size.end)
    is_new = passage.has(tag.Isin.NEW, tag.Code.SUCCESSOR)
    return bool(passage.before(cue.start, tag.Isin.OLD) or (is_adjusted and not is_new))


def _numbers(sentence: Sentence, cue: Cue, end: int) -> list[Amount]:
    passage = sentence.passage
    numbers = [n for n in sentence.numbers if cue.end <= n.start < end and passage.text[n.start].isdigit()]
    if direct := _SIZE.match(passage.text, cue.end):
        written = re.sub(r"[.,' ]", "", direct[1])
        digits = passage.notation.digits(written)
        repair = None if digits == written else f"'{direct[1]}' read as {digits}"
        later = (number for number in numbers if number.start > direct.end())
        numbers = [Amount(*direct.span(1), Decimal(digits), repair=repair), *later]
    return [n for n in numbers if n.value and not n.has_decimals and not is_reference(passage, n)]


def _is_replaced(passage: Passage, number: Amount, numbers: list[Amount]) -> bool:
    """The 10 in "from 10 to 50" and in "50 instead of 10"."""
    later = [other for other in numbers if other.start > number.start][:1]
    if later and passage.before(later[0].start, tag.Join.TO):
        return True
    return (
        number != numbers[0] and passage.before(number.start, tag.Context.EARLIER, tag.Join.FROM) is not None
    )


def _listed_together(passage: Passage, sizes: list[Amount]) -> list[Amount]:
    """The first, and those that a list adds: "100 (ABCF) and 1000 (A2BC)"."""

    def goes_on(pair: tuple[Amount, Amount]) -> bool:
        is_near = passage.words_between(pair[0].end, pair[1].start) <= _MAX_WORDS_BETWEEN_SIZES
        is_parted = "," in passage.text[pair[0].end : pair[1].start]
        return is_near and bool(is_parted or passage.before(pair[1].start, tag.Join.CONJUNCTION))

    return sizes[:1] + [size for _, size in takewhile(goes_on, pairwise(sizes))]


def _codes_behind(passage: Passage, size: Amount) -> list[Code]:
    if bracket := _BRACKET.match(passage.text, size.end):
        return find_codes(passage, *bracket.span())
    link = passage.after(size.end, tag.Ratio.FOR)
    return code_list(passage, link.end) if link else []
