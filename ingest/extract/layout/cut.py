"""Cuts a document into its parts. Whatever no part claims is prose, so nothing is left out."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise

from ingest.extract.language import tags as tag
from ingest.extract.language.lexicon import Lexicon, named_in
from ingest.extract.language.passage import Passage, Wanted
from ingest.extract.language.spans import Span, blanked, gaps, shifted, stripped, within
from ingest.extract.layout.added import added_lines
from ingest.extract.layout.formula import read_formula
from ingest.extract.layout.margins import LINE, footer_start, letterhead, lines_of
from ingest.extract.layout.parts import Family, Head, Layout, Unit, Zone
from ingest.extract.layout.price_list import read_price_list
from ingest.extract.layout.rows import FIGURES, result_rows
from ingest.extract.layout.sheet import read_sheet
from ingest.extract.layout.table import read_table
from ingest.extract.layout.title import read_title
from ingest.extract.values.dates import find_dates
from ingest.extract.values.names import name_at
from ingest.model.memory import remembered
from ingest.read.document import Document

_BLANK_LINE = re.compile(r"\n[ \t]*\n\s*")
_ON_THE_WEB = (Family.PAGE, Family.ABSTRACT, Family.NEWSBOARD)
_OF_A_NOTICE: tuple[Wanted, ...] = (
    tag.Kind,
    tag.Product,
    tag.Amount,
    tag.Date,
    tag.Ratio.SHARE,
    *(set(tag.State) - {tag.State.TERMS}),
)
_MAX_HEADING_LENGTH = 70
_CACHE_SIZE = 2000

_Prose = list[tuple[int, Passage]]


def cut(document: Document, text: str, lexicon: Lexicon) -> Layout:
    """`text` is the document's own, or that with all but one of a feed's entries blanked."""
    footer = footer_start(text, lexicon)
    margins = [*letterhead(text, footer, lexicon), *lines_of(text, footer)]
    body = blanked(text, margins)
    head = read_sheet(body, document, lexicon) or read_title(body, lexicon)
    company = _company(text, head, lexicon)
    # A site puts what it likes above its pages.
    added = (
        [] if document.format == "html" else added_lines(body, head.read, bool(document.ocr_pages), lexicon)
    )
    if head.family in _ON_THE_WEB:
        margins += lines_of(blanked(body, head.read), 0, head.start)
        body = blanked(text, margins)
    rest = blanked(body, head.read)
    formula = read_formula(rest, lexicon)
    table = read_table(rest, lexicon)
    claimed = [*head.read, *(Span(line.at.start, line.at.end) for line in formula), *table.spans]
    rest = blanked(rest, claimed[len(head.read) :])
    prices = read_price_list(rest, lexicon)
    claimed += (row.at for row in prices)
    rows = list(result_rows(blanked(rest, (row.at for row in prices)), lexicon, company))

    has_result = any(FIGURES.search(text, *row) for row in rows)

    def unit(span: Span, zone: Zone) -> Unit:
        source = body if zone != Zone.MARGIN else text
        is_added = not has_result if zone == Zone.ROW else within(span, added)
        return Unit(span.start, lexicon.passage(source[span.start : span.end], company), zone, 0, is_added)

    units = [unit(row, Zone.ROW) for row in rows]
    units += [unit(head.topic, Zone.TITLE)] if head.topic else []
    units += [
        unit(span, Zone.MARGIN) for line in margins for span in _sentences(text, line, lexicon, company)
    ]
    for stretch in gaps(Span(0, len(body)), claimed + rows):
        written = body[stretch.start : stretch.end]
        if written.isspace():
            continue
        for paragraph, prose, is_site_talk in _all_prose(written, lexicon, named_in(written, company)):
            start, end = span = shifted(paragraph, stretch.start)
            is_above = end <= head.start and all(_is_label(passage) for _, passage in prose)
            zone = Zone.MARGIN if is_above or is_site_talk else Zone.PROSE
            is_added = is_above and within(span, added)
            units += [Unit(start + offset, passage, zone, start, is_added) for offset, passage in prose]
    units.sort(key=lambda unit: unit.start)
    return Layout(head, formula, table.rows, prices, units, company, [*head.findings, *table.findings])


def _is_label(passage: Passage) -> bool:
    """A copy's host or file name may stand above the head, but running words there are a remark."""
    small = passage.notation.small_words
    return not (
        passage.is_sentence
        or passage.has(tag.Amount.ORDINARY, tag.Procedure)
        or any(passage.quote(word).lower() in small for word in passage.words[1:])
    )


