"""Puts actions before the gate, and records its verdict. Everything here runs inside a transaction."""

import json
from collections.abc import Iterable, Mapping

from ingest.actions import versions
from ingest.actions.case import Verdict
from ingest.actions.gate import assess
from ingest.actions.prices import isin_changes
from ingest.actions.versions import Handed, Version
from ingest.actions.withdrawals import is_of_an_earlier_stage
from ingest.model.notice import Notice
from ingest.store import outbox
from ingest.store.folder import Store, now
from ingest.store.inputs import case_of, isins_of
from ingest.store.queries import Row, get_action, record_of, state_text

_ORPHANED = Verdict("needs_review", "its document no longer reads as this action")


def advance(store: Store, revised: Mapping[str, Notice | None], due: Iterable[str] = ()) -> None:
    """Brings actions up to date, with the others that may depend on them.

    `revised` are those whose record changed, with that record if it is at hand. `due` have other input.
    """
    exists = "SELECT 1 FROM actions WHERE id = ?"
    actions = {
        name: get_action(store, name)
        for name in {*revised, *due}
        if name in revised or store.db.execute(exists, (name,)).fetchone()
    }
    notices = {name: revised.get(name) or record_of(store, action) for name, action in actions.items()}
    others: set[str] = set()
    for name, action in actions.items():
        others |= _chained_to(store, action, "" if name in revised else action["day"] or "")
        others |= _note_isin_changes(store, action, notices[name]) if name in revised else set()
    actions |= {name: get_action(store, name) for name in others - actions.keys()}
    for name in sorted(actions, key=lambda name: (actions[name]["day"] or "", name)):
        _advance(store, actions[name], notices.get(name) or record_of(store, actions[name]))


def advance_all(store: Store) -> None:
    """New conventions can change figures although no record changed."""
    query = "SELECT id FROM actions WHERE state IN ('adjusted', 'waiting', 'no_adjustment') OR holds != '[]'"
    advance(store, {}, [row[0] for row in store.db.execute(query)])


def _chained_to(store: Store, action: Row, since: str) -> set[str]:
    """Old series pass through every action on their product."""
    query = """
        SELECT action FROM action_products JOIN actions ON id = action
        WHERE product = ?1 AND day >= ?2 AND EXISTS (SELECT 1 FROM holdings WHERE product = ?1)"""
    return {row[0] for code in action["products"] for row in store.db.execute(query, (code, since))}


def _note_isin_changes(store: Store, action: Row, notice: Notice) -> set[str]:
    """Returns the actions that may now find a close under another ISIN, or no longer do."""
    db = store.db
    old = [
        tuple(row)
        for row in db.execute("SELECT old, new, is_sound FROM isin_changes WHERE action = ?", (action["id"],))
    ]
    pairs = [] if action["state"] == "rejected" else isin_changes(notice.filled())
    new = [(*pair, notice.status != "needs_review") for pair in pairs]
    if old == new:
        return set()
    isins = {same for row in (*old, *new) for isin in row[:2] for same in isins_of(store, isin)}
    db.execute("DELETE FROM isin_changes WHERE action = ?", (action["id"],))
    db.executemany("INSERT INTO isin_changes VALUES (?, ?, ?, ?)", [(action["id"], *row) for row in new])
    return {row[0] for isin in isins for row in db.execute("SELECT id FROM actions WHERE isin = ?", (isin,))}


def _advance(store: Store, action: Row, notice: Notice) -> None:
    case, name = case_of(store, action, notice), action["id"]
    verdict = assess(case) if case.record else _ORPHANED
    detail = verdict.detail
    if verdict.version:
        out = _hand_over(store, name, verdict.version, list(case.handed))
        outbox.alert(store, name, out, None)
        detail = f"{detail}; {out} takes the adjustment back" if detail else out
    else:
        for old in [
            old for old in case.handed if not (old.trail.withdrawn or is_of_an_earlier_stage(old, notice))
        ]:
            outbox.alert(store, name, old.name, verdict.detail)
            detail += f"; {old.name} was handed over before"
    status = "needs_review" if verdict.state == "needs_review" else notice.status
    holds = json.dumps([hold.model_dump() for hold in verdict.holds])
    store.db.execute(
        "UPDATE actions SET status = ?, state = ?, detail = ?, holds = ?, confirmed_by_eurex = ? "
        "WHERE id = ?",
        (status, verdict.state, detail, holds, verdict.is_confirmed, name),
    )
    text = state_text({"state": verdict.state, "detail": detail, "confirmed_by_eurex": verdict.is_confirmed})
    last = store.db.execute(
        "SELECT text FROM transitions WHERE action = ? ORDER BY id DESC", (name,)
    ).fetchone()
    if text != (last[0] if last else None):
        store.db.execute(
            "INSERT INTO transitions VALUES (NULL, ?, ?, ?, ?)", (name, now(), verdict.state, text)
        )


def _hand_over(store: Store, action: str, version: Version, handed: list[Handed]) -> str:
    """Stages a new version unless the one that is out says the same. Returns the file's name."""
    if len(handed) == 1 and versions.says_the_same(version, handed[0]):
        outbox.keep(store, handed[0], version)
        return handed[0].name
    if handed:
        trail = version.trail.model_copy(update={"reason": versions.reason(version.trail, handed[0])})
        version = version._replace(trail=trail)
    return outbox.stage(store, action, version, [old.name for old in handed])
