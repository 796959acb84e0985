"""Reads the stored originals again, after an upgrade or a change of rules."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from ingest.intake.backfill import take_in
from ingest.intake.pool import Pool
from ingest.intake.sources import Entry
from ingest.model.fields import changes
from ingest.read.formats import file_bytes
from ingest.store import handover, outbox, readings
from ingest.store.folder import Store


class Difference(NamedTuple):
    source: str
    action: str | None
    changes: list[tuple[str, Any, Any]]


def originals(store: Store) -> list[Entry]:
    return [
        Entry(source, partial(file_bytes, store.original(sha256)))
        for sha256, source in readings.readable(store)
        if store.original(sha256).exists()
    ]


def reread(
    store: Store, pool: Pool, found: list[Entry], on_file: Callable[[], None]
) -> tuple[list[Difference], list[str]]:
    """What changed, and the new files in the outbox. Earlier readings and people's decisions are kept."""
    last = readings.latest(store)
    delivered = take_in(store, pool, found, lambda *_: on_file(), retry=lambda _: True).delivered
    with store.transaction():
        handover.advance_all(store)
    differences = [
        Difference(source, action, changed)
        for source, action, old, new in readings.replaced_since(store, last)
        if (changed := changes(old, new))
    ]
    return differences, delivered + outbox.deliver(store)
