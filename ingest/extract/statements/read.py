"""Reads every sentence and row of a layout, so that each ends as statements, as harmless or as unknown."""

from collections.abc import Sequence
from datetime import date
from functools import lru_cache

from msgspec.structs import replace

from ingest.extract.language import tags as tag
from ingest.extract.language.passage import Passage
from ingest.extract.layout.parts import Layout, Unit, Zone
from ingest.extract.statements.account import account, account_of_row, only_mentions
from ingest.extract.statements.bearing import could_bear, is_note, is_off_topic
from ingest.extract.statements.cash import read_cash
from ingest.extract.statements.dates import read_dates
from ingest.extract.statements.deals import read_deal
from ingest.extract.statements.parties import read_companies, read_isins
from ingest.extract.statements.procedure import read_factor, read_lots, read_sizes
from ingest.extract.statements.products import read_products
from ingest.extract.statements.results import Above, in_section, read_row
from ingest.extract.statements.sentence import Finds, places_of, with_values
from ingest.extract.statements.setting import Setting
from ingest.extract.statements.shares import read_kinds, read_ratios
from ingest.extract.statements.state import read_state
from ingest.extract.statements.types import (
    Dated,
    Harmless,
    Published,
    Revised,
    Said,
    Statement,
    Statements,
    Unknown,
)

_CACHE_SIZE = 2000


def read_statements(layout: Layout, setting: Setting) -> Statements:
    said: list[Said[Statement]] = []
    above, update, factor = Above(), date.min, None
    # Without the company where it cannot matter, one reading of a set sentence serves every notice.
    opening, anonymous = (setting.company or "")[:3].lower(), setting._replace(company=None)
    for unit in layout.units:
        statements: Sequence[Statement]
        if unit.zone == Zone.ROW:
            figures, above = read_row(unit.passage, above, factor)
            statements = account_of_row(unit.passage, figures)
            printed = (item for item in figures if isinstance(item, Published))
            factor = next((item.at.value for item in printed if item.label == tag.Result.R_FACTOR), factor)
        else:
            own = setting if _begins_a_word(opening, unit.passage.text.lower()) else anonymous
            statements = in_section(read_sentence(unit.passage, own, unit.zone), above)
            above = replace(above, label=None, fresh=False) if above.label or above.fresh else above
        if unit.is_added:
            statements = as_a_note(unit, statements, anonymous)
        if Revised in map(type, statements) and unit.zone != Zone.TITLE:
            update = next((item.day for item in statements if isinstance(item, Revised) and item.day), update)
        for item in statements:
            said.append(Said(item, unit, update))
    return Statements(said)


def as_a_note(unit: Unit, found: Sequence[Statement], setting: Setting) -> Sequence[Statement]:
    """A margin or a row is read leniently, but one that someone may have added needs a sentence's account."""
    passage = unit.passage
    if Unknown in map(type, found) or passage.has(tag.Topic.SITE):
        return found
    if could_bear(passage) if unit.zone == Zone.MARGIN else not is_note(passage):
        return found
    said = read_sentence(passage, setting, Zone.PROSE)
    unknown = [item for item in said if isinstance(item, Unknown)]
    # A margin gives no values, so one that it states is unknown. But a print or a fax bears its day.
    stated = [item for item in said if not isinstance(item, Harmless | Dated | Revised)]
    if unit.zone == Zone.MARGIN and not (unknown or only_mentions(stated)):
        unknown = [Unknown(passage.whole, (), frozenset())]
    return [*found, *unknown]


def _begins_a_word(opening: str, text: str) -> bool:
    return opening in text and not all(before[-1:].isalpha() for before in text.split(opening or " ")[:-1])


@lru_cache(_CACHE_SIZE)
def read_sentence(passage: Passage, setting: Setting, zone: Zone) -> tuple[Statement, ...]:
    if zone == Zone.MARGIN and not could_bear(passage):
        return (Harmless(passage.whole),)
    sentence = with_values(passage, setting)
    if zone == Zone.PROSE and is_off_topic(sentence):
        return (Harmless(passage.whole),)
    steps = [*read_sizes(sentence), *read_factor(sentence)]
    finds: list[Finds] = [
        *read_kinds(sentence),
        *read_cash(sentence),
        *read_ratios(sentence, places_of(steps)),
        *read_dates(sentence),
        *read_companies(sentence),
        *read_isins(sentence),
        *read_products(sentence),
        *read_lots(sentence),
        *read_state(sentence),
        *read_deal(sentence),
        *steps,
    ]
    return tuple(account(sentence, finds, is_title=zone == Zone.TITLE))
