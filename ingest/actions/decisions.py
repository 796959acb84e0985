"""What people decided. A decision is tied to the documents that its action had, so it survives re-reading."""

from collections.abc import Iterable, Iterator
from datetime import date
from typing import Any, Literal

from ingest.checks.record import CHECK_PREFIX, checked
from ingest.model.base import Frozen
from ingest.model.fields import fields_of, shown
from ingest.model.notice import Evidence, Finding, Notice, doubt
from ingest.rules import Rules

# Checks that a person may overrule. The others fail only for a wrong value, which must be corrected.
_OVERRULABLE = frozenset({"date", "factor", "price"})


class Edit(Frozen):
    field: str
    old: Any
    new: Any


class Overlay(Frozen):
    """A correction as it bears on one document."""

    changes: tuple[Edit, ...] = ()
    # The corrected parts of its record, whole, so that they outlast another reading.
    values: dict[str, Any] = {}  # noqa: RUF012 - pydantic copies defaults


class Decision(Overlay):
    """A correction's own changes and values are those of the action's record."""

    kind: Literal["correct", "approve", "confirm", "reject", "reopen", "release", "exclude", "split"]
    by: str
    at: str
    note: str = ""
    # By document. Format 1 has none, and lays the action's values over each.
    overlays: dict[str, Overlay] = {}  # noqa: RUF012 - pydantic copies defaults
    # The problems that were approved. One that appears later is not covered.
    problems: tuple[str, ...] = ()
    # The holds that were released, each key with its cause. A hold on other input has another key.
    holds: dict[str, str] = {}  # noqa: RUF012 - pydantic copies defaults
    # The derived ex-date that was confirmed.
    ex_date: date | None = None
    # The event was not conditional then, so a condition that comes later is not confirmed.
    only_the_date: bool = False
    # The files that were left out.
    files: tuple[str, ...] = ()
    # A split's documents by part, and the decisions on the joint action that it makes void.
    parts: tuple[tuple[str, ...], ...] = ()
    voids: tuple[int, ...] = ()
    # Given by the store.
    number: int = 0


def can_approve(finding: Finding) -> bool:
    return (
        not finding.code.startswith(CHECK_PREFIX) or finding.code.removeprefix(CHECK_PREFIX) in _OVERRULABLE
    )


def in_force(decisions: list[Decision]) -> list[Decision]:
    void = {number for decision in decisions for number in decision.voids}
    return [decision for decision in decisions if decision.number not in void]


def parts_of(sha256: str, decisions: Iterable[Decision]) -> dict[int, int]:
    return {d.number: index for d in decisions for index, part in enumerate(d.parts) if sha256 in part}


def is_rejected(decisions: list[Decision]) -> bool:
    verdicts = [decision.kind for decision in decisions if decision.kind in ("reject", "reopen")]
    return verdicts[-1:] == ["reject"]


def corrected(sha256: str, notice: Notice, decisions: list[Decision], rules: Rules) -> Notice:
    for decision in in_force(decisions):
        if decision.kind == "correct":
            notice = checked(
                _with_values(notice, decision.overlays.get(sha256, decision), decision.by), rules
            )
    return notice


def _with_values(notice: Notice, overlay: Overlay, by: str) -> Notice:
    patched = Notice.model_validate(notice.model_dump() | overlay.values)
    before, after = fields_of(notice), fields_of(patched)
    touched = {change.field for change in overlay.changes}
    changed = touched | {path for path in before.keys() | after.keys() if before.get(path) != after.get(path)}
    evidence = {
        path: item for path, item in notice.evidence.items() if path in touched or path not in changed
    }
    for change in overlay.changes:
        place = evidence.get(change.field) or Evidence(text="", rule="review")
        evidence[change.field] = place.model_copy(
            update={"repair": f"corrected by {by} from {shown(change.old)}"}
        )
    findings = tuple(finding for finding in notice.findings if finding.field not in changed)
    return patched.model_copy(update={"evidence": evidence, "findings": findings})


def with_verdicts(notice: Notice, decisions: list[Decision]) -> Notice:
    """The checked record of an action, with its approvals and its confirmation."""
    standing = in_force(decisions)
    approved = {problem: decision.by for decision in standing for problem in decision.problems}
    findings = [
        finding.model_copy(
            update={
                "status": "note",
                "message": f"approved by {approved[finding.message]}: {finding.message}",
            }
        )
        if finding.message in approved
        else finding
        for finding in (*notice.findings, *_void_corrections(decisions))
    ]
    confirmed = any(decision.kind == "confirm" and not decision.only_the_date for decision in standing)
    return notice.with_findings(findings).model_copy(
        update={"conditional": notice.conditional and not confirmed}
    )


def _void_corrections(decisions: list[Decision]) -> Iterator[Finding]:
    """Nobody knows for which part of a split action a correction was meant, so each part asks."""
    standing = in_force(decisions)
    settled = {change.field for decision in standing for change in decision.changes}
    for decision in decisions:
        for change in () if decision in standing else decision.changes:
            if change.field not in settled:
                message = (
                    f"before the split, {decision.by} corrected {change.field} to {shown(change.new)}; "
                    "correct it again if that holds for this action"
                )
                yield doubt("split", change.field, message, [shown(change.new)])
