"""A scanned company name: the points of its legal form, and a letter that another mention has otherwise."""

import re

from rapidfuzz.distance import Hamming

from ingest.extract.grammar import Grammar
from ingest.extract.lexicon import fold
from ingest.model.notice import Finding, doubt

_DOTTED_FORM = re.compile(r"(?<= )(?=\S*\.)((?:[A-Za-z][.,-]){1,3}[A-Z])[.,]?$")
_LONG_WORD = re.compile(r"\b[A-ZÄÖÜ][^\W\d_]{5,}")


def with_points(name: str, grammar: Grammar) -> str:
    """OCR drops a point or takes it for a dash: "N.V", "S.p-A."."""
    form = _DOTTED_FORM.search(name)
    letters = form[1][::2] if form else ""
    if form and letters.lower() in grammar.legal_forms:
        return name[: form.start()] + ".".join(letters) + "."
    return name


def other_spellings(name: str, text: str) -> list[Finding]:
    """A word of the name that stands only once, beside a word that differs from it by one letter."""
    words = _LONG_WORD.findall(text)
    readings = [
        name.replace(own, other)
        for own in _LONG_WORD.findall(name)
        if words.count(own) == 1
        for other in dict.fromkeys(words)
        if len(other) == len(own) and other not in name and Hamming.distance(fold(own), fold(other)) == 1
    ]
    message = f"the scan spells the company both {name} and {''.join(readings[:1])}"
    return [doubt("ocr", "company", message, [name, *readings[:2]])] if readings else []
