"""The word lists and patterns that are compiled from a rule set, once."""

import re
from collections.abc import Iterable
from functools import cache

from ingest.extract.language.spelling import fold, outline_of
from ingest.model.identifiers import bare
from ingest.rules import Rules

NUMBER = r"\d{1,12}(?:[.,']\d{1,12}){0,4}"


def any_of(words: Iterable[str]) -> str:
    return "|".join(
        re.escape(word).replace(r"\ ", r"\s") for word in sorted(words, key=lambda word: (-len(word), word))
    )


class Notation:
    def __init__(self, rules: Rules) -> None:
        notation, languages = rules.notation, rules.languages.values()
        self.currencies: dict[str, str | None] = dict.fromkeys(notation.unclear_units)
        self.currencies |= {name: code for code, names in notation.currencies.items() for name in names}
        self.months = {
            fold(name): n for language in languages for n, names in language.months.items() for name in names
        }
        self.month_outlines = {outline_of(name): n for name, n in self.months.items() if len(name) > 3}
        self.numbers = {
            code: {fold(word): n for word, n in language.numbers.items()}
            for code, language in rules.languages.items()
        }
        self.number_joiners = {word for language in languages for word in language.number_joiners}
        self.plural_shares = {fold(language.share_noun[1]) for language in languages}
        self.share_words = {fold(word) for language in languages for word in language.share_noun}
        self.decimal_marks = {code: language.decimal_mark for code, language in rules.languages.items()}
        self.capital_nouns = {code for code, language in rules.languages.items() if language.capital_nouns}
        self.auxiliaries = {fold(word) for language in languages for word in language.auxiliaries}
        self.starters = {word for language in languages for word in language.sentence_starters}
        self.sure_starters = self.starters - {word for language in languages for word in language.capitalised}
        self.abbreviations = {word for language in languages for word in language.abbreviations} | {
            name for language in languages for names in language.months.values() for name in names[1:]
        }
        self.common_words = {
            code: frozenset(language.common_words) for code, language in rules.languages.items()
        }
        self.small_words = frozenset().union(*self.common_words.values())
        self.legal_forms = {bare(form) for form in notation.legal_forms}
        self.small_legal_forms = {form for form in notation.legal_forms if form.islower()}
        self.name_fillers = notation.name_fillers
        self.idle_stamps = {fold(word) for word in notation.idle_stamps}
        self.warning_stamps = {fold(word) for word in notation.warning_stamps}
        self.cover, self.cover_words = notation.cover, {fold(word) for word in notation.cover.words}
        self.name_links = set(notation.name_links)
        self.name_articles = set(notation.name_articles)
        self.name_joiners = set(notation.name_joiners)
        self.partnership = set(notation.partnership)
        self.not_names = {fold(word) for word in notation.not_names} | set(self.months)
        self.roles = tuple(map(fold, notation.roles))
        self.not_codes = {*notation.not_codes, *self.currencies, *(form.upper() for form in self.legal_forms)}
        groups = reversed(rules.ocr.look_alikes)
        self.digit_for = {letter: group[0] for group in groups for letter in group[1:] if letter in "OoIlSB"}
        self.look_alikes = {(a, b) for group in rules.ocr.look_alikes for a in group for b in group if a != b}
        self.isin_formats = {
            country: re.compile(pattern) for country, pattern in rules.ocr.isin_formats.items()
        }

        self.furniture = re.compile("|".join(f"(?:{line})" for line in notation.furniture))
        self.page_end = re.compile(rf"\n(?:{'|'.join(notation.page_end)})[^\S\n]*$", re.M)
        self.references = re.compile("|".join(f"(?:{pattern})" for pattern in notation.references))
        self.old_column = notation.old_column_pattern
        self.day_endings = any_of(ending for language in languages for ending in language.day_endings)
        currency = any_of(self.currencies)
        self.currency_before = re.compile(rf"(?<![^\W\d])({currency})\s{{0,3}}$")
        self.currency_after = re.compile(rf"(?:[,.]-{{1,2}})? ?\n?({currency})(?![^\W_]|\.[a-z\d])")
        short_months = any_of(name for name in self.months if len(name) == 3)
        self.expiry = re.compile(
            rf"(?i)\b(?:{short_months}) ?(?:20)?\d\d(?:/\d\d){{0,9}}\b(?![.,]\d)"
            r"|\b20\d\d-?[01]\d\b(?![-.,]\d)"
        )

    def digits(self, written: str) -> str:
        return "".join(self.digit_for.get(letter, letter) for letter in written)

    def currency(self, written: str) -> str | None:
        return self.currencies[" ".join(written.split())]


@cache
def notation(rules: Rules) -> Notation:
    return Notation(rules)
