"""The header of a "Corporate Action Information" sheet, however its table was flattened."""

import re
from dataclasses import dataclass
from itertools import pairwise
from typing import get_args

from ingest.extract.codes import Code, code_list, find_codes
from ingest.extract.draft import Draft
from ingest.extract.lexicon import Cue
from ingest.extract.text import Placed, Span, Text
from ingest.model.notice import ProductType
from ingest.read.document import Document

_PRODUCT_ROWS = frozenset(get_args(ProductType))
_TELLING = frozenset({"title", "issue_date", "effective_date", "rules", *_PRODUCT_ROWS})
_MAX_HEADER_LENGTH = 1500
_MAX_ROW_LENGTH = 450
_MAX_RULES_WORDS = 50
_TABLE_END = re.compile(r"[^a-z]*[^\n]{60}")
_NOISE = re.compile(r"[\W_]+|\b(?:and|und)\b")


@dataclass(frozen=True)
class Sheet:
    cells: dict[str, Span]
    products: list[tuple[Code, str]]
    end: int


def read_sheet(text: Text, document: Document, draft: Draft) -> Sheet | None:
    labels = _labels(text)
    if len(_TELLING & labels.keys()) < 3 or not (_TELLING - _PRODUCT_ROWS) & labels.keys():
        return None
    if not {"company", "isin", "action"} & labels.keys():
        if "title" in labels:
            draft.doubt(
                "table",
                None,
                "the sheet's header table was not found; read the original, not a copy of its text",
            )
        return None
    fixed = sorted(cue for tag, cue in labels.items() if tag not in _PRODUCT_ROWS)
    rows = _product_rows(
        text, min([fixed[-1].end, *(cue.start for cue in labels.values() if cue not in fixed)])
    )
    ordered = sorted(fixed + rows)
    last = ordered[-1]
    trailing = _last_codes(text, last, labels.get("company"))
    end = (
        trailing[-1].end
        if trailing and last in rows
        else last.end
        if last in rows
        else text.line(last.end + 2).end
    )
    if (
        last in rows
        and text.line(end).end - end < 25
        and not text.quote(Span(end, text.line(end).end)).endswith(".")
    ):
        end = text.line(end).end
    limits = [cue.start for cue in ordered[1:]] + [end]
    cells = {cue.tag: _stripped(text, cue.end, limit) for cue, limit in zip(ordered, limits, strict=True)}
    products = []
    for cue, limit in zip(ordered, limits, strict=True):
        text.end_sentence_at(cue.start)
        if cue in rows:
            below = next((row for row in rows if row.start == limit), None)
            codes = find_codes(text, cue.start, limit, in_table=True)
            products += [(code, _nearer(document, code, cue, below).tag) for code in codes]
            _flag_leftover(text, draft, cue, codes, limit)
    text.end_sentence_at(end)
    for code in find_codes(text, *cells["rules"]) if "rules" in cells else ():
        draft.doubt(
            "table",
            "products",
            f"{code.value} stands in the table, but in no row that was understood",
            [code.value],
        )
    if rows and not products:
        draft.doubt(
            "table", "products", "no product code stands in the table's rows; its columns may have come apart"
        )
    _flag_unknown_row(text, draft, end)
    return Sheet(cells, products, end)


def _labels(text: Text) -> dict[str, Cue]:
    """The first capitalised use of each label, as long as the labels follow one another closely."""
    labels: dict[str, Cue] = {}
    first = next((cue for cue in text.cues("label") if cue.tag in _TELLING), None)
    if first is None:
        return labels
    reached = first.start
    for cue in text.cues("label", max(0, first.start - _MAX_ROW_LENGTH), first.start + _MAX_HEADER_LENGTH):
        if cue.start - reached > _MAX_ROW_LENGTH:
            break
        at_line_start = not text.body[text.line(cue.start).start : cue.start].strip(" \t|[_-")
        if cue.tag == "empty" or not (
            text.body[cue.start].isupper() or (at_line_start and cue.tag in _TELLING | {"isin"})
        ):
            continue
        if any(other.end == cue.end for other in text.tagged("company.subject", cue.start - 5, cue.start)):
            continue  # "Die Gesellschaft" opens the announcement
        after_table = _PRODUCT_ROWS & labels.keys() and cue.tag not in _TELLING
        if (
            cue.tag in labels
            and cue.tag in ("action", "company", "isin")
            and at_line_start
            and not after_table
        ):
            earlier = labels[cue.tag]
            if text.line(earlier.start).start != earlier.start or (
                cue.tag == "action" and "company" not in labels
            ):
                labels[cue.tag] = cue  # the first was part of a value or of the page's title
        elif cue.tag not in labels and not after_table:
            labels[cue.tag] = cue
        reached = cue.end
    return labels


