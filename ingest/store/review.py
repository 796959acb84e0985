"""A person decides on an action, from the page or the command line."""

import getpass
from collections.abc import Mapping, Sequence
from pathlib import PurePosixPath
from typing import Any, get_args

from ingest.actions import splitting
from ingest.actions.corrections import correction
from ingest.actions.decisions import Decision, can_approve
from ingest.model.errors import IngestError
from ingest.model.notice import Notice
from ingest.store import actions, deliveries, handover, outbox
from ingest.store.folder import Store, now
from ingest.store.queries import Row, decisions_on, documents_of, get_action, reading_of, record_of

# A split voids these, where they were made on the documents of more than one part.
_OF_THE_JOINT_ACTION = ("correct", "approve", "confirm", "release")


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
    files: Sequence[str] = (),
    note: str = "",
    revision: int | None = None,
    holds: Sequence[str] | None = None,
) -> Row:
    """Records a decision, and returns the action as it then is.

    `values` are corrections by field, and `files` what is to be excluded or split off. `revision` and the
    keys in `holds` are what the person saw.
    """
    if kind not in get_args(Decision.model_fields["kind"].annotation):
        raise IngestError(f"'{kind}' is not a decision")
    if not by.strip():
        raise IngestError("a decision needs the name of who made it")
    with store.transaction():
        action = get_action(store, name)
        documents = [document["sha256"] for document in documents_of(store, action["id"])]
        kind = "release" if kind == "approve" and action["holds"] else kind
        _refuse_stale(action, revision, holds if kind in ("release", "exclude") else None)
        _refuse_unfit(action, documents, kind)
        content = _content(store, action, documents, kind, values or {}, files)
        decision = Decision.model_validate(
            {"kind": kind, "by": by.strip(), "at": now(), "note": note, **content}
        )
        number = store.db.execute(
            "INSERT INTO decisions VALUES (NULL, ?)", (decision.model_dump_json(exclude={"number"}),)
        ).lastrowid
        store.db.executemany("INSERT INTO decided VALUES (?, ?)", [(sha256, number) for sha256 in documents])
        related = {
            other
            for sha256 in documents
            for other in actions.file_trace(store, sha256, reading_of(store, sha256))
        }
        handover.advance(store, actions.regroup(store, related, {}), [action["id"]])
    outbox.deliver(store)
    return get_action(store, action["id"] if kind == "split" else documents[0])


def _refuse_stale(action: Row, revision: int | None, holds: Sequence[str] | None) -> None:
    is_held_otherwise = holds is not None and set(holds) != {hold["key"] for hold in action["holds"]}
    if revision not in (None, action["revision"]) or is_held_otherwise:
        raise StaleError(f"{action['id']} has changed since it was shown; look at it again")


def _refuse_unfit(action: Row, documents: list[str], kind: str) -> None:
    name = action["id"]
    if not documents:
        raise IngestError(f"{name} has no document left; restore the rules that read it, and run reread")
    if (action["state"] == "rejected") != (kind == "reopen"):
        raise IngestError(
            f"{name} is not rejected" if kind == "reopen" else f"{name} is rejected; reopen it first"
        )
    if kind in ("release", "exclude") and not action["holds"]:
        raise IngestError(f"{name} is not held, so there is nothing to {kind}")


def _content(
    store: Store,
    action: Row,
    documents: list[str],
    kind: str,
    values: Mapping[str, str],
    files: Sequence[str],
) -> dict[str, Any]:
    notice = record_of(store, action)
    match kind:
        case "correct":
            known = {sha256: actions.document_as_known(store, sha256) for sha256 in documents}
            return correction(notice, known, values, store.rules)
        case "approve":
            return _approval(notice)
        case "confirm" if "effective_date" in notice.derived:
            return {"ex_date": notice.filled().effective_date, "only_the_date": not notice.conditional}
        case "confirm" if not notice.conditional:
            raise IngestError(
                "the event is not conditional, and its ex-date not derived, so there is nothing to confirm"
            )
        case "release":
            return {"holds": {hold["key"]: hold["cause"] for hold in action["holds"]}}
        case "exclude":
            return {"files": [_exclude(store, action, file) for file in files]}
        case "split":
            return _split(store, documents, files)
    return {}


def _approval(notice: Notice) -> dict[str, Any]:
    doubts = [f for f in notice.findings if f.status == "needs_review" or f.code == "pages_missing"]
    if blocking := [finding for finding in doubts if not can_approve(finding)]:
        raise IngestError(f"this cannot be approved, only corrected: {blocking[0].message}")
    filled = notice.filled()
    if not doubts and filled.status != "accepted":
        raise IngestError(f"there is no doubt to approve, but a gap to fill: {filled.problems[0]}")
    if not doubts and "effective_date" in notice.derived:
        return {"ex_date": filled.effective_date}
    return {"problems": [finding.message for finding in doubts]}


def _exclude(store: Store, action: Row, file: str) -> str:
    """Returns the file's name."""
    named: dict[str, str] = {
        source: name for hold in action["holds"] for source, name in hold["files"].items()
    }
    found = [source for source, name in named.items() if file in (source, name)] or [
        source for source, name in named.items() if file == PurePosixPath(name).name
    ]
    if len(found) != 1:
        choice = ", ".join(found or named.values()) or "none"
        raise IngestError(f"{file}: name one of the files on which {action['id']} is held: {choice}")
    deliveries.exclude(store, found[0], [action["isin"], *action["products"]], action["last_cum_day"])
    return named[found[0]]


def _split(store: Store, documents: list[str], named: Sequence[str]) -> dict[str, Any]:
    parts = splitting.parts({sha256: reading_of(store, sha256) for sha256 in documents}, named)
    decided = [decisions_on(store, part) for part in parts]
    joint = {
        decision.number
        for place, own in enumerate(decided)
        for decision in own
        if decision.kind in _OF_THE_JOINT_ACTION and any(decision in other for other in decided[:place])
    }
    return {"parts": parts, "voids": sorted(joint)}
