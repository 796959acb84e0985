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
    Path | None,
    typer.Option(
        "--known",
        metavar="FILE",
        envvar="EUREX_INGEST_KNOWN",
        help="A CSV of known products and their ISINs, to settle OCR doubts.",
    ),
]
OcrOption = Annotated[Ocr, typer.Option("--ocr", help="Which Tesseract reads scans.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON, a line for each result.")]
WorkersOption = Annotated[
    int | None, typer.Option("--workers", metavar="N", min=1, help="Worker processes. Default: one a core.")
]


def make_reader(rules: Path | None, known: Path | None = None, ocr: Ocr = Ocr.auto) -> "Reader":
    from ingest.reader import Reader

    return Reader.from_options(rules, known, ocr.value)


def open_store(root: Path, rules: Path | None = None, create: bool = False) -> "Store":
    from ingest.store.folder import Store

    return Store(root, make_reader(rules).rules, create)