def _product_rows(text: Text, start: int) -> list[Cue]:
    end = min(len(text.body), start + 2 * _MAX_ROW_LENGTH)
    rows = _in_one_table(
        text, [cue for cue in text.cues("label", start, end) if cue.tag in _PRODUCT_ROWS], start
    )
    gaps = [text.body[a.end : b.start] for a, b in pairwise(rows)]
    is_whole = (
        len(rows) >= 4 and not re.search("[a-z]", "".join(gaps)) and _TABLE_END.match(text.body, rows[-1].end)
    )
    return (
        rows
        if is_whole and not find_codes(text, start, rows[0].start)
        else _in_one_table(text, _damaged_rows(text, start, end), start)
    )


def _damaged_rows(text: Text, start: int, end: int) -> list[Cue]:
    """Reads through noise, and without the codes, since a wrapped label has its value in its middle."""
    stretch = re.sub("[\t,]", " ", text.without(find_codes(text, start, end, in_table=True), start, end))
    cues = text.lexicon.scan(stretch)["label"]
    for line in re.finditer(r"\S[^\n]{15,42}[a-z]{3}(?= *$)", stretch, re.M):
        inside = [cue for cue in cues if line.start() <= cue.start < line.end()]
        if not any(cue.end >= line.end() for cue in inside) and (tag := text.lexicon.nearest_label(line[0])):
            cues = sorted([*(cue for cue in cues if cue not in inside), Cue(*line.span(), tag)])
    return [Cue(cue.start + start, cue.end + start, cue.tag) for cue in cues if cue.tag in _PRODUCT_ROWS]


def _in_one_table(text: Text, cues: list[Cue], start: int) -> list[Cue]:
    rows: list[Cue] = []
    for cue in cues:
        between = re.findall(r"\S*[a-z]\S*", text.body[rows[-1].end if rows else start : cue.start])
        if len(between) > (6 if rows else _MAX_RULES_WORDS):
            break
        rows.append(cue)
    return rows


def _last_codes(text: Text, row: Cue, company: Cue | None) -> list[Code]:
    """The codes of the last row, without a name such as "RTL Group" that opens the announcement."""
    codes = code_list(
        text, row.end + (text.body[row.end : row.end + 1] == ":"), len(text.body), in_table=True
    )
    name = text.body[company.end : company.end + 60].strip(" :\t\n") if company else ""
    while codes and re.match(r" \w|\n\d", text.body[codes[-1].end : codes[-1].end + 2]):
        written = text.body[codes[-1].start : codes[-1].end + 3]
        if not (
            name.startswith(written)
            or "\n" in text.body[row.end : codes[-1].start]
            or codes[-1].value in text.grammar.not_codes
        ):
            break
        codes.pop()
    return codes


def _nearer(document: Document, code: Code, own: Cue, below: Cue | None) -> Cue:
    """A label that is centred in its row stands lower than the first line of a long list of codes."""
    places = [document.locate(item.start, item.end) for item in (code, own, below) if item]
    if below is None or code.start < own.end or not all(places):
        return own
    at, upper, lower = ((place[1][1] + place[1][3]) / 2 + place[0] for place in places if place)
    return below if abs(lower - at) < 0.7 * abs(at - upper) else own


def _stripped(text: Text, start: int, end: int) -> Span:
    cell = text.body[start:end]
    return Span(
        start + len(cell) - len(cell.lstrip(" \t\n:|")), max(start, start + len(cell.rstrip(" \t\n|")))
    )


def _flag_leftover(text: Text, draft: Draft, row: Cue, codes: list[Code], end: int) -> None:
    known: list[Placed] = [
        *(code for code in codes if code.end > row.end),
        *text.tagged("label.empty", row.end, end),
    ]
    if leftover := _NOISE.sub(" ", text.without(known, row.end, end)).split():
        draft.doubt(
            "product_code",
            "products",
            f"'{' '.join(leftover)[:60]}' in the row '{text.quote(row)}' is not a product code",
        )


def _flag_unknown_row(text: Text, draft: Draft, end: int) -> None:
    """A short line without a full stop below the table is a row whose label or code was not read."""
    line = re.compile(r"\s*\n([^\n.]{1,70})\n").match(text.body, end)
    if line and re.search(
        r"(?:^|\t)[A-Z0-9]\w{1,4}(?:[,/ ]+[A-Z0-9]{3,4})*$|\s[A-Z0-9]{4}$", line[1].strip()
    ):
        last_word = line[1].split()[-1]
        if (
            last_word not in text.grammar.not_codes
            and not last_word[1:].islower()
            and (len(line[1]) < 45 or "\t" in line[1])
        ):
            draft.doubt(
                "product_code", "products", f"the table row '{' '.join(line[1].split())}' was not understood"
            )
