"""The words that are known to change nothing, by the topic of the sentence in which they stand."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Set
from functools import lru_cache

from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from ingest.extract.language import tags as tag
from ingest.extract.language.spelling import fold
from ingest.rules import Rules

_CACHE_SIZE = 20_000
_MIN_PART_LENGTH = 4
_MAX_COMPOUND_LENGTH = 45
EVERY_TOPIC = frozenset(tag.Topic)


def topics_named(name: str) -> frozenset[tag.Topic]:
    """The lists `small` and `any` hold in every topic."""
    return frozenset({tag.Topic[name.upper()]}) if name.upper() in tag.Topic.__members__ else EVERY_TOPIC


def _forms(word: str, endings: Iterable[str]) -> Iterator[str]:
    for ending in endings:
        yield word + ending
        if word.endswith("e") and ending.startswith("i"):
            yield word[:-1] + ending
        elif word.endswith("y") and ending in ("es", "ed"):
            yield f"{word[:-1]}i{ending}"


class Vocabulary:
    def __init__(self, rules: Rules, alarms: Iterable[str]) -> None:
        self.alarms = frozenset(alarms)
        self.words: dict[str, frozenset[tag.Topic]] = defaultdict(frozenset)
        self._small: set[str] = set()
        for lists in rules.words.values():
            for name, lines in lists.words.items():
                listed = {fold(word) for line in lines for word in line.split()}
                if name == "small":
                    self._small |= listed
                else:
                    listed = {form for word in listed for form in _forms(word, lists.endings)} - self.alarms
                topics = topics_named(name)
                for word in listed:
                    self.words[word] |= topics
        self.words = dict(self.words)
        self._choices = [*self.alarms, *self.words]
        self.topics = lru_cache(_CACHE_SIZE)(self._topics)
        self._near = lru_cache(_CACHE_SIZE)(self._nearest)

    def _topics(self, form: str) -> frozenset[tag.Topic]:
        """A compound is plain where all its parts are."""
        found = self.words.get(form, frozenset())
        if found == EVERY_TOPIC or form in self.alarms or len(form) > _MAX_COMPOUND_LENGTH:
            return found
        for cut in range(_MIN_PART_LENGTH, len(form) - _MIN_PART_LENGTH + 1):
            head, tail = form[:cut], form[cut:]
            if head in self.words and not {head, tail} & self._small:
                found |= self.words[head] & self.topics(tail)
        return found

    def is_noise(self, form: str, topics: Set[tag.Topic]) -> bool:
        """Whether OCR could have made this of a plain word, and not as easily of an alarming one."""
        near = self._near(form)
        if self.alarms.intersection(near):
            return False
        if len(form) < _MIN_PART_LENGTH or any(self.words[word] & topics for word in near):
            return True
        # Two words without the space between them, or a compound of which one part is bent.
        return len(form) <= _MAX_COMPOUND_LENGTH and any(
            self.topics(whole) & topics
            and (other in self._small or (whole not in self._small and self._is_bent(other, topics)))
            for cut in range(1, len(form))
            for whole, other in ((form[:cut], form[cut:]), (form[cut:], form[:cut]))
            if len(whole) > 1
        )

    def _is_bent(self, part: str, topics: Set[tag.Topic]) -> bool:
        return len(part) > _MIN_PART_LENGTH and any(
            self.words.get(word, frozenset()) & topics for word in self._near(part)
        )

    def _nearest(self, form: str) -> list[str]:
        limit = 0 if len(form) < 3 else 1 if len(form) < 7 else 2 if len(form) < 12 else 3
        near = process.extract(form, self._choices, scorer=Levenshtein.distance, score_cutoff=limit, limit=20)
        return [word for word, distance, _ in near if distance == near[0][1]]

    def begins_a_word(self, form: str) -> bool:
        return form not in self.alarms and any(word.startswith(form) for word in self.words)
