"""Commands for whoever keeps the service running."""

from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ingest.cli.options import DEFAULT_STORE, JsonOption, RulesOption, StoreOption, open_store

if TYPE_CHECKING:
    from ingest.actions.attention import Matter

_COMING_SHOWN = 10


def status(json: JsonOption = False, store: StoreOption = DEFAULT_STORE, rules: RulesOption = None) -> None:
    """List what needs a person, most urgent first. Exits 1 if anything is due."""
    from ingest.cli.output import counted, emit, emit_json, say
    from ingest.store import status as looking

    with open_store(store, rules) as opened:
        matters, history = looking.status(opened, date.today())
    due, coming = [m for m in matters if m.due], [m for m in matters if not m.due]
    if json:
        for matter in matters:
            emit_json(matter.model_dump(mode="json"))
    else:
        for matter in due:
            _show(matter)
            emit(f"    to do: {matter.remedy}")
        if any(matter.kind in ("review", "hold") for matter in due):
            say("decide on the review page, or with `eurex-ingest decide ID`; its --help lists the decisions")
        emit(f"{len(due)} due" if due else "nothing needs a person")
        if coming:
            emit()
            emit(
                f"{len(coming)} not due yet"
                + f", the first {_COMING_SHOWN}" * (len(coming) > _COMING_SHOWN)
                + ":"
            )
        for matter in coming[:_COMING_SHOWN]:
            _show(matter)
    if history:
        say(f"not listed: {counted(history, 'backfilled action')} of the past, for which no series wait")
    if due:
        raise typer.Exit(1)


def _show(matter: "Matter") -> None:
    from ingest.cli.output import emit

    day = f"last cum day {matter.last_cum_day}" if matter.last_cum_day else None
    emit("  ".join(filter(None, (matter.kind, matter.subject, matter.company, day))))
    emit(f"    {matter.cause}")


def backup(
    path: Annotated[Path, typer.Argument(metavar="PATH", help="A new or empty folder.")],
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """Copy the store as of one moment, also while a watcher runs. The copy is a store."""
    from ingest.cli.output import say
    from ingest.store import backup as copying

    with open_store(store) as opened:
        count, damaged = copying.backup(opened, path)
    say(f"the store is copied to {path}, with {count - len(damaged)} originals")
    for source in damaged:
        say(f"{source}: its original is missing or damaged in {store}; restore it from an older backup")
    if damaged:
        raise typer.Exit(1)
