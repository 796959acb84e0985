"""Finds the phrases of rules/ in a text.

Phrases are compared as bare letters, so hyphens, line breaks and words that ran together do not matter.
"""

import re
import unicodedata
from bisect import bisect_left
from collections import defaultdict
from functools import cache, lru_cache
from itertools import accumulate
from typing import NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from ingest.rules import Rules
from ingest.rules.phrases import expand, inflect

# Words, and the marks that a phrase never runs across.
_TOKEN = re.compile(r"([^\W_]+|[.,:;()\t]|\n\n)")
_WORD = re.compile(r"[^\W_]+")
_CLAUSE_END = re.compile(r"([.:\t]|\n\n)")
_CACHE_SIZE, _CLAUSE_CACHE_SIZE = 20_000, 1000
_MIN_FUZZY_LENGTH = 7
_NAMING_GROUPS = frozenset({"label", "kind", "amount", "procedure", "product", "result", "heading"})
_GLUED_CODE = re.compile(r"([a-z]{3,})[A-Z][A-Z0-9]{2,3}")


class Cue(NamedTuple):
    start: int
    end: int
    tag: str


def fold(word: str) -> str:
    """Lower case, without accents."""
    if word.isascii():
        return word.lower()
    return "".join(c for c in unicodedata.normalize("NFD", word.casefold()) if not unicodedata.combining(c))


class Lexicon:
    def __init__(self, rules: Rules) -> None:
        self._phrases: dict[str, dict[str, str]] = defaultdict(dict)
        spellings: set[str] = set()
        for language in rules.languages.values():
            for group, tags in language.cues.items():
                for tag, phrases in tags.items():
                    wordings = (w for p in phrases for e in expand(p) for w in inflect(e, language.endings))
                    for wording in wordings:
                        words = _WORD.findall(wording.lower())
                        spellings.update(words)
                        self._phrases["".join(map(_folded, words))][group] = tag
            spellings.update(language.common_words, language.numbers, *language.months.values())
        self._sorted = sorted(self._phrases)
        self._labels = [phrase for phrase in self._sorted if "label" in self._phrases[phrase]]
        self._known = set(map(fold, spellings))
        # Only phrases that name a thing attract noise: "nachvollzogen" is not "nicht vollzogen".
        terms = (phrase for phrase, groups in self._phrases.items() if groups.keys() & _NAMING_GROUPS)
        self._misread = _misreadings(spellings, rules)
        self._long = sorted(word for word in self._known.union(terms) if len(word) >= _MIN_FUZZY_LENGTH)
        self.word = lru_cache(_CACHE_SIZE)(self._word)
        # Most of a notice is set phrases, so a backfill meets the same clauses again and again.
        self._scan_clause = lru_cache(_CLAUSE_CACHE_SIZE)(self._scan_clause_uncached)
        self._step = lru_cache(_CACHE_SIZE)(self._step_uncached)

    def _word(self, written: str) -> str:
        """The word as the rules spell it, through OCR noise where only one known word is close."""
        word = fold(written)
        if word in self._known or word in self._phrases:
            return word
        if word in self._misread:
            return self._misread[word]
        if glued := _GLUED_CODE.fullmatch(written):
            return glued[1]
        if len(word) < _MIN_FUZZY_LENGTH or sum(map(str.isdigit, word)) > 2 or self._step(word):
            return word
        limit = 1 if len(word) < 11 else 2 if len(word) < 17 else 3
        first = bisect_left(self._long, word[0])
        neighbours = self._long[first : bisect_left(self._long, word[0] + "\uffff")]
        near = process.extract(word, neighbours, scorer=Levenshtein.distance, score_cutoff=limit, limit=1)
        # Another ending is another word, not noise.
        return (
            near[0][0] if near and (near[0][0][-1] == word[-1] or len(near[0][0]) == len(word) > 9) else word
        )

    def nearest_label(self, written: str) -> str | None:
        """The tag of the label that this is, but for a letter or two."""
        letters = "".join(map(fold, _WORD.findall(written)))
        near = process.extractOne(
            letters, self._labels, scorer=Levenshtein.distance, score_cutoff=len(letters) // 11
        )
        return self._phrases[near[0]]["label"] if near else None

    def knows(self, written: str) -> bool:
        word = self.word(written)
        return word in self._known or word in self._phrases

    def _step_uncached(self, letters: str) -> tuple[tuple[tuple[str, str], ...], bool] | None:
        """The cues that these letters spell, and whether a longer phrase begins with them."""
        index = bisect_left(self._sorted, letters)
        tags = tuple(self._phrases[letters].items()) if letters in self._phrases else ()
        index += bool(tags)
        goes_on = index < len(self._sorted) and self._sorted[index].startswith(letters)
        return (tags, goes_on) if tags or goes_on else None

    def scan(self, text: str) -> "Cues":
        clauses = _CLAUSE_END.split(text)
        starts = accumulate(map(len, clauses), initial=0)
        return Cues(
            [
                (start, cues)
                for start, cues in zip(starts, map(self._scan_clause, clauses), strict=False)
                if cues
            ]
        )

    def _scan_clause_uncached(self, clause: str) -> dict[str, list[Cue]]:
        """A cue inside a longer one of its group is dropped."""
        parts = _TOKEN.split(clause)
        ends = list(accumulate(map(len, parts)))
        words = list(map(self.word, parts[1::2]))
        step, count = self._step, len(words)
        found: dict[str, list[Cue]] = defaultdict(list)
        for first, state in enumerate(map(step, words)):
            last, letters = first, words[first]
            while state:
                for group, tag in state[0]:
                    cues, start, end = found[group], ends[2 * first], ends[2 * last + 1]
                    if cues and cues[-1].start == start:
                        cues.pop()
                    if not cues or cues[-1].end < end:
                        cues.append(Cue(start, end, tag))
                last += 1
                if not state[1] or last == count:
                    break
                letters += words[last]
                state = step(letters)
        return {group: [cue for cue in cues if cue.tag != "none"] for group, cues in found.items()}


class Cues(dict[str, list[Cue]]):
    """A text's cues by group, in order. A group is put together when it is first asked for."""

    def __init__(self, clauses: list[tuple[int, dict[str, list[Cue]]]]) -> None:
        self._clauses = clauses

    def __missing__(self, group: str) -> list[Cue]:
        cues = self[group] = [
            Cue(offset + start, offset + end, tag)
            for offset, found in self._clauses
            if group in found
            for start, end, tag in found[group]
        ]
        return cues


_folded = lru_cache(_CACHE_SIZE)(fold)


def _misreadings(spellings: set[str], rules: Rules) -> dict[str, str]:
    """What OCR makes of each word with an umlaut or ß, where only one word is meant by it."""
    meanings: dict[str, set[str]] = defaultdict(set)
    for word in spellings:
        if not word.isascii():
            forms = [""]
            for letter in word:
                forms = [
                    form + other
                    for form in forms
                    for other in (letter, *rules.ocr.misread_letters.get(letter, ()))
                ]
            for form in forms:
                meanings[fold(form)].add(fold(word))
    return {form: words.pop() for form, words in meanings.items() if len(words) == 1}


@cache
def lexicon(rules: Rules) -> Lexicon:
    return Lexicon(rules)
