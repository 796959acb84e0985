"""The phrases of rules/, compiled into spaCy's matchers."""

import re
import threading
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, cached_property
from itertools import chain, pairwise
from typing import Any, NamedTuple

from spacy.matcher import Matcher, PhraseMatcher
from spacy.tokens import Doc
from spacy.vocab import Vocab

from ingest.extract.language import tags as tag
from ingest.extract.language.spelling import Spelling, fold
from ingest.extract.language.vocabulary import topics_named
from ingest.rules import Rules
from ingest.rules.phrases import GAP, expand, inflect

_WORD = re.compile(r"[^\W_]+")
_MAX_GAP = 16
_OTHER = "_"

Words = tuple[str, ...]


class Meaning(NamedTuple):
    """A cue of a group, or a phrase that changes nothing in a sentence on one of the `topics`."""

    group: str
    tag: tag.Tag | None
    topics: frozenset[tag.Topic] = frozenset()


class Wording(NamedTuple):
    """`tail` follows `head` after a gap of any words, if there is one."""

    head: Words
    tail: Words
    meaning: Meaning


class Match(NamedTuple):
    """Tokens from `first` up to `last`, less those of the `gap`."""

    first: int
    last: int
    gap: range
    meaning: Meaning


def wordings(rules: Rules) -> Iterator[Wording]:
    for code, language in rules.languages.items():
        meanings = {
            Meaning(group, tag.BY_RULE.get(f"{group}.{name}", tag.Muted.NONE)): phrases
            for group, cues in language.cues.items()
            for name, phrases in cues.items()
        } | {Meaning("", None, topics_named(name)): own for name, own in rules.words[code].phrases.items()}
        for meaning, phrases in meanings.items():
            for phrase in phrases:
                for written in (w for choice in expand(phrase) for w in inflect(choice, language.endings)):
                    head, _, tail = fold(written).partition(GAP)
                    yield Wording(tuple(_WORD.findall(head)), tuple(_WORD.findall(tail)), meaning)


class Phrases:
    def __init__(self, listed: Sequence[Wording], spelling: Spelling) -> None:
        @cache
        def split(words: Words) -> Words:
            return tuple(chain.from_iterable(map(spelling.parts, words)))

        # Within a group a wording has one meaning: the last that the rules give it.
        table: dict[tuple[Words, Words], dict[object, Meaning]] = defaultdict(dict)
        for head, tail, meaning in listed:
            table[split(head), split(tail)][meaning.group or meaning.topics] = meaning
        self._meanings = {key: tuple(meanings.values()) for key, meanings in table.items()}
        self._known = {part for head, tail in table for part in head + tail}
        self._vocab = Vocab()
        self._whole = PhraseMatcher(self._vocab)
        # A phrase goes into the matcher when its first word is first met, since few ever are.
        self._unmet: dict[str, list[Words]] = defaultdict(list)
        for head in (head for head, tail in table if head and not tail):
            self._unmet[head[0]].append(head)
        self._adding = threading.Lock()
        # One Matcher for all would cost a millisecond a word, so each runs only where both its ends occur.
        self._gapped: dict[str, dict[str, list[tuple[Words, Words]]]] = defaultdict(lambda: defaultdict(list))
        for head, tail in (key for key in table if key[1]):
            self._gapped[head[0]][tail[-1]].append((head, tail))
        self._matcher = cache(self._compile)

    def masked(self, parts: Iterable[str]) -> Words:
        """Without the names and values, so that sentences of one pattern are the same."""
        known = self._known
        return tuple([part if part in known else _OTHER for part in parts])

    @cached_property
    def neighbours(self) -> set[tuple[str, str]]:
        """The pairs of parts that stand side by side in some phrase."""
        return {pair for sides in self._meanings for side in sides for pair in pairwise(side)}

    def _doc(self, words: Sequence[str]) -> Doc:
        return Doc(self._vocab, words=list(words))

    def _compile(self, first: str, last: str) -> Matcher:
        matcher = Matcher(self._vocab, validate=False)
        for number, (head, tail) in enumerate(self._gapped[first][last]):
            pattern = [*({"ORTH": word} for word in head), {"OP": "*"}, *({"ORTH": word} for word in tail)]
            matcher.add(str(number), [pattern])
        return matcher

    def find(self, parts: Words) -> Iterator[Match]:
        """`parts` are masked."""
        present = self._known.intersection(parts)
        if not present:
            return
        with self._adding:
            heads = [head for word in sorted(present) for head in self._unmet.pop(word, ())]
            # The matcher takes a phrase's ids in place of a Doc, which is far dearer to make.
            ids: list[Any] = [list(map(self._vocab.strings.add, head)) for head in heads]
            if ids:
                self._whole.add("phrase", ids)
        doc = self._doc(parts)
        for _, first, last in self._whole(doc):
            for meaning in self._meanings[tuple(parts[first:last]), ()]:
                yield Match(first, last, range(0), meaning)
        for opening in sorted(present & self._gapped.keys()):
            for closing in sorted(present & self._gapped[opening].keys()):
                yield from self._with_gaps(doc, opening, closing)

    def _with_gaps(self, doc: Doc, opening: str, closing: str) -> Iterator[Match]:
        for key, first, last in self._matcher(opening, closing)(doc):
            head, tail = self._gapped[opening][closing][int(self._vocab.strings[key])]
            gap = range(first + len(head), last - len(tail))
            for meaning in self._meanings[head, tail] if len(gap) <= _MAX_GAP else ():
                yield Match(first, last, gap, meaning)
