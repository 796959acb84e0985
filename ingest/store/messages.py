"""Remembers the ISO 20022 messages: a changed event replaces its message, and an unchanged one repeats it."""

import hashlib
import json
import sqlite3
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import count, islice

from ingest.export import seev031, seev039
from ingest.export.iso import Announced, announced, short_id
from ingest.export.records import ActionRecord
from ingest.export.seev031 import Header
from ingest.export.seev039 import Sent
from ingest.model.events import ADMINISTRATIVE, family
from ingest.store.exporting import Outcome, action_records
from ingest.store.folder import Store, now
from ingest.store.queries import Filters, find_actions

Files = dict[str, bytes]
_ACTIONS_AT_ONCE = 500


def export_messages(
    store: Store, filters: Filters, write: Callable[[Files], None], cancellations: bool = False
) -> Outcome:
    exported, skipped = 0, Counter[str]()
    names = iter([action["id"] for action in find_actions(store, filters)])
    write({})
    while batch := list(islice(names, _ACTIONS_AT_ONCE)):
        with store.transaction():
            files: Files = {}
            for record in (
                record.filled() for name in batch for record in action_records(store, Filters(id=name))
            ):
                log = _Log(store, record)
                own = dict(log.advices() if cancellations else log.notifications())
                files, exported = files | own, exported + bool(own)
                if not (own or cancellations):
                    skipped[log.unfit() or "no event"] += 1
                elif not cancellations and log.obsolete():
                    skipped["an event that was sent no longer stands; export seev039 takes it back"] += 1
            write(files)
    return exported, skipped


class _Log:
    """One action's messages. An event id that was taken back is never used again."""

    def __init__(self, store: Store, record: ActionRecord) -> None:
        self._store, self._record = store, record
        self._events = announced(record)
        self._rows = store.db.execute(
            "SELECT * FROM messages WHERE action = ? ORDER BY rowid", (record.id,)
        ).fetchall()
        self._last = {row["event_id"]: row for row in self._rows}
        # Format 1 sent one message for all events, under the type of the first that changes figures.
        first = min(record.events, key=lambda event: event.kind in ADMINISTRATIVE, default=None)
        self._of_format_1 = family(first.kind) if first else ""
        self._ids = {
            row["event"] or self._of_format_1: event_id
            for event_id, row in self._last.items()
            if not row["taken_back"]
        }

    def unfit(self) -> str | None:
        if self._record.has_ended:
            return "cancelled or rejected"
        return "needs review" if self._record.status == "needs_review" else None

    def obsolete(self) -> list[str]:
        """The ids that stand for no event of the record, such as those of an action that was joined to it."""
        current = {self._ids.get(own.key) for own in self._events}
        return [name for name, row in self._last.items() if not row["taken_back"] and name not in current]

    def notifications(self) -> Iterator[tuple[str, bytes]]:
        """Once a message is out, a doubt or an end follows it as an unconfirmed replacement."""
        events = [own for own in self._events if own.key in self._ids or not self.unfit()]
        ids: list[str] = []
        for own in events:
            ids.append(self._ids.get(own.key) or self._free_id(ids))
        for place, (own, event_id) in enumerate(zip(events, ids, strict=True)):
            header = Header(event_id, "-", None, ids[:place], ids[place + 1 :])
            digest = hashlib.sha256(seev031.message_bytes(self._record, own, header)).hexdigest()
            sent = [row["id"] for row in self._rows if row["event_id"] == event_id]
            if not sent or self._last[event_id]["digest"] != digest:
                sent.append(short_id(f"{event_id}-{len(sent) + 1}"))
                self._remember(sent[-1], event_id, digest, own)
            header = header._replace(message_id=sent[-1], replaces=sent[-2] if len(sent) > 1 else None)
            yield self._file_name(place), seev031.message_bytes(self._record, own, header)

    def advices(self) -> Iterator[tuple[str, bytes]]:
        """Each export repeats those that were written before."""
        record, db = self._record, self._store.db
        is_sure = record.state == "rejected" or record.status != "needs_review"
        standing = [name for name, row in self._last.items() if not row["taken_back"]]
        due = (standing if record.has_ended else self.obsolete()) if is_sure else []
        cause = record.state if record.has_ended else "replaced"
        for place, (event_id, row) in enumerate(self._last.items()):
            if event_id in due:
                db.execute("UPDATE messages SET taken_back = ? WHERE event_id = ?", (cause, event_id))
            if said := cause if event_id in due else row["taken_back"]:
                words = "the event was corrected" if said == "replaced" else f"the action was {said}"
                advice = seev039.advice_bytes(self._sent(row), said == "cancelled", words)
                yield self._file_name(place).replace(".xml", ".seev039.xml"), advice

    def _sent(self, row: sqlite3.Row) -> Sent:
        if row["sent"]:
            return Sent(*json.loads(row["sent"]))
        own = next((own for own in self._events if own.key == self._of_format_1), None)
        code, participation = (
            (own.code.replace("DECR", "CAPD"), own.participation) if own else ("OTHR", "MAND")
        )
        return Sent(row["event_id"], code, participation, self._record.isin, self._record.company)

    def _file_name(self, place: int) -> str:
        return f"{self._record.id}{f'.{place + 1}' * bool(place)}.xml"

    def _free_id(self, planned: list[str]) -> str:
        ids = (short_id(f"{self._record.id}{f'.{number}' * (number > 1)}") for number in count(1))
        used = "SELECT 1 FROM messages WHERE event_id = ?"
        return next(
            own for own in ids if own not in planned and not self._store.db.execute(used, (own,)).fetchone()
        )

    def _remember(self, message_id: str, event_id: str, digest: str, own: Announced) -> None:
        sent = Sent(event_id, own.code, own.participation, own.isin, self._record.company)
        row = message_id, self._record.id, event_id, digest, now(), own.key, json.dumps(sent)
        self._store.db.execute("INSERT INTO messages VALUES (?, ?, ?, ?, ?, ?, ?, NULL)", row)
