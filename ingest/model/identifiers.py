"""What makes two ISINs, product codes or company names the same."""

import re
import unicodedata
from collections.abc import Set
from functools import lru_cache

PRODUCT_CODE = re.compile(r"(?=\d*[A-Z])[A-Z0-9]{2,4}")


@lru_cache(256)
def is_isin(value: str) -> bool:
    """Whether the check digit holds. National formats have too many exceptions to refuse one."""
    from stdnum import isin

    return bool(re.fullmatch(r"[A-Z]{2}[0-9A-Z]{9}\d", value) and isin.is_valid(value))


def codes_in(text: str) -> list[str]:
    """In running text, two characters are too few to tell."""
    return [token for token in re.findall(r"[^\W_]{3,}", text) if PRODUCT_CODE.fullmatch(token)]


def stems(code: str) -> set[str]:
    """A company's codes share three characters: SJ7 in SJ7H, in the dividend future S3J7 and in 1SJ7."""
    own = {code[:3]}
    if len(code) == 4:
        own |= {code[0] + code[2:]} if code[1].isdigit() else set()
        own |= {code[1:]} if code[0] in "1T" else set()
    return own


def unaccented(word: str) -> str:
    """Lower case, without accents."""
    if word.isascii():
        return word.lower()
    return "".join(c for c in unicodedata.normalize("NFD", word.casefold()) if not unicodedata.combining(c))


@lru_cache(1000)
def bare(word: str) -> str:
    return re.sub(r"[\W_]", "", unaccented(word))


def name_key(name: str, fillers: Set[str]) -> str:
    """A name without its `fillers`: the legal form, and words that many companies share."""
    return "".join(word for word in map(bare, name.split()) if word not in fillers) or bare(name)
