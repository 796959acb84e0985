"""Commands that read documents and store nothing."""

from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from ingest.cli.options import Files, JsonOption, KnownOption, Ocr, OcrOption, RulesOption, make_reader


def parse(
    files: Files,
    json: JsonOption = False,
    explain: Annotated[bool, typer.Option("--explain", help="Show where each value came from.")] = False,
    rules: RulesOption = None,
    known: KnownOption = None,
    ocr: OcrOption = Ocr.auto,
) -> None:
    """Read notices and print a record for each."""
    from ingest.cli.output import emit, say
    from ingest.intake.parsing import parsed

    failed = False
    for notice in parsed(make_reader(rules, known, ocr), files):
        failed |= notice.status not in ("accepted", "incomplete")
        if not notice.is_notice or (json and notice.status == "needs_review"):
            say(f"{notice.source}: {'needs review: ' * notice.is_notice}{notice.problems[0]}")
        if json:
            print(notice.model_dump_json(), flush=True)
        elif notice.is_notice:
            from ingest.cli.display import show_evidence, show_notice

            emit(f"{notice.source}: {notice.status.replace('_', ' ')}")
            show_notice(notice)
            if explain:
                show_evidence(notice)
            emit()
    raise typer.Exit(failed)


def verify(
    files: Files,
    json: JsonOption = False,
    rules: RulesOption = None,
    known: KnownOption = None,
    ocr: OcrOption = Ocr.auto,
) -> None:
    """Recompute every figure of a published result, and list the differences."""
    from ingest.api import as_notice
    from ingest.cli.output import emit, emit_json, say, table
    from ingest.engine.verify import verify as recompute
    from ingest.model.errors import IngestError

    reader, failed = make_reader(rules, known, ocr), False
    for path in files:
        try:
            notice = as_notice(path, reader)
            if not (comparisons := recompute(notice, reader.rules.conventions)):
                cause = (
                    "it holds no published result; give a page with an R-factor"
                    if notice.is_notice
                    else notice.problems[0]
                )
                raise IngestError(f"{path}: {cause}")
        except IngestError as error:
            say(str(error))
            failed = True
            continue
        counts = Counter(comparison.verdict for comparison in comparisons)
        failed |= bool(counts["differs"]) or notice.status == "needs_review"
        if json:
            emit_json(
                {
                    "source": notice.source,
                    "status": notice.status,
                    "figures": [c.model_dump() for c in comparisons],
                }
            )
        else:
            emit(
                f"{notice.source}: {counts['agrees']} figures agree, {counts['differs']} differ, "
                f"{counts['unchecked']} cannot be checked"
            )
            if others := [
                (c.verdict, c.figure, c.published, c.computed, c.note)
                for c in sorted(comparisons, key=lambda c: c.verdict)
                if c.verdict != "agrees"
            ]:
                table(others, ("", "figure", "published", "computed", ""), "  ")
        for finding in notice.findings:
            if finding.status == "needs_review" and finding.field != "result.r_factor":
                say(f"{notice.source}: needs review: {finding.message}")
    raise typer.Exit(failed)


def schema() -> None:
    """Print the JSON Schema of a record, as parse and export write it."""
    import json

    from ingest.export.records import record_schema

    print(json.dumps(record_schema(), indent=1))


def regress(
    folder: Annotated[
        Path, typer.Argument(metavar="FOLDER", help="Documents, each with its expected record as NAME.json.")
    ],
    update: Annotated[
        bool, typer.Option("--update", help="Write the present readings as the expectations.")
    ] = False,
    rules: RulesOption = None,
    known: KnownOption = None,
    ocr: OcrOption = Ocr.auto,
) -> None:
    """Compare each document in a folder with its expected record."""
    from ingest import regress as regression
    from ingest.cli.output import counted, emit, table
    from ingest.intake.pool import Pool

    verdicts = []
    with Pool(make_reader(rules, known, ocr)) as pool:
        for verdict in regression.run(folder, pool, update):
            verdicts.append(verdict)
            if not verdict.passed:
                outcome = (
                    "expectation written" if update else verdict.trouble or verdict.status.replace("_", " ")
                )
                emit(f"{verdict.path}: {outcome}{' - SILENT ERROR' * verdict.is_silent}")
                table(
                    ((d.field, f"expected {d.expected}", f"got {d.got}") for d in verdict.differences),
                    indent="  ",
                )
    if any(not verdict.passed for verdict in verdicts):
        emit()
    table(
        regression.accuracy(verdicts),
        ("format", "language", "documents", "fields", "right", "accepted", "silent errors"),
    )
    failures = sum(not verdict.passed for verdict in verdicts)
    emit(
        f"\n{len(verdicts) - failures} of {len(verdicts)} documents as expected"
        + (f"; {counted(failures, 'expectation')} written" if update else "")
    )
    raise typer.Exit(bool(failures) and not update)
