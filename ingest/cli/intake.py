"""Commands that fill the store."""

import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ingest.cli.options import (
    DEFAULT_STORE,
    KnownOption,
    Ocr,
    OcrOption,
    RulesOption,
    StoreOption,
    WorkersOption,
    open_store,
    store_reader,
)

if TYPE_CHECKING:
    from collections import Counter

    from ingest.actions.factors import Gap
    from ingest.intake.backfill import Tally

SAMPLES = Path(__file__).parents[1] / "samples"
_POLL_SECONDS = 0.5
_PROGRESS_SECONDS = 10


def watch(
    inbox: Annotated[
        Path, typer.Argument(metavar="INBOX", help="The folder for notices, series and closing prices.")
    ],
    once: Annotated[bool, typer.Option("--once", help="Take what is there, then stop.")] = False,
    store: StoreOption = DEFAULT_STORE,
    workers: WorkersOption = None,
    settle: Annotated[
        float, typer.Option(metavar="SECONDS", min=0, help="How long a file must stand still.")
    ] = 2,
    patience: Annotated[
        float, typer.Option(metavar="SECONDS", min=0, help="The same, for a file that looks cut off.")
    ] = 60,
    notify: Annotated[
        str | None,
        typer.Option(
            metavar="COMMAND", help="Run this for each change in what needs a person, with JSON as its input."
        ),
    ] = None,
    rules: RulesOption = None,
    known: KnownOption = None,
    ocr: OcrOption = Ocr.auto,
) -> None:
    """Store each file that is dropped into a folder, and write adjusted series to the outbox."""
    import logging

    from ingest.intake.inbox import Inbox, log
    from ingest.intake.notify import Notifier, arguments_of
    from ingest.intake.pool import Pool
    from ingest.intake.readiness import Tracker
    from ingest.model.errors import UsageError

    arguments = None if notify is None else arguments_of(notify)
    if once and not inbox.is_dir():
        raise UsageError(f"{inbox}: no such folder; check the path")
    try:
        inbox.mkdir(exist_ok=True)
    except OSError as error:
        raise UsageError(
            f"{inbox}: no folder here, and none can be made ({error.strerror}); check the path"
        ) from error
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%Y-%m-%d %H:%M:%S"))
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    with (
        open_store(store, rules, create=True) as opened,
        Pool(store_reader(opened, rules, known, ocr), workers, singly=True) as pool,
    ):
        notifier = Notifier(opened, inbox, arguments) if arguments else None
        watcher = Inbox(inbox, opened, pool, Tracker(settle, patience), notifier)
        _on_stop(watcher.stop)
        if not watcher.watch(_POLL_SECONDS, once):
            raise typer.Exit(1)


def _on_stop(stop: Callable[[], None]) -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop())


def backfill(
    paths: Annotated[
        list[Path],
        typer.Argument(
            metavar="PATH...",
            readable=False,
            help="Files, folders and ZIP archives. They are left untouched.",
        ),
    ],
    store: StoreOption = DEFAULT_STORE,
    workers: WorkersOption = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Read on this Dask cluster.")
    ] = None,
    rules: RulesOption = None,
    known: KnownOption = None,
    ocr: OcrOption = Ocr.auto,
) -> None:
    """Read folders and archives of old notices into the store. A second start resumes."""
    from ingest.cli.output import say
    from ingest.intake.backfill import find_entries, take_in
    from ingest.intake.pool import Pool
    from ingest.store import factors

    stops: list[bool] = []
    total = sum(1 for _ in find_entries(paths, store))
    with (
        open_store(store, rules, create=True) as opened,
        Pool(store_reader(opened, rules, known, ocr), workers, scheduler) as pool,
    ):
        _on_stop(lambda: stops.append(True))
        with _progress(total) as advance:
            tally = take_in(
                opened, pool, find_entries(paths, store), lambda *_: advance(), stopped=lambda: bool(stops)
            )
        gaps = factors.gaps(opened)
    _summarise(tally)
    _show_gaps(gaps)
    if stops:
        say(f"stopped with {total - tally.outcomes.total()} files left; run the same command to go on")
        raise typer.Exit(1)


