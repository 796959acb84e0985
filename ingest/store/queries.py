"""Questions to the store. Nothing here writes."""

import json
import sqlite3
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

from ingest.actions.decisions import Decision
from ingest.model.errors import IngestError
from ingest.model.notice import Notice
from ingest.model.states import STATES
from ingest.store.folder import Store

Row = dict[str, Any]
_SAME_SHARE = """isin IN (
    WITH RECURSIVE same(isin) AS (
        VALUES (?) UNION SELECT iif(old = isin, new, old) FROM isin_changes JOIN same ON isin IN (old, new)
    ) SELECT isin FROM same)"""
_DOCUMENT = "sha256, source, status, kind, format, pages, cause, message, received_at, action"


@dataclass(frozen=True)
class Filters:
    """`status` is a record's status or an action's state. Dates bound the ex-date, else the page's."""

    isin: str | None = None
    product: str | None = None
    status: str | None = None
    since: date | None = None
    until: date | None = None
    search: str | None = None
    id: str | None = None

    def where(self) -> tuple[str, list[str]]:
        words = (self.search or "").split()[:8]
        conditions = [
            ("actions.id = ?", self.id),
            (_SAME_SHARE, self.isin and self.isin.strip().upper()),
            (
                "actions.id IN (SELECT action FROM action_products WHERE product = ?)",
                self.product and self.product.strip().upper(),
            ),
            ("state = ?" if self.status in STATES else "actions.status = ?", self.status),
            ("day >= ?", self.since and self.since.isoformat()),
            ("day <= ?", self.until and self.until.isoformat()),
            *(
                (
                    "instr(lower(actions.id || ' ' || ifnull(company, '') || ' ' || ifnull(isin, '') "
                    "|| ' ' || products || ' ' || events), lower(?))",
                    word,
                )
                for word in words
            ),
        ]
        used = [(condition, value) for condition, value in conditions if value]
        return " AND ".join(condition for condition, _ in used) or "1", [str(value) for _, value in used]


def find_actions(
    store: Store, filters: Filters, limit: int = -1, offset: int = 0, newest_first: bool = False
) -> Iterator[Row]:
    where, values = filters.where()
    order = "day DESC, id DESC" if newest_first else "day, id"
    for row in store.db.execute(
        f"SELECT * FROM actions WHERE {where} ORDER BY {order} LIMIT ? OFFSET ?", (*values, limit, offset)
    ):
        yield _action(row)


def count_actions(store: Store, filters: Filters) -> int:
    where, values = filters.where()
    return int(store.db.execute(f"SELECT count(*) FROM actions WHERE {where}", values).fetchone()[0])


def count_states(store: Store) -> dict[str, int]:
    return dict(store.db.execute("SELECT state, count(*) FROM actions GROUP BY state").fetchall())


def _action(row: sqlite3.Row) -> Row:
    return {
        **row,
        "products": row["products"].split(),
        "holds": json.loads(row["holds"]),
        "derived": json.loads(row["derived"]),
        "confirmed_by_eurex": bool(row["confirmed_by_eurex"]),
    }


def state_text(action: Row) -> str:
    """An action's state with its cause, as `list` and the log give it."""
    state, detail = action["state"], action["detail"]
    text: str = detail if state == "waiting" else state.replace("_", " ") + (f": {detail}" if detail else "")
    return f"{text}, confirmed by Eurex" if action["confirmed_by_eurex"] else text


def find_documents(store: Store, filters: Filters) -> Iterator[Row]:
    """All documents, or those of the actions that the filters select; `status` is the document's own.

    A container is listed by the documents in it, unless its status is asked for.
    """
    where, values = Filters(
        filters.isin, filters.product, None, filters.since, filters.until, filters.search
    ).where()
    of_actions = f"action IN (SELECT id FROM actions WHERE {where})" if values else "1"
    query = (
        f"SELECT {_DOCUMENT} FROM documents WHERE {of_actions} "
        "AND ifnull(status = ?, kind != 'container') ORDER BY rowid"
    )
    return map(dict, store.db.execute(query, (*values, filters.status)))


def failed_documents(store: Store, limit: int, offset: int = 0) -> tuple[list[Row], int]:
    failed = "FROM documents WHERE kind = 'failed'"
    rows = store.db.execute(
        f"SELECT {_DOCUMENT} {failed} ORDER BY received_at DESC LIMIT ? OFFSET ?", (limit, offset)
    )
    return list(map(dict, rows)), store.db.execute(f"SELECT count(*) {failed}").fetchone()[0]


def document(store: Store, sha256: str) -> Row | None:
    row = store.db.execute(f"SELECT {_DOCUMENT} FROM documents WHERE sha256 = ?", (sha256,)).fetchone()
    return dict(row) if row else None


def has_failed(stored: Row) -> bool:
    return bool(stored["kind"] == "failed")


def reading_of(store: Store, sha256: str) -> Notice:
    row = store.db.execute(
        "SELECT record FROM documents JOIN readings ON readings.id = reading WHERE documents.sha256 = ?",
        (sha256,),
    ).fetchone()
    return Notice.model_validate_json(row[0])


def get_action(store: Store, name: str) -> Row:
    """By its id, an id that it had before, the start of an id, or the start of a document's hash."""
    lookups = (
        "SELECT id FROM actions WHERE id = ?1",
        "SELECT action FROM aliases WHERE old = ?1",
        "SELECT id FROM actions WHERE id >= ?1 AND id < ?1 || '~' LIMIT 5",
        "SELECT DISTINCT action FROM documents WHERE length(?1) >= 6 AND sha256 >= ?1 AND sha256 < ?1 || "
        "'~' AND action NOT NULL",
    )
    for lookup in lookups:
        found = [row[0] for row in store.db.execute(lookup, (name,))]
        if len(found) > 1:
            raise IngestError(f"{name}: several actions begin so ({', '.join(found)}); give the whole id")
        if found and (row := store.db.execute("SELECT * FROM actions WHERE id = ?", found).fetchone()):
            return _action(row)
    raise IngestError(f"{name}: no such action in {store.root}; `eurex-ingest list` shows the ids")


def record_of(store: Store, action: Row, with_evidence: bool = True) -> Notice:
    record = "record" if with_evidence else "json_remove(record, '$.evidence')"
    row = store.db.execute(f"SELECT {record} FROM revisions WHERE id = ?", (action["revision"],)).fetchone()
    return Notice.model_validate_json(row[0])


def siblings_of(store: Store, action: str) -> list[str]:
    """The products on the action's share that it does not name."""
    query = "SELECT product FROM siblings WHERE action = ? ORDER BY product"
    return [row[0] for row in store.db.execute(query, (action,))]


def documents_of(store: Store, action: str) -> list[Row]:
    return list(
        map(
            dict,
            store.db.execute(f"SELECT {_DOCUMENT} FROM documents WHERE action = ? ORDER BY rowid", (action,)),
        )
    )


def decisions_on(store: Store, documents: Iterable[str]) -> list[Decision]:
    query = (
        "SELECT id, decisions.decision FROM decided JOIN decisions ON id = decided.decision WHERE sha256 = ?"
    )
    rows = {row[0]: row[1] for sha256 in documents for row in store.db.execute(query, (sha256,))}
    return [
        Decision.model_validate_json(rows[number]).model_copy(update={"number": number})
        for number in sorted(rows)
    ]
