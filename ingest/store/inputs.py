"""Gathers from the stored files all that the hand-over needs to know of an action."""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal
from functools import cache, lru_cache, partial
from pathlib import Path

from ingest.actions import books, prices, settling
from ingest.actions.books import Snapshot
from ingest.actions.case import Case, Earlier
from ingest.actions.decisions import in_force
from ingest.actions.figures import own_prices
from ingest.actions.prices import Prices, Quote
from ingest.actions.settling import Listed
from ingest.actions.versions import Trail
from ingest.checks.close import LOOK_BACK_DAYS
from ingest.engine.calendar import first_day
from ingest.model.adjustment import Market
from ingest.model.deals import FinalPrice
from ingest.model.notice import Notice
from ingest.store.actions import document_as_known
from ingest.store.folder import Store
from ingest.store.outbox import current_versions
from ingest.store.queries import Row, decisions_on, get_action, record_of, siblings_of
from ingest.tables.series import SeriesTable, read_series


def case_of(store: Store, action: Row, notice: Notice) -> Case:
    documents = [
        row[0] for row in store.db.execute("SELECT sha256 FROM documents WHERE action = ?", (action["id"],))
    ]
    decisions, handed = decisions_on(store, documents), current_versions(store, action["id"])
    notice = notice.filled()
    ex_date, others = first_day(notice), siblings_of(store, action["id"])
    known, quotes = (
        _snapshots(store, action["products"], ex_date, action["last_cum_day"]),
        stored_prices(store, action),
    )
    snapshots = [snapshot for snapshot in known if ex_date and snapshot.as_of < ex_date]
    listed = _final_prices(store, action["products"])
    return Case(
        notice=notice,
        conventions=store.rules.conventions,
        today=date.today(),
        snapshots=snapshots,
        late=known[len(snapshots) :],
        read=cache(partial(_rows, store, action["products"])),
        unnamed=books.choose(
            (own for own in _snapshots(store, others, ex_date, None) if ex_date and own.as_of < ex_date),
            partial(_rows, store, others),
        )
        if others
        else (),
        prices=quotes,
        final_prices=listed,
        reference_prices=_reference_prices(store, action) if listed else (),
        earlier=partial(_earlier, store, action),
        handed=handed,
        is_rejected=action["state"] == "rejected",
        released={key: decision.by for decision in in_force(decisions) for key in decision.holds},
        confirmed_days={decision.ex_date for decision in in_force(decisions)},
        failed=_failed(store, [*(own[-1] for own in books.by_source(snapshots)), *quotes.standing, *listed]),
        record=(*sorted(documents), *(str(decision.number) for decision in decisions)),
    )


def _marks(values: Sequence[object]) -> str:
    return ", ".join("?" * len(values))


def _snapshots(
    store: Store, products: list[str], ex_date: date | None, cum_day: str | None
) -> list[Snapshot]:
    """Of each source that has ever held one of the products, all before the ex-date.

    A source that has none of the last cum day adds its first from the ex-date on.
    """
    query = f"""
        SELECT source, name, sha256, id AS delivery, as_of, undated, stamp,
            substr(received_at, 1, 10) AS received
        FROM deliveries JOIN delivered_days ON delivery = id
        WHERE source IN (
            SELECT source FROM holdings JOIN deliveries ON id = delivery WHERE product IN ({_marks(products)})
        ) AND NOT EXISTS (
            SELECT 1 FROM exclusions WHERE subject IN ({_marks(products)}) AND exclusions.delivery = id
                AND as_of <= day AND day < ?)
        ORDER BY as_of, id"""
    rows = store.db.execute(query, (*products, *products, str(ex_date))) if ex_date else ()
    found, sources = [], set()
    for row in rows:
        if row["as_of"] < str(ex_date) or row["source"] not in sources:
            found.append(Snapshot.model_validate(dict(row)))
        if row["as_of"] >= (cum_day or ""):
            sources.add(row["source"])
    return found


def _rows(store: Store, products: list[str], snapshot: Snapshot) -> list[Row]:
    query = f"SELECT 1 FROM holdings WHERE product IN ({_marks(products)}) AND delivery = ?"
    if not store.db.execute(query, (*products, snapshot.delivery)).fetchone():
        return []
    return [
        row | {"as_of": row.get("as_of") or snapshot.undated, "series_file": snapshot.name}
        for row in _table(store.original(snapshot.sha256), snapshot.name).rows_of(set(products))
    ]


@lru_cache(maxsize=4)
def _table(original: Path, name: str) -> SeriesTable:
    """One evening's file serves many actions."""
    return read_series(name, original.read_bytes())


