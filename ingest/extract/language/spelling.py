"""The one spelling under which a word is looked up, whatever OCR, a hyphen or a compound made of it."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from functools import lru_cache

from rapidfuzz import process
from rapidfuzz.distance import DamerauLevenshtein, Indel, Prefix

from ingest.model.identifiers import unaccented

_CACHE_SIZE = 20_000
_MIN_FUZZY_LENGTH = 7
_MAX_WORD_LENGTH, _MAX_CODE_LENGTH = 45, 4
_STROKES = frozenset("lit1")
_AS_ONE_STROKE = str.maketrans("itf1", "llll")
_SPELT_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ı": "i"})
_GLUED_CODE = re.compile(r"([a-z]{3,})[A-Z][A-Z0-9]{2,3}")


def fold(word: str) -> str:
    """Lower case without accents. An umlaut is spelt out, since it can tell a fact from a supposition."""
    return word.lower() if word.isascii() else unaccented(word.lower().translate(_SPELT_OUT))


def outline_of(word: str) -> str:
    """Without the differences between thin letters, which a fax loses."""
    return fold(word).translate(_AS_ONE_STROKE)


def one_slip_back(word: str, slips: Iterable[tuple[str, str]]) -> Iterator[str]:
    """Each slip is what was read, and what may have been printed."""
    for read, printed in slips:
        place = word.find(read)
        while place >= 0:
            yield word[:place] + printed + word[place + len(read) :]
            place = word.find(read, place + 1)


class Spelling:
    def __init__(
        self,
        words: Iterable[str],
        phrases: Iterable[Sequence[str]],
        exact: Set[str],
        misread: Mapping[str, Sequence[str]],
    ) -> None:
        """The `exact` words attract no noise: "skipped" is not "slipped"."""
        self._words = set(words)
        # Any run of a phrase's words may be written as one, as German does and as OCR does.
        self._compounds: dict[str, Sequence[str]] = {}
        for phrase in phrases:
            self._words.update(phrase)
            for first in range(len(phrase) - 1):
                for last in range(first + 2, len(phrase) + 1):
                    self._compounds.setdefault("".join(phrase[first:last]), phrase[first:last])
        self.misread = [(wrong, fold(letter)) for letter, others in misread.items() for wrong in others]
        self._misread_from: dict[str, list[tuple[str, str]]] = {}
        for slip in self.misread:
            self._misread_from.setdefault(slip[0][:1], []).append(slip)
        self._known = sorted({*self._words, *self._compounds})
        self.knows = frozenset(self._known).__contains__
        self._openings = {word[:3] for word in self._words}
        self._long = [word for word in self._known if len(word) >= _MIN_FUZZY_LENGTH and word not in exact]
        self.form = lru_cache(_CACHE_SIZE)(self._form)
        self._neighbours = lru_cache(_CACHE_SIZE)(self._alike)
        self.parts = lru_cache(_CACHE_SIZE)(self._parts)

    def _parts(self, form: str) -> tuple[str, ...]:
        if form not in self._compounds:
            return (form,)
        return tuple(part for word in self._compounds[form] for part in self.parts(word))

    def _form(self, written: str) -> str:
        """The word as the rules spell it, through noise where a known word is that close."""
        word = fold(written)
        if self.knows(word) or len(word) > _MAX_WORD_LENGTH or sum(map(str.isdigit, word)) > 2:
            return word
        if len(written) <= _MAX_CODE_LENGTH and written.isupper():
            return word
        if glued := _GLUED_CODE.fullmatch(written):
            return glued[1]
        return (len(word) > 2 and self.with_umlauts(word)) or self._nearest(word)

    def with_umlauts(self, word: str) -> str | None:
        """The one known word of which a recogniser without umlauts and ß would make this."""
        once = list(self._undone(word, 0))
        meant = [other for other, _ in once if self.knows(other)] or [
            twice
            for other, place in once
            if other[:3] in self._openings or word[:3] in self._openings
            for twice, _ in self._undone(other, place)
            if self.knows(twice)
        ]
        return min(meant, key=lambda other: (-len(other), other), default=None)

    def _undone(self, word: str, start: int) -> Iterator[tuple[str, int]]:
        """The word with one slip undone, and its place. No slip counts behind letters that begin no word."""
        following = bisect_left(self._known, word)
        reach = max(
            Prefix.similarity(word, own) for own in self._known[max(0, following - 1) : following + 1]
        )
        for place, letter in enumerate(word[start : reach + 1], start):
            for read, printed in self._misread_from.get(letter, ()):
                if word.startswith(read, place):
                    yield word[:place] + printed + word[place + len(read) :], place

    def _alike(self, initial: str, length: int, limit: int) -> list[str]:
        words = self._long[bisect_left(self._long, initial) : bisect_left(self._long, initial + "\uffff")]
        return [word for word in words if abs(len(word) - length) <= limit]

    def _nearest(self, word: str) -> str:
        if len(word) < _MIN_FUZZY_LENGTH:
            return word
        limit = 1 if len(word) < 11 else 2 if len(word) < 17 else 3
        # No edit takes more than one deletion and one insertion, and those are far quicker to count.
        neighbours = self._neighbours(word[0], len(word), limit)
        rough = process.extract(word, neighbours, scorer=Indel.distance, score_cutoff=2 * limit, limit=None)
        if not rough:
            return word
        # The first of equals wins, and noise bends a letter more often than it adds one.
        choices = sorted((own[0] for own in rough), key=lambda other: (len(other) != len(word), other))
        near = process.extractOne(word, choices, scorer=DamerauLevenshtein.distance, score_cutoff=limit)
        # Another ending is another word, not noise.
        if not near:
            return word
        is_alike = len(near[0]) == len(word) and (len(word) > 9 or {near[0][-1], word[-1]} <= _STROKES)
        return near[0] if is_alike or near[0][-1] == word[-1] else word
