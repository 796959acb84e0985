"""A series table with the engine's figures beside each row, streamed so that its size does not matter."""

import json
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import islice, repeat
from typing import IO, Any

from ingest.checks.close import implausibility
from ingest.engine import equalization
from ingest.engine.chain import in_order
from ingest.engine.plan import Plan
from ingest.engine.series import series_type
from ingest.engine.summary import summarise
from ingest.model.adjustment import ActionSummary, Adjustment
from ingest.model.errors import IngestError
from ingest.model.series import OPTION_TYPES, Outcome, Series
from ingest.tables import extras
from ingest.tables.cells import expiry_day
from ingest.tables.outcomes import Outcomes
from ingest.tables.series import SHARE_MARK, Chunk, SeriesTable, as_contract
from ingest.tables.write import Block, cell_text

# So many rows are enough to judge a close by.
_WITNESS_ROWS = 2000


class AdjustedTable:
    def __init__(self, plans: Sequence[Plan], table: SeriesTable | None) -> None:
        self.plans = in_order(plans)
        self.table = table
        self.idle = table.idle if table else frozenset()
        listed = {code for plan in plans for code in plan.products}
        for name in sorted(table.products - listed) if table else ():
            if (near := listed.intersection(name.split())) and not name.endswith(SHARE_MARK):
                raise IngestError(
                    f"{table and table.name}: the product '{name}' may be {min(near)}; write the code alone"
                )
        given = table.columns if table else []
        optional = {
            "position_equalization": "position" in given and any(plan.whole_share_lots for plan in plans),
            "variation_margin": "ex_day_price" in given,
            "delivered_shares": any(plan.market.share_price for plan in plans),
            "fraction_cash": any(plan.market.share_price for plan in plans),
        }
        self._figures = [place for place, name in enumerate(Outcome._fields) if optional.get(name, True)]
        # In a chain, the series that a later result names are no longer those of the table.
        result = (
            self.plans[0].notice.result if len(plans) == 1 and plans[0].cash_decimals is not None else None
        )
        self._published = [(row, expiry_day(row.expiry)) for row in (result.equalization if result else ())]
        self._differences = 0
        self._extras = extras.columns_of(self.plans)
        self.columns = [
            *(f"input_{name}" if name in self._extras else name for name in given),
            *(Outcome._fields[place] for place in self._figures),
            *self._extras,
        ]

    def series(self) -> Iterator[Series]:
        for chunk in self.table.chunks() if self.table else ():
            yield from chunk.series

    def blocks(self, for_csv: bool = False) -> Iterator[Block]:
        printed = for_csv and not (self._published or self._extras)
        engine = Outcomes(self.plans, self.idle)
        for chunk in self.table.chunks(printed=printed) if self.table else ():
            figures = engine.of(chunk, printed)
            more: list[Sequence[Any]] = []
            if self._published or self._extras:
                figures, more = self._completed(chunk, list(map(Outcome._make, zip(*figures, strict=True))))
            yield [*chunk.cells, *(figures[place] for place in self._figures), *more]

    def _completed(
        self, chunk: Chunk, outcomes: list[Outcome]
    ) -> tuple[list[Sequence[Any]], list[Sequence[Any]]]:
        """The outcomes with what Eurex published, and the extra columns."""
        if self._published:
            outcomes = list(self._with_published(chunk, outcomes))
        added = self._added(chunk, outcomes) if self._extras else []
        for row, own in enumerate(added):
            outcomes[row] = outcomes[row]._replace(note=own["note"])
        return list(zip(*outcomes, strict=True)), [[own.get(name) for own in added] for name in self._extras]

    def _expiries(self, chunk: Chunk) -> Iterator[date | None]:
        return (
            map(expiry_day, chunk.cells[self.columns.index("expiry")])
            if "expiry" in self.columns
            else repeat(None)
        )

    def _with_published(self, chunk: Chunk, outcomes: list[Outcome]) -> Iterator[Outcome]:
        plan = self.plans[0]
        for series, outcome, expiry in zip(chunk.series, outcomes, self._expiries(chunk), strict=False):
            amount = equalization.published_for(series, expiry, self._published) if outcome.adjusted else None
            if amount is not None and outcome.equalization_payment not in (None, amount):
                self._differences += 1
            yield outcome if amount is None else equalization.with_published(outcome, series, amount, plan)

    def _added(self, chunk: Chunk, outcomes: list[Outcome]) -> list[dict[str, Any]]:
        return [
            extras.extras(series, outcome, expiry, self.plans, self.idle)
            for series, outcome, expiry in zip(chunk.series, outcomes, self._expiries(chunk), strict=False)
        ]

    def rows(self) -> Iterator[dict[str, Any]]:
        for block in self.blocks():
            for row in zip(*block, strict=True):
                yield dict(zip(self.columns, row, strict=True))

    def summaries(self) -> tuple[ActionSummary, ...]:
        held = self.table.products if self.table else None
        summaries = [summarise(plan, self.idle, self._basket_size(plan), held) for plan in self.plans]
        warnings = (*summaries[0].warnings, *self._doubts_on_the_close, *self._doubts_on_the_payments)
        return summaries[0].model_copy(update={"warnings": warnings}), *summaries[1:]

    @cached_property
    def _doubts_on_the_payments(self) -> tuple[str, ...]:
        self._differences = 0
        for _ in self.blocks() if self._published else ():
            pass
        cause = f"in {self._differences} rows, Eurex's equalization payment differs from ours"
        return (cause,) * bool(self._differences)

    @cached_property
    def _doubts_on_the_close(self) -> tuple[str, ...]:
        """The series tell of the price before the first action only."""
        plan = self.plans[0]
        if not (self.table and plan.market.close and plan.factor.r):
            return ()
        rows = islice(self.table.rows_of(plan.products.keys()), _WITNESS_ROWS)
        cause = implausibility(plan, map(as_contract, rows))
        return (f"{cause}; check the price and its currency",) if cause else ()

    def _basket_size(self, plan: Plan) -> Decimal | None:
        """The size for which a basket's delivery is shown: that of the first series on it."""
        if not plan.market.basket and plan.factor.method != "basket":
            return None
        wanted = OPTION_TYPES if plan.factor.method == "basket" else {"basket_option"}
        on_basket = (
            s for s in self.series() if s.product in plan.products and series_type(s, plan) in wanted
        )
        return next((series.contract_size for series in on_basket), None)

    def collect(self) -> Adjustment:
        return Adjustment(actions=self.summaries(), series=tuple(self.rows()))

    def write_json(self, out: IO[str]) -> None:
        head = Adjustment(actions=self.summaries(), series=())
        r_factor = cell_text(head.r_factor) or None
        actions = [action.model_dump(mode="json") for action in head.actions]
        out.write(f'{{"r_factor": {json.dumps(r_factor)}, "actions": {json.dumps(actions)}, "series": [')
        for number, row in enumerate(self.rows()):
            out.write(("," if number else "") + "\n" + json.dumps(row, default=cell_text))
        out.write("]}\n")
