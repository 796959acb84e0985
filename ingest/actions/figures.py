"""Puts an action's series through the engine, or says what it waits for."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from ingest.actions import positions
from ingest.actions.books import Row, series_name
from ingest.actions.case import Case, Earlier, WaitingError
from ingest.actions.holds import more
from ingest.actions.settling import Listed
from ingest.actions.versions import FIGURES
from ingest.engine.calendar import last_cum_day
from ingest.engine.factor import listing_currency
from ingest.engine.plan import Plan, make_plan, may_be_in_pence
from ingest.engine.series import series_type, unchanged
from ingest.model.adjustment import Market
from ingest.model.errors import IngestError, MissingInputError
from ingest.model.events import ADMINISTRATIVE
from ingest.model.notice import Notice
from ingest.model.series import Series
from ingest.rules.schema import Conventions
from ingest.tables import extras
from ingest.tables.adjusted import AdjustedTable
from ingest.tables.series import stored_series


def own_prices(notice: Notice, stored: Market) -> Market:
    """Eurex's own close goes before a stored one, which at most tells its currency."""
    printed = notice.result
    if printed and printed.close:
        return Market(
            currency=stored.currency if stored.close == printed.close and not printed.currency else None
        )
    return Market() if notice.stage == "tendered" else stored


def plan_of(notice: Notice, stored: Market, conventions: Conventions, listed: Sequence[Listed] = ()) -> Plan:
    market = own_prices(notice, stored)
    try:
        # Each update has already been joined to its own action.
        plan = make_plan(notice.model_copy(update={"update": False}), market, conventions)
    except MissingInputError as error:
        raise WaitingError(f"{error.what} ({last_cum_day(notice, conventions.calendar)})") from error
    except IngestError as error:
        raise WaitingError(f"a remedy: {error}") from error
    if plan.factor.method == "fair_value":
        return with_final_prices(plan, listed)
    currency = listing_currency(notice.events, plan.market)
    if (
        market.close
        and not plan.market.currency
        and currency
        and (
            currency not in conventions.listing.plain_currencies
            or may_be_in_pence(notice, market, conventions)
        )
    ):
        raise WaitingError(
            f"the currency of the close, in the price file's column currency (the event is in {currency})"
        )
    return plan


def with_final_prices(plan: Plan, listed: Sequence[Listed]) -> Plan:
    if plan.factor.method != "fair_value":
        return plan
    return make_plan(plan.notice, Market(final_prices=tuple(row.price for row in listed)), plan.conventions)


def recent_actions(case: Case, since: date) -> list[Earlier]:
    """The actions since that day that went out with a factor."""
    found = {own.id: own for product in case.notice.products for own in case.earlier(product.code, since)}
    return [own for own in found.values() if own.trail and own.trail.r_factor]


def _earlier(case: Case, rows: Sequence[Row]) -> list[Earlier]:
    since = sorted({(row["product"], row["as_of"]) for row in rows})
    return list({own.id: own for product, day in since for own in case.earlier(product, day)}.values())


def earlier_plans(case: Case, rows: Sequence[Row]) -> list[Plan]:
    """Series from before an earlier action on their product must pass through that one first."""
    plans = []
    for earlier in _earlier(case, rows):
        notice = earlier.notice
        if notice.events and all(event.kind in ADMINISTRATIVE for event in notice.events):
            continue
        if notice.effective_date == case.notice.effective_date:
            raise WaitingError(
                f"a person: {earlier.id} goes ex on the same day; reject one, and add its event to the other"
            )
        if earlier.trail is None:
            day = notice.effective_date or notice.page_date or notice.issue_date
            raise WaitingError(f"the earlier action {earlier.id}, or series with an as_of from {day} on")
        plans.append(plan_of(notice, earlier.trail.prices, case.conventions))
    return plans


def as_before(case: Case, rows: Sequence[Row]) -> list[Row]:
    """The series just before this action. Old ones have passed through those that went out since."""
    out = [(own.notice, own.out) for own in _earlier(case, rows) if own.out and own.out.r_factor]
    try:
        plans = [plan_of(notice.with_findings(()), trail.prices, case.conventions) for notice, trail in out]
        passed = list(AdjustedTable(plans, stored_series(rows)).rows()) if plans else None
    except IngestError:
        passed = None
    return [{name: row.get(f"new_{name}") for name in FIGURES} for row in passed] if passed else list(rows)


def rows_of_format_1(case: Case, plan: Plan, rows: Sequence[Row]) -> list[Row]:
    """With payments unrounded, to be held against the digest of a version of that time."""
    plans = [replace(own, cash_decimals=None) for own in (*earlier_plans(case, rows), plan)]
    return list(AdjustedTable(plans, stored_series(rows)).rows())


def adjusted_rows(case: Case, plan: Plan, rows: Sequence[Row], cum_day: date) -> tuple[list[Row], bool]:
    """The adjusted rows, and whether a price went into them."""
    plans = [*earlier_plans(case, rows), plan]
    try:
        table = AdjustedTable(plans, stored_series(rows))
        series, adjusted = list(table.series()), list(table.rows())
    except IngestError as error:
        raise WaitingError(f"a remedy: {error}") from error
    has_lepos = bool(plan.factor.r) and any(series_type(own, plan) == "lepo" for own in series)
    if has_lepos and not plan.lepo_price:
        raise WaitingError(f"the close of {cum_day} (in an offer, other_close), which the LEPOs need")
    needs_currency = (
        bool(plan.factor.r)
        and may_be_in_pence(plan.notice, Market(), plan.conventions)
        and any(own.strike and own.strike_decimals is None for own in series)
    )
    if needs_currency and not plan.market.currency:
        raise WaitingError(f"a close of {cum_day} with its currency, since strikes in pence have no decimals")
    rows = [
        _left_alone(row, own) if positions.has_expired(row, cum_day) else row
        for row, own in zip(adjusted, series, strict=True)
    ]
    return rows, has_lepos or needs_currency or _needs_prices(plan)


def unsettled(rows: Sequence[Row]) -> str | None:
    """What a settlement still lacks to close every position. Eurex prices only series that someone holds."""
    ending = [row for row in rows if "settlement_cash" in row and row["new_contract_size"] is None]
    unpriced = [row for row in ending if row["final_settlement_price"] is None]
    if lacking := [row for row in unpriced if row.get("position") or len(unpriced) == len(ending)]:
        return f"the final price of {series_name(lacking[0])}{more(len(lacking))}"
    if lacking := [row for row in ending if row.get("position") and row["settlement_cash"] is None]:
        return f"the size or last settlement_price of {series_name(lacking[0])}{more(len(lacking))}"
    return None


def _left_alone(row: Row, series: Series) -> Row:
    outcome = unchanged(series, "not adjusted: it expired before the last cum day")
    cells = outcome._asdict() | dict.fromkeys(extras.COLUMNS)
    return row | {name: value for name, value in cells.items() if name in row}


def _needs_prices(plan: Plan) -> bool:
    try:
        make_plan(plan.notice.model_copy(update={"result": None}), Market(), plan.conventions)
    except IngestError:
        return True
    return False
