"""One record for a file that holds several documents."""

from collections.abc import Sequence
from datetime import date
from pathlib import PurePath

from ingest.model.events import describe
from ingest.model.fields import values_of
from ingest.model.notice import ATTACHMENT, Notice, doubt

# A mail has logos, calendar entries and signatures beside its notice.
_OF_NO_CONCERN = ("unknown_format", "empty", "not_a_notice")
_OF_A_TEXT = (".rtf", ".doc", ".docx", ".odt", ".pdf")


def is_lost(notice: Notice) -> bool:
    """Whether a file that was not read may well have been a notice."""
    if notice.is_notice:
        return False
    cause = notice.findings[0].code
    return cause not in _OF_NO_CONCERN or (
        cause == "unknown_format" and _name(notice).lower().endswith(_OF_A_TEXT)
    )


def one_record(own: Notice, inner: Sequence[Notice]) -> Notice:
    """The latest notice. It needs review if another says something else, or could not be read."""
    notices = [notice for notice in (*inner, own) if notice.is_notice]
    lost = [f"{_name(notice)}: {notice.problems[0]}" for notice in inner if is_lost(notice)]
    if not notices:
        failure = next((notice for notice in (*inner, own) if is_lost(notice)), None)
        worst = failure or next((n for n in (own, *inner) if n.status == "not_a_notice"), inner[0])
        named = f"{_name(worst)}: " * (worst is not own) + worst.problems[0]
        return worst.with_findings([worst.findings[0].model_copy(update={"message": named})])
    latest = max(notices, key=lambda notice: notice.issue_date or notice.page_date or date.min)
    findings = [
        finding
        for notice in notices
        for finding in notice.findings
        if notice is latest or finding.status == "needs_review"
    ]
    findings += (doubt(ATTACHMENT, None, message) for message in lost)
    if any(not says_the_same(notice, latest) for notice in notices):
        listed = "; ".join(
            f"{notice.company}, {' and '.join(map(describe, notice.events))}" for notice in notices
        )
        message = (
            f"it holds several different notices ({listed}); the inbox or a backfill takes each by itself"
        )
        findings.append(doubt("several", None, message))
    return latest.with_findings(findings)


def says_the_same(a: Notice, b: Notice) -> bool:
    return _said(a) == _said(b)


def _said(notice: Notice) -> dict[str, object]:
    return {name: value for name, value in values_of(notice).items() if name not in ("language", "status")}


def _name(notice: Notice) -> str:
    return PurePath(notice.source or "").name
