"""Options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from ingest.reader import Reader
    from ingest.store.folder import Store

DEFAULT_STORE = Path("eurex-data")


class Ocr(StrEnum):
    auto = "auto"
    embedded = "embedded"
    system = "system"


# Typer would refuse an unreadable path for the whole command; one bad file must not stop the rest.
Files = Annotated[
    list[Path], typer.Argument(metavar="FILE...", readable=False, help="Notices: PDF, scan, HTML or text.")
]
StoreOption = Annotated[
    Path, typer.Option("--store", metavar="DIR", envvar="EUREX_INGEST_STORE", help="The store's folder.")
]
RulesOption = Annotated[
    Path | None,
    typer.Option(
        "--rules",
        metavar="DIR",
        envvar="EUREX_INGEST_RULES",
        help="Your own rule files, laid over the built-in ones.",
    ),
]
KnownOption = Annotated[
    list[Path] | None,
    typer.Option(
        "--known",
        metavar="FILE",
        envvar="EUREX_INGEST_KNOWN",
        help="Eurex's product list or holiday file, or a CSV of products and ISINs. It can be repeated.",
    ),
]
OcrOption = Annotated[Ocr, typer.Option("--ocr", help="Which Tesseract reads scans.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON, a line for each result.")]
WorkersOption = Annotated[
    int | None, typer.Option("--workers", metavar="N", min=1, help="Worker processes. Default: one a core.")
]


def make_reader(rules: Path | None, known: list[Path] | None = None, ocr: Ocr = Ocr.auto) -> "Reader":
    from ingest.reader import Reader

    return Reader.from_options(rules, known, ocr.value)


def open_store(root: Path, rules: Path | None = None, create: bool = False) -> "Store":
    from ingest.store.folder import Store

    return Store(root, make_reader(rules).rules, create)


def store_reader(store: "Store", rules: Path | None, known: list[Path] | None, ocr: Ocr) -> "Reader":
    from ingest.intake.backfill import keep_lists

    return keep_lists(store, make_reader(rules, known, ocr), known or ())
