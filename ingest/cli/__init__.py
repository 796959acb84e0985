"""The command line. Commands import what they need when they run, so that `--help` is quick."""

import atexit
import gc
import io
import os
import sys
from contextlib import suppress
from typing import Annotated

import typer

from ingest.cli import adjusting, exporting, intake, operating, reading, stored

app = typer.Typer(
    help="Turns Eurex corporate-action notices into checked records and adjusted contracts.\n\nStart with: "
    "eurex-ingest demo",
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
for command in (
    intake.demo,
    reading.parse,
    adjusting.adjust,
    reading.verify,
    intake.watch,
    intake.backfill,
    intake.reread,
    operating.status,
    stored.list_,
    stored.show,
    stored.decide,
    stored.review,
    exporting.export,
    operating.backup,
    reading.schema,
    reading.regress,
    stored.fixture,
):
    app.command(command.__name__.rstrip("_"), short_help=(command.__doc__ or "").partition("\n")[0])(command)


def _show_version(is_asked: bool) -> None:
    if is_asked:
        from importlib.metadata import version

        from ingest.intake.cluster import fingerprint

        print(f"eurex-ingest {version('eurex-ingest')}, code and rules {fingerprint()[:12]}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the release.")] = False,
) -> None:
    pass


def main() -> None:
    # Rules, rows and records are many objects with hardly any cycles.
    gc.set_threshold(300_000)
    # Nor need they be taken apart at the end, which lasts as long as loading them.
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        app()
    except BrokenPipeError:
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except Exception as error:
        from ingest.cli.output import say
        from ingest.model.errors import IngestError, UsageError

        if not isinstance(error, IngestError):
            raise
        say(f"error: {error}")
        sys.exit(2 if isinstance(error, UsageError) else 1)
