"""A table of reference data, read cell by cell under its headings. One that does not fit is never shifted."""

import re
from collections.abc import Iterator, Sequence, Set
from itertools import islice, product
from typing import NamedTuple

from msgspec import Struct

from ingest.extract.language import tags as tag
from ingest.extract.language.lexicon import Lexicon
from ingest.extract.language.notation import Notation
from ingest.extract.language.passage import Passage
from ingest.extract.language.spans import Span, found_by_line
from ingest.extract.layout.headings import CELL_BREAK, CODE, NAME, NEW, OLD, Column, Headings, find_headings
from ingest.extract.layout.parts import TableRow
from ingest.extract.values.codes import Code, code_list
from ingest.extract.values.isins import Isin, find_isins
from ingest.extract.values.names import Name, is_legal_form
from ingest.model.identifiers import codes_in
from ingest.model.notice import Finding, doubt

_RULES = re.compile(r"(?:\s|\|(?:[ :]*[-=]{3,}[ :]*)?|[-=+]{3,}|/)*")
_DASH = re.compile(r"(?:[-–—]|n/a)(?=[\t\n|]| +\S| *$)", re.IGNORECASE)
_MAX_CELL_LENGTH = 80
_MAX_READINGS = 20
_MAX_ODD_CELLS = 4

Cell = Sequence[Code | Isin | Name]
"""An empty cell has no value, and one of codes may list several."""


class Table(NamedTuple):
    rows: list[TableRow]
    spans: list[Span]
    findings: list[Finding]


class _Row(NamedTuple):
    cells: tuple[Cell, ...]
    end: int


def read_table(text: str, lexicon: Lexicon) -> Table:
    table, position = Table([], [], []), 0
    olds = found_by_line(lexicon.notation.old_column, text)
    while headings := find_headings(text, position, olds, lexicon):
        reader = _Reader(text, lexicon)
        readings = [(columns, reader.rows(columns, headings.end)) for columns in _shapes(headings)]
        reach = max(rows[-1].end if rows else headings.end for _, rows in readings)
        found = [
            [own for row in rows for own in _by_product(columns, row)]
            for columns, rows in readings
            if rows and rows[-1].end == reach
        ]
        position = reader.end_of_debris(
            reach, {cell.value for rows in found for row in rows for cell in row.cells.values()}
        )
        if len({repr(rows) for rows in found}) == 1 and (
            position == reach or reader.is_cut_off(reach, headings)
        ):
            table.rows.extend(found[0])
            if position > reach:
                position = len(text)
                message = "the text breaks off inside the table of old and new reference data"
                table.findings.append(Finding(status="incomplete", code="pages_missing", message=message))
        elif position > headings.end:
            message = "the cells of the table of old and new reference data do not fit its headings"
            table.findings.append(doubt("table", None, message))
        else:
            continue
        table.spans.append(Span(headings.start, position))
    return table


def _shapes(headings: Headings) -> Iterator[list[Column]]:
    """A heading "old/new" stands over one cell or over two."""
    choices = [
        [[column], *[[Column(column.owner, (age,)) for age in column.ages]] * (len(column.ages) == 2)]
        for column in headings.columns
    ]
    for shape in islice(product(*choices), _MAX_READINGS):
        columns = [column for part in shape for column in part]
        slots = [(column.owner, age) for column in columns for age in column.ages or (OLD,)]
        if len(slots) == len(set(slots)):
            yield columns
    yield []


def _by_product(columns: list[Column], row: _Row) -> Iterator[TableRow]:
    cells = {
        (column.owner, age): cell
        for column, cell in zip(columns, row.cells, strict=True)
        for age in column.ages or (OLD,)
    }
    codes = cells.pop((CODE, OLD), ())
    new_codes = cells.pop((CODE, NEW), ())
    for code, new_code in zip(
        codes, new_codes if len(new_codes) == len(codes) else [None] * len(codes), strict=True
    ):
        values = {slot: cell[0] for slot, cell in cells.items() if cell}
        yield TableRow({(CODE, OLD): code, **({(CODE, NEW): new_code} if new_code else {}), **values})


