"""Reads many files into the store. What is stored is known by its hash, so a second start resumes."""

import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, count
from pathlib import Path, PurePath

from ingest.intake.cluster import ClusterError
from ingest.intake.examine import Job, examine, internal_error
from ingest.intake.pool import Pool
from ingest.intake.sources import Entry, below, entries, walk
from ingest.market.lists import Reference
from ingest.model.errors import IngestError, UsageError
from ingest.reader import Reader
from ingest.store import deliveries, documents, outbox, queries
from ingest.store.arrivals import Arrival, Examined, Way
from ingest.store.folder import Store
from ingest.store.queries import Row

# One commit serves many files, and a crash repeats at most this much work.
_BATCH_FILES, _BATCH_BYTES, _BATCH_SECONDS = 200, 50_000_000, 2.0
_TOGETHER_SECONDS = 15


@dataclass
class Tally:
    """Files by status and cause, whether new or stored before."""

    outcomes: Counter[tuple[str, str | None]] = field(default_factory=Counter)
    known: int = 0
    delivered: list[str] = field(default_factory=list)


def find_entries(paths: Sequence[Path], store: Path) -> Iterator[Entry]:
    for path in paths:
        if not path.exists():
            raise UsageError(f"{path}: no such file or folder; check the path")
    skip = frozenset({store.resolve()})
    return chain.from_iterable(
        below(path if path.is_dir() else path.parent, chain.from_iterable(map(entries, walk(path, skip))))
        for path in paths
    )


def keep_lists(store: Store, reader: Reader, paths: Sequence[Path]) -> Reader:
    """Stores Eurex's lists among the known files. The store then applies them, and not the reader."""
    names = {edition.name for edition in (*reader.reference.product_lists, *reader.reference.holiday_files)}
    for entry in (entry for path in paths for entry in below(path.parent, [Entry.of(path)])):
        if entry.name in names and isinstance(job := entry.job(), Job):
            arrival = Arrival(job.sha256, "backfill", entry.root, entry.name, entry.source)
            documents.add(store, [(examine(reader, job), job.data)], [arrival])
    return replace(reader, reference=Reference())


def take_in(
    store: Store,
    pool: Pool,
    found: Iterable[Entry | None],
    on_file: Callable[[str, Row, bool], None],
    *,
    by: Way = "backfill",
    retry: Callable[[Row], bool] = lambda stored: stored["cause"] == "no_ocr",
    stopped: Callable[[], bool] = lambda: False,
    on_commit: Callable[[list[str]], None] = lambda _: None,
) -> Tally:
    """Calls `on_file` with each file's name, its stored document and whether it is new, once it is safe.

    `found` gives None while it has nothing just now. `retry` says which stored documents are read again.
    `on_commit` is told of the new files in the outbox.
    """
    tally = Tally(delivered=outbox.deliver(store))
    batch: list[tuple[Examined, bytes | None]] = []
    # The names of the files with each hash that is being read.
    under_way: dict[str, list[Entry]] = {}
    known_tables: set[str] = set()
    turns: dict[str, int] = {}
    counter, announced = count(), 0

    def arrival(entry: Entry, sha256: str) -> Arrival:
        return Arrival(sha256, by, entry.root, entry.name, PurePath(entry.source).as_posix())

    def is_wanted(entry: Entry, stored: Row) -> bool:
        """A table that comes again may be a correction, or another desk's."""
        if stored["kind"] not in deliveries.TABLES:
            return retry(stored)
        known_tables.add(stored["sha256"])
        return by != "backfill" or not deliveries.is_backfilled(store, arrival(entry, stored["sha256"]))

    def report(source: str, stored: Row, is_new: bool) -> None:
        tally.outcomes[stored["status"], stored["cause"]] += 1
        tally.known += not is_new
        on_file(source, stored, is_new)

    def jobs() -> Iterator[Job | None]:
        for entry in found:
            if stopped():
                return
            if entry is None:
                yield None
                continue
            job = entry.job()
            stored = queries.document(store, job.sha256)
            if job.sha256 in under_way:
                under_way[job.sha256].append(entry)
            elif stored and not is_wanted(entry, stored):
                report(entry.source, stored, False)
            else:
                under_way[job.sha256], turns[job.sha256] = [entry], next(counter)
                if isinstance(job, Job):
                    yield job
                else:
                    batch.append((job, None))

    def commit() -> None:
        nonlocal announced
        batch.sort(key=lambda file: turns.pop(file[0].sha256))
        arrivals = [arrival(e, item.sha256) for item, _ in batch for e in under_way[item.sha256] if e.name]
        tally.delivered += _add(store, batch, arrivals) if batch else []
        for item, _ in batch:
            stored = queries.document(store, item.sha256) or {}
            for number, entry in enumerate(under_way.pop(item.sha256)):
                report(entry.source, stored, number == 0 and item.sha256 not in known_tables)
        batch.clear()
        on_commit(tally.delivered[announced:])
        announced = len(tally.delivered)

    since = time.monotonic()
    try:
        for finished in pool.examine(jobs(), stopped):
            batch += finished
            is_full = len(batch) >= _BATCH_FILES or sum(len(data or b"") for _, data in batch) > _BATCH_BYTES
            # Files that were dropped together go in together, lest an action goes out on half of them.
            seconds = _TOGETHER_SECONDS if by == "inbox" else _BATCH_SECONDS
            if is_full or not (batch and pool.busy) or time.monotonic() - since > seconds:
                commit()
                since = time.monotonic()
    except ClusterError:
        commit()
        raise
    commit()
    return tally


def _add(store: Store, batch: list[tuple[Examined, bytes | None]], arrivals: list[Arrival]) -> list[str]:
    """A bug that one file sets off must not stop the others, nor stop a watcher on every start."""
    try:
        return documents.add(store, batch, arrivals)
    except IngestError:
        raise
    except Exception as error:
        if len(batch) > 1:
            return [name for one in batch for name in _add(store, [one], arrivals)]
        item, data = batch[0]
        return documents.add(
            store, [(internal_error(Job(item.sha256, item.source, b""), error), data)], arrivals
        )
