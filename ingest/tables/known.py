"""A user's list of known products: a column `product`, and if it is known a column `isin`."""

from collections import defaultdict

from ingest.model.errors import IngestError
from ingest.tables import cells
from ingest.tables.columns import Columns
from ingest.tables.sheet import column_key, find_sheet

_ALIASES = {
    "product": "product",
    "productid": "product",
    "code": "product",
    "isin": "isin",
    "underlyingisin": "isin",
}


def read_known(name: str, data: bytes) -> dict[str, frozenset[str]]:
    sheet = find_sheet(name, data, lambda row: "product" in {_ALIASES.get(column_key(cell)) for cell in row})
    if sheet is None:
        raise IngestError(f"{name}: no header row names a column 'product'; give a CSV with product and isin")
    source = Columns(sheet, _ALIASES, ())
    parsers = {
        "product": source.parser("product", cells.product, required=True),
        "isin": source.parser("isin", cells.isin),
    }
    known = defaultdict(set)
    for columns in source.chunks():
        for row in zip(*columns, strict=True):
            values = {column: parsers[column][row[place]] for column, place in source.places.items()}
            known[values.get("isin") or ""].add(values["product"])
    return {isin: frozenset(codes) for isin, codes in known.items()}
