"""Sends to a person each passage that was not understood, once."""

from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass

from ingest.extract.language import tags as tag
from ingest.extract.language.lexicon import Lexicon
from ingest.extract.language.passage import Word
from ingest.extract.language.spans import Span, overlaps, within
from ingest.extract.language.spelling import fold
from ingest.extract.language.vocabulary import EVERY_TOPIC, Vocabulary
from ingest.extract.layout.parts import Layout, Zone
from ingest.extract.record.notes import Quoted, shortened
from ingest.extract.statements.types import Bids, CompanyNamed, Renamed, Said, Statements, Unknown
from ingest.model.notice import UNKNOWN, doubt

_MAX_WORDS_SHOWN = 6
_MAX_FINDINGS = 12
_UNSETTLING = (tag.State.ALARM, tag.Negation, tag.Context.REVISION, tag.Context.HYPOTHETICAL)


@dataclass(frozen=True)
class Excuses:
    """Why a word that its own sentence does not explain may still be none to worry about."""

    vocabulary: Vocabulary
    # The words of the names that the document gives in full somewhere.
    names: frozenset[str]
    is_noisy: bool
    # Where the text ends. A copy may break off in the middle of a word.
    end: int

    def cover(self, said: Said[Unknown], word: Word) -> bool:
        written = said.unit.passage.quote(word)
        if word.form in self.names and not written.islower():
            return True
        if within(word, said.unit.passage.find(tag.State.ALARM)):
            return False
        if self.is_noisy and self.vocabulary.is_noise(fold(written), said.what.topics or EVERY_TOPIC):
            return True
        is_last = said.unit.start + word.end == self.end
        return self._is_cut_off(said) and (
            bool(word.topics) or (is_last and self.vocabulary.begins_a_word(word.form))
        )

    def cover_pattern(self, said: Said[Unknown]) -> bool:
        """Noise, or the end of the text, may have taken the very word that a pattern needs."""
        return (self.is_noisy and bool(said.what.words)) or self._is_cut_off(said)

    def _is_cut_off(self, said: Said[Unknown]) -> bool:
        return said.sentence.end == self.end and not said.unit.passage.text.endswith((".", "!"))


def excuses(text: str, layout: Layout, statements: Statements, lexicon: Lexicon, is_noisy: bool) -> Excuses:
    names = {name.value for name in layout.head.companies}
    names |= {
        said.quote() for said in (*statements.of(CompanyNamed), *statements.of(Renamed), *statements.of(Bids))
    }
    words = frozenset(word.form for name in names for word in lexicon.passage(name).words)
    return Excuses(lexicon.vocabulary, words, is_noisy, len(text.rstrip()))


def unknown_passages(
    text: str, statements: Statements, excuse: Excuses, proven: Sequence[Span], past: Set[int]
) -> Iterator[Quoted]:
    """`proven` are the places of the terms that a printed R-factor confirms.

    The `past` sentences are of an offer's earlier stage and give no figure, so they change nothing.
    """
    runs: list[tuple[Span, list[str]]] = []
    for said in statements.of(Unknown):
        words = [said.unit.passage.quote(word) for word in said.what.words if not excuse.cover(said, word)]
        is_explained = not words and (said.what.topics or excuse.cover_pattern(said))
        is_over = said.unit.start in past and not said.unit.passage.has(tag.State.ALARM)
        if is_explained or is_over or _only_words_proven_terms(said, proven):
            continue
        # Rows or sentences that follow one another are one cause: an unread table, or an added paragraph.
        if runs and not any(map(str.isalpha, text[runs[-1][0].end : said.sentence.start])):
            runs[-1] = Span(runs[-1][0].start, said.sentence.end), runs[-1][1] + words
        else:
            runs.append((said.sentence, words))
    for span, words in runs[:_MAX_FINDINGS]:
        shown = ", ".join(list(dict.fromkeys(words))[:_MAX_WORDS_SHOWN])
        message = (
            f"this was not understood, and may change the action: '{shortened(text[span.start : span.end])}'"
        )
        yield Quoted(doubt(UNKNOWN, None, message + f" (unknown here: {shown})" * bool(shown)), span)


def _only_words_proven_terms(said: Said[Unknown], proven: Sequence[Span]) -> bool:
    """Eurex has adjusted by these very terms, so the verb that gives them cannot have taken them back."""
    is_calm = said.unit.zone == Zone.PROSE and not said.unit.passage.has(*_UNSETTLING)
    return is_calm and any(overlaps(term, said.sentence) for term in proven)
