"""ISINs, and the repair of one that OCR has bent."""

import re
import sys
from itertools import product

from ingest.extract.language.notation import Notation
from ingest.extract.values.value import Value
from ingest.model.identifiers import is_isin

_ISIN = re.compile(r"[A-Z](?<![^\W_].)[A-Z0-9](?=[A-Za-z]{0,7}\d)[0-9A-Za-z]{8,11}(?![^\W_])")
_MAX_DOUBTFUL_PLACES = 9


class Isin(Value, frozen=True):
    value: str


def is_usual(value: str, notation: Notation) -> bool:
    """Valid, and in its country's usual format. That chooses between readings, and refuses none."""
    national = notation.isin_formats.get(value[:2])
    return is_isin(value) and (not national or bool(national.fullmatch(value[2:11])))


def repairs(written: str, notation: Notation) -> list[str]:
    """The valid ISINs that OCR could have misread as this, with the fewest changes.

    Only a letter that cannot stand where it does is changed, so the check digit stays a real check.
    """
    found: set[str] = set()
    shorter = (
        {
            written[:i] + written[i + 1 :]
            for i in range(2, 13)
            if "O" in written[i - 1 : i + 1].upper() and written[i] in "Oo0"
        }
        if len(written) == 13
        else {written}
    )
    for value in shorter:
        country = value[:2].replace("1", "I").replace("0", "O").replace("l", "I").upper()
        choices = [dict.fromkeys((c.upper(), notation.digit_for.get(c, c.upper()))) for c in value[2:]]
        if len(value) != 12 or sum(len(choice) > 1 for choice in choices) > _MAX_DOUBTFUL_PLACES:
            continue
        for letters in product(*choices):
            candidate = country + "".join(letters)
            kept_o = country in notation.isin_formats and "O" in candidate[2:]
            if not kept_o and is_usual(candidate, notation):
                found.add(candidate)
    return sorted(found)


def isin_at(text: str, start: int, end: int, notation: Notation) -> Isin:
    written = re.sub(r"\s", "", text[start:end])
    # The check digit cannot tell NLO… from NL0…, but a country that pads with zeros has no O there.
    if is_isin(written) and (is_usual(written, notation) or "O" not in written[2:5]):
        return Isin(start, end, written)
    possible = repairs(written, notation)
    if len(possible) == 1:
        return Isin(
            start, end, possible[0], repair=f"'{written}' read as {possible[0]}, the only valid reading"
        )
    return Isin(start, end, written)


def find_isins(text: str, notation: Notation, start: int = 0, end: int = sys.maxsize) -> list[Isin]:
    return [
        isin_at(text, *found.span(), notation)
        for found in _ISIN.finditer(text, start, end)
        if sum(c in "0123456789O" for c in found[0]) >= 3 and sum(map(str.islower, found[0])) <= 3
    ]