@contextmanager
def _progress(total: int) -> Iterator[Callable[[], None]]:
    """A bar on a terminal, and a line now and then in a log."""
    if sys.stderr.isatty():
        from rich import progress
        from rich.console import Console

        columns = (
            progress.BarColumn(),
            progress.MofNCompleteColumn(),
            progress.TimeRemainingColumn(),
            progress.TextColumn("left"),
        )
        with progress.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
            task = bar.add_task("", total=total)
            yield lambda: bar.advance(task)
        return
    done, start = 0, time.monotonic()
    last = start

    def advance() -> None:
        nonlocal done, last
        done += 1
        if (moment := time.monotonic()) - last > _PROGRESS_SECONDS:
            last = moment
            print(
                f"{done}/{total} files, about {(moment - start) * (total - done) / done:.0f} s left",
                file=sys.stderr,
            )

    yield advance


def _summarise(tally: "Tally") -> None:
    from ingest.cli.output import emit, table

    total = tally.outcomes.total()
    emit(f"{total} files: {total - tally.known} read, {tally.known} already stored")
    rows = sorted((status, cause or "", count) for (status, cause), count in tally.outcomes.items())
    table(rows, ("status", "cause", "files") if rows else (), "  ")
    for name in tally.delivered:
        emit(f"outbox: {name}")


def _show_gaps(gaps: "Counter[Gap | None]") -> None:
    """How much of the store is a usable history, and what would complete the rest."""
    from ingest.actions.factors import REMEDIES
    from ingest.cli.output import counted, emit, table

    idle = gaps["no factor"] + gaps["cancelled"]
    emit(
        f"{counted(gaps.total(), 'action')} in the store: {gaps[None]} usable in the factor history"
        + f", {idle} without a factor or cancelled" * bool(idle)
    )
    table(((gaps[gap], f"need {remedy}") for gap, remedy in REMEDIES.items() if gaps[gap]), indent="  ")


def reread(
    store: StoreOption = DEFAULT_STORE,
    workers: WorkersOption = None,
    rules: RulesOption = None,
    known: KnownOption = None,
    ocr: OcrOption = Ocr.auto,
) -> None:
    """Read the stored originals again, after an upgrade or a change of rules, and show what changed."""
    from ingest.cli.output import emit, table
    from ingest.intake import reread as again
    from ingest.intake.pool import Pool
    from ingest.model.fields import shown

    with open_store(store, rules) as opened, Pool(store_reader(opened, rules, known, ocr), workers) as pool:
        originals = again.originals(opened)
        with _progress(len(originals)) as advance:
            differences, delivered = again.reread(opened, pool, originals, advance)
    for source, action, changes in differences:
        emit(source + (f" [{action}]" if action else ""))
        table(((field, shown(old), "->", shown(new)) for field, old, new in changes), indent="  ")
    emit(f"{len(originals)} documents read again, {len(differences)} changed")
    for name in delivered:
        emit(f"outbox: {name}")


def demo(
    folder: Annotated[
        Path, typer.Argument(metavar="FOLDER", help="Where to put the inbox and the store.")
    ] = Path("eurex-demo"),
) -> None:
    """Run the whole flow on the bundled samples: inbox, store, engine and outbox."""
    import shutil

    from ingest.cli.adjusting import adjust
    from ingest.cli.exporting import Export, export
    from ingest.cli.output import emit, say
    from ingest.cli.stored import list_
    from ingest.model.errors import UsageError

    inbox, archive, store = folder / "inbox", folder / "history", folder / "store"
    try:
        copy = partial(shutil.copytree, dirs_exist_ok=True, copy_function=shutil.copyfile)
        copy(SAMPLES, inbox, ignore=shutil.ignore_patterns(archive.name))
        copy(SAMPLES / archive.name, archive)
    except OSError as error:
        raise UsageError(f"{folder}: cannot be written ({error}); name another folder") from error
    say(f"Synthetic notices, series and closing prices are now in {inbox}.")
    emit(f"$ eurex-ingest watch {inbox} --once --store {store}")
    sys.stdout.flush()
    watch(inbox, once=True, store=store, settle=0)
    emit()
    emit(f"$ eurex-ingest list --store {store}")
    list_(store=store)
    notice, series = inbox / "done" / "nordlicht-en.pdf", inbox / "done" / "series.csv"
    emit()
    emit(f"$ eurex-ingest adjust {notice} --series {series} --close 61.40")
    adjust([str(notice)], series, ["61.40"], store=store)
    emit()
    emit(f"$ eurex-ingest backfill {archive} --store {store}")
    backfill([archive], store=store, workers=1)
    emit()
    emit(f"$ eurex-ingest export --format factors --out - --store {store}")
    sys.stdout.flush()
    export(Export.factors, Path("-"), store=store)
    say(
        f"The adjusted series are in {store / 'outbox'}. To clear the flagged notice: "
        f"eurex-ingest review --store {store}"
    )
