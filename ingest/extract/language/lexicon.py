"""Turns text into sentences and passages, by one rule set. A text that was seen before is not read again."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, lru_cache
from itertools import chain
from operator import itemgetter
from typing import NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from ingest.extract.language import tags as tag
from ingest.extract.language.notation import notation
from ingest.extract.language.passage import Cue, Passage, Wanted, Word, pieces_of
from ingest.extract.language.phrases import Match, Phrases, Words, wordings
from ingest.extract.language.slips import Slips
from ingest.extract.language.spans import Span
from ingest.extract.language.spelling import Spelling, fold
from ingest.extract.language.tokens import ADDRESS, Splitter
from ingest.extract.language.vocabulary import Vocabulary
from ingest.rules import Rules

_CACHE_SIZE, _WORDS_KEPT = 3000, 20_000
# A phrase never runs across one of these.
_BARRIER = re.compile(r"[.,:;()\t]")
_CHUNK = re.compile(r"\S+|\t")
_SPACE = re.compile(r"\s+")
_LABEL = "label"
_FORM = itemgetter(2)
_CLAUSE = re.compile(r"[^\s.:][^.:\t\n]*+(?:\n(?!\n)[^.:\t\n]*+)*+")
_ALARMS = (tag.State.ALARM, tag.State.WITHDRAWN, tag.State.CANCELLED, tag.State.PUT_OFF, tag.Negation.WORD)


_Token = tuple[int, int, str]
"""Its start, its end and its form."""


class _Pattern(NamedTuple):
    """What the phrases make of some words: cues by group, and by word the topics in which it is harmless."""

    cues: Mapping[str, list[Cue]]
    topics: Mapping[int, frozenset[tag.Topic]]


class Lexicon:
    def __init__(self, rules: Rules) -> None:
        self.notation = notation(rules)
        listed = list(wordings(rules))
        self.vocabulary = Vocabulary(
            rules, ("".join(w.head) for w in listed if w.meaning.tag in _ALARMS and len(w.head + w.tail) == 1)
        )
        numbers = (word for words in self.notation.numbers.values() for word in words)
        self.spelling = Spelling(
            (*self.vocabulary.words, *self.notation.months, *numbers),
            dict.fromkeys(words for wording in listed for words in wording[:2]),
            {"".join(w.head) for w in listed if isinstance(w.meaning.tag, tag.State | tag.Context)}
            - self.vocabulary.words.keys(),
            rules.ocr.misread_letters,
        )
        self._labels = {
            "".join(w.head): w.meaning.tag for w in listed if isinstance(w.meaning.tag, tag.Label)
        }
        self._phrases = Phrases(listed, self.spelling)
        self.slips = Slips(rules.ocr, self.notation, self.spelling, self.vocabulary, self._phrases)
        self._splitter = Splitter(self.notation)
        self._passage = lru_cache(_CACHE_SIZE)(self._read)
        self._outline = lru_cache(_CACHE_SIZE)(self._cues_of)
        self._pattern = lru_cache(_CACHE_SIZE)(self._find)
        self._wanted = lru_cache(_CACHE_SIZE)(self._with_cues_of)
        self._chunk = lru_cache(_WORDS_KEPT)(self._pieces)
        self._masked = lru_cache(_WORDS_KEPT)(lambda form: self._phrases.masked(self.spelling.parts(form)))
        self._sentences = lru_cache(_CACHE_SIZE)(self._split)

    def passage(self, text: str, company: str | None = None) -> Passage:
        return self._passage(text, _places(company, text) if company else ())

    def outline(self, text: str, *groups: type[tag.Tag]) -> Passage:
        """A long stretch with these groups' cues alone, read clause by clause, since most clauses recur."""
        cues: dict[Wanted, list[Cue]] = defaultdict(list)
        for clause in _CLAUSE.finditer(text):
            offset = clause.start()
            for start, end, own, group in self._outline(clause[0], groups):
                cues[group].append(cue := Cue(start + offset, end + offset, own))
                cues[own].append(cue)
        return Passage(text, (), dict(cues), (), (), self.notation, self.spelling)

    def _cues_of(
        self, clause: str, groups: tuple[type[tag.Tag], ...]
    ) -> list[tuple[int, int, tag.Tag, Wanted]]:
        tokens = self._tokens(clause, ())[1]
        found = _placed(self._wanted(self._masks(tokens), groups), tokens, clause)
        return [(cue.start, cue.end, cue.tag, type(cue.tag)) for cue in found if type(cue.tag) in groups]

    def _with_cues_of(
        self, words: tuple[Words, ...], groups: tuple[type[tag.Tag], ...]
    ) -> Mapping[str, list[Cue]]:
        cues = self._pattern(words).cues
        return {name: own for name, own in cues.items() if any(type(cue.tag) in groups for cue in own)}

    def sentences(self, text: str, company: str | None = None) -> tuple[Span, ...]:
        return self._sentences(text, _places(company, text))

    def knows(self, text: str) -> bool:
        """Whether every word of it is in the rules."""
        return all(word.topics or self.spelling.knows(word.form) for word in self.passage(text).words)

    def label_near(self, letters: str, letters_to_a_slip: int) -> tag.Tag | None:
        """The header's label of which OCR may have made these letters."""
        slips = len(letters) // letters_to_a_slip
        near = process.extractOne(
            letters, list(self._labels), scorer=Levenshtein.distance, score_cutoff=slips
        )
        return self._labels[near[0]] if near else None

    def _split(self, text: str, names: tuple[Span, ...]) -> tuple[Span, ...]:
        return tuple(self._splitter.sentences(text, names))

    def _read(self, text: str, names: tuple[Span, ...]) -> Passage:
        addresses, tokens = self._tokens(text, names)
        pattern = self._pattern(self._masks(tokens))
        cues: dict[Wanted, list[Cue]] = defaultdict(list)
        for cue in _placed(pattern.cues, tokens, text):
            cues[cue.tag].append(cue)
            cues[type(cue.tag)].append(cue)
        topics, more = self.vocabulary.topics, pattern.topics
        words = [
            Word(start, end, form, topics(form) | more[index] if index in more else topics(form))
            for index, (start, end, form) in enumerate(tokens)
            if form
        ]
        return Passage(text, tuple(words), dict(cues), addresses, names, self.notation, self.spelling)

    def _masks(self, tokens: Sequence[_Token]) -> tuple[Words, ...]:
        return tuple(map(self._masked, map(_FORM, tokens)))

    def _find(self, words: tuple[Words, ...]) -> _Pattern:
        """Each word is given as its parts. The cues count in words."""
        owners = [index for index, parts in enumerate(words) for _ in parts]
        cues: dict[str, list[Cue]] = defaultdict(list)
        topics: dict[int, frozenset[tag.Topic]] = defaultdict(frozenset)
        for match in self._phrases.find(tuple(chain.from_iterable(words))):
            if _cuts_a_word(match, owners):
                continue
            first, last, gap, meaning = match
            if meaning.tag:
                skipped = Span(owners[gap[0]], owners[gap[-1]] + 1) if gap else None
                cues[meaning.group].append(Cue(owners[first], owners[last - 1] + 1, meaning.tag, skipped))
            else:
                for index in (index for index in range(first, last) if index not in gap):
                    topics[owners[index]] |= meaning.topics
        # Which of a header's labels count depends on where its lines end.
        kept = {group: own if group == _LABEL else list(_longest(own)) for group, own in cues.items()}
        return _Pattern(kept, dict(topics))

    def _tokens(self, text: str, names: Sequence[Span]) -> tuple[tuple[Span, ...], list[_Token]]:
        """Web addresses, and the words. A token without a form stops every phrase."""
        addresses: list[Span] = []
        tokens: list[_Token] = []
        named = {place for name in names for place in range(*name)}
        was_known = True
        for chunk in _CHUNK.finditer(text):
            offset = chunk.start()
            for first, last, form, is_known in self._chunk(chunk[0]):
                start, end = first + offset, last + offset
                if form is None:
                    addresses.append(Span(start, end))
                if not form or start in named:
                    form = ""
                elif (
                    tokens
                    and not (was_known and is_known and text[start - 1] != "\n")
                    and (whole := self._rejoined(text, tokens[-1], (start, end, form)))
                ):
                    tokens[-1], was_known = whole, True
                    continue
                tokens.append((start, end, form))
                was_known = is_known
        return tuple(addresses), tokens

    def _pieces(self, chunk: str) -> list[tuple[int, int, str | None, bool]]:
        """The tokens of what stands between two spaces, and whether each is known. An address has no form."""
        if chunk.isspace():
            return [(0, len(chunk), "", True)]
        pieces: list[tuple[int, int, str | None, bool]] = []
        for start, written in self._splitter.pieces(chunk):
            end = start + len(written)
            if written.isalnum() or (written[0].isalnum() and not ADDRESS.match(written)):
                pieces.append((start, end, form := self.spelling.form(written), self.spelling.knows(form)))
            elif written[0].isalnum():
                pieces.append((start, end, None, True))
            elif _BARRIER.search(written):
                pieces.append((start, end, "", True))
        return pieces

    def _rejoined(self, text: str, left: _Token, right: _Token) -> _Token | None:
        """One word that the end of a line, or a gap in a scan, has cut in two."""
        (start, cut, first), (resumed, end, second) = left, right
        knows, between = self.spelling.knows, text[cut:resumed]
        if not (first and text[resumed].islower()) or (between != "-\n" and knows(first) and knows(second)):
            return None
        written = text[start:cut] + text[resumed:end]
        form = self.spelling.form(written) if between == "-\n" else fold(written)
        return (start, end, form) if written.isalpha() and knows(form) else None


