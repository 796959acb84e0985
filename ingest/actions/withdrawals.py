"""When a version that is out is taken back."""

from ingest.actions import books, versions
from ingest.actions.books import Row
from ingest.actions.case import Case
from ingest.actions.figures import as_before
from ingest.actions.versions import Handed, Trail, Version
from ingest.model.notice import Notice


def is_of_an_earlier_stage(old: Handed, notice: Notice) -> bool:
    """The move to the tendered shares stands until the settlement replaces it."""
    return old.trail.stage == "tendered" and notice.stage == "settled"


def withdrawal_if_moved(case: Case) -> Version | None:
    """A date that is only in doubt leaves the version out. One that is called off does not."""
    notice = case.notice
    days = {
        old.trail.effective_date
        for old in case.handed
        if not (old.trail.withdrawn or is_of_an_earlier_stage(old, notice))
    } - {None}
    if any(finding.code == "late_change" and finding.status != "note" for finding in notice.findings):
        return None
    if days and notice.leaves_date_open:
        return withdrawal(case, "the action was postponed, and has no new ex-date yet")
    if notice.status != "needs_review" and notice.effective_date and days - {notice.effective_date}:
        return withdrawal(case, f"the ex-date moved to {notice.effective_date}")
    return None


def withdrawal(case: Case, why: str, rows: list[Row] | None = None) -> Version | None:
    if not case.handed:
        return None
    out = case.handed[0].trail
    snapshots = out.series or [own[-1] for own in books.by_source(case.snapshots)]
    if rows is None:
        rows = [row for snapshot in snapshots for row in books.rows_of(snapshot, case.read)]
    trail = Trail(
        effective_date=out.effective_date or case.notice.effective_date,
        series=tuple(snapshots) if rows else (),
        withdrawn=why,
    )
    named = [{"product": product.code} for product in case.notice.products]
    return versions.unadjusted(rows or named, as_before(case, rows) if rows else named, trail)
