"""Commands on what the store holds."""

from enum import Enum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ingest.cli.filters import Isin, Product, Since, Status, Until, filters_of
from ingest.cli.options import (
    DEFAULT_STORE,
    JsonOption,
    KnownOption,
    Ocr,
    OcrOption,
    RulesOption,
    StoreOption,
    open_store,
    store_reader,
)

if TYPE_CHECKING:
    from ingest.store.queries import Row

_OF_THE_RECORD = ("events", "products", "isin", "effective_date", "derived")
_DERIVED = " *"
Id = Annotated[str, typer.Argument(metavar="ID", help="An action's id, or the start of it.")]


class Verb(Enum):
    correct = "correct"
    approve = "approve"
    confirm = "confirm"
    reject = "reject"
    reopen = "reopen"
    split = "split"
    release = "release"
    exclude = "exclude"


def list_(
    documents: Annotated[bool, typer.Option("--documents", help="A line for each document instead.")] = False,
    isin: Isin = None,
    product: Product = None,
    status: Status = None,
    since: Since = None,
    until: Until = None,
    json: JsonOption = False,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """List the stored actions, and what each is waiting for."""
    from ingest.cli.output import emit_json, say, table
    from ingest.store.queries import find_actions, find_documents, state_text

    filters = filters_of(isin, product, status, since, until)
    with open_store(store) as opened:
        rows = find_documents(opened, filters) if documents else find_actions(opened, filters)
        if json:
            for row in rows:
                emit_json(row)
            return
        if documents:
            header = ("sha256", "status", "source", "action or cause")
            lines = [
                (row["sha256"][:12], row["status"], row["source"], row["action"] or row["message"])
                for row in rows
            ]
        else:
            header = ("id", "company", "events", "state")
            lines = [(row["id"] + _mark(row), row["company"], row["events"], state_text(row)) for row in rows]
    if lines:
        table(lines, header)
        if any(line[0].endswith(_DERIVED) for line in lines):
            say(f"{_DERIVED.strip()} the ISIN or the ex-date is derived; `eurex-ingest show` says from what")
    else:
        say("nothing is stored that fits")


def _mark(action: "Row") -> str:
    return _DERIVED * bool(action["derived"].keys() & {"isin", "effective_date"})


def _show_state(action: "Row") -> None:
    from ingest.cli.output import emit
    from ingest.store.queries import state_text

    emit(f"{action['id']} (revision {action['revision']}): {state_text(action)}")
    for hold in action["holds"]:
        emit(f"  {hold['check']}: {hold['remedy']}")


def show(name: Id, json: JsonOption = False, store: StoreOption = DEFAULT_STORE) -> None:
    """Show one action with its documents, history and output."""
    from ingest.cli.display import show_evidence, show_notice
    from ingest.cli.output import emit, emit_json, table
    from ingest.store import history, queries

    with open_store(store) as opened:
        action = queries.get_action(opened, name)
        details, notice = history.details(opened, action), queries.record_of(opened, action)
    if json:
        emit_json(
            details.pop("record")
            | {key: value for key, value in details.items() if key not in _OF_THE_RECORD}
        )
        return
    _show_state(action)
    show_notice(notice)
    show_evidence(notice)
    emit()
    table(history.timeline(details), indent="  ")


def decide(
    name: Id,
    verdict: Annotated[
        Verb, typer.Argument(metavar="correct|approve|confirm|reject|reopen|split|release|exclude")
    ],
    values: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[FIELD=VALUE|FILE]...",
            help="For correct, such as events.0.amount=2.50. For exclude, a file that a hold names. "
            "For split, the second action's documents, if ex-date and terms do not tell them apart.",
        ),
    ] = None,
    by: Annotated[
        str | None, typer.Option(metavar="NAME", help="Who decides. Default: the logged-in user.")
    ] = None,
    note: Annotated[str, typer.Option(metavar="TEXT", help="Why.")] = "",
    revision: Annotated[
        int | None, typer.Option(metavar="N", help="Refuse if the action has changed since this revision.")
    ] = None,
    store: StoreOption = DEFAULT_STORE,
    rules: RulesOption = None,
) -> None:
    """Correct, approve, release, split or reject an action, as the review page does."""
    from ingest.model.errors import UsageError
    from ingest.store import review as reviewing
    from ingest.store.queries import documents_of, get_action

    files = (values or []) if verdict in (Verb.split, Verb.exclude) else []
    pairs = [] if files else [value.partition("=") for value in values or ()]
    if bool(pairs) != (verdict == Verb.correct) or not all(sign for _, sign, _ in pairs):
        raise UsageError("give FIELD=VALUE pairs with correct, and only with it")
    if verdict == Verb.exclude and not files:
        raise UsageError("exclude needs the name of a file; `eurex-ingest show` gives it with the hold")
    with open_store(store, rules) as opened:
        documents = documents_of(opened, get_action(opened, name)["id"])
        reviewing.decide(
            opened,
            name,
            verdict.value,
            by or reviewing.login(),
            values={field: value for field, _, value in pairs},
            files=files,
            note=note,
            revision=revision,
        )
        actions = {(own := get_action(opened, document["sha256"]))["id"]: own for document in documents}
    for action in actions.values():
        _show_state(action)


def fixture(
    name: Id,
    folder: Annotated[Path, typer.Argument(metavar="FOLDER")],
    store: StoreOption = DEFAULT_STORE,
    rules: RulesOption = None,
) -> None:
    """Save an action's documents, with their reviewed records, as regression fixtures."""
    from ingest.cli.output import emit, write_all
    from ingest.regress import fixture_files
    from ingest.store.queries import get_action

    with open_store(store, rules) as opened:
        files = fixture_files(opened, get_action(opened, name))
    write_all(folder, files)
    for file_name in files:
        emit(str(folder / file_name))


def review(
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="The port on 127.0.0.1; 0 takes a free one.")
    ] = 8765,
    store: StoreOption = DEFAULT_STORE,
    rules: RulesOption = None,
    known: KnownOption = None,
    ocr: OcrOption = Ocr.auto,
) -> None:
    """Start the review page on this machine."""
    from ingest.cli.output import say
    from ingest.web.app import serve

    with open_store(store, rules, create=True) as opened:
        serve(
            store,
            store_reader(opened, rules, known, ocr),
            port,
            lambda url: say(f"The review page is at {url} (Ctrl-C stops it)"),
        )
