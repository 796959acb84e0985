"""Product codes as they are listed: SJ7,SJ7B or CRI5 / UCR1 or DBW1,2,4,5."""

import re
from typing import NamedTuple

from ingest.extract.text import Text

_CODE = r"[A-Z0-9](?<![A-Z0-9].)[A-Z0-9]{2,3}(?![^\W_]|[.-][^\W\d]|\.\d)"
CODE = re.compile(rf"({_CODE})((?:[,/] ?\d(?![\w.]|,\d\d)){{0,6}})")
_SEPARATORS = re.compile(r"(?:[\s,;/&+]|\b(?:and|und|sowie|or|oder)\b|\bbzw\.){0,20}")


class Code(NamedTuple):
    start: int
    end: int
    value: str
    repair: str | None = None


def find_codes(text: Text, start: int, end: int, in_table: bool = False) -> list[Code]:
    """In a table's row for products, even a word such as CALL or PLC is a code."""
    codes = []
    for found in CODE.finditer(text.body, start, min(end + 2, len(text.body))):
        if (
            found.end(1) <= end
            and not found[1].isdigit()
            and (in_table or found[1] not in text.grammar.not_codes)
            and not text.grammar.expiry.match(text.body, found.start())
        ):
            codes.append(Code(*found.span(1), found[1]))
            codes += [Code(*found.span(), found[1][:-1] + digit) for digit in re.findall(r"\d", found[2])]
    return codes


def code_list(text: Text, position: int, end: int, in_table: bool = False) -> list[Code]:
    """The codes that follow one another from here on."""
    codes: list[Code] = []
    for code in find_codes(text, position, min(end, position + 400), in_table):
        if code.start >= position and not _SEPARATORS.fullmatch(text.body, position, code.start):
            break
        codes.append(code)
        position = code.end
    return codes


def stems(code: str) -> set[str]:
    """A company's codes share three characters: SJ7 in SJ7H, in the dividend future S3J7 and in 1SJ7."""
    own = {code[:3]}
    if len(code) == 4:
        own |= {code[0] + code[2:]} if code[1].isdigit() else set()
        own |= {code[1:]} if code[0] in "1T" else set()
    return own