@remembered
def _all_prose(text: str, lexicon: Lexicon, company: str | None) -> list[tuple[Span, _Prose, bool]]:
    paragraphs = ((span, text[span.start : span.end]) for span in _paragraphs(text, lexicon, company))
    return [(span, *_prose(written, lexicon, named_in(written, company))) for span, written in paragraphs]


@lru_cache(_CACHE_SIZE)
def _prose(paragraph: str, lexicon: Lexicon, company: str | None) -> tuple[_Prose, bool]:
    """Each sentence with its start, and whether the paragraph is the site's talk."""
    spans = lexicon.sentences(paragraph, company)
    passages = [lexicon.passage(paragraph[span.start : span.end], company) for span in spans]
    return [(span.start, passage) for span, passage in zip(spans, passages, strict=True)], _is_site_talk(
        passages
    )


def _is_site_talk(passages: list[Passage]) -> bool:
    """A site's footer without its heading: a paragraph on the site, with nothing of a notice in it."""
    return any(p.has(tag.Topic.SITE) for p in passages) and not any(p.has(*_OF_A_NOTICE) for p in passages)


def _company(text: str, head: Head, lexicon: Lexicon) -> str | None:
    """A title may begin with the bidder, and name the target after the event."""
    if head.topic and head.family != Family.SHEET:
        topic = lexicon.passage(text[head.topic.start : head.topic.end])
        for cue in topic.find(tag.Company.TARGET):
            if name := name_at(topic, cue.end):
                return name.value
    return head.companies[0].value if len(head.companies) == 1 else None


def _sentences(text: str, span: Span, lexicon: Lexicon, company: str | None) -> Iterator[Span]:
    for sentence in lexicon.sentences(text[span.start : span.end], company):
        yield shifted(sentence, span.start)


def _paragraphs(text: str, lexicon: Lexicon, company: str | None) -> Iterator[Span]:
    """A blank line ends one, unless a page break or a colon has only interrupted it. A heading is one."""
    cuts = {
        gap.end()
        for gap in _BLANK_LINE.finditer(text)
        if not _goes_on(
            text[max(0, gap.start() - 20) : gap.start()],
            text[gap.end() : gap.end() + 20],
            lexicon,
        )
    }
    title = f"{company}:" if company else "\n"
    for line in LINE.finditer(text):
        written = line[0]
        if written.startswith(title) or (
            len(written) <= _MAX_HEADING_LENGTH
            and _is_heading(written, lexicon)
            and not _ends_a_sentence(line)
        ):
            cuts.update(line.span())
    for start, end in pairwise(sorted({0, len(text), *cuts})):
        if (span := stripped(text, start, end)).start < span.end:
            yield span


def _ends_a_sentence(line: re.Match[str]) -> bool:
    """Its last word, alone in a line, may be one that elsewhere is a heading."""
    above = line.string[max(0, line.start() - 2) : line.start()]
    return line[0].endswith(".") and above[:1].isalpha() and above[1:] == "\n"


@lru_cache(_CACHE_SIZE)
def _goes_on(before: str, after: str, lexicon: Lexicon) -> bool:
    last, first = "".join(before.split()[-1:]), "".join(after.split()[:1])
    if last.endswith(":"):
        return first[:1].isdigit() or first.isupper()
    is_open = last in lexicon.notation.small_words or last.endswith((",", "-"))
    return is_open or (first.islower() and first.isalpha() and last[-1:].isalnum() and not last[-1].isdigit())


@lru_cache(_CACHE_SIZE)
def _is_heading(line: str, lexicon: Lexicon) -> bool:
    passage = lexicon.passage(line)
    cue = passage.after(0, tag.Heading.UPDATE, tag.Heading.PROCEDURE, tag.Heading.LEAD, tag.Heading.CIRCULAR)
    return bool(
        cue
        and line[0].isupper()
        and all(word.form.isdigit() for word in passage.words_outside([cue, *find_dates(passage)]))
    )
