"""The rows of the table of old and new reference data."""

from collections.abc import Sequence

from ingest.extract.language import tags as tag
from ingest.extract.layout.parts import TableRow
from ingest.extract.record.notes import Found, Note, cite
from ingest.extract.values.names import Name
from ingest.model.deals import Change
from ingest.model.notice import doubt

_FIELDS: dict[tag.Tag, str] = {
    tag.Code.LABEL: "code",
    tag.Isin.UNDERLYING: "underlying_isin",
    tag.Isin.PRODUCT: "product_isin",
    tag.Isin.NAME: "name",
}
_RULE = "isin.table"


def read_changes(table: Sequence[TableRow]) -> Found[tuple[Change, ...]]:
    """A table that an update repeats counts once."""
    changes: list[Change] = []
    notes: list[Note] = []
    for row in table:
        cells = {
            "new_" * (age == tag.Isin.NEW) + _FIELDS[owner]: cell for (owner, age), cell in row.cells.items()
        }
        change = Change.model_validate({name: cell.value for name, cell in cells.items()})
        if change in changes:
            continue
        if any(other.code == change.code for other in changes):
            notes.append(doubt("table", None, f"the tables give {change.code} different new reference data"))
        notes += (
            note
            for name, cell in cells.items()
            for note in cite(f"changes.{len(changes)}.{name}", cell, _RULE)
        )
        changes.append(change)
    return Found(tuple(changes), notes)


def new_name_in(table: Sequence[TableRow]) -> Name | None:
    """The option's, which has the shortest code. Other products may add their type to the company's name."""
    for row in sorted(table, key=lambda row: len(row.code.value))[:1]:
        old, new = (row.cells.get((tag.Isin.NAME, age)) for age in (tag.Isin.OLD, tag.Isin.NEW))
        if isinstance(new, Name) and (old is None or old.value != new.value):
            return new
    return None
