"""A scanned company name: the points of its legal form, and a letter that another mention has otherwise."""

import re

from rapidfuzz.distance import Hamming

from ingest.extract.language.notation import Notation
from ingest.model.identifiers import unaccented
from ingest.model.notice import Finding, Notice, doubt

_DOTTED_FORM = re.compile(r"(?<= )(?=\S*\.)((?:[A-Za-z][.,-]){1,3}[A-Z])[.,]?$")
_SPECK = re.compile(r"^\W+|(?<= )[.,:;'] | [.,:;']$")
_LONG_WORD = re.compile(r"\b[A-ZÄÖÜ][^\W\d_]{5,}")


def with_points(notice: Notice, text: str, notation: Notation) -> Notice:
    """OCR drops a point or takes it for a dash: "N.V", "S.p-A.". And it takes a speck for one."""
    name = notice.company or ""
    clean = _SPECK.sub("", name)
    form = _DOTTED_FORM.search(clean)
    letters = form[1][::2] if form else ""
    mended = (
        clean[: form.start()] + ".".join(letters) + "."
        if form and letters.lower() in notation.legal_forms
        else clean
    )
    # Two mentions do not both lose their last point.
    if mended == name or (mended == f"{name}." and text.count(name) > 1 and mended not in text):
        return notice
    cited = notice.evidence["company"]
    repair = "; ".join(filter(None, (cited.repair, f"'{name}' read as '{mended}'")))
    evidence = notice.evidence | {"company": cited.model_copy(update={"repair": repair})}
    return notice.model_copy(update={"company": mended, "evidence": evidence})


def other_spellings(name: str, text: str) -> list[Finding]:
    """A word of the name that stands only once, beside a word that differs from it by one letter."""
    words = _LONG_WORD.findall(text)
    readings = [
        name.replace(own, other)
        for own in _LONG_WORD.findall(name)
        if words.count(own) == 1
        for other in dict.fromkeys(words)
        if len(other) == len(own)
        and other not in name
        and 1 in (Hamming.distance(own, other), Hamming.distance(unaccented(own), unaccented(other)))
    ]
    message = f"the scan spells the company both {name} and {''.join(readings[:1])}"
    return [doubt("ocr", "company", message, [name, *readings[:2]])] if readings else []
