"""Finds the series and the prices that an action needs among the stored files."""

from datetime import date
from pathlib import PurePath
from typing import Any, NamedTuple

from ingest.engine.calendar import last_cum_day
from ingest.model.adjustment import Market
from ingest.model.notice import Notice
from ingest.store.folder import Store
from ingest.tables.series import read_series


class Snapshot(NamedTuple):
    """The rows that one file has for one product and day. Rows without `as_of` date from their arrival."""

    product: str
    as_of: str
    sha256: str
    name: str
    arrived: str


def snapshots_before(store: Store, notice: Notice) -> list[Snapshot]:
    """Each product's latest series from before the ex-date. A file replaces an earlier one of its name."""
    query = """
        SELECT as_of, sha256, source, received_at FROM snapshots JOIN documents USING (sha256)
        WHERE product = ?1 AND as_of = (SELECT max(as_of) FROM snapshots WHERE product = ?1 AND as_of < ?2)
        ORDER BY documents.rowid"""
    found = {}
    for product in notice.products:
        for as_of, sha256, source, received_at in store.db.execute(
            query, (product.code, str(notice.effective_date or notice.page_date))
        ):
            name = PurePath(source).name
            found[product.code, name] = Snapshot(product.code, as_of, sha256, name, received_at[:10])
    return sorted(found.values())


def series_rows(store: Store, snapshots: list[Snapshot]) -> list[dict[str, Any]]:
    rows = []
    for name, sha256, arrived in sorted({(s.name, s.sha256, s.arrived) for s in snapshots}):
        wanted = {(s.product, s.as_of) for s in snapshots if s.sha256 == sha256}
        table = read_series(name, store.original(sha256).read_bytes())
        for chunk in table.chunks():
            for series, cells in zip(chunk.series, zip(*chunk.cells, strict=True), strict=True):
                as_of = series.as_of or date.fromisoformat(arrived)
                if (series.product, as_of.isoformat()) in wanted:
                    rows.append(
                        {**dict(zip(table.columns, cells, strict=True)), "as_of": as_of, "series_file": name}
                    )
    return rows


def stored_market(store: Store, notice: Notice) -> Market:
    """The last cum day's prices from the latest price file. Eurex's own result goes before it."""
    if notice.result and notice.result.close:
        return Market()
    day = last_cum_day(notice, store.rules.conventions.calendar)
    row = store.db.execute(
        "SELECT market FROM closes WHERE isin = ? AND day = ? ORDER BY id DESC", (notice.isin, str(day))
    ).fetchone()
    return Market.model_validate_json(row[0]) if row else Market()
