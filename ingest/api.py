"""The library's functions. `ingest` exports them; docs/library.md describes them."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from ingest.engine import verify as verification
from ingest.engine.plan import make_plan
from ingest.model.adjustment import Adjustment, Market
from ingest.model.deals import FinalPrice
from ingest.model.errors import IngestError, UnreadableError, UsageError, describe_invalid
from ingest.model.notice import Notice
from ingest.read.encoding import decode
from ingest.read.formats import file_bytes
from ingest.read.ocr.page import Backend
from ingest.reader import KnownFiles, Reader
from ingest.tables import final_prices as price_files
from ingest.tables.adjusted import AdjustedTable
from ingest.tables.series import SeriesTable, read_series, series_from_rows

FilePath = str | PathLike[str]
Price = Decimal | int | str | None
NoticeLike = Notice | Mapping[str, Any] | FilePath
SeriesLike = FilePath | Iterable[Mapping[str, object]] | None


def parse(
    path: FilePath, *, rules: FilePath | None = None, known: KnownFiles = None, ocr: Backend = "auto"
) -> Notice:
    """The record of one document. A bad file gives the status `unreadable`, and raises nothing."""
    return Reader.from_options(rules, known, ocr).parse(Path(path))


def adjust(
    notice: NoticeLike,
    series: SeriesLike = None,
    *,
    close: Price = None,
    currency: str | None = None,
    other_close: Price = None,
    fx: Price = None,
    r_factor: Price = None,
    share_price: Price = None,
    basket: Sequence[Mapping[str, Any]] = (),
    final_prices: SeriesLike = None,
    rules: FilePath | None = None,
) -> Adjustment:
    """One action's factor and consequences, and the series after it."""
    market = {"close": close, "currency": currency, "other_close": other_close, "fx": fx}
    market |= {"r_factor": r_factor, "share_price": share_price}
    return adjust_chain(
        [(notice, {**market, "basket": basket, "final_prices": final_prices})], series, rules=rules
    )


def adjust_chain(
    actions: Iterable[tuple[NoticeLike, Mapping[str, Any]]],
    series: SeriesLike = None,
    *,
    rules: FilePath | None = None,
) -> Adjustment:
    """Several actions in ex-date order. Each comes with a mapping of the prices that `adjust` takes."""
    reader = Reader.from_options(rules)
    conventions = reader.rules.conventions
    plans = [
        make_plan(as_notice(notice, reader), as_market(prices), conventions) for notice, prices in actions
    ]
    return AdjustedTable(plans, as_series(series)).collect()


def verify(notice: NoticeLike, *, rules: FilePath | None = None) -> list[verification.Comparison]:
    """Each figure of a published result beside the engine's."""
    reader = Reader.from_options(rules)
    return verification.verify(as_notice(notice, reader), reader.rules.conventions)


def as_notice(given: NoticeLike, reader: Reader) -> Notice:
    """A record as it is, from a mapping or a JSON file, or read from a document."""
    if isinstance(given, Notice):
        return given if given.derived else reader.completed(given)
    if isinstance(given, Mapping):
        return as_notice(_from_record(given, "the record"), reader)
    path = Path(given)
    data = _bytes_of(path)
    if not re.search(r'\A\s*\{\s*["}]|"events"\s*:', decode(data[:2000]) or ""):
        return reader.read(str(path), data).notice
    try:
        record = json.loads(decode(data) or "", parse_float=Decimal)
    except (ValueError, RecursionError) as error:
        raise IngestError(
            f"{path}: not valid JSON ({error}); give one record, as `parse --json` prints it"
        ) from error
    return as_notice(_from_record(record, str(path)), reader)


def _from_record(record: Mapping[str, Any], name: str) -> Notice:
    try:
        return Notice.model_validate({**record, "source": record.get("source") or name})
    except ValidationError as error:
        raise IngestError(f"{name}: {describe_invalid(error)}; see docs/record.md") from error


def as_market(prices: Mapping[str, Any]) -> Market:
    try:
        return Market.model_validate({**prices, "final_prices": _as_final_prices(prices.get("final_prices"))})
    except ValidationError as error:
        raise UsageError(describe_invalid(error)) from error


def as_series(given: SeriesLike) -> SeriesTable | None:
    if isinstance(given, str | PathLike):
        with _opening(given):
            return read_series(str(given), Path(given))
    return None if given is None else series_from_rows(given)


def _as_final_prices(given: SeriesLike) -> list[FinalPrice]:
    if isinstance(given, str | PathLike):
        with _opening(given):
            return price_files.read_file(str(given), Path(given).read_bytes())
    return [] if given is None else price_files.from_rows(given)


@contextmanager
def _opening(path: FilePath) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise IngestError(f"{path}: cannot be opened ({error.strerror}); check the path") from error


def _bytes_of(path: Path) -> bytes:
    try:
        return file_bytes(path)
    except UnreadableError as error:
        raise IngestError(f"{path}: {error}") from error
