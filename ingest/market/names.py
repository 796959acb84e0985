"""Whether a notice and a product list mean one company. A list's names are short, cut off or old."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from rapidfuzz.fuzz import ratio

from ingest.model.identifiers import bare, unaccented
from ingest.rules import Rules

_SAME_SPELLING = 88
_MIN_SHORTENED, _MIN_MISSPELT = 3, 6
# What stands before the company in a product's name: "2ND FRIDAY OPT ON", "FUT ON PHY".
_KIND = re.compile(
    r"(?i)^.*?\b(?:OPT(?:ION)?S?|FUT(?:URE)?S?|STF|TRF)\b(?: E\b(?!\.))?(?: ON\b)?(?: PHY\b)? "
)
_UMLAUTS = re.compile(r"(?<=[aou])e")

Words = tuple[str, ...]


@lru_cache(8192)
def words_of(name: str, rules: Rules) -> Words:
    """Those that tell a company from others. An umlaut counts as its vowel, however it is written."""
    idle = rules.notation.name_fillers | rules.markets.idle_words
    pieces = re.split(r"[\s/-]+|(?<=\w\w\.)(?=\w\w)", unaccented(_KIND.sub("", name)))
    words = [word for word in map(bare, pieces) if word]
    return tuple(_UMLAUTS.sub("", word) for word in [w for w in words if w not in idle] or words[:1])


def is_the_same(company: str, names: Iterable[str], rules: Rules) -> bool:
    own = "".join(words_of(company, rules))
    return any("".join(words_of(name, rules)) == own for name in names)


def agrees(company: str, names: Iterable[str], rules: Rules) -> bool:
    own = words_of(company, rules)
    return bool(own) and any(_fits(own, other) for name in names if (other := words_of(name, rules)))


def _fits(own: Words, listed: Words) -> bool:
    short, long = sorted((own, listed), key=len)
    return (
        _is_spelt_alike("".join(own), "".join(listed))
        or (len(long) > 1 and short == ("".join(word[0] for word in long),))
        or all(any(_is_word(word, other, own) for other in long) for word in short)
    )


def _is_word(a: str, b: str, own: Sequence[str]) -> bool:
    """Only the list shortens a word: Technip is not TechnipFMC."""
    whole, listed = (a, b) if a in own else (b, a)
    return _is_spelt_alike(a, b) or (
        len(listed) >= _MIN_SHORTENED and whole.startswith(listed) and len(own) > 1
    )


def _is_spelt_alike(a: str, b: str) -> bool:
    """A slip shows inside a long word. Nestle is not Neste, nor Generali General."""
    is_long = min(len(a), len(b)) >= _MIN_MISSPELT
    return a == b or (is_long and (a[0], a[-1]) == (b[0], b[-1]) and ratio(a, b) >= _SAME_SPELLING)


def has_moved_abroad(company: str, names: Iterable[str], isin: str, rules: Rules) -> bool:
    """Linde AG is not Linde plc: its legal form does not exist where the listed share is issued."""
    forms = set(map(bare, company.split()[1:])) & rules.markets.legal_forms.keys()
    listed = {bare(word) for name in names for word in name.split()}
    return any(isin[:2] not in rules.markets.legal_forms[form] and form not in listed for form in forms)
