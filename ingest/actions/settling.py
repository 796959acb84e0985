"""Which final prices close an action's positions, and the checks on them."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import combinations
from typing import NamedTuple

from ingest.actions.holds import Check, Hold, hold, more
from ingest.engine.plan import Plan
from ingest.engine.settlement import is_out_of_bounds
from ingest.model.deals import FinalPrice, by_series


class Listed(NamedTuple):
    """One row of a file of final prices. `delivery` counts arrivals."""

    source: str
    name: str
    delivery: int
    price: FinalPrice
    # Counts the first arrivals of all files, notices too.
    turn: int = 0


def standing(rows: Iterable[Listed]) -> list[Listed]:
    """A file that is sent again corrects the prices that it repeats."""
    kept = (
        row
        for same in by_series(rows, lambda row: row.price)
        for place, row in enumerate(same)
        if not any(_corrects(other, row, place < number) for number, other in enumerate(same))
    )
    return sorted(kept, key=lambda row: (row.name, row.source), reverse=True)


def _corrects(other: Listed, row: Listed, is_below: bool) -> bool:
    if other.delivery == row.delivery:
        return is_below and other.price.series == row.price.series
    return other.source == row.source and other.delivery > row.delivery and other.price.covers(row.price)


def prices_disagree(plan: Plan, rows: Sequence[Listed]) -> Iterator[Hold]:
    """`rows` are as the plan has them, where the last one counts. The notice's own list comes before all."""
    published = plan.notice.settlement.prices if plan.notice.settlement else ()
    said = [*(Listed("", "the notice", 0, price) for price in published), *rows]
    # A price with its version goes before one without.
    rivals = [
        (a, b)
        for same in by_series(said, lambda row: row.price)
        for a, b in combinations(sorted(same, key=lambda row: row.price.version is not None), 2)
        if a.price.contradicts(b.price)
    ]
    if rivals:
        a, b = next(pair for pair in reversed(rivals) if pair[0] is rivals[0][0])
        yield hold(
            Check.FINAL_PRICES_DISAGREE,
            sorted({f"{row.price.series} {row.price.price}" for pair in rivals for row in pair}),
            f"the final price of {a.price.name} is {a.price.price} in {a.name}, "
            f"but {b.price.price} in {b.name}{more(len(rivals))}",
            f"send the wrong file again under its own name, or exclude it; a release takes {b.name}",
            {row.source: row.name for pair in rivals for row in pair if row.source},
        )


def prices_outdated(
    plan: Plan, rows: Sequence[Listed], told: Sequence[tuple[int, Decimal]]
) -> Iterator[Hold]:
    """`told` are the reference prices in the documents on the settlement, each with the document's turn."""
    share, published = plan.notice.reference_price, plan.notice.settlement and plan.notice.settlement.prices
    since = min((turn for turn, price in told if price == share), default=0)
    before = [price for _, price in told if price != share]
    old = [
        row for row in rows if before and row.turn < since and not any(map(row.price.covers, published or ()))
    ]
    if old:
        yield hold(
            Check.FINAL_PRICES_OUTDATED,
            [share, *sorted(f"{row.price.series} {row.price.price}" for row in old)],
            f"{old[0].name} has the price of {old[0].price.name}{more(len(old))} from before "
            f"the reference price went from {before[0]} to {share}",
            f"send {old[0].name} again with the revised prices; a release takes them as they are",
            {row.source: row.name for row in old},
        )


def price_implausible(plan: Plan, rows: Sequence[Listed]) -> Iterator[Hold]:
    """Those of the notice were checked with its record."""
    share = plan.notice.reference_price
    used = {row.price.series: row for row in rows}.values()
    odd = [
        row
        for row in used
        if share and is_out_of_bounds(row.price, share, plan.products[row.price.product].type == "future")
    ]
    if odd:
        yield hold(
            Check.FINAL_PRICE_IMPLAUSIBLE,
            [share, *sorted(f"{row.price.series} {row.price.price}" for row in odd)],
            f"{odd[0].name}: {odd[0].price.name} cannot be worth {odd[0].price.price} "
            f"with the share at {share}{more(len(odd))}",
            f"send {odd[0].name} again with the right prices; a release takes them as they are",
            {row.source: row.name for row in odd},
        )
