"""The lines above a notice's head that someone may have added, as opposed to a site's menu."""

import re
from collections.abc import Iterable

from ingest.extract.language.lexicon import Lexicon
from ingest.extract.language.spans import Span
from ingest.extract.layout.margins import lines_of
from ingest.model.identifiers import bare

# A row of links, a path, or a file's name.
_OF_A_COPY = re.compile(r"[\t|>»›]| / | - .* - |^\S*[\d._/]\S*\w$")
_MIN_MENU_LINES = 5
_LETTERS_TO_A_SLIP, _MAX_LENGTH = 5, 200


def added_lines(body: str, head: Iterable[Span], is_scan: bool, lexicon: Lexicon) -> list[Span]:
    """`body` is without its letterhead."""
    lines = list(lines_of(body, 0, min((part.start for part in head), default=0)))
    if len(lines) >= _MIN_MENU_LINES:
        return []
    openings = ((line, body[line.start : line.end][:_MAX_LENGTH]) for line in lines)
    return [line for line, text in openings if not _came_with_it(text, is_scan, lexicon)]


def _came_with_it(line: str, is_scan: bool, lexicon: Lexicon) -> bool:
    """OCR may make any word of a logo, and garble a masthead past knowing."""
    is_label = lexicon.label_near(bare(line), _LETTERS_TO_A_SLIP)
    return bool(_OF_A_COPY.search(line) or (is_scan and " " not in line) or is_label)
