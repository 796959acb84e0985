"""Takes read files into the store: the one path for the inbox, the backfill and the review page."""

import logging
from collections import defaultdict
from collections.abc import Sequence

from ingest.model.notice import Notice
from ingest.store import actions, deliveries, handover, market, outbox, queries, unfinished
from ingest.store.arrivals import Arrival, Examined
from ingest.store.folder import Store, now

# Failures that say something of this machine or release, and nothing of the document.
_PASSING_TROUBLE = ("timeout", "crashed", "bug", "no_ocr")


def add(
    store: Store, files: Sequence[tuple[Examined, bytes | None]], arrivals: Sequence[Arrival] = ()
) -> list[str]:
    """Stores files with all that follows from them, or nothing. Returns the new files in the outbox.

    A file that is already there keeps its first name and date, and gets the new reading if that differs.
    One that is only read again has no arrival.
    """
    by_hash = defaultdict(list)
    for arrival in arrivals:
        by_hash[arrival.sha256].append(arrival)
    for item, member in ((file[0], member) for file in files for member, _ in file[0].members):
        below = member.source.removeprefix(item.source)
        by_hash[member.sha256] += [
            own._replace(sha256=member.sha256, name=own.name + below) for own in by_hash[item.sha256]
        ]
    files = list(
        {item.sha256: (item, data) for own in files for item, data in (*own[0].members, own)}.values()
    )
    with store.transaction():
        _pass_on_decisions(store, [item for item, _ in files if item.kind == "container"])
        unfinished.forget(store, files)
        originals = {store.original(item.sha256): data for item, data in files if data is not None}
        store.write_files({path: data for path, data in originals.items() if not path.exists()})
        notices: dict[str, Notice] = {}
        changed, due, relisted = set(), set(), set()
        # Lists come first, so that the notices beside them are filed only once.
        for item, _ in sorted(files, key=lambda file: file[0].kind not in market.KINDS):
            own = by_hash[item.sha256]
            if _enter(store, item, any(arrival.by == "backfill" for arrival in own)):
                notice = (
                    Notice.model_validate_json(item.record) if item.record and item.kind == "notice" else None
                )
                notices |= {item.sha256: notice} if notice else {}
                changed |= {item.sha256} | actions.file_trace(store, item.sha256, notice)
                own = own or [Arrival.as_first_named(item)]
            due |= deliveries.enter(store, item, own)
            relisted |= market.enter(store, item, own)
        for sha256 in relisted - changed:
            changed |= {sha256} | actions.file_trace(store, sha256, queries.reading_of(store, sha256))
        handover.advance(store, actions.regroup(store, changed, notices), due)
    return outbox.deliver(store)


def _pass_on_decisions(store: Store, containers: Sequence[Examined]) -> None:
    """An earlier release read such a file as one notice, and people may have corrected that."""
    for item in containers:
        notices = [member.sha256 for member, _ in item.members if member.kind == "notice"]
        query = "INSERT OR IGNORE INTO decided SELECT ?, decision FROM decided WHERE sha256 = ?"
        store.db.executemany(query, [(sha256, item.sha256) for sha256 in notices if len(notices) == 1])


def _enter(store: Store, item: Examined, is_backfilled: bool) -> bool:
    db = store.db
    known = db.execute(
        "SELECT kind, message, record FROM documents LEFT JOIN readings ON readings.id = reading WHERE "
        "documents.sha256 = ?",
        (item.sha256,),
    ).fetchone()
    if known and (
        tuple(known) == (item.kind, item.message, item.record) or known["kind"] in deliveries.TABLES
    ):
        return False
    if known and known["kind"] == "notice" and item.cause in _PASSING_TROUBLE:
        logging.getLogger("eurex-ingest").warning(
            "%s: the earlier reading stays: %s", item.source, item.message
        )
        return False
    reading = (
        db.execute("INSERT INTO readings VALUES (NULL, ?, ?, ?)", (item.sha256, now(), item.record)).lastrowid
        if item.record
        else None
    )
    db.execute(
        """INSERT INTO documents VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, NULL, NULL, ?11)
           ON CONFLICT (sha256) DO UPDATE SET kind = ?4, format = ?5, pages = ?6, status = ?7, cause = ?8,
           message = ?9, reading = ?10""",
        (
            item.sha256,
            item.source,
            now(),
            item.kind,
            item.format,
            item.pages,
            item.status,
            item.cause,
            item.message,
            reading,
            is_backfilled,
        ),
    )
    return True
