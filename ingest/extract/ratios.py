"""Ratios, bare ("1:10") or in words ("two new shares for every five held")."""

import re
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from itertools import groupby, pairwise
from typing import NamedTuple

from ingest.extract.candidates import Amount
from ingest.extract.names import same_company
from ingest.extract.text import Span, Text

_WORD = re.compile(r"[^\W\d_]+")
_NEXT_TOKEN = re.compile(r"[\s-]{0,4}(?:\(s\)|\(\d+\))?\s{0,2}([^\W_][\w&.']*|&)")
_SPECK = re.compile(r"(?<=\d)[.'] (?=[a-z])")
_PLURAL = re.compile(r"(?i)(?:shares|aktien)\b")
_TIME = re.compile(r":\d\d| ?(?:CES?T|MES?Z|Uhr|[AP]M|[ap]\.?m\b|h\b)")
# How strongly each word marks a quantity as the shares held; below zero, as the shares received.
_LEANS = {"held": 2, "right": 2, "new": -3, "extra": -3, "each": 2, "for": 1, "into": -2}
_MAX_WORDS_TO_NOUN = 9
# Larger numbers are the size of an issue, not a ratio.
_MAX_SHARES = 10_000
_ARTICLES = ("a", "an", "ein", "eine", "einer", "einen")


class Ratio(NamedTuple):
    """If `directed`, `first` is the shares held and `second` those received; else the order is the text's."""

    start: int
    end: int
    first: Decimal
    second: Decimal
    directed: bool
    additional: bool = False
    unsure: str | None = None

    @property
    def value(self) -> Fraction:
        return Fraction(self.second) / Fraction(self.first)

    def turned(self) -> "Ratio":
        return self._replace(first=self.second, second=self.first)


class _Quantity(NamedTuple):
    start: int
    end: int
    value: Decimal
    lean: int
    tags: frozenset[str]
    name: str
    implied: bool
    unsure: str | None


def find_ratios(text: Text, span: Span, amounts: list[Amount], company: str | None) -> list[Ratio]:
    numbers = sorted(
        [*(a for a in amounts if not a.is_money and 0 < a.value < _MAX_SHARES), *_number_words(text, span)]
    )
    ratios = list(_bare(text, numbers))
    used = {position for ratio in ratios for position in (ratio.start, ratio.end)}
    free = [number for number in numbers if number.start not in used and number.end not in used]
    quantities = [quantity for number in free if (quantity := _quantity(text, number))]
    sentences = {text.sentence(quantity.start) for quantity in quantities}
    money_ends = {amount.end for amount in amounts if amount.is_money}
    quantities += [
        implied for sentence in sentences for implied in _implied_ones(text, sentence, quantities, money_ends)
    ]
    for _, group in groupby(sorted(quantities), key=lambda quantity: text.sentence(quantity.start)):
        ratios += _paired(text, list(group)[:12], company)
    return sorted(ratios)


def loose_pair(
    text: Text, span: Span, amounts: list[Amount], taken: list[Ratio], is_split: bool
) -> Ratio | None:
    """The first sentence on shares that holds exactly two numbers which are nothing else."""
    numbers = [
        a
        for a in amounts
        if not a.is_money and 0 < a.value < _MAX_SHARES and a.start < span.end and _stands_free(text, a)
    ]
    numbers += [
        a for a in _number_words(text, span) if text.quote(a).lower() not in _ARTICLES or _quantity(text, a)
    ]
    free = sorted(a for a in numbers if not any(ratio.start <= a.start < ratio.end for ratio in taken[:50]))
    for sentence, group in groupby(free, key=lambda number: text.sentence(number.start)):
        pair = list(group)
        if len(pair) == 2 and pair[0].value != pair[1].value and text.tagged("ratio.share", *sentence):
            a, b = pair
            leans = [_lean_before(text, number.start) * (not is_split) for number in pair]
            ratio = Ratio(a.start, b.end, a.value, b.value, leans[0] != leans[1])
            return ratio.turned() if leans[1] > leans[0] else ratio
    return None


def _stands_free(text: Text, number: Amount) -> bool:
    before, after = text.cue_before("context", number.start, " .\n"), text.cue_after("context", number.end)
    in_token = re.search(
        r"[-/%:§]", text.body[number.start - 1 : number.start] + text.body[number.end : number.end + 2]
    )
    is_year = 1990 <= number.value <= 2100
    return not (
        in_token
        or is_year
        or (before and before.tag == "reference")
        or (after and after.tag in ("percent", "scale"))
    )


