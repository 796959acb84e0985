"""Sends to a person each passage that was not understood, once."""

from collections.abc import Iterator, Sequence, Set

from ingest.extract.language import tags as tag
from ingest.extract.language.spans import Span, overlaps
from ingest.extract.layout.parts import Zone
from ingest.extract.record.excuses import Excuses
from ingest.extract.record.notes import Quoted, shortened
from ingest.extract.statements.types import Said, Statements, Unknown
from ingest.model.notice import UNKNOWN, doubt

_MAX_WORDS_SHOWN = 6
_MAX_FINDINGS = 12
_UNSETTLING = (tag.State.ALARM, tag.Negation, tag.Context.REVISION, tag.Context.HYPOTHETICAL)


def unknown_passages(
    text: str, statements: Statements, excuse: Excuses, proven: Sequence[Span], past: Set[int]
) -> Iterator[Quoted]:
    """`proven` are the places of the terms that a printed R-factor confirms.

    The `past` sentences are of an offer's earlier stage and give no figure, so they change nothing.
    """
    runs: list[tuple[Span, list[str]]] = []
    for said in statements.of(Unknown):
        is_over = said.unit.start in past and not said.unit.passage.has(tag.State.ALARM)
        if is_over or _only_words_proven_terms(said, proven) or excuse.cover(said):
            continue
        words = list(map(said.unit.passage.quote, excuse.words_left(said)))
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
