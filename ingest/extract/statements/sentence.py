"""A passage with all its values found, and what a reader of it gives back."""

import re
from collections.abc import Iterable

from msgspec import Struct

from ingest.extract.language import tags as tag
from ingest.extract.language.passage import Passage
from ingest.extract.language.spans import Placed, Span, within
from ingest.extract.statements.setting import Setting
from ingest.extract.statements.types import Statement
from ingest.extract.values.amounts import Amount, find_amounts, find_references, number_words
from ingest.extract.values.dates import Day, find_dates
from ingest.extract.values.isins import Isin, find_isins

IFS = (tag.Context.HYPOTHETICAL, tag.Context.WHEN)


class Used(Struct, frozen=True):
    """Words that a reader has understood, beyond the places of its statements."""

    start: int
    end: int


Finds = Statement | Used


def used(*items: Placed) -> list[Used]:
    return [Used(item.start, item.end) for item in items]


def places_of(finds: Iterable[Finds]) -> list[Placed]:
    return [item if isinstance(item, Used) else item.at for item in finds]


class Sentence(Struct, frozen=True):
    passage: Passage
    setting: Setting
    days: list[Day]
    isins: list[Isin]
    money: list[Amount]
    numbers: list[Amount]
    # Numbers of sections, circulars, reports and telephones.
    references: list[Span]

    @property
    def is_hypothetical(self) -> bool:
        return self.passage.has(*IFS)


def with_values(passage: Passage, setting: Setting) -> Sentence:
    days, isins = find_dates(passage), find_isins(passage.text, passage.notation)
    taken: list[Placed] = [*days, *isins, *passage.addresses, *passage.names]
    references = list(find_references(passage, taken))
    amounts = find_amounts(passage, [*taken, *references], setting.language)
    money = [amount for amount in amounts if amount.is_money or _is_bare_price(passage, amount)]
    words = [word for word in number_words(passage, setting.language) if not within(word, days)]
    numbers = sorted([*(amount for amount in amounts if amount not in money), *words], key=lambda a: a.start)
    return Sentence(passage, setting, days, isins, money, numbers, references)


def _is_bare_price(passage: Passage, number: Amount) -> bool:
    """A sum whose currency was left out shows itself by its decimals and its cue."""
    cues = passage.find(
        tag.Amount.SUBSCRIPTION,
        tag.Amount.SPECIAL,
        tag.Amount.REPAYMENT,
        tag.Amount.ORDINARY,
        tag.Amount.PRICE,
        end=number.start,
    )
    is_count = passage.after(number.end, tag.Ratio.SHARE, tag.Ratio.NEW, tag.Ratio.EXTRA, tag.Context.PERCENT)
    is_sum = number.has_decimals and not is_count and not re.match(r"\s*[%:A-Z]", passage.text[number.end :])
    return is_sum and bool(cues) and passage.only_links(cues[-1].end, number.start)
