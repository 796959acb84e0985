"""A scanned company name: its specks and points, and what another mention has otherwise."""

import re
from collections import Counter

from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from ingest.extract.language.lexicon import Lexicon
from ingest.extract.language.spelling import fold
from ingest.model.identifiers import bare
from ingest.model.notice import Finding, Notice, doubt

_DOTTED_FORM = re.compile(r"(?<= )(?=\S*\.)((?:[A-Za-z][.,-]){1,3}[A-Z])[.,]?$")
_SPECK = re.compile(r"""^\W+|(?<= )[.,'](?![a-z\d])|[;:=~*_|!°"{}]|\((?!.*\))|\[(?!.*\])""")
_VARIED = re.compile(r"[()]|\W+$|\.(?= )|[.,](?= ?\S{1,6}$)")
_LAST_WORD = re.compile(r"(?<= )[A-Za-z]{3,4}(?=\W*$)")
# Many fonts have one shape for both, but no word of a name begins with a small l and such a consonant.
_NO_SMALL_L = re.compile(r"(?<!\S)l(?=[bcfgjkmnprsvz][a-z]|[A-Z]{2})")
_INITIALS = re.compile(r"(?:\w\.)+\w?")
_WORD = re.compile(r"[^\W_]{3,}")
# A digit or a capital among small letters.
_GARBLED = re.compile(r"[a-z][\dA-Z]|\d[a-z]")
_MAX_SMALL_WORD, _LONG_WORD = 3, 6
# The share of their letters in which two words differ if neither is a misreading of the other.
_UNRELATED = 0.7


def with_letters_mended(name: str, lexicon: Lexicon) -> str:
    """With "Alpha Plc" for "Alpha Pic", and "Indus" for "lndus"."""
    name = _NO_SMALL_L.sub("I", name)
    return _LAST_WORD.sub(lambda word: lexicon.slips.legal_form(word[0]) or word[0], name)


def with_points(notice: Notice, text: str, lexicon: Lexicon) -> Notice:
    """OCR drops a point or takes it for a dash: "N.V", "S.p-A.". And it takes a speck for one."""
    name = notice.company or ""
    # No speck falls on the same spot of two mentions.
    clean = with_letters_mended(name if text.count(name) > 1 else _without_specks(name), lexicon)
    form = _DOTTED_FORM.search(clean)
    letters = form[1][::2] if form else ""
    mended = (
        clean[: form.start()] + ".".join(letters) + "."
        if form and letters.lower() in lexicon.notation.legal_forms
        else clean
    )
    # Two mentions do not both lose their last point.
    if mended == name or (mended == f"{name}." and text.count(name) > 1 and mended not in text):
        return notice
    cited = notice.evidence["company"]
    repair = "; ".join(filter(None, (cited.repair, f"'{name}' read as '{mended}'")))
    evidence = notice.evidence | {"company": cited.model_copy(update={"repair": repair})}
    return notice.model_copy(update={"company": mended, "evidence": evidence})


def odd_marks(name: str) -> list[Finding]:
    """A mark that is no speck is printed so, or misread alike at each mention."""
    plain = _without_specks(name)
    message = f"the scan has an unusual mark in the company's name: {name}"
    return [doubt("ocr", "company", message, [name, plain])] if plain != name else []


def other_spellings(name: str, text: str, lexicon: Lexicon) -> list[Finding]:
    others = (*_by_letters(name, text), *_by_marks(name, text))
    readings = [other for other in others if with_letters_mended(other, lexicon) != name]
    message = f"the scan spells the company both {name} and {''.join(readings[:1])}"
    return [doubt("ocr", "company", message, [name, *readings[:2]])] if readings else []


def _by_letters(name: str, text: str) -> list[str]:
    """A word of the name that stands only once, and a like one that is long or stands in its place."""
    words, flat = Counter(_WORD.findall(text)), " ".join(text.split())
    return [
        name.replace(own, other)
        for own in _WORD.findall(name)
        if words[own] < 2
        for other, edits, _ in process.extract(
            own, list(words), scorer=Levenshtein.distance, score_cutoff=2, limit=None
        )
        if other not in name and not _is_the_same_word(own, other) and not _GARBLED.search(other)
        if name.replace(own, other) in flat
        or (len(own) >= _LONG_WORD and edits == 1 and other.istitle() and len(own) == len(other))
    ]


def _is_the_same_word(a: str, b: str) -> bool:
    """In other capitals, or with an umlaut spelt out. An accent that only one has is a difference."""
    return a.lower() == b.lower() or (fold(a) == fold(b) and len(a) != len(b))


def _by_marks(name: str, text: str) -> list[str]:
    """Mentions with the same letters but other marks or spaces, unless a second one is like the name."""
    letters = r"[\W_]{0,4}".join(re.findall(r"[^\W_]", name))
    mentions = [
        _without_specks(own) for own in re.findall(rf"(?i)(?<![^\W_])(?<!www\.){letters}(?![^\W_])", text)
    ]
    others = [own for own in mentions if not _is_written_alike(own, name)]
    return list(dict.fromkeys(others)) if len(mentions) - len(others) < 2 else []


def _is_written_alike(a: str, b: str) -> bool:
    """Writers vary their points, the comma before a legal form, and capitals, but not a long word's first."""
    first, second = (_VARIED.sub("", name).split() for name in (a, b))
    return " ".join(first).lower() == " ".join(second).lower() and not any(
        own != other and own[1:] == other[1:] and len(own) > _MAX_SMALL_WORD
        for own, other in zip(first, second, strict=True)
    )


def is_writers_choice(a: str, b: str) -> bool:
    """Whether two mentions differ as OCR does not make them: in whole words, or in a word's whole style."""
    first, second = a.split(), b.split()
    if bare(fold(a)) == bare(fold(b)):
        return a != b and len(first) == len(second) and all(map(_is_restyled, first, second))
    own, other = (
        "".join(bare(word) for word in words if bare(word) not in map(bare, rest))
        for words, rest in ((first, second), (second, first))
    )
    return max(len(own), len(other)) > 1 and Levenshtein.normalized_distance(own, other) > _UNRELATED


def _is_restyled(a: str, b: str) -> bool:
    """It has other capitals, no points, an umlaut spelt out, or a title's dash behind it."""
    a, b = (word.removesuffix("-") for word in (a, b))
    if "." not in a or "." not in b:
        a, b = (word.replace(".", "") if _INITIALS.fullmatch(word) else word for word in (a, b))
    return _is_the_same_word(a, b) and (a == b or a[1:] != b[1:])


def _without_specks(name: str) -> str:
    for opening, closing in ("()", "[]"):
        name = name if opening in name else name.replace(closing, " ")
    return " ".join(_SPECK.sub(" ", name).split())