class _Reader(Struct, frozen=True):
    text: str
    lexicon: Lexicon

    def rows(self, columns: list[Column], position: int) -> list[_Row]:
        """As long as each can be read in one way only."""
        rows: list[_Row] = []
        while columns and (row := self._row(columns, position)):
            rows.append(row)
            position = row.end
        return rows

    def _row(self, columns: list[Column], position: int) -> _Row | None:
        """Cell after cell. Where only spaces part them, the last name runs up to the next row."""
        rows = [_Row((), position)]
        for column in columns:
            rows = [
                _Row((*row.cells, cell), end)
                for row in rows[:_MAX_READINGS]
                for cell, end in self._values(column, self._next(row.end))
            ]
        rows = [row for row in rows if _has_code(columns, row.cells)]
        whole = [row for row in rows if all(self._ends_a_cell(cell[-1].end) for cell in row.cells if cell)]
        at_the_end = [row for row in rows if self._ends_a_cell(row.end)]
        return next((own[0] for own in (whole, at_the_end, rows) if len(own) == 1), None)

    def _next(self, position: int) -> int:
        found = _RULES.match(self.text, position)
        return found.end() if found else position

    def _ends_a_cell(self, position: int) -> bool:
        return not self.text[position : position + 2].strip() or bool(
            CELL_BREAK.search(self.text, position, position + 2)
        )

    def _cell_at(self, start: int) -> str:
        return CELL_BREAK.split(self.text[start : start + _MAX_CELL_LENGTH + 1])[0].rstrip()

    def _values(self, column: Column, start: int) -> Iterator[tuple[Cell, int]]:
        """Each way to read a value of this column from here, with its end."""
        if dash := _DASH.match(self.text, start):
            yield (), dash.end()
        elif column.owner == NAME:
            yield from (([name], name.end) for name in self._names(start))
        elif column.owner == CODE:
            yield from self._codes(start)
        else:
            found = find_isins(self.text[start : start + 14], self.lexicon.notation)
            yield from (([isin.moved(start)], start + isin.end) for isin in found if not isin.start)

    def _codes(self, start: int) -> Iterator[tuple[Cell, int]]:
        """A list has commas. A space or a slash parts an old code from a new one."""
        cell = self.lexicon.passage(self._cell_at(start))
        codes = code_list(cell, 0, in_table=True)
        if codes and codes[0].start == 0:
            listed = codes if "," in cell.text[: codes[-1].end] and "/" not in cell.text else codes[:1]
            yield [code.moved(start) for code in listed], start + listed[-1].end

    def _names(self, start: int) -> Iterator[Name]:
        """The whole cell; or, in a cell that holds more, up to a legal form, a code or an ISIN."""
        written, notation = self._cell_at(start), self.lexicon.notation
        isins = find_isins(written, notation)
        words = list(re.finditer(r"\S+", written[: isins[0].start] if isins else written))
        for place, word in enumerate(words):
            following = words[place + 1][0] if place + 1 < len(words) else None
            is_form = is_legal_form(word[0], notation) and not (
                following and is_legal_form(following, notation)
            )
            is_repeated = place * 2 + 2 <= len(words) and written[word.end() + 1 :].startswith(
                written[: word.end()]
            )
            if following is None or is_form or is_repeated or _is_a_code(following, notation):
                name = self.lexicon.passage(written[: word.end()])
                if len(name.text) <= _MAX_CELL_LENGTH and not _is_prose(name):
                    yield Name(start, start + word.end(), name.text)

    def end_of_debris(self, position: int, known: Set[str]) -> int:
        """Past the cells after a table that no row took: ISINs, and values `known` from its rows."""
        odd_cells, start = 0, position
        while odd_cells < _MAX_ODD_CELLS and (cell := self._cell_at(start := self._next(start))):
            if _is_prose(self.lexicon.passage(cell)):
                break
            start += len(cell)
            is_debris = cell in known or find_isins(cell, self.lexicon.notation)
            odd_cells, position = (0, start) if is_debris else (odd_cells + 1, position)
        return position

    def is_cut_off(self, position: int, headings: Headings) -> bool:
        """Whether the text ends in what can only be the beginning of one more row."""
        rest = self.text[position:].split(maxsplit=len(headings.columns))
        return len(rest) < len(headings.columns) and len(rest[0]) <= 4


def _is_a_code(word: str, notation: Notation) -> bool:
    return codes_in(word) == [word] and word not in notation.not_codes


def _is_prose(cell: Passage) -> bool:
    has_verb = any(word.form in cell.notation.auxiliaries for word in cell.words)
    is_sentence = cell.is_sentence and not is_legal_form(cell.text.split()[-1], cell.notation)
    return has_verb or is_sentence or cell.text.endswith(":") or cell.has(tag.Result.HEADING, tag.Topic.SITE)


def _has_code(columns: list[Column], cells: Sequence[Cell]) -> bool:
    return all(
        cell
        for column, cell in zip(columns, cells, strict=True)
        if column.owner == CODE and column.ages != (NEW,)
    )
