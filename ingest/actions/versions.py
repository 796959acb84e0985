"""A version in the outbox: its rows, what it rests on, and whether it says anything new."""

import hashlib
import io
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from ingest.actions.books import Row, Snapshot
from ingest.actions.prices import described
from ingest.model.adjustment import Market
from ingest.model.base import Frozen, Number
from ingest.tables import extras
from ingest.tables.write import as_block, write_csv

EUREX = "Eurex's result"
FIGURES = ("strike", "version", "contract_size", "settlement_price")
_DECISIVE = (
    "effective_date",
    "product",
    "adjusted",
    "new_strike",
    "new_contract_size",
    "new_settlement_price",
    "final_settlement_price",
)
_ABOUT_THE_FILE = ("series_file", "as_of", "note")


class Trail(Frozen):
    """What a version was made from."""

    effective_date: date | None = None
    terms: str = ""
    r_factor: Number | None = None
    prices: Market = Market()
    price_files: tuple[str, ...] = ()
    series: tuple[Snapshot, ...] = ()
    has_result: bool = False
    stage: str | None = None
    # Of the final prices that went into it.
    final_prices: str = ""
    # The hashes of the action's documents, and the numbers of the decisions on them.
    record: tuple[str, ...] = ()
    released: tuple[str, ...] = ()
    # Why it takes the adjustment back, if it does.
    withdrawn: str = ""
    # Why it replaced the version before.
    reason: str = ""

    @property
    def inputs(self) -> str:
        return fingerprint(
            [
                *self.record,
                described(self.prices),
                self.final_prices,
                *(snapshot.sha256 for snapshot in self.series),
            ]
        )


class Version(NamedTuple):
    rows: list[Row]
    trail: Trail
    # The rows as format 1 wrote them, where one of its versions is out.
    format_1_rows: list[Row] | None = None

    @property
    def digest(self) -> str:
        """Of all that the rows say."""
        return self._digest(_ABOUT_THE_FILE)

    @property
    def format_1_digest(self) -> str:
        """As format 1 stored it, so neither its form nor its columns may change."""
        then = self._replace(rows=self.format_1_rows or self.rows)
        return then._digest((*_ABOUT_THE_FILE, *extras.COLUMNS))

    def _digest(self, left_out: Sequence[str]) -> str:
        return self.trail.withdrawn or fingerprint(
            [(name, row[name]) for name in sorted(row) if name not in left_out and row[name] is not None]
            for row in self._dated_rows()
        )

    @property
    def figures(self) -> str:
        """Of the strikes, sizes and prices alone."""
        return fingerprint(
            [cell.normalize() if isinstance(cell := row.get(name), Decimal) else cell for name in _DECISIVE]
            for row in self._dated_rows()
        )

    def _dated_rows(self) -> list[Row]:
        day = self.trail.effective_date
        return [
            {"effective_date": day and day.isoformat(), "r_factor": self.trail.r_factor, **row}
            for row in self.rows
        ]

    def as_csv(self, action: str, number: int, replaces: Sequence[str]) -> bytes:
        """The trail's columns come last, where a consumer that counts columns does not meet them."""
        trail = self.trail
        head = {"action": action, "output_version": number, "supersedes": " ".join(replaces)}
        tail = {
            "cum_close": trail.prices.close,
            "close_file": "; ".join(trail.price_files),
            "version_reason": trail.reason,
        }
        rows = [
            head | {_free(name, head | tail): cell for name, cell in row.items()}
            for row in self._dated_rows()
        ]
        columns = [*dict.fromkeys(name for row in rows for name in row), *tail]
        write_csv(
            text := io.StringIO(), columns, [as_block([*map((row | tail).get, columns)] for row in rows)]
        )
        return text.getvalue().encode()


class Handed(NamedTuple):
    """A version that is out. One from a store of format 1 has only its digest, its date and its prices."""

    name: str
    digest: str
    figures: str | None
    # Of the latest inputs that still gave this version.
    inputs: str | None
    trail: Trail


def _free(name: str, taken: dict[str, Any]) -> str:
    return f"input_{name}" if name in taken else name


def fingerprint(rows: Iterable[object]) -> str:
    return hashlib.sha256("\n".join(sorted(map(repr, rows))).encode()).hexdigest()


def says_the_same(new: Version, old: Handed) -> bool:
    """With the same inputs only a strike, a size or a price counts, so an upgrade alone changes nothing."""
    if new.trail.withdrawn or old.trail.withdrawn:
        # What stands in its place follows the actions before it.
        has_moved = new.trail.series and old.trail.series and old.figures not in (None, new.figures)
        return bool(new.trail.withdrawn and old.trail.withdrawn and not has_moved)
    if old.figures is None:
        return new.format_1_digest == old.digest and not new.trail.final_prices
    return new.digest == old.digest or (new.figures == old.figures and new.trail.inputs == old.inputs)


def unadjusted(rows: Sequence[Row], before: Sequence[Row], trail: Trail) -> Version:
    """The series as they were just `before` the action, which undoes the version that is out."""
    after = {"equalization_payment": None, "note": f"not adjusted: {trail.withdrawn}"}
    return Version(
        [
            row | {"adjusted": False} | {f"new_{name}": then.get(name) for name in FIGURES} | after
            for row, then in zip(rows, before, strict=True)
        ],
        trail,
    )


def reason(new: Trail, old: Handed) -> str:
    """Why a version replaces the one before."""
    before = old.trail
    if new.withdrawn:
        return new.withdrawn
    if before.withdrawn:
        return f"the action goes ahead on {new.effective_date}"
    if old.figures is None:
        return "the figures differ from those of a version that names no inputs"
    known = {snapshot.sha256 for snapshot in before.series}
    sources = {snapshot.source for snapshot in new.series}
    if before.stage and new.stage != before.stage:
        return f"the offer is now {new.stage}"
    changes = [
        "the final prices were revised"
        * bool(before.final_prices and new.final_prices != before.final_prices),
        _change("ex-date", before.effective_date, new.effective_date),
        _change("terms", before.terms, new.terms),
        _change("close", described(before.prices), described(new.prices)),
        *(f"new series in {s.name}" for s in new.series if s.sha256 not in known),
        *(f"no series from {s.name} any more" for s in before.series if s.source not in sources),
        "Eurex published its result" * (new.has_result and not before.has_result),
    ]
    fallback = (
        "the record changed" if new.record != before.record else "a new release or rule gives other figures"
    )
    return "; ".join(filter(None, changes)) or fallback


def _change(what: str, old: object, new: object) -> str:
    return f"{what} changed from {old or 'none'} to {new or 'none'}" if old != new else ""


def basis(trail: Trail) -> list[str]:
    """What a version rests on, in words."""
    prices = "final prices" if trail.final_prices else f"close {described(trail.prices)}"
    return [
        *([f"{prices} from {', '.join(trail.price_files)}"] if trail.price_files else []),
        *(f"series of {snapshot.as_of} from {snapshot.name}" for snapshot in trail.series),
        *(f"released although {cause}" for cause in trail.released),
    ]
