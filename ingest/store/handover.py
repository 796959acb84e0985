"""Hands an action to the engine as soon as it has all it needs, and says what is missing until then."""

import hashlib
import io
import sqlite3
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from ingest.engine.factor import listing_currency
from ingest.engine.plan import Plan, make_plan
from ingest.engine.series import series_type
from ingest.model.errors import IngestError, MissingInputError
from ingest.model.events import ADMINISTRATIVE
from ingest.model.notice import Notice
from ingest.store import outbox
from ingest.store.folder import Store
from ingest.store.inputs import Snapshot, series_rows, snapshots_before, stored_market
from ingest.store.queries import Row, get_action, record_of
from ingest.tables.adjusted import AdjustedTable
from ingest.tables.series import series_from_rows
from ingest.tables.write import as_block, write_csv

_ENDED = ("cancelled", "rejected")
_FIGURES = ("strike", "version", "contract_size", "settlement_price")
_SOURCE_COLUMNS = ("series_file", "as_of", "note")


class _Waiting(IngestError):
    def __init__(self, what: str = "") -> None:
        super().__init__(f"waiting for {what}")
        self.what = what


def current_versions(store: Store, action: str) -> list[sqlite3.Row]:
    return store.db.execute(
        "SELECT * FROM handovers WHERE action = ? AND superseded_by IS NULL", (action,)
    ).fetchall()


def actions_on(store: Store, products: Iterable[str]) -> set[str]:
    query = "SELECT action FROM action_products WHERE product = ?"
    return {row[0] for product in products for row in store.db.execute(query, (product,))}


def advance(store: Store, due: Mapping[str, Notice | None]) -> None:
    """Brings these actions up to date, and the others on their series, whose chains may run through them.

    `due` holds each action's record, where the caller has it at hand.
    """
    held = "SELECT product FROM snapshots WHERE product = ? LIMIT 1"
    actions = {name: get_action(store, name) for name in due}
    with_series = {
        code
        for action in actions.values()
        for code in action["products"]
        if store.db.execute(held, (code,)).fetchone()
    }
    actions |= {name: get_action(store, name) for name in actions_on(store, with_series) - due.keys()}
    for name in sorted(actions):
        if store.db.execute("SELECT 1 FROM documents WHERE action = ?", (name,)).fetchone():
            state, detail = _advance(store, actions[name], due.get(name) or record_of(store, actions[name]))
            store.db.execute("UPDATE actions SET state = ?, detail = ? WHERE id = ?", (state, detail, name))


def _advance(store: Store, action: Row, notice: Notice) -> tuple[str, str]:
    handed = current_versions(store, action["id"])
    still_out = f"; {handed[0]['name']} was handed over before" if handed else ""
    if action["state"] == "rejected" or (notice.cancelled and notice.status != "needs_review"):
        state = "rejected" if action["state"] == "rejected" else "cancelled"
        if handed:
            return state, _hand_over(store, action, handed, _withdrawn(store, notice, state), None, state)
        return state, ""
    if notice.status != "accepted":
        return notice.status, "; ".join(notice.problems) + still_out
    if not handed and all(event.kind in ADMINISTRATIVE - {"delisting"} for event in notice.events):
        return "no_adjustment", "only reference data change"
    try:
        table, plan = _adjusted(store, action, notice)
    except _Waiting as waiting:
        return "waiting", f"{waiting}{still_out}"
    return "adjusted", _hand_over(store, action, handed, list(table.rows()), plan.factor.r, None)


def _adjusted(store: Store, action: Row, notice: Notice) -> tuple[AdjustedTable, Plan]:
    missing = ["a result or a confirmation of the conditional event"] if notice.conditional else []
    snapshots = snapshots_before(store, notice)
    if not snapshots:
        missing.append(f"series with an as_of before {notice.effective_date}")
    try:
        plan = _plan(store, action, notice)
    except _Waiting as waiting:
        missing.append(waiting.what)
    if missing:
        raise _Waiting(" and ".join(missing))
    plans = [*earlier_plans(store, action, snapshots), plan]
    try:
        table = AdjustedTable(plans, series_from_rows(series_rows(store, snapshots)))
    except IngestError as error:
        raise _Waiting(f"a remedy: {error}") from error
    if (
        plan.factor.r
        and not plan.lepo_price
        and any(series_type(series, plan) == "lepo" for series in table.series())
    ):
        raise _Waiting(
            f"the close of {action['last_cum_day']} (in an offer, other_close), which the LEPOs need"
        )
    return table, plan


