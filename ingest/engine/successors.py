"""What a product is called after an action, and what it is then written on."""

from typing import NamedTuple

from ingest.model.events import IsinChange, NameChange
from ingest.model.notice import Notice


class Successor(NamedTuple):
    """A value that the notice does not give is None."""

    new_product: str | None = None
    new_underlying_isin: str | None = None
    new_product_isin: str | None = None
    new_name: str | None = None


def successors(notice: Notice) -> dict[str, Successor]:
    """By code. Empty if nothing changes. A product without a row in the table follows the share."""
    new_isin = next((event.new_isin for event in notice.events if isinstance(event, IsinChange)), None)
    new_name = next((event.new_name for event in notice.events if isinstance(event, NameChange)), None)
    if not (notice.changes or new_isin or new_name):
        return {}
    rows = {change.code: change for change in notice.changes}
    found = {}
    for product in notice.products:
        # A dividend future is written on the dividend, which has an ISIN of its own.
        on_the_share = None if product.type in ("dividend_future", "basket_option") else new_isin
        if row := rows.get(product.code):
            underlying = row.new_underlying_isin or (None if row.underlying_isin else on_the_share)
            found[product.code] = Successor(
                row.new_code or row.code, underlying, row.new_product_isin, row.new_name or new_name
            )
        else:
            found[product.code] = Successor(product.code, on_the_share, None, new_name)
    return found
