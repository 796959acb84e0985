"""Finds where each notice begins in a file that holds several, as a scanner's batch does."""

from itertools import groupby

from ingest.extract.language import tags as tag
from ingest.extract.language.lexicon import Lexicon
from ingest.extract.layout.margins import lines_of
from ingest.extract.layout.sheet import read_sheet
from ingest.extract.layout.title import read_title
from ingest.read.document import Document

_MAX_TITLE_LENGTH = 60
_HEAD_LENGTH = 2000


def starts(document: Document, lexicon: Lexicon) -> list[int]:
    """Pages, or in a text its offsets. Empty for a single notice."""
    text = document.text
    if document.pages:
        pages = ((page, list(pieces)) for page, pieces in groupby(document.pieces, lambda piece: piece.page))
        places = [(page, text[pieces[0].start : pieces[-1].end]) for page, pieces in pages]
    else:
        short = (line for line in lines_of(text) if line.end - line.start <= _MAX_TITLE_LENGTH)
        titles = (own.start for own in short if _is_a_masthead(text[own.start : own.end], lexicon))
        places = [(start, text[start : start + _HEAD_LENGTH]) for start in titles]
    found = [place for place, opening in places if _opens_a_notice(opening, lexicon)]
    return found if len(found) > 1 and document.format != "feed" else []


def _is_a_masthead(line: str, lexicon: Lexicon) -> bool:
    cue = lexicon.passage(line).after(0, tag.Label.TITLE, tag.Heading.PAGE)
    return cue is not None and cue.end == len(line)


def _opens_a_notice(text: str, lexicon: Lexicon) -> bool:
    """A circular repeats its masthead and title on each page, but not its date."""
    head = read_sheet(text, Document(text, "text"), lexicon) or read_title(text, lexicon)
    return bool(head.family and head.dates and head.companies)
