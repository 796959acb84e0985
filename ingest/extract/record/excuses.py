"""What may explain an unknown sentence: a name given elsewhere, the end of a copy, or OCR's noise."""

import re
from collections.abc import Sequence
from itertools import islice

from msgspec import Struct
from msgspec.structs import replace

from ingest.extract.language import tags as tag
from ingest.extract.language.lexicon import Lexicon
from ingest.extract.language.passage import Passage, Word
from ingest.extract.language.spans import within
from ingest.extract.layout.parts import Layout, Unit, Zone
from ingest.extract.statements.account import account_of_row
from ingest.extract.statements.bearing import is_note, warnings_in
from ingest.extract.statements.read import as_a_note, read_sentence
from ingest.extract.statements.setting import Setting
from ingest.extract.statements.types import (
    Adjusts,
    Bids,
    CompanyNamed,
    Decided,
    Harmless,
    Renamed,
    Said,
    Statement,
    Statements,
    Unknown,
)

_MAX_DEBRIS_LENGTH = 2
# Each mending costs a reading. Beyond these, a text is too garbled to be excused.
_MAX_SENTENCES, _MAX_WORDS_LEFT, _MAX_SLIPS, _MAX_MENDINGS = 60, 20, 6, 30
# A record is the same with one more of these.
_IDLE = {Harmless, Decided, Adjusts, CompanyNamed}


class Excuses(Struct, frozen=True):
    lexicon: Lexicon
    setting: Setting
    # The words of the names that the document gives in full somewhere.
    names: frozenset[str]
    is_noisy: bool
    lacks_umlauts: bool
    # Where the last sentence begins whose slips are undone.
    last_tried: int
    # Where the text ends. A copy may break off in the middle of a word.
    end: int

    def cover(self, said: Said[Unknown]) -> bool:
        is_patterned = said.what.topics or self._is_cut_off(said)
        return bool(is_patterned and not self.words_left(said)) or (self.is_noisy and self._is_misread(said))

    def words_left(self, said: Said[Unknown]) -> list[Word]:
        return [word for word in said.what.words if not self._cover_word(said, word)]

    def _cover_word(self, said: Said[Unknown], word: Word) -> bool:
        passage = said.unit.passage
        if word.form in self.names and not passage.quote(word).islower():
            return True
        if within(word, passage.find(tag.State.ALARM, tag.Label.EMPTY)) or word in warnings_in(passage):
            return False
        if self.is_noisy and _is_debris(word, passage):
            return True
        is_last = said.unit.start + word.end == self.end
        return self._is_cut_off(said) and (
            bool(word.topics) or (is_last and self.lexicon.vocabulary.begins_a_word(word.form))
        )

    def _is_cut_off(self, said: Said[Unknown]) -> bool:
        """A last note is whole, unless it opens as a sentence does or ends in half a word."""
        passage = said.unit.passage
        if said.sentence.end != self.end or passage.text.endswith((".", "!")):
            return False
        stands_alone = said.unit.is_added or said.unit.start == said.unit.paragraph
        if not (passage.words and is_note(passage) and stands_alone):
            return True
        first, last = passage.words[0], passage.words[-1]
        return first.form in passage.notation.starters or (last in said.what.words and not last.topics)

    def _is_misread(self, said: Said[Unknown]) -> bool:
        """Whether it is understood, and says no more, once OCR's usual slips are undone one by one."""
        if said.unit.start > self.last_tried or self._distance(said) > _MAX_WORDS_LEFT:
            return False
        stated = set(map(type, self._read(said.unit))) | _IDLE
        for _ in range(_MAX_SLIPS):
            text, left = said.unit.passage.text, []
            for mending in islice(self.lexicon.slips.mendings(text, self.lacks_umlauts), _MAX_MENDINGS):
                unit = replace(
                    said.unit, passage=self.lexicon.passage(mending.applied(text), self.setting.company)
                )
                found = self._read(unit)
                if stated.issuperset(map(type, found)):
                    rest = [Said(own, unit, said.update) for own in found if isinstance(own, Unknown)]
                    if not any(map(self._distance, rest)):
                        return True
                    left += rest
            nearest = min(left, key=self._distance, default=said)
            if self._distance(nearest) >= self._distance(said):
                break
            said = nearest
        return False

    def _read(self, unit: Unit) -> Sequence[Statement]:
        found: Sequence[Statement] = (
            account_of_row(unit.passage, [])
            if unit.zone == Zone.ROW
            else read_sentence(unit.passage, self.setting, unit.zone)
        )
        return as_a_note(unit, found, self.setting) if unit.is_added else found

    def _distance(self, said: Said[Unknown]) -> int:
        """How far it is from being understood."""
        return len(self.words_left(said)) + (not said.what.topics)


def _is_debris(word: Word, passage: Passage) -> bool:
    """What OCR makes of a bullet, or of a speck."""
    is_word = len(word.form) > 1 and passage.spelling.knows(word.form)
    return len(word.form) <= _MAX_DEBRIS_LENGTH and word.form.isalpha() and not is_word


def excuses(
    text: str, layout: Layout, setting: Setting, statements: Statements, lexicon: Lexicon, is_noisy: bool
) -> Excuses:
    names = {name.value for name in layout.head.companies}
    names |= {
        said.quote() for said in (*statements.of(CompanyNamed), *statements.of(Renamed), *statements.of(Bids))
    }
    words = frozenset(word.form for name in names for word in lexicon.passage(name).words)
    lacks_umlauts = setting.language == "de" and not re.search("[äöü]", text)
    last_tried = statements.of(Unknown)[:_MAX_SENTENCES][-1].unit.start
    return Excuses(lexicon, setting, words, is_noisy, lacks_umlauts, last_tried, len(text.rstrip()))