def _placed(groups: Mapping[str, list[Cue]], tokens: Sequence[_Token], text: str) -> Iterator[Cue]:
    """From words to characters."""
    for group, cues in groups.items():
        placed = [
            Cue(
                tokens[cue.start][0],
                tokens[cue.end - 1][1],
                cue.tag,
                cue.gap and Span(tokens[cue.gap.start][0], tokens[cue.gap.end - 1][1]),
            )
            for cue in cues
        ]
        if group == _LABEL:
            # A cell that ends in "new" does not take the label from the row "ISIN" below it.
            placed = [
                cue for cue in placed if cue.tag != tag.Muted.NONE or "\n" not in text[cue.start : cue.end]
            ]
        yield from _longest(placed) if group == _LABEL and len(placed) > 1 else placed


def named_in(text: str, company: str | None) -> str | None:
    """The company if the text may name it. Any other text reads the same in every notice."""
    return company if company and company.partition(" ")[0] in text else None


def _places(name: str | None, text: str) -> tuple[Span, ...]:
    if not (name and named_in(text, name)):
        return ()
    (first, *rest), places = name.split(), []
    start = text.find(first)
    while start >= 0:
        end = start + len(first)
        for word in rest:
            gap = _SPACE.match(text, end)
            end = gap.end() + len(word) if gap and text.startswith(word, gap.end()) else len(text) + 1
        is_whole = end <= len(text) and not (
            text[start - 1 : start].isalnum() or text[end : end + 1].isalnum()
        )
        places += [Span(start, end)] * is_whole
        start = text.find(first, end if is_whole else start + 1)
    return tuple(places)


def _cuts_a_word(match: Match, owners: Sequence[int]) -> bool:
    edges = (match.first, match.last, *((match.gap.start, match.gap.stop) if match.gap else ()))
    return any(0 < edge < len(owners) and owners[edge - 1] == owners[edge] for edge in edges)


def _longest(cues: list[Cue]) -> Iterator[Cue]:
    """A cue inside the words of a longer one of its group is dropped. Topics do not compete."""
    pieces = pieces_of(cue for cue in cues if cue.gap)
    reached = 0
    for cue in sorted(cues, key=lambda cue: (cue.start, -cue.end)):
        if cue.gap or isinstance(cue.tag, tag.Topic):
            yield cue
        elif cue.end > reached and not any(p.start <= cue.start and cue.end <= p.end for p in pieces):
            reached = cue.end
            yield cue


@cache
def lexicon(rules: Rules) -> Lexicon:
    return Lexicon(rules)
