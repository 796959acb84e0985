"""A person corrects, approves, confirms or rejects an action, from the page or the command line."""

import getpass
from collections.abc import Mapping
from typing import Any, get_args

from ingest.actions.corrections import correction
from ingest.actions.decisions import Decision, can_approve
from ingest.model.errors import IngestError
from ingest.model.notice import Notice
from ingest.store import actions, handover, outbox
from ingest.store.folder import Store, now
from ingest.store.queries import Row, documents_of, get_action, reading_of, record_of


class StaleError(IngestError):
    """The action changed after the person looked at it."""


def login() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return ""


def decide(
    store: Store,
    name: str,
    kind: str,
    by: str,
    *,
    values: Mapping[str, str] | None = None,
    note: str = "",
    revision: int | None = None,
) -> Row:
    """Records a decision, and returns the action as it then is. `values` are corrections by field."""
    if kind not in get_args(Decision.model_fields["kind"].annotation):
        raise IngestError(f"'{kind}' is not a decision")
    if not by.strip():
        raise IngestError("a decision needs the name of who made it")
    with store.transaction():
        action = get_action(store, name)
        if revision is not None and revision != action["revision"]:
            raise StaleError(f"{action['id']} has changed since it was shown; look at it again")
        notice = record_of(store, action)
        documents = [document["sha256"] for document in documents_of(store, action["id"])]
        if not documents:
            raise IngestError(
                f"{action['id']} has no document left; restore the rules that read it, and run reread"
            )
        if (action["state"] == "rejected") != (kind == "reopen"):
            raise IngestError(
                f"{action['id']} is not rejected"
                if kind == "reopen"
                else f"{action['id']} is rejected; reopen it first"
            )
        content = (
            correction(notice, values or {}, store.rules) if kind == "correct" else _verdict(notice, kind)
        )
        decision = Decision.model_validate(
            {"kind": kind, "by": by.strip(), "at": now(), "note": note, **content}
        )
        number = store.db.execute(
            "INSERT INTO decisions VALUES (NULL, ?)", (decision.model_dump_json(),)
        ).lastrowid
        store.db.executemany("INSERT INTO decided VALUES (?, ?)", [(sha256, number) for sha256 in documents])
        related = {
            other
            for sha256 in documents
            for other in actions.file_trace(store, sha256, reading_of(store, sha256))
        }
        handover.advance(store, actions.regroup(store, related, {}))
    outbox.deliver(store)
    return get_action(store, documents[0])


def _verdict(notice: Notice, kind: str) -> dict[str, Any]:
    if kind == "confirm" and not notice.conditional:
        raise IngestError("the event is not conditional, so there is nothing to confirm")
    if kind != "approve":
        return {}
    doubts = [f for f in notice.findings if f.status == "needs_review" or f.code == "pages_missing"]
    if blocking := [finding for finding in doubts if not can_approve(finding)]:
        raise IngestError(f"this cannot be approved, only corrected: {blocking[0].message}")
    if not doubts and notice.status != "accepted":
        raise IngestError(f"there is no doubt to approve, but a gap to fill: {notice.problems[0]}")
    return {"problems": [finding.message for finding in doubts]}
