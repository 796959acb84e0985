"""The header of a "Corporate Action Information" sheet, however its table was flattened."""

import re
from collections.abc import Iterator
from itertools import islice

from ingest.extract.language import tags as tag
from ingest.extract.language.lexicon import Lexicon
from ingest.extract.language.passage import Cue, Passage
from ingest.extract.language.spans import Span, line_at, stripped
from ingest.extract.layout.margins import lines_of
from ingest.extract.layout.parts import Family, Head, HeadDate
from ingest.extract.layout.product_rows import MAX_ROW_LENGTH, PRODUCT_ROWS, read_product_rows
from ingest.extract.values.codes import find_codes
from ingest.extract.values.dates import find_dates
from ingest.extract.values.isins import Isin, find_isins, isin_at
from ingest.extract.values.names import Name, is_legal_form
from ingest.model.notice import Finding, date_left_open, doubt
from ingest.read.document import Document
from ingest.read.layout import IDENTIFIER

_OWN_LABELS = frozenset({tag.Label.TITLE, tag.Label.ISSUE_DATE, tag.Label.EFFECTIVE_DATE, tag.Label.RULES})
_TELLING = _OWN_LABELS | PRODUCT_ROWS
_ALSO_SMALL = _TELLING | {tag.Label.ISIN}
_SUBJECT = frozenset({tag.Label.ACTION, tag.Label.COMPANY, tag.Label.ISIN})
_GROUPS = (tag.Label, tag.Kind, tag.Company, tag.Date, tag.Join, tag.Qualifier)
_MAX_LINES_ABOVE = 1000
_MAX_HEADER_LENGTH = 1500
_MAX_NAME_LENGTH, _MAX_QUOTE = 120, 60
_ISIN_BEHIND = re.compile(rf"\(?(?:ISIN\W*)?{IDENTIFIER.pattern}")
_CELL_MARKS = " \t\n:|_"


def read_sheet(text: str, document: Document, lexicon: Lexicon) -> Head | None:
    passage = _header(text, lexicon)
    labels = _labels(passage) if passage else {}
    if not passage or len(_TELLING & labels.keys()) < 3 or not _OWN_LABELS & labels.keys():
        return None
    if not _SUBJECT & labels.keys():
        message = "the sheet's header table was not found; read the original, not a copy of its text"
        return Head(findings=(doubt("table", None, message),)) if tag.Label.TITLE in labels else None
    fixed = sorted((cue for cue in labels.values() if cue.tag not in PRODUCT_ROWS), key=lambda cue: cue.start)
    first_row = min([fixed[-1].end, *(cue.start for cue in labels.values() if cue.tag in PRODUCT_ROWS)])
    rows = read_product_rows(passage, first_row, labels.get(tag.Label.COMPANY), document, lexicon)
    starts = sorted([*(cue.start for cue in fixed), *(span.start for span in rows.spans)])
    cells = {
        cue.tag: stripped(
            passage.text,
            cue.end,
            _cell_end(passage.text, cue, starts),
            _CELL_MARKS,
        )
        for cue in fixed
    }
    company, topic = _subject(passage, cells)
    dates, date_doubts = _dates(passage, cells)
    isin, isin_doubts = _isin(passage, cells.get(tag.Label.ISIN))
    # A doubt on a date quotes its cell, so the other words there need no second one.
    doubted = {finding.field for finding in date_doubts if finding.status == "needs_review"}
    quoted = (
        own for label, own in cells.items() if label.key in doubted and own.end - own.start <= _MAX_QUOTE
    )
    values = [item for item in (company, topic, isin, *(dated.day for dated in dates), *quoted) if item]
    return Head(
        Family.SHEET,
        (company,) if company else (),
        topic,
        tuple(dates),
        isin,
        tuple(rows.listed),
        starts[0],
        tuple(Span(item.start, item.end) for item in (*fixed, *values, *rows.spans)),
        (*date_doubts, *isin_doubts, *rows.findings, *_stray_codes(passage, cells.get(tag.Label.RULES))),
    )


def _cell_end(text: str, label: Cue, starts: list[int]) -> int:
    """A speck before a label that opens its line belongs to no cell of the row above."""
    following = next((start for start in starts if start > label.start), None)
    if following is None:
        return line_at(text, label.end + 2).end
    opening = line_at(text, following).start
    return following if any(map(str.isalnum, text[opening:following])) else opening


def _header(text: str, lexicon: Lexicon) -> Passage | None:
    """The stretch in which the header must lie, at the document's own offsets."""
    for line in islice(lines_of(text), _MAX_LINES_ABOVE):
        opening = text[line.start : min(line.end, line.start + _MAX_HEADER_LENGTH)]
        if cues := lexicon.outline(opening, tag.Label).find(*_TELLING):
            first = line.start + cues[0].start
            start = max(0, first - MAX_ROW_LENGTH)
            return lexicon.outline(" " * start + text[start : first + _MAX_HEADER_LENGTH], *_GROUPS)
    return None


