"""What-if figures for one action. Nothing is stored."""

import io
from collections.abc import Mapping
from decimal import Decimal
from itertools import islice
from typing import Any

from fastapi import APIRouter, Request, Response

from ingest.actions import books
from ingest.actions.case import Case
from ingest.actions.figures import earlier_plans, with_final_prices
from ingest.api import as_market
from ingest.engine.plan import make_plan
from ingest.engine.working import working_lines
from ingest.model.errors import IngestError, MissingInputError
from ingest.model.notice import Notice
from ingest.model.series import OPTION_TYPES
from ingest.store import queries
from ingest.store.folder import Store
from ingest.store.inputs import case_of, stored_market
from ingest.store.queries import Row
from ingest.tables import cells, extras
from ingest.tables.adjusted import AdjustedTable
from ingest.tables.series import series_from_rows
from ingest.tables.write import write_csv, write_xlsx
from ingest.web.site import TheStore, download, page

router = APIRouter()
_SHOWN_ROWS = 200
_PRICES = {
    "close": "Closing price",
    "currency": "Currency",
    "other_close": "Other share's close",
    "fx": "Exchange rate",
    "r_factor": "Published R-factor",
}
_EXAMPLE = {"strike": "Example strike", "settlement_price": "Example futures price"}


@router.get("/actions/{name}/calculator")
def calculator(request: Request, store: TheStore, name: str) -> Response:
    action = queries.get_action(store, name)
    notice = queries.record_of(store, action)
    has_series = bool(_series(case_of(store, action, notice)))
    typed = dict(request.query_params) or stored_market(store, action, notice).model_dump(
        mode="json", exclude_none=True
    )
    values: dict[str, Any] = {"summary": None, "message": "", "hint": ""}
    try:
        table = _table(store, action, notice, typed)
        rows = list(islice(table.rows(), _SHOWN_ROWS + 1))
        working = working_lines(table.plans, islice(table.series(), _SHOWN_ROWS), table.idle)
        values |= {
            "summary": table.summaries()[-1],
            "rows": rows[:_SHOWN_ROWS],
            "extras": [name for name in extras.COLUMNS if any(row.get(name) is not None for row in rows)],
            "more": len(rows) > _SHOWN_ROWS,
            "working": working,
        }
    except MissingInputError as error:
        values["hint"] = f"Type {error.what} to see the figures."
    except IngestError as error:
        values["message"] = str(error)
    inputs = _PRICES | ({} if has_series else _EXAMPLE)
    typed = {name: typed[name] for name in inputs if typed.get(name)}
    return page(
        request, "calculator.html", action=action, inputs=inputs, typed=typed, has_series=has_series, **values
    )


@router.get("/actions/{name}/calculator.{kind}")
def figures(request: Request, store: TheStore, name: str, kind: str) -> Response:
    action = queries.get_action(store, name)
    table = _table(store, action, queries.record_of(store, action), request.query_params)
    if kind == "xlsx":
        write_xlsx(book := io.BytesIO(), "Adjusted series", table.columns, table.blocks())
        return download(book.getvalue(), f"{action['id']}.what-if.xlsx")
    write_csv(text := io.StringIO(), table.columns, table.blocks())
    return download(text.getvalue().encode(), f"{action['id']}.what-if.csv")


def _series(case: Case) -> list[Row]:
    return [row for book in books.choose(case.snapshots, case.read) for row in book.rows]


def _table(store: Store, action: Row, notice: Notice, typed: Mapping[str, str]) -> AdjustedTable:
    def number(name: str) -> Decimal | None:
        try:
            return cells.price(typed[name]) if typed.get(name, "").strip() else None
        except ValueError as error:
            raise IngestError(f"{(_PRICES | _EXAMPLE)[name]}: '{typed[name]}' {error}") from error

    if action["state"] == "rejected":
        raise IngestError("The action was rejected, so there is nothing to adjust.")
    market = as_market(
        {name: typed.get(name) or None if name == "currency" else number(name) for name in _PRICES}
    )
    case = case_of(store, action, notice)
    notice = case.notice
    plan = with_final_prices(make_plan(notice, market, case.conventions), case.final_prices)
    if rows := _series(case):
        return AdjustedTable([*earlier_plans(case, rows), plan], series_from_rows(rows))
    examples = [
        {"product": product.code, "contract_size": product.standard_size}
        | (
            {"strike": number("strike"), "version": 0}
            if product.type in OPTION_TYPES
            else {"settlement_price": number("settlement_price") if product.type == "future" else None}
        )
        for product in notice.products
    ]
    return AdjustedTable([plan], series_from_rows(examples))
