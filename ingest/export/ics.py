"""Last cum days and ex-dates as an iCalendar file."""

from collections.abc import Iterable
from datetime import UTC, datetime, timedelta

from icalendar import Calendar, Event

from ingest.export.records import ActionRecord
from ingest.model.events import describe
from ingest.tables.write import clean_text


def calendar_bytes(records: Iterable[ActionRecord]) -> bytes:
    calendar = Calendar()
    calendar.add("prodid", "-//eurex-ingest//EN")
    calendar.add("version", "2.0")
    for record in records:
        ended = record.cancelled or record.state == "rejected"
        caveat = "CANCELLED: " if ended else "" if record.is_confirmed else "UNCONFIRMED: "
        details = [
            *map(describe, record.events),
            f"ISIN {record.isin or 'not given'}",
            " ".join(p.code for p in record.products),
            *record.problems,
            *record.derivations,
        ]
        for name, label, day in (
            ("cum", "last cum day", record.last_cum_day),
            ("ex", "ex-date", record.effective_date),
        ):
            if day:
                entry = Event()
                # A calendar program replaces an entry that has the same UID and a higher sequence.
                entry.add("uid", f"{record.id}-{name}@eurex-ingest")
                entry.add("sequence", record.revision)
                entry.add("dtstamp", datetime.now(UTC))
                entry.add("dtstart", day)
                entry.add("dtend", day + timedelta(days=1))
                entry.add("summary", clean_text(f"{caveat}{record.company or record.isin}: {label}"))
                entry.add("description", "\n".join(clean_text(line) for line in details if line))
                entry.add(
                    "status", "CANCELLED" if ended else "CONFIRMED" if record.is_confirmed else "TENTATIVE"
                )
                entry.add("transp", "TRANSPARENT")
                calendar.add_component(entry)
    return bytes(calendar.to_ical())
