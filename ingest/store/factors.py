"""Gathers the factor history from the stored actions."""

from collections import Counter
from collections.abc import Iterator
from datetime import date

from ingest.actions.factors import Gap, Step, cumulated, step_of
from ingest.actions.prices import Prices
from ingest.store.folder import Store
from ingest.store.inputs import isins_of, stored_prices, trail_of
from ingest.store.queries import Filters, find_actions, record_of


def steps(store: Store, filters: Filters) -> Iterator[Step]:
    today = date.today()
    has_closes, has_changes = (
        store.db.execute(f"SELECT 1 FROM {table}").fetchone() for table in ("closes", "isin_changes")
    )
    for action in find_actions(store, filters):
        isin, trail = action["isin"], trail_of(store, action)
        yield step_of(
            action["id"],
            min(isins_of(store, isin, only_sound=True)) if isin and has_changes else isin,
            record_of(store, action, with_evidence=False).filled(),
            action["state"],
            trail.r_factor if trail else None,
            stored_prices(store, action) if has_closes else Prices(),
            store.rules.conventions,
            today,
        )


def history(store: Store, filters: Filters) -> list[Step]:
    """A filter chooses rows, and takes no factor out of another row's product."""
    chosen = {action["id"] for action in find_actions(store, filters)}
    return [step for step in cumulated(steps(store, Filters(isin=filters.isin))) if step.action in chosen]


def gaps(store: Store) -> Counter[Gap | None]:
    return Counter(step.gap for step in steps(store, Filters()))
