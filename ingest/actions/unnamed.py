"""Products on an action's share that the desk holds, and that the notice does not name."""

from collections.abc import Iterator, Sequence

from ingest.actions.books import Book
from ingest.actions.holds import Check, Hold, hold, more


def unnamed_products(books: Sequence[Book]) -> Iterator[Hold]:
    """`books` have the rows of the share's other products."""
    held = {
        row["product"]: book.snapshot.name
        for book in books
        for row in book.rows
        if row.get("position") or (row.get("position") is None and row.get("open_interest") != 0)
    }
    if held:
        first = min(held)
        yield hold(
            Check.UNNAMED_PRODUCT,
            sorted(held),
            f"{held[first]} holds {first}, which is on the same share, "
            f"but the notice does not name it{more(len(held))}",
            "add the product to the record if Eurex adjusts it; a release leaves it as it is",
        )
