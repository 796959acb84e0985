"""Exports of the stored actions. None shows an action that needs review as confirmed."""

import hashlib
import io
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import date
from itertools import islice
from typing import IO

from ingest.engine.plan import make_plan
from ingest.export import factors, records, seev031
from ingest.export.records import ActionRecord
from ingest.model.errors import IngestError
from ingest.store.factors import history
from ingest.store.folder import Store, now
from ingest.store.inputs import stored_market
from ingest.store.queries import Filters, find_actions, record_of
from ingest.tables.write import as_block, write_csv, write_xlsx

Outcome = tuple[int, Counter[str]]
"""How many actions were exported, and how many were left out for each reason."""
_MESSAGES_AT_ONCE = 500


def action_records(store: Store, filters: Filters) -> Iterator[ActionRecord]:
    for action in find_actions(store, filters):
        notice, r_factor = record_of(store, action), None
        if action["state"] == "adjusted" or notice.result:
            with suppress(IngestError):
                r_factor = make_plan(
                    notice, stored_market(store, action, notice), store.rules.conventions
                ).factor.r
        stored = {name: action[name] for name in ("id", "state", "revision", "status")}
        # A derived value stays out of its field, and so does a day that follows from one.
        is_stated = action["last_cum_day"] and notice.derived.keys().isdisjoint(
            ("effective_date", "last_cum_day")
        )
        cum_day = date.fromisoformat(action["last_cum_day"]) if is_stated else notice.last_cum_day
        yield ActionRecord.model_construct(
            **{**dict(notice), **stored, "last_cum_day": cum_day, "r_factor": r_factor}
        )


def export_factors(store: Store, filters: Filters, out: IO[bytes]) -> Outcome:
    steps = history(store, filters)
    text = io.TextIOWrapper(out, encoding="utf-8", newline="")
    write_csv(text, factors.COLUMNS, factors.blocks(step for step in steps if step.is_listed))
    text.detach()
    return sum(step.is_listed for step in steps), factors.left_out(steps)


def export_file(store: Store, filters: Filters, kind: str, out: IO[bytes]) -> Outcome:
    if kind == "factors":
        return export_factors(store, filters, out)
    count, skipped = 0, Counter[str]()

    def chosen() -> Iterator[ActionRecord]:
        nonlocal count
        for record in action_records(store, filters):
            if record.state == "rejected" and filters.status != "rejected" and kind != "ics":
                skipped["rejected"] += 1
            elif kind == "ics" and not record.filled().effective_date:
                skipped["no ex-date"] += 1
            else:
                count += 1
                yield record

    blocks = (as_block(records.table_rows(record.filled())) for record in chosen())
    if kind == "jsonl":
        out.writelines(record.model_dump_json().encode() + b"\n" for record in chosen())
    elif kind == "ics":
        from ingest.export.ics import calendar_bytes

        out.write(calendar_bytes(record.filled() for record in chosen()))
    elif kind == "xlsx":
        write_xlsx(out, "Actions", records.COLUMNS, blocks)
    else:
        text = io.TextIOWrapper(out, encoding="utf-8", newline="")
        write_csv(text, records.COLUMNS, blocks)
        text.detach()
    return count, skipped


def export_messages(store: Store, filters: Filters, write: Callable[[dict[str, bytes]], None]) -> Outcome:
    """Each message is remembered: a changed action replaces it, and an unchanged one repeats it."""
    count, skipped = 0, Counter[str]()
    names = iter([action["id"] for action in find_actions(store, filters)])
    write({})
    while batch := list(islice(names, _MESSAGES_AT_ONCE)):
        with store.transaction():
            files = {}
            for record in (record for name in batch for record in action_records(store, Filters(id=name))):
                sent = store.db.execute(
                    "SELECT * FROM messages WHERE action = ? ORDER BY rowid DESC", (record.id,)
                ).fetchall()
                # Once a message is out, a doubt or an end follows it as an unconfirmed replacement.
                if reason := "no event" if not record.events else None if sent else _unfit(record):
                    skipped[reason] += 1
                    continue
                event_id = sent[0]["event_id"] if sent else seev031.short_id(str(record.id))
                digest = hashlib.sha256(
                    seev031.message_bytes(record.filled(), event_id, "-", None)
                ).hexdigest()
                ids = [row["id"] for row in sent]
                if not sent or sent[0]["digest"] != digest:
                    ids.insert(0, seev031.short_id(f"{event_id}-{len(sent) + 1}"))
                    store.db.execute(
                        "INSERT INTO messages VALUES (?, ?, ?, ?, ?)",
                        (ids[0], record.id, event_id, digest, now()),
                    )
                files[f"{record.id}.xml"] = seev031.message_bytes(
                    record.filled(), event_id, ids[0], ids[1] if len(ids) > 1 else None
                )
            write(files)
            count += len(files)
    return count, skipped


def _unfit(record: ActionRecord) -> str | None:
    if record.cancelled or record.state == "rejected":
        return "cancelled or rejected"
    return "needs review" if record.status == "needs_review" else None
