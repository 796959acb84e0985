"""A file that failed because it was cut off is forgotten once the whole of it has come."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from ingest.store.arrivals import Examined
from ingest.store.folder import Store

NOTE_SUFFIX = ".error.txt"


def forget(store: Store, files: Sequence[tuple[Examined, bytes | None]]) -> None:
    """Nothing is lost, since the new file begins with all that the old one had."""
    db = store.db
    whole = {item.source: (item.sha256, data) for item, data in files if data}
    for sha256, source in db.execute("SELECT sha256, source FROM documents WHERE kind = 'failed'").fetchall():
        if (
            source not in whole
            or sha256 == whole[source][0]
            or not _begins(whole[source][1], store.original(sha256))
        ):
            continue
        failures = db.execute("SELECT kept_at FROM failures WHERE sha256 = ?", (sha256,)).fetchall()
        # The same bytes, such as none at all, may have failed under another name too.
        if len(failures) <= 1:
            for table in ("documents", "readings", "failures"):
                db.execute(f"DELETE FROM {table} WHERE sha256 = ?", (sha256,))
            for kept in (Path(row[0]) for row in failures if row[0]):
                _remove(kept, whole[source][1])


def _begins(data: bytes, part: Path) -> bool:
    """Some copiers reserve the whole size first, filled with zeros."""
    try:
        return data.startswith(part.read_bytes().rstrip(b"\0"))
    except OSError:
        return False


def _remove(kept: Path, data: bytes) -> None:
    if _begins(data, kept):
        with suppress(OSError):
            kept.unlink()
            kept.with_name(kept.name + NOTE_SUFFIX).unlink()
