"""Reads and compares company names."""

import re
from collections.abc import Container, Iterator

from rapidfuzz.fuzz import ratio

from ingest.extract.language.notation import Notation
from ingest.extract.language.passage import Passage
from ingest.extract.language.spelling import fold
from ingest.extract.values.value import Value
from ingest.model.identifiers import bare, name_key

_TOKEN = re.compile(r"(?P<comma>,)?[ \t]*\n?[ \t]*(?P<word>A/S|[\w&+][\w&.'+-]{0,40})")
_CAPITALISED = re.compile(r"(?<![\w.&-])\w*[A-ZÄÖÜÉÅØ]|(?<![\w.&-])\w+(?=(?: \w+)? [A-Z])")
_DOTTED = re.compile(r"(?:[A-Za-z]\.){1,3}[A-Z]\.?(?![A-Za-z])|(?:[A-Za-z]\.){2,4}")
_MAX_WORDS, _MAX_LENGTH = 9, 80
_SAME_SPELLING = 88


class Name(Value, frozen=True):
    value: str
    has_legal_form: bool = False


def one_name_at(passage: Passage, position: int) -> Name | None:
    """Where a single company is meant, "Hofer and Lanz AG" is one name."""
    whole = name_at(passage, position, passage.notation.name_joiners)
    return whole if whole and whole.has_legal_form else name_at(passage, position)


def name_at(passage: Passage, position: int, joiners: Container[str] = ()) -> Name | None:
    """The run of capitalised words that begins here, up to and including a legal form."""
    notation, text = passage.notation, passage.text
    start = last = None
    has_form, previous = False, ""
    if known := next(
        (n for n in passage.names if position <= n.start and not text[position : n.start].strip()), None
    ):
        start, last, position = known.start, known.end, known.end
        has_form = is_legal_form(text[start:last].split()[-1], notation)
    for _ in range(_MAX_WORDS):
        token = _TOKEN.match(text, position)
        # A title that ends in a name may stand directly above a text that begins with it.
        if (
            not token
            or token.start("word") == last
            or (start is not None and text.startswith(f"\n{text[start:last]}", position))
        ):
            break
        word, is_last = _trimmed(token["word"], notation)
        is_form = is_legal_form(word, notation)
        position = token.end()
        # Only a legal form with a point stands behind a comma: "Alpha, S.A.". Without, it may be a code.
        if token["comma"] and not (is_form and "." in token["word"]):
            break
        if (has_form and not (is_form or word in notation.partnership)) or (is_form and start is None):
            break
        is_linked = word in notation.name_articles and previous.lower() in notation.name_links
        previous = word
        if (word in notation.name_links or word in joiners or is_linked) and start is not None:
            continue
        if not is_form and not _is_name_word(passage, word, position, start is None):
            break
        start = token.start("word") if start is None else start
        last = token.start("word") + len(word)
        has_form |= is_form
        if is_last:
            break
    if start is None or last is None:
        return None
    return Name(start, last, " ".join(text[start:last].split()), has_form)


def name_before(passage: Passage, position: int) -> Name | None:
    """The longest name that ends here, or before a bracket or a comma that does."""
    end = len(re.sub(r"(?:\s*\([^()]*\))?,?\s*$", "", passage.text[:position]))
    for word in _CAPITALISED.finditer(passage.text, max(0, end - _MAX_LENGTH)):
        name = name_at(passage, word.start()) if word.start() < end else None
        if name and end - 1 <= name.end <= end:
            return name
    return None


def names_with_legal_form(passage: Passage) -> Iterator[Name]:
    reached = 0
    if (
        not any(word.form in passage.notation.legal_forms or len(word.form) == 1 for word in passage.words)
        and not passage.names
    ):
        return
    for word in _CAPITALISED.finditer(passage.text):
        name = name_at(passage, word.start()) if word.start() >= reached else None
        if name and name.has_legal_form:
            reached = name.end
            # What follows a legal form is the rest of it: "SE & Co. KGaA" is nobody's name.
            if name.value.split()[0] not in passage.notation.partnership:
                yield name


def is_legal_form(word: str, notation: Notation) -> bool:
    is_written_so = (
        not word.islower() or word.rstrip(".") in notation.small_legal_forms or word.count(".") > 1
    )
    return is_written_so and bare(word) in notation.legal_forms


def _trimmed(word: str, notation: Notation) -> tuple[str, bool]:
    """A word without its full stop or its "-Aktie", and whether the name ends with it."""
    if dotted := _DOTTED.match(word):
        return dotted[0], dotted[0] != word
    head, _, tail = word.rstrip(".").rpartition("-")
    if head and (not tail or fold(tail) in notation.not_names):
        return head, True
    if word[-2:-1] == "'":
        return word[:-2], True
    if word.endswith(".") and word[:-1].lower() not in notation.abbreviations and len(word) > 2:
        return word[:-1], True
    return word, False


def _is_name_word(passage: Passage, word: str, end: int, is_first: bool) -> bool:
    notation = passage.notation
    if not any(map(str.isalpha, word)) and not re.fullmatch(r"\d&\d", word):
        return False
    if fold(word) in notation.not_names or (
        len(word) > 5 and fold(word).partition("-")[0] in notation.not_names
    ):
        return False
    if not word.islower():
        is_usual = word.lower() in notation.starters or word.lower() in notation.small_words
        return not (is_first and word.istitle() and (is_usual or fold(word).endswith(notation.roles)))
    # A name in lower case, as in "adidas AG", shows itself by its legal form.
    for other in (word, *passage.text[end:].split(maxsplit=2)[:2]):
        if other != word and is_legal_form(other.rstrip(",:"), notation):
            return True
        if not other.isalpha() or passage.spelling.knows(fold(other)):
            break
    return False


def same_company(a: str, b: str, notation: Notation) -> bool:
    """Allows a misspelling, initials, and a short form: "Stada" for "Stada Arzneimittel AG"."""
    short, long = sorted((a, b), key=lambda name: len(name_key(name, notation.name_fillers)))
    key, full = (name_key(name, notation.name_fillers) for name in (short, long))
    words = [bare(word) for word in re.split(r"[\s-]+", long) if not is_legal_form(word, notation)]
    initials = {
        "".join(word[:1] for word in words if word not in left_out)
        for left_out in (
            (),
            notation.name_links,
            notation.name_fillers,
            notation.name_fillers | notation.name_links,
        )
    }
    return len(key) >= 2 and (
        full.startswith(key)
        or key in words
        or key in initials
        or (len(key) > 5 and key in full)
        or ratio(key, full) >= _SAME_SPELLING
    )


def same_issuer(a: str, b: str, notation: Notation) -> bool:
    """Where a second company is expected, "Alpha SE" is no short form of "Alpha Homes AG"."""
    forms = [bare(last) for name in (a, b) if is_legal_form(last := name.split()[-1], notation)]
    keys = {name_key(name, notation.name_fillers) for name in (a, b)}
    is_another = len(set(forms)) == len(keys) == 2 and ratio(*keys) < _SAME_SPELLING
    return same_company(a, b, notation) and not is_another
