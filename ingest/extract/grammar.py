"""The patterns and word lists that are compiled from a rule set, once."""

import re
from collections.abc import Iterable
from functools import cache

from ingest.extract.lexicon import fold
from ingest.rules import Rules

NUMBER = r"\d{1,12}(?:[.,']\d{1,12}){0,4}"


def _any_of(words: Iterable[str]) -> str:
    return "|".join(
        re.escape(word).replace(r"\ ", r"\s") for word in sorted(words, key=lambda word: (-len(word), word))
    )


def bare(word: str) -> str:
    return re.sub(r"[\W_]", "", fold(word))


class Grammar:
    def __init__(self, rules: Rules) -> None:
        notation, languages = rules.notation, rules.languages.values()
        self.currencies: dict[str, str | None] = dict.fromkeys(notation.unclear_units)
        self.currencies |= {name: code for code, names in notation.currencies.items() for name in names}
        self.months = {
            fold(name): n for language in languages for n, names in language.months.items() for name in names
        }
        self.numbers = {
            code: {fold(word): n for word, n in language.numbers.items()}
            for code, language in rules.languages.items()
        }
        self.starters = {word for language in languages for word in language.sentence_starters}
        self.abbreviations = {word for language in languages for word in language.abbreviations} | {
            name
            for name in self.months
            if len(name) <= 4 and name not in ("may", "mai", "june", "july", "juni", "juli")
        }
        self.common_words = {
            code: frozenset(language.common_words) for code, language in rules.languages.items()
        }
        self.legal_forms = {bare(form) for form in notation.legal_forms}
        self.name_links = set(notation.name_links)
        self.not_names = {fold(word) for word in notation.not_names} | set(self.months)
        self.not_codes = {*notation.not_codes, *self.currencies, *(form.upper() for form in self.legal_forms)}
        groups = reversed(rules.ocr.look_alikes)
        self.digit_for = {letter: group[0] for group in groups for letter in group[1:] if letter in "OoIlSB"}
        self.look_alikes = {(a, b) for group in rules.ocr.look_alikes for a in group for b in group if a != b}
        self.isin_formats = {
            country: re.compile(pattern) for country, pattern in rules.ocr.isin_formats.items()
        }

        self.furniture = re.compile(rf"^(?:{'|'.join(notation.furniture)})$", re.M)
        self.page_end = re.compile(rf"\n(?:{'|'.join(notation.page_end)})(?:\n|$)")
        currency = _any_of(self.currencies)
        self.currency_before = re.compile(rf"(?<![^\W\d])({currency})\s{{0,3}}$")
        self.currency_after = re.compile(rf"(?:,-{{1,2}})? ?\n?({currency})(?![^\W_]|\.\w)")
        short_months = _any_of(name for name in self.months if len(name) == 3)
        self.expiry = re.compile(
            rf"(?i)\b(?:{short_months}) ?(?:20)?\d\d\b(?![.,]\d)|\b20\d\d-?[01]\d\b(?![-.,]\d)"
        )


@cache
def grammar(rules: Rules) -> Grammar:
    return Grammar(rules)