def _plan(store: Store, action: Row, notice: Notice) -> Plan:
    market, conventions = stored_market(store, notice), store.rules.conventions
    try:
        # The store has already joined each update to its own action.
        plan = make_plan(notice.model_copy(update={"update": False}), market, conventions)
    except MissingInputError as error:
        raise _Waiting(f"{error.what} ({action['last_cum_day']})") from error
    except IngestError as error:
        raise _Waiting(f"a remedy: {error}") from error
    currency = listing_currency(notice.events, plan.market)
    if (
        market.close
        and not plan.market.currency
        and currency not in (None, *conventions.listing.plain_currencies)
    ):
        raise _Waiting(
            f"the currency of the close, in the price file's column currency (the event is in {currency})"
        )
    return plan


def earlier_plans(store: Store, action: Row, snapshots: list[Snapshot]) -> list[Plan]:
    """Series from before an earlier action on their product must pass through that one first."""
    query = """
        SELECT id FROM action_products JOIN actions ON id = action
        WHERE product = ? AND ifnull(effective_date, day) > ? AND day <= ?
            AND id != ? AND state NOT IN (?, ?)"""
    names = {
        row[0]
        for s in snapshots
        for row in store.db.execute(query, (s.product, s.as_of, action["day"], action["id"], *_ENDED))
    }
    plans = []
    for earlier in (get_action(store, name) for name in sorted(names)):
        notice = record_of(store, earlier)
        if (notice.cancelled and notice.status != "needs_review") or (
            notice.events and all(e.kind in ADMINISTRATIVE for e in notice.events)
        ):
            continue
        try:
            if notice.status != "accepted" or notice.conditional:
                raise _Waiting
            plans.append(_plan(store, earlier, notice))
        except _Waiting:
            raise _Waiting(
                f"the earlier action {earlier['id']}, or series with an as_of from {earlier['day']} on"
            ) from None
    return plans


def _withdrawn(store: Store, notice: Notice, state: str) -> list[dict[str, Any]]:
    """The series as they were, to undo the version that is out."""
    rows = series_rows(store, snapshots_before(store, notice)) or [
        {"product": product.code} for product in notice.products
    ]
    note = f"not adjusted: the action was {state}"
    return [
        row
        | {"adjusted": False}
        | {f"new_{name}": row.get(name) for name in _FIGURES}
        | {"equalization_payment": None, "note": note}
        for row in rows
    ]


def _hand_over(
    store: Store,
    action: Row,
    handed: list[sqlite3.Row],
    rows: list[dict[str, Any]],
    r_factor: Decimal | None,
    ending: str | None,
) -> str:
    """Stages a new version unless the one that is out says the same. Returns the file's name."""
    rows = [{"effective_date": action["effective_date"], "r_factor": r_factor, **row} for row in rows]
    columns = list(dict.fromkeys(name for row in rows for name in row))
    # The same figures from a renamed file, or under a new id, are no new version.
    figures = sorted(
        repr(
            [
                (name, row[name])
                for name in sorted(row)
                if name not in _SOURCE_COLUMNS and row[name] is not None
            ]
        )
        for row in rows
    )
    digest = ending or hashlib.sha256("\n".join(figures).encode()).hexdigest()
    if [version["digest"] for version in handed] == [digest]:
        return str(handed[0]["name"])
    latest = store.db.execute(
        "SELECT max(version) FROM handovers WHERE action = ? OR name GLOB ?",
        (action["id"], f"{action['id']}.v*"),
    )
    version = (latest.fetchone()[0] or 0) + 1
    replaces = [old["name"] for old in handed]
    head = {"action": action["id"], "output_version": version, "supersedes": " ".join(replaces)}
    columns = [name for name in columns if name not in head]
    text = io.StringIO()
    write_csv(text, [*head, *columns], [as_block((*head.values(), *map(row.get, columns)) for row in rows)])
    outbox.stage(store, action["id"], version, digest, text.getvalue().encode(), replaces)
    return outbox.file_name(action["id"], version)