def _labels(passage: Passage) -> dict[tag.Tag, Cue]:
    """The first capitalised use of each label, as long as the labels follow one another closely."""
    text = passage.text
    labels: dict[tag.Tag, Cue] = {}
    reached, subjects = None, {cue.end for cue in passage.find(tag.Company.SUBJECT)}
    for cue in passage.find(tag.Label):
        if reached is not None and cue.start - reached > MAX_ROW_LENGTH:
            break
        at_line_start = not text[line_at(text, cue.start).start : cue.start].strip(" \t|[_-")
        is_written_so = text[cue.start].isupper() or (at_line_start and cue.tag in _ALSO_SMALL)
        opens_prose = cue.end in subjects
        after_table = cue.tag not in _TELLING and not PRODUCT_ROWS.isdisjoint(labels)
        if cue.tag == tag.Label.EMPTY or not is_written_so or opens_prose or after_table:
            continue
        earlier = labels.setdefault(cue.tag, cue)
        if earlier is not cue and cue.tag in _SUBJECT and at_line_start:
            is_title = cue.tag == tag.Label.ACTION and tag.Label.COMPANY not in labels
            if is_title or line_at(text, earlier.start).start != earlier.start:
                labels[cue.tag] = cue
        reached = cue.end
    return labels


def _subject(passage: Passage, cells: dict[tag.Tag, Span]) -> tuple[Name | None, Span | None]:
    """The company and the action. If the company's cell is empty, its name slipped into the row above."""
    cell, topic = cells.get(tag.Label.COMPANY), cells.get(tag.Label.ACTION)
    unsure = None
    if topic and not (cell and passage.quote(cell)) and (cell := _slipped_name(passage, topic)):
        topic = stripped(passage.text, topic.start, cell.start)
        if passage.quote(cell) not in passage.quote(Span(cell.end, len(passage.text))):
            unsure = (
                f"'{passage.quote(cell)}' stands in no row for the company, and the text does not repeat it"
            )
    if cell and (isin := _ISIN_BEHIND.search(passage.text, *cell)):
        cell = stripped(passage.text, cell.start, isin.start())
    value = passage.quote(cell) if cell else ""
    if not cell or not 0 < len(value) <= _MAX_NAME_LENGTH:
        return None, topic
    return Name(*cell, value, is_legal_form(value.split()[-1], passage.notation), unsure=unsure), topic


def _slipped_name(passage: Passage, cell: Span) -> Span | None:
    """The longest end of the cell that the text repeats as a company, or else all that follows the kind."""
    kinds = passage.find(tag.Kind, start=cell.start, end=cell.end)
    named = [
        passage.quote(Span(cue.end, cue.end + _MAX_NAME_LENGTH)) for cue in passage.find(tag.Company.SUBJECT)
    ]
    ends = [stripped(passage.text, cue.end, cell.end) for cue in kinds]
    repeated = (end for end in ends if any(name.startswith(passage.quote(end)) for name in named))
    return next((end for end in repeated if passage.quote(end)), ends[-1] if ends else None)


def _dates(passage: Passage, cells: dict[tag.Tag, Span]) -> tuple[list[HeadDate], list[Finding]]:
    dates, findings = [], []
    for label in (tag.Label.ISSUE_DATE, tag.Label.EFFECTIVE_DATE):
        cell, field = cells.get(label), label.key
        if cell is None:
            findings.append(doubt("date", field, f"the sheet's {field.replace('_', ' ')} was not found"))
            continue
        inside = find_dates(passage, *cell)
        written = passage.quote(cell)[:_MAX_QUOTE]
        dates += [HeadDate(field, day, label.rule) for day in inside[:1]]
        if len(inside) > 1 or (inside and re.search(r"\d", passage.text[cell.start : inside[0].start])):
            findings.append(
                doubt("date", field, f"'{written}' is not one date", [day.value for day in inside])
            )
        elif inside and passage.find(
            tag.Qualifier.RELATIVE,
            start=cell.start,
            end=min(cell.end, line_at(passage.text, inside[0].end).end),
        ):
            findings.append(doubt("date", field, f"'{written}' may mean another day", [inside[0].value]))
        elif written and not inside and not passage.find(tag.Date.OPEN, start=cell.start, end=cell.end):
            findings.append(doubt("date", field, f"'{written}' is not a date"))
        elif not inside and label == tag.Label.EFFECTIVE_DATE:
            findings.append(date_left_open())
    return dates, findings


def _isin(passage: Passage, cell: Span | None) -> tuple[Isin | None, list[Finding]]:
    if cell is None:
        return None, []
    inside = find_isins(passage.text, passage.notation, *cell)
    written = passage.quote(cell)
    if not inside:
        is_garbled = len(written) < 20 and any(map(str.isdigit, written))
        return isin_at(passage.text, *cell, passage.notation) if is_garbled else None, []
    values = list(dict.fromkeys(isin.value for isin in inside))
    message = f"the header gives more than one ISIN: {written[:80]}"
    return inside[0], [doubt("isin", "isin", message, values)] if len(values) > 1 else []


def _stray_codes(passage: Passage, cell: Span | None) -> Iterator[Finding]:
    if codes := [code.value for code in (find_codes(passage, *cell) if cell else ())]:
        message = f"{', '.join(codes)} stands in the table, but in no row that was understood"
        yield doubt("table", "products", message, codes)
