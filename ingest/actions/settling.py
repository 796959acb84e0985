"""Which final prices close an action's positions, and the checks on them."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ingest.actions.holds import Check, Hold, hold, more
from ingest.engine.plan import Plan
from ingest.engine.settlement import is_out_of_bounds
from ingest.model.deals import FinalPrice


class Listed(NamedTuple):
    """One row of a file of final prices. `delivery` counts arrivals."""

    source: str
    name: str
    delivery: int
    price: FinalPrice


def standing(rows: Iterable[Listed]) -> list[Listed]:
    """A file that is sent again corrects the prices that it repeats."""
    latest = {(row.source, row.price.series): row for row in sorted(rows, key=lambda row: row.delivery)}
    return sorted(latest.values(), key=lambda row: (row.name, row.source), reverse=True)


def prices_disagree(plan: Plan, rows: Sequence[Listed]) -> Iterator[Hold]:
    """`rows` are as the plan has them, where the last one counts. The notice's own list comes before all."""
    published = plan.notice.settlement.prices if plan.notice.settlement else ()
    said = [*(Listed("", "the notice", 0, price) for price in published), *rows]
    used = {row.price.series: row for row in said}
    rivals = [(row, used[row.price.series]) for row in said if row.price != used[row.price.series].price]
    if rivals:
        a, b = rivals[0]
        yield hold(
            Check.FINAL_PRICES_DISAGREE,
            sorted({f"{row.price.series} {row.price.price}" for pair in rivals for row in pair}),
            f"the final price of {a.price.name} is {a.price.price} in {a.name}, "
            f"but {b.price.price} in {b.name}{more(len(rivals))}",
            f"send the wrong file again under its own name, or exclude it; a release takes {b.name}",
            {row.source: row.name for pair in rivals for row in pair if row.source},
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
