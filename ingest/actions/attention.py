"""What needs a person, and how soon it bites."""

from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from typing import Literal

from ingest.actions.holds import Hold
from ingest.engine.calendar import is_trading_day
from ingest.model.base import Frozen
from ingest.model.notice import Notice
from ingest.rules.schema import Calendar

OPEN_STATES = ("needs_review", "held", "waiting", "incomplete")
# How long after its day an action is still of the present.
LIVE_FOR = timedelta(days=10)


class Matter(Frozen):
    """A line of `status`. One that is not due needs nobody yet, but will if its input stays away."""

    kind: Literal["watcher", "review", "hold", "missing", "failed"]
    # An action's id, a failed file or an inbox.
    subject: str
    due: bool = True
    action: str | None = None
    state: str | None = None
    company: str | None = None
    last_cum_day: date | None = None
    effective_date: date | None = None
    cause: str
    remedy: str


class OpenAction(Frozen):
    id: str
    state: str
    detail: str
    last_cum_day: date | None
    holds: tuple[Hold, ...]
    notice: Notice
    # The desk delivers series, and none of its sources has ever held one of the products.
    is_unheld: bool = False


def of_action(action: OpenAction, today: date, calendar: Calendar) -> Matter:
    notice, name = action.notice, action.id
    kind: Literal["review", "hold", "missing"] = "missing"
    is_open = notice.leaves_date_open or (notice.stage == "offered" and not notice.effective_date)
    is_due = not (action.is_unheld or is_open) and _is_eve(action.last_cum_day, today, calendar)
    if action.state in ("needs_review", "held"):
        kind, is_due = "review" if action.state == "needs_review" else "hold", True
    return Matter(
        kind=kind,
        subject=name,
        due=is_due,
        action=name,
        state=action.state,
        company=notice.company,
        last_cum_day=action.last_cum_day,
        effective_date=notice.effective_date,
        cause=action.detail + "; no source holds its products" * (action.is_unheld and not is_due),
        remedy="; ".join(dict.fromkeys(hold.remedy for hold in action.holds)) or _remedy(action),
    )


def _remedy(action: OpenAction) -> str:
    if action.state == "needs_review":
        is_joint = any(finding.code == "second_action" for finding in action.notice.findings)
        return (
            "split it if these are two actions, else approve it"
            if is_joint
            else "correct, approve or reject it"
        )
    if action.state == "incomplete":
        return "drop a notice that has it into the inbox, or correct or reject the action"
    if "counts as of" in action.detail:
        return "send the series of the last cum day, with that day in a column as_of or in the file's name"
    open_points = [
        *["the event goes ahead"] * action.notice.conditional,
        *["the ex-date is right"] * ("effective_date" in action.notice.derived),
    ]
    return "drop it into the inbox" + f", and confirm that {' and '.join(open_points)}" * bool(open_points)


def _is_eve(last_cum_day: date | None, today: date, calendar: Calendar) -> bool:
    """Whether no trading day is left before the last cum day."""
    while not is_trading_day(today, calendar):
        today += timedelta(days=1)
    return last_cum_day is None or last_cum_day <= today


def by_urgency(matters: Iterable[Matter], today: date) -> list[Matter]:
    """A dead watcher hides all else. Then by the day it bites; what is long past comes last, newest first."""

    def urgency(matter: Matter) -> tuple[bool, bool, bool, int, str]:
        day = matter.last_cum_day or today
        is_past = day < today - LIVE_FOR
        return (
            not matter.due,
            matter.kind != "watcher",
            is_past,
            day.toordinal() * (-1 if is_past else 1),
            matter.subject,
        )

    return sorted(matters, key=urgency)


def news(told: Sequence[Matter], now: Sequence[Matter]) -> list[tuple[str, Matter]]:
    """What has become due, has changed or is over since someone was last told."""
    before, due = {matter.subject: matter for matter in told}, {m.subject: m for m in now if m.due}
    return [
        *(
            ("changed" if name in before else "raised", own)
            for name, own in due.items()
            if own != before.get(name)
        ),
        *(
            ("cleared", own.model_copy(update={"due": False}))
            for name, own in before.items()
            if name not in due
        ),
    ]
