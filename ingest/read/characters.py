"""Unicode clean-up, the same for every format."""

import re
import unicodedata

_TIDY = {
    **dict.fromkeys(map(ord, "\u200b\u200c\u200d\u200e\u200f\u2060\ufeff\x00"), ""),
    **dict.fromkeys(map(ord, "‐‑‒−\x02\ufffe"), "-"),
    **dict.fromkeys(map(ord, "’‘`´"), "'"),
    ord("→"): "->",
    ord("\f"): "\n\n",
    ord("\v"): "\n",
}
_UNTIDY = re.compile("[^\t\n -_a-~äöüÄÖÜßé•€]")


def tidy(text: str) -> str:
    """One spelling for ligatures, wide spaces, dashes and accents."""
    if not _UNTIDY.search(text):
        return text
    text = text.replace("\xad\n", "-\n").replace("\xad", "").translate(_TIDY)
    # Normalising would turn a footnote mark after an amount into one of its digits.
    return unicodedata.normalize("NFKC", re.sub("[¹²³⁴-⁹]", " ", text))
