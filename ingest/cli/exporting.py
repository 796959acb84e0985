"""The export command."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from ingest.cli.filters import ActionStatus, Isin, Product, Since, Until, filters_of
from ingest.cli.options import DEFAULT_STORE, RulesOption, StoreOption, open_store


class Export(StrEnum):
    jsonl = "jsonl"
    csv = "csv"
    xlsx = "xlsx"
    seev031 = "seev031"
    seev039 = "seev039"
    ics = "ics"
    factors = "factors"


def export(
    output_format: Annotated[
        Export,
        typer.Option("--format", help="seev031 and seev039 write a folder with a file for each event."),
    ],
    out: Annotated[
        Path, typer.Option(metavar="PATH", help="The file or folder to write; - is standard output.")
    ],
    isin: Isin = None,
    product: Product = None,
    status: ActionStatus = None,
    since: Since = None,
    until: Until = None,
    store: StoreOption = DEFAULT_STORE,
    rules: RulesOption = None,
) -> None:
    """Export actions for other systems."""
    from ingest.cli.output import counted, say, whole_output, write_all
    from ingest.export.factors import NO_PLACE
    from ingest.store import exporting
    from ingest.store.messages import export_messages

    filters = filters_of(isin, product, status, since, until)
    with open_store(store, rules) as opened:
        if output_format in (Export.seev031, Export.seev039):
            count, skipped = export_messages(
                opened, filters, lambda files: write_all(out, files), output_format == Export.seev039
            )
        else:
            with whole_output(out) as file:
                count, skipped = exporting.export_file(opened, filters, output_format.value, file)
    say(f"{counted(count, 'action')} exported to {out}")
    for reason, number in skipped.items():
        say(f"{number} {reason}" if reason.startswith(NO_PLACE) else f"{number} left out: {reason}")
