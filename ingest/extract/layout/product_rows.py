"""The rows of a sheet's header that list the product codes by type."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from ingest.extract.language import tags as tag
from ingest.extract.language.lexicon import Lexicon
from ingest.extract.language.passage import Cue, Passage
from ingest.extract.language.spans import Span, line_at
from ingest.extract.language.spelling import fold
from ingest.extract.layout.parts import Listing
from ingest.extract.values.codes import Code, code_list, find_codes
from ingest.model.notice import Finding, doubt
from ingest.read.document import Document

PRODUCT_ROWS: frozenset[tag.Tag] = frozenset(
    {
        tag.Label.OPTION,
        tag.Label.FUTURE,
        tag.Label.DIVIDEND_FUTURE,
        tag.Label.TRACKING_FUTURE,
        tag.Label.TOTAL_RETURN_FUTURE,
    }
)
MAX_ROW_LENGTH = 450
_MAX_RULES_WORDS, _MAX_WORDS_BETWEEN_ROWS = 50, 6
_MAX_DEBRIS_LENGTH, _LETTERS_TO_A_SLIP = 25, 11
_TABLE_END = re.compile(r"[^a-z]*[^\n]{60}")


class Rows(NamedTuple):
    listed: list[Listing]
    spans: list[Span]
    findings: list[Finding]


def read_product_rows(
    passage: Passage, start: int, company: Cue | None, document: Document, lexicon: Lexicon
) -> Rows:
    labels = _labels(passage, start, lexicon)
    if not labels:
        return Rows([], [], [])
    end = _table_end(passage, labels[-1], company)
    spans = [
        Span(cue.start, limit)
        for cue, limit in zip(labels, [*(c.start for c in labels[1:]), end], strict=True)
    ]
    listed: list[Listing] = []
    findings: list[Finding] = []
    for cue, below, span in zip(labels, [*labels[1:], None], spans, strict=True):
        codes = find_codes(passage, *span, in_table=True)
        listed += [Listing(code, _nearer(document, code, cue, below).tag) for code in codes]
        findings += _leftover(passage, cue, codes, span.end)
    if not listed:
        message = "no product code stands in the table's rows; its columns may have come apart"
        findings.append(doubt("table", "products", message))
    if row := _unknown_row(passage, end):
        spans.append(row)
        findings.append(
            doubt("product_code", "products", f"the table row '{passage.quote(row)}' was not understood")
        )
    return Rows(listed, spans, findings)


def _labels(passage: Passage, start: int, lexicon: Lexicon) -> list[Cue]:
    end = min(len(passage.text), start + 2 * MAX_ROW_LENGTH)
    rows = _in_one_table(passage, passage.find(*PRODUCT_ROWS, start=start, end=end), start)
    between = "".join(passage.text[a.end : b.start] for a, b in pairwise(rows))
    is_whole = (
        len(rows) >= 4 and not re.search("[a-z]", between) and _TABLE_END.match(passage.text, rows[-1].end)
    )
    if is_whole and not find_codes(passage, start, rows[0].start):
        return rows
    return _in_one_table(passage, _damaged_labels(passage, start, end, lexicon), start)


def _damaged_labels(passage: Passage, start: int, end: int, lexicon: Lexicon) -> list[Cue]:
    """Reads through noise, and without the codes, since a wrapped label has its value in its middle."""
    stretch = re.sub("[\t,]", " ", passage.without(find_codes(passage, start, end, in_table=True))[start:end])
    cues = lexicon.outline(stretch, tag.Label).find(tag.Label)
    for line in re.finditer(r"\S[^\n]{15,42}[a-z]{3}(?= *$)", stretch, re.M):
        inside = [cue for cue in cues if line.start() <= cue.start < line.end()]
        near = lexicon.label_near(re.sub(r"[\W_]", "", fold(line[0])), _LETTERS_TO_A_SLIP)
        if near and not any(cue.end >= line.end() for cue in inside):
            cues = [*(cue for cue in cues if cue not in inside), Cue(*line.span(), near)]
    rows = (Cue(cue.start + start, cue.end + start, cue.tag) for cue in cues if cue.tag in PRODUCT_ROWS)
    return sorted(rows, key=lambda cue: cue.start)


def _in_one_table(passage: Passage, cues: list[Cue], start: int) -> list[Cue]:
    rows: list[Cue] = []
    for cue in cues:
        between = re.findall(r"\S*[a-z]\S*", passage.text[rows[-1].end if rows else start : cue.start])
        if len(between) > (_MAX_WORDS_BETWEEN_ROWS if rows else _MAX_RULES_WORDS):
            break
        rows.append(cue)
    return rows


def _table_end(passage: Passage, last: Cue, company: Cue | None) -> int:
    """After the last row's codes, but before a name such as "RTL Group" that opens the announcement."""
    text = passage.text
    codes = code_list(passage, last.end + (text[last.end : last.end + 1] == ":"), in_table=True)
    name = text[company.end : company.end + 60].strip(" :\t\n") if company else ""
    while codes and re.match(r" \w|\n\d", text[codes[-1].end : codes[-1].end + 2]):
        code = codes[-1]
        opens_prose = name.startswith(text[code.start : code.end + 3]) or "\n" in text[last.end : code.start]
        if not (opens_prose or code.value in passage.notation.not_codes):
            break
        codes.pop()
    end = codes[-1].end if codes else last.end
    line_end = line_at(text, end).end
    return line_end if line_end - end < _MAX_DEBRIS_LENGTH and not text[end:line_end].endswith(".") else end


def _nearer(document: Document, code: Code, own: Cue, below: Cue | None) -> Cue:
    """A label that is centred in its row stands lower than the first line of a long list of codes."""
    if below is None or code.start < own.end or "\n" not in document.text[code.end : below.start]:
        return own
    places = [document.locate(item.start, item.end) for item in (code, own, below)]
    if not all(places):
        return own
    at, upper, lower = ((place[1][1] + place[1][3]) / 2 + place[0] for place in places if place)
    return below if abs(lower - at) < 0.7 * abs(at - upper) else own


def _leftover(passage: Passage, row: Cue, codes: list[Code], end: int) -> Iterator[Finding]:
    rest = passage.without([*codes, *passage.find(tag.Label.EMPTY, tag.Join.CONJUNCTION)])[row.end : end]
    if words := re.findall(r"[^\W_]+", rest):
        message = f"'{' '.join(words)[:60]}' in the row '{passage.quote(row)}' is not a product code"
        yield doubt("product_code", "products", message)


def _unknown_row(passage: Passage, end: int) -> Span | None:
    """A short line without a full stop below the table is a row whose label or code was not read."""
    line = re.compile(r"\s*\n([^\n.]{1,70})\n").match(passage.text, end)
    if not line or not re.search(
        r"(?:^|\t)[A-Z0-9]\w{1,4}(?:[,/ ]+[A-Z0-9]{3,4})*$|\s[A-Z0-9]{4}$", line[1].strip()
    ):
        return None
    last_word = line[1].split()[-1]
    is_code = last_word not in passage.notation.not_codes and not last_word[1:].islower()
    return Span(*line.span(1)) if is_code and (len(line[1]) < 45 or "\t" in line[1]) else None
