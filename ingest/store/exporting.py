"""Exports of the stored actions. None shows an action that needs review as confirmed."""

import io
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from typing import IO

from ingest.engine.plan import make_plan
from ingest.export import factors, records
from ingest.export.records import ActionRecord
from ingest.model.errors import IngestError
from ingest.store.factors import history
from ingest.store.folder import Store
from ingest.store.inputs import stored_market
from ingest.store.queries import Filters, find_actions, record_of
from ingest.tables.write import Block, as_block, write_csv, write_xlsx

Outcome = tuple[int, Counter[str]]
"""How many actions were exported, and how many were left out for each reason."""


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
    _write_csv(out, factors.COLUMNS, factors.blocks(step for step in steps if step.is_listed))
    return sum(step.is_listed for step in steps), factors.left_out(steps)


def export_calendar(store: Store, filters: Filters, out: IO[bytes]) -> Outcome:
    from ingest.export.ics import calendar_bytes
    from ingest.store.calendar import entries

    with store.transaction():
        found = [list(entries(store, record.filled())) for record in action_records(store, filters)]
    out.write(calendar_bytes(entry for own in found for entry in own))
    return sum(map(bool, found)), Counter("no ex-date" for own in found if not own)


def export_file(store: Store, filters: Filters, kind: str, out: IO[bytes]) -> Outcome:
    if kind in ("factors", "ics"):
        return (export_factors if kind == "factors" else export_calendar)(store, filters, out)
    count, skipped = 0, Counter[str]()

    def chosen() -> Iterator[ActionRecord]:
        nonlocal count
        for record in action_records(store, filters):
            if record.state == "rejected" and filters.status != "rejected":
                skipped["rejected"] += 1
            else:
                count += 1
                yield record

    blocks = (as_block(records.table_rows(record.filled())) for record in chosen())
    if kind == "jsonl":
        out.writelines(record.model_dump_json().encode() + b"\n" for record in chosen())
    elif kind == "xlsx":
        write_xlsx(out, "Actions", records.COLUMNS, blocks)
    else:
        _write_csv(out, records.COLUMNS, blocks)
    return count, skipped


def _write_csv(out: IO[bytes], columns: list[str], blocks: Iterator[Block]) -> None:
    text = io.TextIOWrapper(out, encoding="utf-8", newline="")
    write_csv(text, columns, blocks)
    text.detach()