def _number_words(text: Text, span: Span) -> Iterator[Amount]:
    """Also compounds: "twenty-five", "one hundred", "fünfundzwanzig"."""
    numbers = text.grammar.numbers[text.language]
    current = None
    for word in _WORD.finditer(text.body, *span):
        spelt = text.lexicon.word(word[0])
        units, _, tens = spelt.partition("und")
        value = numbers.get(spelt) or (
            numbers[units] + numbers[tens] if units in numbers and tens in numbers else None
        )
        if value is None and spelt.endswith("hundert") and spelt[:-7] in numbers:
            value = numbers[spelt[:-7]] * 100
        if value is None or (
            len(word[0]) == 1 and not (word[0].islower() and text.body[word.start() - 1].isspace())
        ):
            continue
        if (
            current
            and word.start() - current.end == 1
            and (
                value >= 100
                or (current.value >= 20 and value < 10 and len(spelt) > 2 and text.body[current.end] == "-")
                or (current.value >= 100 > value > 1)
            )
        ):
            current = current._replace(
                end=word.end(), value=current.value * value if value >= 100 else current.value + value
            )
            continue
        if current:
            yield current
        current = Amount(*word.span(), Decimal(value))
    if current:
        yield current


def _bare(text: Text, numbers: list[Amount]) -> Iterator[Ratio]:
    for a, b in pairwise(numbers):
        if b.start - a.end > 14:
            continue
        between = text.body[a.end : b.start].strip(" -\n")
        ratio = Ratio(a.start, b.end, a.value, b.value, False, unsure=a.unsure or b.unsure)
        link = text.cue_after("ratio", a.end, " -\n")
        if between == ":":
            if (
                text.body[a.start].isdigit()
                and text.body[b.start].isdigit()
                and not _TIME.match(text.body, b.end)
                and text.body[a.start - 1] != ":"
                and not re.match(r"0\d", text.body[b.start : b.end])
            ):
                yield _with_legend(text, ratio)
        elif (
            link
            and text.quote(link) == between
            and not {text.quote(a).lower(), text.quote(b).lower()} & {"a", "an"}
        ):
            if link.tag in ("for", "each"):
                yield ratio.turned()._replace(directed=True)
            elif link.tag in ("to", "into") and (
                "-" in text.body[a.end : b.start] or text.tagged("ratio.label", max(0, a.start - 40), a.start)
            ):
                yield _with_legend(text, ratio)


def _with_legend(text: Text, ratio: Ratio) -> Ratio:
    """A bracket such as "(old:new)" gives the direction."""
    legend = re.compile(r"\s?\(([^()\d]{5,40})\)").match(text.body, ratio.end)
    legend = legend or re.compile(r"\(([^()\d]{5,40})\):?\s{0,3}$").search(
        text.body, max(0, ratio.start - 46), ratio.start
    )
    order = (
        [cue.tag for cue in text.cues("ratio", *legend.span(1)) if cue.tag in ("held", "new", "extra")]
        if legend
        else []
    )
    if (
        len(order) != 2
        or order.count("held") != 1
        or not (legend and re.search(r"[:/]| zu | to ", legend[1]))
    ):
        return ratio
    return (ratio if order[0] == "held" else ratio.turned())._replace(directed=True)


def _noun_phrase(text: Text, position: int) -> tuple[int, set[str], str]:
    """What follows a number, as far as it describes shares: its end, its marks, and the company named."""
    tags: set[str] = set()
    name: list[str] = []
    end, limit = position, text.sentence(position - 1).end
    position += bool(_SPECK.match(text.body, position, limit))
    for _ in range(_MAX_WORDS_TO_NOUN):
        token = _NEXT_TOKEN.match(text.body, position, limit)
        if not token:
            break
        cue = next(iter(text.cues("ratio", token.start(1), token.start(1) + 1)), None)
        kind = next(iter(text.cues("kind", token.start(1), token.start(1) + 1)), None)
        has_noun = bool(tags & {"share", "right"})
        glued = next((c for c in text.cues("ratio", token.start(1), token.end(1)) if c.tag == "share"), None)
        if (
            kind
            and kind.tag == "bonus_issue"
            and not has_noun
            and re.search("(?i)share|aktie", text.quote(kind))
        ):
            tags |= {"share", "extra"}
            position = end = kind.end
        elif cue and cue.tag in (
            ("held",) if has_noun else ("share", "right", "held", "new", "extra", "filler")
        ):
            tags.add(cue.tag)
            position = end = cue.end
        elif (
            has_noun
            and not name
            and token[1] in ("of", "in", "der", "von")
            and text.body[token.end() + 1 : token.end() + 2].isupper()
        ):
            position = token.end()
            name.append("")
        elif (
            (not has_noun or name[:1] == [""])
            and not kind
            and _may_be_name(text, token[1], bool(name), token.end())
        ):
            name.append(token[1])
            position = token.end()
            if glued:
                tags.add("share")
                end = position
        else:
            break
    return end, tags - {"filler"}, " ".join(name).strip()


