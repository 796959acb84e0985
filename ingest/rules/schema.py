"""The shape of the files in rules/, checked on load."""

import re
from datetime import date
from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, ConfigDict, Field, StringConstraints, ValidationInfo, model_validator

from ingest.model.base import Currency, Frozen, Positive
from ingest.model.identifiers import bare
from ingest.rules.phrases import expand

TRUSTED = "trusted"


class _Strict(Frozen):
    model_config = ConfigDict(extra="forbid")


def _compiles(pattern: str) -> str:
    try:
        re.compile(pattern)
    except re.error as error:
        raise ValueError(f"{pattern!r} is not a regular expression: {error}") from error
    return pattern


def _expands(phrase: str, info: ValidationInfo) -> str:
    """The built-in phrases are spared, since most commands read no notice."""
    if info.context != TRUSTED:
        expand(phrase)
    return phrase


Pattern = Annotated[str, AfterValidator(_compiles)]
Phrase = Annotated[str, AfterValidator(_expands)]
Places = Annotated[int, Field(ge=0, le=12)]


class Rounding(_Strict):
    since: date
    r_factor_decimals: Places
    size_decimals: Places
    strike_decimals: Places
    pence_strike_decimals: Places
    flex_strike_decimals: Places
    price_decimals: Places
    whole_share_lots: bool
    cash_decimals: Places
    pence_cash_decimals: Places


class Listing(_Strict):
    lepo_strike: Positive
    fractional_lots_gone: date
    plain_currencies: tuple[Currency, ...]
    pence_countries: tuple[str, ...]


class Calendar(_Strict):
    closed_every_year: tuple[Annotated[str, StringConstraints(pattern=r"^\d\d-\d\d$")], ...]
    closed_days_from_easter: tuple[int, ...]
    closed_on: tuple[date, ...]


class Conventions(_Strict):
    rounding: tuple[Rounding, ...]
    listing: Listing
    calendar: Calendar

    @model_validator(mode="before")
    @classmethod
    def _carry_forward(cls, data: dict[str, object]) -> dict[str, object]:
        entries = data.get("rounding")
        if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
            return data
        full: list[dict[str, object]] = []
        for entry in sorted(entries, key=lambda entry: str(entry.get("since"))):
            full.append({**(full[-1] if full else {}), "since": None, **entry})
        return {**data, "rounding": full}

    def has_only_whole_lots(self, day: date) -> bool:
        return day >= self.listing.fractional_lots_gone

    def rounding_on(self, day: date | None) -> Rounding:
        """The conventions for an ex-date; the newest where there is no date."""
        in_force = [entry for entry in self.rounding if day is None or entry.since <= day]
        return in_force[-1] if in_force else self.rounding[0]


class Language(_Strict):
    common_words: tuple[str, ...]
    sentence_starters: tuple[str, ...]
    capitalised: tuple[str, ...]
    auxiliaries: tuple[str, ...]
    abbreviations: tuple[str, ...]
    endings: tuple[str, ...]
    months: dict[Annotated[int, Field(ge=1, le=12)], tuple[str, ...]]
    numbers: dict[str, int]
    number_joiners: tuple[str, ...]
    day_endings: tuple[str, ...]
    decimal_mark: Literal[".", ","]
    capital_nouns: bool
    share_noun: tuple[str, str]
    cues: dict[str, dict[str, tuple[Phrase, ...]]]


Topic = Literal[
    "small", "any", "terms", "event", "pointer", "procedure", "deal", "result", "contact", "heading"
]


class Words(_Strict):
    endings: tuple[str, ...]
    words: dict[Topic, tuple[str, ...]]
    phrases: dict[Topic, tuple[Phrase, ...]]


class Cover(_Strict):
    words: tuple[str, ...]
    greeting: re.Pattern[str]
    farewell: re.Pattern[str]
    heading: re.Pattern[str]
    more: re.Pattern[str]


class Notation(_Strict):
    cover: Cover
    currencies: dict[Currency, tuple[str, ...]]
    legal_forms: tuple[str, ...]
    name_links: tuple[str, ...]
    name_articles: tuple[str, ...]
    name_joiners: tuple[str, ...]
    partnership: tuple[str, ...]
    generic_names: tuple[str, ...]
    not_names: tuple[str, ...]
    roles: tuple[str, ...]
    not_codes: tuple[str, ...]
    idle_stamps: tuple[str, ...]
    warning_stamps: tuple[str, ...]
    old_column: tuple[str, ...]
    unclear_units: tuple[str, ...]
    furniture: tuple[Pattern, ...]
    page_end: tuple[Pattern, ...]
    references: tuple[Pattern, ...]

    @cached_property
    def old_column_pattern(self) -> re.Pattern[str]:
        return re.compile(rf"(?i)\b(?:{'|'.join(map(re.escape, self.old_column))})\b")

    @cached_property
    def name_fillers(self) -> frozenset[str]:
        """What tells no two companies apart."""
        return frozenset(map(bare, self.legal_forms + self.generic_names))


class Ocr(_Strict):
    look_alikes: tuple[str, ...]
    alike_letters: tuple[str, ...]
    thin_letters: str
    misread_letters: dict[str, tuple[str, ...]]
    isin_formats: dict[str, Pattern]


class HomeMarket(_Strict):
    name: str
    countries: tuple[str, ...] = ()
    currencies: tuple[Currency, ...] = ()
    in_euros: bool = False


def _days(text: str) -> frozenset[date]:
    lines = (line.partition(":") for line in text.strip().splitlines())
    return frozenset(
        date.fromisoformat(f"{year.strip()}-{day}") for year, _, days in lines for day in days.split()
    )


def _are_days(text: str) -> str:
    _days(text)
    return text


class Markets(_Strict):
    name_words: tuple[str, ...]
    legal_forms: dict[str, tuple[str, ...]]
    home: dict[str, HomeMarket]
    closed: dict[str, Annotated[str, AfterValidator(_are_days)]]

    @cached_property
    def idle_words(self) -> frozenset[str]:
        return frozenset(self.name_words)

    @cached_property
    def _closed_days(self) -> dict[str, frozenset[date]]:
        return {market: _days(text) for market, text in self.closed.items()}

    def closed_days(self, market: str) -> frozenset[date]:
        return self._closed_days.get(market, frozenset())


class RuleFiles(_Strict):
    conventions: Conventions
    markets: Markets
    notation: Notation
    ocr: Ocr
    en: Language
    de: Language
    en_words: Words = Field(alias="en-words")
    de_words: Words = Field(alias="de-words")

    @model_validator(mode="after")
    def _german_uses_known_cues(self) -> Self:
        for group, tags in self.de.cues.items():
            for tag in tags.keys() - self.en.cues.get(group, {}).keys():
                raise ValueError(f"de.cues.{group}.{tag} is not a cue that en.toml declares")
        return self
