"""The engine's outcomes for many rows at once. In a book, few rows are named and few distinct."""

from collections.abc import Mapping, Sequence, Set
from itertools import compress, repeat
from typing import Any

from ingest.engine.chain import adjust_chain
from ingest.engine.plan import Plan
from ingest.engine.series import NOT_LISTED, Terms, priced, terms_of, unchanged
from ingest.model.series import Outcome, Series
from ingest.tables.columns import MEMO_SIZE
from ingest.tables.series import Chunk
from ingest.tables.write import Printed, csv_cell

_AMOUNTS = ("settlement_price", "position", "ex_day_price")
_OF_NO_EFFECT = "open_interest"


class Outcomes:
    def __init__(self, plans: Sequence[Plan], idle: Set[str]) -> None:
        self._plans, self._idle = plans, idle
        self._named = {code for plan in plans for code in (*plan.products, *plan.successors)}
        self._terms: dict[tuple[Any, ...], Terms] = {}

    def of(self, chunk: Chunk, printed: bool) -> list[Sequence[Any]]:
        """A column for each of an outcome's fields. `printed` says that the chunk's cells are."""
        is_named = list(map(self._named.__contains__, chunk.shown["product"]))
        if all(is_named):
            return list(zip(*self._computed(chunk), strict=True))
        rows = list(compress(range(len(is_named)), is_named))
        columns = _unchanged(chunk, printed)
        for row, outcome in zip(rows, self._computed(chunk.only(rows)) if rows else (), strict=True):
            for column, value in zip(columns, outcome, strict=True):
                column[row] = csv_cell(value) if printed else value
        return list(columns)

    def _computed(self, chunk: Chunk) -> list[Outcome]:
        if len(self._plans) > 1:
            return [adjust_chain(series, self._plans, self._idle) for series in chunk.series]
        amounts = {name: chunk.field(name) for name in _AMOUNTS}
        return list(map(priced, repeat(self._plans[0]), self._terms_of(chunk, amounts), *amounts.values()))

    def _terms_of(self, chunk: Chunk, amounts: Mapping[str, Sequence[Any]]) -> list[Terms]:
        """Rows are told apart by their text, since 100 and 100.0 are equal and are printed differently."""
        known = self._terms
        if len(known) > MEMO_SIZE:
            known.clear()
        parts = (
            [amount if amount is None else not amount for amount in amounts[name]]
            if name in _AMOUNTS
            else texts
            for name, texts in chunk.texts.items()
            if name != _OF_NO_EFFECT
        )
        return [
            known.get(key)
            or known.setdefault(key, terms_of(chunk.series_at(row), self._plans[0], self._idle))
            for row, key in enumerate(zip(*parts, strict=True))
        ]


def _unchanged(chunk: Chunk, printed: bool) -> list[list[Any]]:
    columns: list[list[Any]] = []
    for name, value in unchanged(Series(""), NOT_LISTED)._asdict().items():
        kept = chunk.shown.get(name.removeprefix("new_"))
        column = kept or [csv_cell(value) if printed else value] * len(chunk.texts["product"])
        columns.append(Printed(column) if printed else list(column))
    return columns
