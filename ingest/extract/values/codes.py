"""Product codes as they are listed: SJ7,SJ7B or CRI5 / UCR1 or DBW1,2,4,5."""

import re
from collections.abc import Sequence

from ingest.extract.language import tags as tag
from ingest.extract.language.passage import Passage, pieces_of
from ingest.extract.language.spans import Placed, within
from ingest.extract.values.value import Value

_CODE = re.compile(
    r"([A-Z0-9](?<![A-Z0-9].)[A-Z0-9]{1,3}(?![^\W_]|-[^\W\d]|\.[^\W_]{1,2}\b|[.,]\d\d))"
    r"((?:[,/] ?\d(?!\w|\.\w|,\d\d)){0,6})"
)
_MAX_LIST_LENGTH = 400


class Code(Value, frozen=True):
    value: str


def restrictions_in(passage: Passage) -> Sequence[Placed]:
    """The words that deny or restrict. Capitals make neither a code nor a name of them."""
    return pieces_of(passage.find(tag.Negation, tag.Label.EMPTY, tag.Stage.ONLY))


def find_codes(
    passage: Passage,
    start: int = 0,
    end: int | None = None,
    *,
    expected: bool = False,
    in_table: bool = False,
) -> list[Code]:
    """Two characters are a code only where one is `expected`. In a table, even a word such as PLC is one."""
    text, notation = passage.text, passage.notation
    end = len(text) if end is None else end
    restrictions = () if in_table else restrictions_in(passage)
    codes = []
    for found in _CODE.finditer(text, start, min(end + 3, len(text))):
        code = Code(*found.span(1), found[1])
        if (
            code.end <= end
            and not code.value.isdigit()
            and (len(code.value) > 2 or ((expected or in_table) and code.value[0].isalpha()))
            and (in_table or code.value not in notation.not_codes)
            and not within(code, restrictions)
            and not notation.expiry.match(text, code.start)
            and not within(code, passage.addresses)
            and not any(name.start <= code.start < name.end != code.end for name in passage.names)
        ):
            codes.append(code)
            codes += [Code(*found.span(), found[1][:-1] + digit) for digit in found[2] if digit.isdigit()]
    return codes


def code_list(
    passage: Passage, position: int, end: int | None = None, *, expected: bool = False, in_table: bool = False
) -> list[Code]:
    """The codes that follow one another from here on."""
    end = min(len(passage.text) if end is None else end, position + _MAX_LIST_LENGTH)
    rest = passage.without(passage.find(tag.Join.CONJUNCTION, start=position, end=end))
    codes: list[Code] = []
    for code in find_codes(passage, position, end, expected=expected, in_table=in_table):
        if code.start >= position and not re.fullmatch(
            r"(?:[\s,;/&+]|(?<= )\.){0,30}", rest[position : code.start]
        ):
            break
        codes.append(code)
        position = code.end
    return codes
