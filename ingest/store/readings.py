"""The readings of the stored documents, of which a new one never erases an old one."""

from collections.abc import Iterator

from ingest.model.notice import Notice
from ingest.store.folder import Store


def readable(store: Store) -> list[tuple[str, str]]:
    """The hash and name of each document that is no table."""
    kinds = "kind IN ('notice', 'failed', 'container')"
    return list(
        map(tuple, store.db.execute(f"SELECT sha256, source FROM documents WHERE {kinds} ORDER BY rowid"))
    )


def latest(store: Store) -> int:
    return int(store.db.execute("SELECT ifnull(max(id), 0) FROM readings").fetchone()[0])


def replaced_since(store: Store, last: int) -> Iterator[tuple[str, str | None, Notice, Notice]]:
    """Of each document that was read again: its name, its action, and its record then and now."""
    query = """
        SELECT source, action, old.record, new.record FROM documents
        JOIN readings new ON new.id = reading AND new.id > ?1
        JOIN (SELECT sha256, max(id) AS id FROM readings WHERE id <= ?1 GROUP BY sha256) before
            ON before.sha256 = documents.sha256
        JOIN readings old ON old.id = before.id ORDER BY source"""
    for source, action, old, new in store.db.execute(query, (last,)):
        yield source, action, Notice.model_validate_json(old), Notice.model_validate_json(new)