def _may_be_name(text: Text, word: str, inside: bool, end: int) -> bool:
    if not word.islower():
        return not word[0].isdigit() or any(map(str.isalpha, word))
    is_common = any(word in words for words in text.grammar.common_words.values())
    if inside:
        return word in text.grammar.name_links or word == "plc"
    return not is_common and bool(re.match(r"-[A-Z]| (?:AG|SE)\b", text.body[end : end + 4]))


def _lean_before(text: Text, position: int) -> int:
    cue = text.cue_before("ratio", position)
    if cue and cue.tag == "filler":
        cue = text.cue_before("ratio", cue.start)
    return _LEANS[cue.tag] if cue and cue.tag in ("each", "for", "into") else 0


def _quantity(text: Text, number: Amount) -> _Quantity | None:
    end, tags, name = _noun_phrase(text, number.end)
    is_article = text.quote(number).lower() in _ARTICLES
    if not tags & {"share", "right"}:
        following = text.cue_after("ratio", end)
        lean = _lean_before(text, number.start)
        stands_alone = bool(following and following.tag in ("each", "for")) or (
            abs(lean) == 2
            and not name
            and _stands_free(text, number)
            and (lean > 0 or not _NEXT_TOKEN.match(text.body, end))
        )
        if is_article:
            stands_alone = (
                bool(tags) and not name and (text.language == "de" or not _NEXT_TOKEN.match(text.body, end))
            )
        elif tags:
            stands_alone = True
        if not stands_alone or text.cue_before("context", number.start, " .\n") in text.tagged(
            "context.reference", max(0, number.start - 20), number.start
        ):
            return None
    lean = _lean_before(text, number.start) + sum(_LEANS.get(tag, 0) for tag in tags)
    return _Quantity(number.start, end, number.value, lean, frozenset(tags), name, False, number.unsure)


def _implied_ones(
    text: Text, sentence: Span, explicit: list[_Quantity], money_ends: set[int]
) -> Iterator[_Quantity]:
    """ "For each share held" is a quantity of one. After an amount it counts only if no other is there."""
    for cue in text.tagged("ratio.each", *sentence):
        end, tags, name = _noun_phrase(text, cue.end)
        if tags & {"share", "held"} and not tags & {"new", "extra"}:
            after_money = any(cue.start - gap in money_ends for gap in (1, 2))
            rivals = any(
                sentence.start <= other.start < sentence.end and other.lean > 0 for other in explicit
            )
            if not (after_money and rivals):
                # In "for every B shares", what looks like a name is a misread number.
                phrase = text.quote(Span(cue.start, end))
                garbled = 0 < len(name) <= 2 and _PLURAL.search(phrase)
                unsure = f"the number of shares in '{phrase}' is garbled" if garbled else None
                yield _Quantity(
                    cue.start, end, Decimal(1), 2 + 2 * ("held" in tags), frozenset(tags), name, True, unsure
                )


def _paired(text: Text, quantities: list[_Quantity], company: str | None) -> Iterator[Ratio]:
    """Each quantity that is received, with the nearest one that is held."""
    own = [
        bool(company and q.name and same_company(company, q.name, text.grammar.legal_forms))
        for q in quantities
    ]
    if any(own) and any(q.name and not is_own for q, is_own in zip(quantities, own, strict=True)):
        quantities = [q._replace(lean=q.lean + 2 * is_own) for q, is_own in zip(quantities, own, strict=True)]
    if len(quantities) < 2:
        return
    leans = [quantity.lean for quantity in quantities]
    if min(leans) == max(leans):
        a, b = quantities[:2]
        if a.value != b.value and not (a.implied or b.implied):
            ratio = Ratio(a.start, b.end, a.value, b.value, own[0] != own[1])
            yield ratio.turned() if own[1] and not own[0] else ratio
        return
    threshold = 1 if min(leans) < 1 <= max(leans) else max(leans)
    held = [quantity for quantity in quantities if quantity.lean >= threshold]
    for received in quantities:
        if received not in held and not received.implied and "right" not in received.tags:
            partner = min(held, key=lambda q: max(q.start - received.end, received.start - q.end))
            span = min(partner.start, received.start), max(partner.end, received.end)
            yield Ratio(
                *span,
                partner.value,
                received.value,
                True,
                "extra" in received.tags,
                partner.unsure or received.unsure,
            )