def isins_of(store: Store, isin: str, only_sound: bool = False) -> list[str]:
    """The ISIN, and all that the same share had before or has since."""
    found = [isin]
    query = "SELECT iif(old = ?1, new, old) FROM isin_changes WHERE (old = ?1 OR new = ?1) AND is_sound >= ?2"
    for known in found:
        found += [row[0] for row in store.db.execute(query, (known, only_sound)) if row[0] not in found]
    return found


def stored_prices(store: Store, action: Row) -> Prices:
    """A file with a date in its name is of that day alone, so sent again it replaces all that it said."""
    if not (action["isin"] and action["last_cum_day"]):
        return Prices()
    isins, day = isins_of(store, action["isin"], only_sound=True), date.fromisoformat(action["last_cum_day"])
    query = f"""
        SELECT source, name, delivery, isin, day, market
        FROM closes JOIN deliveries ON deliveries.id = delivery
        WHERE isin IN ({_marks(isins)}) AND day BETWEEN ? AND ? AND (
            stamp = '' OR delivery = (SELECT max(id) FROM deliveries d WHERE d.source = deliveries.source)
        ) AND NOT EXISTS (
            SELECT 1 FROM exclusions e
            WHERE subject = ? AND e.delivery = closes.delivery AND e.day = closes.day)"""
    eve = (
        date.fromisoformat(action["effective_date"]) - timedelta(days=1) if action["effective_date"] else day
    )
    rows = store.db.execute(
        query, (*isins, str(day - timedelta(days=LOOK_BACK_DAYS)), str(max(day, eve)), action["isin"])
    )
    found = prices.sort_out(
        (
            Quote(source, name, delivery, isin, date.fromisoformat(then), Market.model_validate_json(market))
            for source, name, delivery, isin, then, market in rows
        ),
        day,
    )
    unproven = f"""
        SELECT action, new FROM isin_changes WHERE old IN ({_marks(isins)}) AND NOT is_sound
            AND EXISTS (SELECT 1 FROM closes WHERE isin = new AND day = ?)"""
    return found._replace(unproven=list(map(tuple, store.db.execute(unproven, (*isins, str(day))))))


def _final_prices(store: Store, products: list[str]) -> list[Listed]:
    query = f"""
        SELECT source, name, delivery, price,
            (SELECT rowid FROM documents WHERE documents.sha256 = deliveries.sha256)
        FROM final_prices JOIN deliveries ON id = delivery
        WHERE product IN ({_marks(products)}) AND NOT EXISTS (
            SELECT 1 FROM exclusions e WHERE subject = product AND e.delivery = id)"""
    rows = store.db.execute(query, products)
    return settling.standing(
        Listed(row[0], row[1], row[2], FinalPrice.model_validate_json(row["price"]), row[4]) for row in rows
    )


def _reference_prices(store: Store, action: Row) -> list[tuple[int, Decimal]]:
    rows = store.db.execute("SELECT rowid, sha256 FROM documents WHERE action = ?", (action["id"],))
    notices = ((turn, document_as_known(store, sha256)) for turn, sha256 in rows.fetchall())
    settled = ((turn, own) for turn, own in notices if own.stage in (None, "settled"))
    return [(turn, own.reference_price) for turn, own in settled if own.reference_price]


def _failed(store: Store, used: Sequence[Snapshot | Quote | Listed]) -> dict[str, tuple[str, str]]:
    query = """
        SELECT failures.name, failures.sha256 FROM deliveries JOIN failures USING (path)
        WHERE id = ?1 AND id = (SELECT max(id) FROM deliveries WHERE source = ?2)"""
    return {
        own.source: (row[0], row[1])
        for own in used
        for row in store.db.execute(query, (own.delivery, own.source))
    }


def _earlier(store: Store, action: Row, product: str, since: date) -> list[Earlier]:
    query = """
        SELECT id FROM action_products JOIN actions ON id = action
        WHERE product = ? AND day > ? AND day <= ? AND id != ? AND state NOT IN ('cancelled', 'rejected')
        ORDER BY day, id"""
    found = []
    for row in store.db.execute(query, (product, str(since), action["day"], action["id"])).fetchall():
        other = get_action(store, row[0])
        out = [own.trail for own in current_versions(store, other["id"]) if not own.trail.withdrawn]
        notice = record_of(store, other).filled()
        found.append(Earlier(other["id"], notice, trail_of(store, other), next(iter(out), None)))
    return found


def trail_of(store: Store, action: Row) -> Trail | None:
    handed = current_versions(store, action["id"]) if action["state"] == "adjusted" else ()
    return handed[0].trail if handed else None


def stored_market(store: Store, action: Row, notice: Notice) -> Market:
    """The prices that went out, or else those at hand."""
    trail = trail_of(store, action)
    return own_prices(
        notice, trail.prices if trail else prices.choose(stored_prices(store, action).standing)[0]
    )
