"""The words that are known to change nothing, by the topic of the sentence in which they stand."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache

from ingest.extract.language import tags as tag
from ingest.extract.language.spelling import fold
from ingest.rules import Rules

_CACHE_SIZE = 20_000
_MIN_PART_LENGTH = 4
_MAX_COMPOUND_LENGTH = 45
_EVERY_TOPIC = frozenset(tag.Topic)
# In a note of a few words, a small one can be the whole message: "per receipt", "also futures".
IN_ANY_SENTENCE = _EVERY_TOPIC - {tag.Topic.HEADING}
_WIDE_LISTS = {"any": _EVERY_TOPIC, "small": IN_ANY_SENTENCE}


def topics_named(name: str) -> frozenset[tag.Topic]:
    return _WIDE_LISTS.get(name) or frozenset({tag.Topic[name.upper()]})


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
        self.small: set[str] = set()
        for lists in rules.words.values():
            for name, lines in lists.words.items():
                listed = {fold(word) for line in lines for word in line.split()}
                if name == "small":
                    self.small |= listed
                else:
                    listed = {form for word in listed for form in _forms(word, lists.endings)} - self.alarms
                topics = topics_named(name)
                for word in listed:
                    self.words[word] |= topics
        self.words = dict(self.words)
        self.topics = lru_cache(_CACHE_SIZE)(self._topics)

    def _topics(self, form: str) -> frozenset[tag.Topic]:
        """A compound is plain where all its parts are."""
        found = self.words.get(form, frozenset())
        if found >= IN_ANY_SENTENCE or form in self.alarms or len(form) > _MAX_COMPOUND_LENGTH:
            return found
        for cut in range(_MIN_PART_LENGTH, len(form) - _MIN_PART_LENGTH + 1):
            head, tail = form[:cut], form[cut:]
            if head in self.words and not {head, tail} & self.small:
                found |= self.words[head] & self.topics(tail)
        return found

    def begins_a_word(self, form: str) -> bool:
        return form not in self.alarms and any(word.startswith(form) for word in self.words)
