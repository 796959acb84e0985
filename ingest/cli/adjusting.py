"""The adjust command."""

import io
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ingest.cli.options import (
    DEFAULT_STORE,
    KnownOption,
    Ocr,
    OcrOption,
    RulesOption,
    StoreOption,
    make_reader,
    open_store,
)

if TYPE_CHECKING:
    from ingest.model.notice import Notice
    from ingest.reader import Reader
    from ingest.tables.adjusted import AdjustedTable

Values = list[str] | None


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"
    xlsx = "xlsx"


def adjust(
    notices: Annotated[
        list[str],
        typer.Argument(metavar="NOTICE...", help="A document, a record as JSON, or a stored action's id."),
    ],
    series: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Series or positions, as CSV or Excel.")
    ] = None,
    close: Annotated[Values, typer.Option(metavar="P", help="The closing price on the last cum day.")] = None,
    currency: Annotated[
        Values, typer.Option(metavar="C", help="The close's currency; GBX is pence. Default: the event's.")
    ] = None,
    other_close: Annotated[
        Values, typer.Option(metavar="P", help="The bidder's or the distributed share's close.")
    ] = None,
    fx: Annotated[
        Values,
        typer.Option(
            metavar="RATE", help="Units of the event's currency per euro, franc or pound of the listing."
        ),
    ] = None,
    r_factor: Annotated[
        Values, typer.Option(metavar="R", help="Eurex's published factor, instead of computing it.")
    ] = None,
    share_price: Annotated[
        str | None, typer.Option(metavar="P", help="Show what an exercise at this share price delivers.")
    ] = None,
    basket: Annotated[
        Values,
        typer.Option(
            metavar="NAME=QUANTITY[@CLOSE]",
            help="A part of the basket; repeat it, the notice's own share first.",
        ),
    ] = None,
    final_prices: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Eurex's prices for a settlement, as CSV or Excel.")
    ] = None,
    output_format: Annotated[
        Format | None, typer.Option("--format", help="Default: by the name of --out, or else table.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write here instead of standard output.")
    ] = None,
    explain: Annotated[
        bool, typer.Option("--explain", help="Show the calculation with its numbers.")
    ] = False,
    store: StoreOption = DEFAULT_STORE,
    rules: RulesOption = None,
    known: KnownOption = None,
    ocr: OcrOption = Ocr.auto,
) -> None:
    """Compute the R-factor, and adjust series by it.

    Several notices form a chain. Then give each price option once for each notice, in the notices' order,
    with - where a notice needs none.
    """
    from ingest.api import as_market, as_series
    from ingest.cli.display import working_of
    from ingest.cli.output import say
    from ingest.engine.plan import make_plan
    from ingest.model.errors import UsageError
    from ingest.tables.adjusted import AdjustedTable

    by_name = Format.__members__.get(out.suffix[1:].lower()) if out else None
    output_format = output_format or by_name or Format.table
    if output_format == Format.xlsx and not out:
        raise UsageError("--format xlsx needs --out FILE")
    if (
        out
        and out.exists()
        and any(
            Path(given).exists() and out.samefile(given)
            for given in (*notices, series or "", final_prices or "")
        )
    ):
        raise UsageError(f"{out}: this is an input; name another file with --out")
    options = {
        "close": close,
        "currency": currency,
        "other_close": other_close,
        "fx": fx,
        "r_factor": r_factor,
    }
    common = {
        "share_price": share_price and _price("--share-price", share_price),
        "basket": list(map(_basket_part, basket or ())),
    }
    *earlier, last = _prices_by_notice(options, len(notices))
    markets = [as_market(prices | common) for prices in (*earlier, last | {"final_prices": final_prices})]
    reader = make_reader(rules, known, ocr)
    plans = [
        make_plan(_notice(name, reader, store, rules), market, reader.rules.conventions)
        for name, market in zip(notices, markets, strict=True)
    ]
    adjusted = AdjustedTable(plans, as_series(series))
    _write(adjusted, output_format, out, explain)
    for line in working_of(adjusted) if explain and output_format != Format.table else ():
        say(line)
    for warning in dict.fromkeys(warning for summary in adjusted.summaries() for warning in summary.warnings):
        say(f"warning: {warning}")


def _price(option: str, text: str) -> Any:
    from ingest.model.errors import UsageError
    from ingest.tables.cells import price

    try:
        return price(text)
    except ValueError as error:
        raise UsageError(f"{option} {text!r} {error}") from error


def _prices_by_notice(options: dict[str, Values], count: int) -> list[dict[str, Any]]:
    from ingest.model.errors import UsageError

    prices: list[dict[str, Any]] = [{} for _ in range(count)]
    for name, given in options.items():
        option, values = "--" + name.replace("_", "-"), given or []
        values = values * count if name == "currency" and len(values) == 1 else values
        if values and len(values) != count:
            raise UsageError(
                f"{option} is given {len(values)} times for {count} notices; give it once for each, "
                "- for none"
            )
        for own, text in zip(prices, values, strict=False):
            if text != "-":
                own[name] = text if name == "currency" else _price(option, text)
    return prices


def _basket_part(text: str) -> dict[str, Any]:
    from ingest.model.errors import UsageError

    name, _, rest = text.rpartition("=")
    quantity, _, close = rest.partition("@")
    if not name:
        raise UsageError(f"--basket {text!r} is not of the form NAME=QUANTITY or NAME=QUANTITY@CLOSE")
    return {
        "name": name,
        "quantity": _price("--basket", quantity),
        "close": _price("--basket", close) if close else None,
    }


def _notice(name: str, reader: "Reader", root: Path, rules: Path | None) -> "Notice":
    from ingest.api import as_notice
    from ingest.model.errors import IngestError
    from ingest.store.folder import DATABASE

    path = Path(name)
    if path.exists() or path.suffix or len(path.parts) > 1 or not (root / DATABASE).exists():
        return as_notice(path, reader)
    from ingest.store.queries import get_action, record_of

    with open_store(root, rules) as store:
        action = get_action(store, name)
        if action["state"] == "rejected":
            raise IngestError(f"{action['id']}: the action was rejected, so there is nothing to adjust")
        if action["state"] == "needs_review":
            raise IngestError(f"{action['id']}: needs review: {action['detail']}; decide on it first")
        return record_of(store, action)


def _write(adjusted: "AdjustedTable", output_format: Format, out: Path | None, explain: bool) -> None:
    from contextlib import redirect_stdout

    from ingest.cli.display import show_adjustment
    from ingest.cli.output import whole_output
    from ingest.tables.write import write_csv, write_xlsx

    columns, blocks = adjusted.columns, adjusted.blocks(for_csv=output_format == Format.csv)
    if adjusted.table is None:
        columns, blocks = ["r_factor"], iter([[[plan.factor.r for plan in adjusted.plans]]])
    with whole_output(out) as file:
        if output_format == Format.xlsx:
            write_xlsx(file, "Adjusted series", columns, blocks)
            return
        text = io.TextIOWrapper(file, encoding="utf-8", errors="replace", newline="")
        if output_format == Format.csv:
            write_csv(text, columns, blocks)
        elif output_format == Format.json:
            adjusted.write_json(text)
        else:
            with redirect_stdout(text):
                show_adjustment(adjusted, explain)
        text.detach()
