"""Reads and compares company names."""

import re
from typing import NamedTuple

from rapidfuzz.fuzz import ratio

from ingest.extract.grammar import bare
from ingest.extract.lexicon import fold
from ingest.extract.text import Text

_TOKEN = re.compile(r"[ \t]*\n?[ \t]*((?:A/S|[\w&][\w&.'+-]{0,40}))")
_GENERIC = frozenset({"group", "holding", "holdings", "co", "the", "company"})
_MAX_WORDS = 9


class Name(NamedTuple):
    start: int
    end: int
    value: str
    has_legal_form: bool


def name_at(text: Text, position: int, end: int | None = None) -> Name | None:
    """The run of capitalised words that begins here, up to and including a legal form."""
    grammar, body = text.grammar, text.body
    end = min(end or len(body), text.sentence(position + 1).end)
    start = last = None
    has_form = False
    for _ in range(_MAX_WORDS):
        token = _TOKEN.match(body, position, end)
        if not token:
            break
        word, is_last = _trimmed(text, token[1])
        is_form = (
            bare(word) in grammar.legal_forms and start is not None and (not word.islower() or word == "plc")
        )
        position = token.end()
        if has_form and not (is_form or word in ("&", "Co", "Co.")):
            break
        if word in grammar.name_links and start is not None:
            continue
        if not is_form and not _is_name_word(text, word, position if start is None else None):
            break
        start = token.start(1) if start is None else start
        last = token.start(1) + len(word)
        has_form |= is_form
        if is_last:
            break
    if start is None or last is None:
        return None
    return Name(start, last, " ".join(body[start:last].split()), has_form)


def _trimmed(text: Text, word: str) -> tuple[str, bool]:
    """A word without its full stop or its "-Aktie", and whether the name ends with it."""
    if dotted := re.match(r"(?:[A-Za-z]\.){1,3}[A-Z]\.?(?![A-Za-z])|(?:[A-Za-z]\.){2,4}", word):
        return dotted[0], dotted[0] != word
    head, _, tail = word.rstrip(".").rpartition("-")
    if head and (not tail or fold(tail) in text.grammar.not_names):
        return head, True
    if word.endswith("'s"):
        return word[:-2], True
    if word.endswith(".") and word[:-1].lower() not in text.grammar.abbreviations and len(word) > 2:
        return word[:-1], True
    return word, False


def _is_name_word(text: Text, word: str, first_ends_at: int | None) -> bool:
    if not any(map(str.isalpha, word)) and not re.fullmatch(r"\d&\d", word):
        return False
    if fold(word) in text.grammar.not_names or fold(word).startswith("eurex"):
        return False
    if not word.islower():
        return True
    # A name in lower case, as in "adidas AG", shows itself by its legal form.
    following = _TOKEN.match(text.body, first_ends_at) if first_ends_at else None
    is_common = any(word in words for words in text.grammar.common_words.values())
    return bool(
        following
        and not is_common
        and following[1][0].isupper()
        and bare(following[1]) in text.grammar.legal_forms
    )


def name_key(name: str, legal_forms: set[str]) -> str:
    words = [bare(word) for word in name.split()]
    return "".join(word for word in words if word not in legal_forms and word not in _GENERIC) or bare(name)


def same_company(a: str, b: str, legal_forms: set[str]) -> bool:
    """Allows a short form, as in "Stada" for "Stada Arzneimittel AG", and a misspelling."""
    short, long = sorted((name_key(a, legal_forms), name_key(b, legal_forms)), key=len)
    return len(short) >= 2 and (
        long.startswith(short) or (len(short) > 5 and short in long) or ratio(short, long) >= 88
    )
