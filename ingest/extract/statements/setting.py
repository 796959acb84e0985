"""The little of its document that the reading of a sentence depends on."""

from operator import itemgetter
from typing import NamedTuple

from ingest.extract.language import tags as tag
from ingest.extract.language.notation import Notation
from ingest.extract.layout.parts import Layout, Unit, Zone, cues_in

_DEALS = {tag.Kind.TAKEOVER, tag.Kind.MERGER, tag.Kind.SPIN_OFF, tag.Kind.DELISTING}
_SIDE_EVENTS = {tag.Kind.ISIN_CHANGE, tag.Kind.NAME_CHANGE, tag.Kind.RENAMING, tag.Kind.DISTRIBUTION}
_MAX_SAMPLE_UNITS = 12


class Setting(NamedTuple):
    """A deal is an offer, a spin-off or a delisting. Its notices have a wider vocabulary."""

    language: str
    is_deal: bool
    company: str | None


def setting_of(layout: Layout, notation: Notation) -> Setting:
    """The language is that of the announcement: a German text may stand in an English page."""
    units = [unit for unit in layout.units if unit.zone != Zone.MARGIN]
    prose = [unit for unit in units if unit.zone == Zone.PROSE and unit.passage.is_sentence]
    sample = [unit.passage.common_words for unit in (prose or layout.units)[:_MAX_SAMPLE_UNITS]]
    language = max(notation.common_words, key=lambda code: sum(map(itemgetter(code), sample)))
    return Setting(language, _is_deal(units), layout.company)


def _is_deal(units: list[Unit]) -> bool:
    """By the title, if that tells. A tendered line, for one, is titled as a mere ISIN change."""
    for telling in ([unit for unit in units if unit.zone == Zone.TITLE], units):
        if kinds := {cue.tag for _, cue in cues_in(telling, tag.Kind)} - _SIDE_EVENTS:
            return bool(kinds & _DEALS)
    return any(unit.passage.has(tag.Topic.DEAL) for unit in units)
