"""Reads the stored originals again, after an upgrade or a change of rules."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

from ingest.intake.backfill import take_in
from ingest.intake.pool import Pool
from ingest.intake.sources import Entry
from ingest.model.fields import changes
from ingest.model.notice import Notice
from ingest.read.formats import file_bytes
from ingest.store import handover, outbox
from ingest.store.folder import Store


class Difference(NamedTuple):
    source: str
    action: str | None
    changes: list[tuple[str, Any, Any]]


def originals(store: Store) -> list[Entry]:
    rows = store.db.execute(
        "SELECT sha256, source FROM documents WHERE kind IN ('notice', 'failed', 'container') ORDER BY rowid"
    )
    return [
        Entry(source, partial(file_bytes, store.original(sha256)))
        for sha256, source in rows
        if store.original(sha256).exists()
    ]


def reread(
    store: Store, pool: Pool, found: list[Entry], on_file: Callable[[], None]
) -> tuple[list[Difference], list[str]]:
    """What changed, and the new files in the outbox. Earlier readings and people's decisions are kept."""
    last = store.db.execute("SELECT ifnull(max(id), 0) FROM readings").fetchone()[0]
    delivered = take_in(store, pool, found, lambda *_: on_file(), retry=lambda _: True).delivered
    # New conventions can change figures although no record changed.
    with store.transaction():
        query = (
            "SELECT id FROM actions WHERE state IN ('adjusted', 'waiting', 'no_adjustment') OR holds != '[]'"
        )
        handover.advance(store, {}, [row[0] for row in store.db.execute(query)])
    return list(_differences(store, last)), delivered + outbox.deliver(store)


def _differences(store: Store, last: int) -> Iterator[Difference]:
    query = """
        SELECT source, action, old.record, new.record FROM documents
        JOIN readings new ON new.id = reading AND new.id > ?1
        JOIN (SELECT sha256, max(id) AS id FROM readings WHERE id <= ?1 GROUP BY sha256) before
            ON before.sha256 = documents.sha256
        JOIN readings old ON old.id = before.id ORDER BY source"""
    for source, action, old, new in store.db.execute(query, (last,)):
        if differences := changes(Notice.model_validate_json(old), Notice.model_validate_json(new)):
            yield Difference(source, action, differences)
