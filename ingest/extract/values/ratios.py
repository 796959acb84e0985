"""Ratios, bare ("1:10") or in words ("two new shares for every five held")."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

from msgspec.structs import replace

from ingest.extract.language import tags as tag
from ingest.extract.language.passage import Passage
from ingest.extract.values.amounts import Amount, is_article
from ingest.extract.values.names import Name, name_at, same_company
from ingest.extract.values.quantities import Quantity, find_quantities, lean_before, stands_free
from ingest.extract.values.value import Value

_LEGEND = r"\(([^()\d]{5,40})\)"
# Larger numbers are the size of an issue, not a ratio.
_MAX_SHARES = 10_000
_MAX_QUANTITIES = 12
_MAX_WORDS_FROM_LABEL = 4


class Ratio(Value, frozen=True):
    """If `directed`, `first` is the shares held and `second` those received; else the order is the text's."""

    first: Decimal
    second: Decimal
    directed: bool
    additional: bool = False
    # The company whose shares are received.
    issuer: Name | None = None

    @property
    def value(self) -> Fraction:
        return Fraction(self.second) / Fraction(self.first)

    def turned(self) -> "Ratio":
        return replace(self, first=self.second, second=self.first)


def find_ratios(
    passage: Passage, numbers: Sequence[Amount], money: Sequence[Amount], company: str | None
) -> list[Ratio]:
    numbers = [number for number in numbers if 0 < number.value < _MAX_SHARES]
    ratios = list(_bare(passage, numbers))
    used = {position for ratio in ratios for position in (ratio.start, ratio.end)}
    free = [number for number in numbers if number.start not in used and number.end not in used]
    ratios += _paired(passage, find_quantities(passage, free, money)[:_MAX_QUANTITIES], company)
    return sorted(ratios, key=lambda ratio: ratio.start)


def loose_pair(passage: Passage, numbers: Sequence[Amount]) -> Ratio | None:
    """Exactly two numbers in a sentence on shares, in words that no rule knows as a ratio."""
    if len(numbers) < 2 or not passage.has(tag.Ratio.SHARE):
        return None
    pair = [
        number
        for number in numbers
        if 0 < number.value < _MAX_SHARES and stands_free(passage, number) and not is_article(passage, number)
    ]
    if len(pair) != 2 or pair[0].value == pair[1].value:
        return None
    a, b = pair
    leans = [lean_before(passage, number.start) for number in pair]
    ratio = Ratio(a.start, b.end, a.value, b.value, leans[0] != leans[1])
    return ratio.turned() if leans[1] > leans[0] else ratio


def follows_label(passage: Passage, number: Amount) -> bool:
    labels = passage.find(tag.Ratio.LABEL, end=number.start)
    return bool(labels) and passage.words_between(labels[-1].end, number.start) <= _MAX_WORDS_FROM_LABEL


def _bare(passage: Passage, numbers: Sequence[Amount]) -> Iterator[Ratio]:
    text = passage.text
    for a, b in pairwise(numbers):
        between = text[a.end : b.start].strip(" -\n")
        ratio = Ratio(a.start, b.end, a.value, b.value, False, unsure=a.unsure or b.unsure)
        link = passage.after(a.end, tag.Ratio, skip=" -\n")
        if between == ":":
            is_time = passage.after(b.end, tag.Context.TIME) or ":" in (
                text[a.start - 1 : a.start],
                text[b.end : b.end + 1],
            )
            if all(re.match(r"(?!0\d)\d", text[n.start : n.end]) for n in (a, b)) and not is_time:
                yield _with_legend(passage, ratio)
        elif (
            link
            and passage.quote(link) == between
            and not any(is_article(passage, number) and number.end - number.start < 3 for number in (a, b))
        ):
            if link.tag in (tag.Ratio.FOR, tag.Ratio.EACH):
                yield replace(ratio.turned(), directed=True)
            elif link.tag in (tag.Ratio.TO, tag.Ratio.INTO) and (
                "-" in text[a.end : b.start] or follows_label(passage, a)
            ):
                yield _with_legend(passage, ratio)


def _with_legend(passage: Passage, ratio: Ratio) -> Ratio:
    """A bracket such as "(old:new)" gives the direction."""
    legend = re.compile(rf"\s?{_LEGEND}").match(passage.text, ratio.end)
    legend = legend or re.compile(rf"{_LEGEND}:?\s{{0,3}}$").search(passage.text, 0, ratio.start)
    if not legend:
        return ratio
    start, end = legend.span(1)
    order = [
        cue.tag for cue in passage.find(tag.Ratio.HELD, tag.Ratio.NEW, tag.Ratio.EXTRA, start=start, end=end)
    ]
    is_parted = re.search("[:/]", legend[1]) or passage.find(tag.Join.TO, start=start, end=end)
    if len(order) != 2 or order.count(tag.Ratio.HELD) != 1 or not is_parted:
        return ratio
    return replace(ratio if order[0] == tag.Ratio.HELD else ratio.turned(), directed=True)


def _paired(passage: Passage, quantities: list[Quantity], company: str | None) -> Iterator[Ratio]:
    """Each quantity that is received, with the nearest one that is held."""
    own = [bool(company and q.name and same_company(company, q.name, passage.notation)) for q in quantities]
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
        if received not in held and not received.implied and tag.Ratio.RIGHT not in received.marks:
            partner = min(held, key=lambda q: max(q.start - received.end, received.start - q.end))
            yield Ratio(
                min(partner.start, received.start),
                max(partner.end, received.end),
                partner.value,
                received.value,
                True,
                _is_additional(passage, received, partner),
                _issuer(passage, received),
                unsure=partner.unsure or received.unsure,
            )


def _is_additional(passage: Passage, received: Quantity, held: Quantity) -> bool:
    return bool(
        tag.Ratio.EXTRA in received.marks
        or passage.before(received.start, tag.Ratio.EXTRA)
        or passage.after(received.end, tag.Ratio.EXTRA, tag.Qualifier.ADDED)
        or any(cue.end + 1 >= held.start for cue in passage.find(tag.Context.ADDITION, end=held.start))
    )


def _issuer(passage: Passage, quantity: Quantity) -> Name | None:
    start = passage.text.find(quantity.name.split()[0], quantity.start) if quantity.name else -1
    return name_at(passage, start) if start >= 0 else None
