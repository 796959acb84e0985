"""The ex-date and the last cum day, among all the dates of a notice."""

from calendar import MONDAY
from collections.abc import Iterator
from datetime import date, timedelta

from msgspec.structs import replace

from ingest.extract.language import tags as tag
from ingest.extract.layout.parts import Head
from ingest.extract.record.notes import Found, Note, about, cite, prevailing
from ingest.extract.record.settlement import days_of
from ingest.extract.record.stages import Log
from ingest.extract.statements.types import (
    Dated,
    Instalments,
    KindNamed,
    LeftOpen,
    Postponed,
    Said,
    Standing,
    Statements,
    Timed,
    Valued,
)
from ingest.extract.values.dates import Day as Written
from ingest.model.notice import DATE_OPEN, date_left_open, doubt

# Contracts are adjusted on the evening of the last cum day, which a long weekend can part from the ex-date.
_EVE = timedelta(days=5)

Day = Said[Dated]


def read_dates(head: Head, statements: Statements, log: Log, is_deal: bool) -> Found[dict[str, date | None]]:
    values = {dated.field: dated.day.value for dated in head.dates}
    cited = {dated.field: cite(dated.field, dated.day, dated.rule) for dated in head.dates}
    notes: list[Note] = []
    days = statements.of(Dated)
    candidates = {
        "effective_date": _settlement_days(head, statements, log)
        or _ex_dates(head, statements, log, values.get("page_date")),
        "last_cum_day": [said for said in days if said.what.role == tag.Date.LAST_CUM],
    }
    for field, stated in candidates.items():
        if not stated:
            continue
        chosen, rivals = prevailing(stated, lambda dated: dated.at.value)
        if field not in values or values[field] != chosen.what.at.value:
            values[field] = chosen.what.at.value
            cited[field] = cite(field, chosen, (chosen.what.role or tag.Date.EX).rule)
        if rivals:
            readings = sorted({str(said.what.at.value) for said in (chosen, *rivals)})
            message = f"the notice gives more than one {field.replace('_', ' ')}: {', '.join(readings)}"
            notes.append(doubt("date", field, message, readings))
    ex_date = values.get("effective_date")
    notes += _unsettled(statements, ex_date, candidates["effective_date"], is_deal)
    if ex_date and not is_deal:
        written = values.get("issue_date") or values.get("page_date")
        notes += _other_days(
            [said for said in days if said not in candidates["effective_date"]], ex_date, written
        )
    return Found(values, [*(note for own in cited.values() for note in own), *notes])


def _settlement_days(head: Head, statements: Statements, log: Log) -> list[Day]:
    """Where contracts are settled, it is that day; else the day on which their cash is booked."""
    header = [dated.day for dated in head.dates if dated.field == "effective_date"]
    steps = (tag.Step.SETTLEMENT, *[tag.Step.BOOKING] * (not header))
    found = next(filter(None, (days_of(statements, log, step) for step in steps)), [])
    days = [Said(Dated(s.what.at, s.what.standing, s.what.step, True), s.unit, s.update) for s in found]
    return [_of_the_header(day, days[0]) for day in header if days] + days


def _of_the_header(day: Written, other: Day) -> Day:
    """The header's date competes like any other. Its place counts from the document's start."""
    return Said(Dated(day, Standing.STATED, tag.Date.EX, True), replace(other.unit, start=0), date.min)


def _ex_dates(head: Head, statements: Statements, log: Log, page_date: date | None) -> list[Day]:
    """Those called so; else the days on which something, best the contracts, takes effect."""
    # Neither the move to the tendered shares nor a step of the settlement is the ex-date of what follows.
    is_offer = _speaks_of_an_offer(statements)
    steps = {said.span for said in statements.of(Timed) if is_offer or said.what.step != tag.Step.TRADING}
    days = [
        said
        for said in statements.of(Dated)
        if said.span not in steps and (log.latest == "tendered" or log.stage_of(said) != "tendered")
    ]
    days = log.current(days) if log.latest == "tendered" or statements.has(Valued) else days
    stated = [said for said in days if said.what.role == tag.Date.EX]
    effective = [said for said in days if said.what.role == tag.Date.EFFECTIVE]
    moved = [said for said in effective if said.what.standing != Standing.STATED]
    header = next((dated.day for dated in head.dates if dated.field == "effective_date"), None)
    if header and (stated or moved):
        stated.insert(0, _of_the_header(header, days[0]))
    if stated or header:
        # A page on one instalment names the ex-dates of all, and bears its own.
        own = [said for said in stated if said.what.at.value == page_date and statements.of(Instalments)]
        return own or stated + moved
    of_contracts = [said for said in effective if said.what.of_contracts or said in moved]
    of_events = [said for said in effective if not _is_of_a_side_event(said, statements)]
    # "From 2 June" may be said of anything, but a page is dated on the day that its event takes effect.
    starts = [said for said in days if said.what.role == tag.Date.START and said.what.at.value == page_date]
    return of_contracts or of_events or starts


def _is_of_a_side_event(said: Day, statements: Statements) -> bool:
    """A delisting that follows an offer has a day of its own."""
    named = {cue.tag for cue in said.unit.passage.find(tag.Kind)}
    return named == {tag.Kind.DELISTING} and _speaks_of_an_offer(statements)


def _speaks_of_an_offer(statements: Statements) -> bool:
    return any(said.what.kind in (tag.Kind.TAKEOVER, tag.Kind.MERGER) for said in statements.of(KindNamed))


def _unsettled(
    statements: Statements, ex_date: date | None, stated: list[Day], is_deal: bool
) -> Iterator[Note]:
    """What is put off or left open must be followed by its date, or the date in hand may be the old one."""
    latest = max((said.order for said in stated if said.what.at.value == ex_date), default=(date.min, 0))
    for said in statements.of(Postponed):
        passage = said.unit.passage
        is_answered = (
            any(other.what.standing == Standing.REVISED for other in stated) or latest[0] > said.update
        )
        is_side_matter = said.what.has_new_date and not passage.has(
            tag.Date.EX, tag.Date.EFFECTIVE, tag.Date.MEETING
        )
        if not (is_answered or (is_deal and (is_side_matter or not ex_date))):
            cause = (
                f"something is postponed, and {ex_date} may be the old date" if ex_date else "it is postponed"
            )
            yield about(
                said, "date" if ex_date else DATE_OPEN, "effective_date", cause, filter(None, [ex_date])
            )
    for left in statements.of(LeftOpen):
        if not ex_date and left.unit.passage.has(tag.Date.EX):
            yield date_left_open()
        elif left.what.is_date and ex_date and not is_deal and latest[0] <= left.update:
            yield about(
                left,
                "date",
                "effective_date",
                f"a date is left open, although the ex-date is given as {ex_date}",
            )


def _other_days(days: list[Day], ex_date: date, written: date | None) -> Iterator[Note]:
    """A day ahead that is not the ex-date, and on which something of the action may happen."""
    for said in days:
        day, role = said.what.at.value, said.what.role
        eve = _EVE if said.what.of_contracts else timedelta(days=3 if ex_date.weekday() == MONDAY else 1)
        is_ahead = day and day > (written or ex_date) and not ex_date - eve <= day <= ex_date
        if (
            is_ahead
            and role in (None, tag.Date.EFFECTIVE, tag.Date.START)
            and (said.what.of_contracts or role != tag.Date.START)
        ):
            yield about(
                said,
                "date",
                "effective_date",
                f"the ex-date is {ex_date}, but the text also names {day}",
                [ex_date, day],
            )
