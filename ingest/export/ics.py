"""Last cum days and ex-dates as an iCalendar file."""

from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta
from typing import NamedTuple

from icalendar import Calendar, Event

from ingest.export.records import ActionRecord
from ingest.model.events import describe
from ingest.tables.write import clean_text


class Entry(NamedTuple):
    """An action's two days under one name. It is `void` if it was exported before, and no longer holds."""

    name: str
    record: ActionRecord
    last_cum_day: date | None
    ex_date: date | None
    void: bool = False


def calendar_bytes(entries: Iterable[Entry]) -> bytes:
    calendar = Calendar()
    calendar.add("prodid", "-//eurex-ingest//EN")
    calendar.add("version", "2.0")
    for entry in entries:
        for kind, label, day in (
            ("cum", "last cum day", entry.last_cum_day),
            ("ex", "ex-date", entry.ex_date),
        ):
            if day:
                calendar.add_component(_event(entry, f"{entry.name}-{kind}@eurex-ingest", label, day))
    return bytes(calendar.to_ical())


def _event(entry: Entry, uid: str, label: str, day: date) -> Event:
    record = entry.record
    ended = entry.void or record.has_ended
    caveat = "CANCELLED: " if ended else "" if record.is_confirmed else "UNCONFIRMED: "
    details = [
        *map(describe, record.events),
        f"ISIN {record.isin or 'not given'}",
        " ".join(product.code for product in record.products),
        *record.problems,
        *record.derivations,
    ]
    event = Event()
    # A calendar program replaces an entry that has the same UID and a higher sequence.
    event.add("uid", uid)
    event.add("sequence", record.revision)
    event.add("dtstamp", datetime.now(UTC))
    event.add("dtstart", day)
    event.add("dtend", day + timedelta(days=1))
    event.add("summary", clean_text(f"{caveat}{record.company or record.isin}: {label}"))
    event.add("description", "\n".join(clean_text(line) for line in details if line))
    event.add("status", "CANCELLED" if ended else "CONFIRMED" if record.is_confirmed else "TENTATIVE")
    event.add("transp", "TRANSPARENT")
    return event
