"""Puts the parts of a record together, with the notes of each."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from ingest.extract.language.lexicon import Lexicon
from ingest.extract.language.spans import Span, overlaps
from ingest.extract.layout.parts import Layout, Unit, Zone
from ingest.extract.record.changes import new_name_in, read_changes
from ingest.extract.record.company import read_company
from ingest.extract.record.dates import read_dates
from ingest.extract.record.events import Given, read_events
from ingest.extract.record.excuses import excuses
from ingest.extract.record.factor import fits_factor, in_right_unit
from ingest.extract.record.isins import read_isins
from ingest.extract.record.kinds import read_kinds
from ingest.extract.record.notes import Citation, Note, Proven, Quoted, Unproven
from ingest.extract.record.origin import judge_origin
from ingest.extract.record.procedure import missing_pages, read_formula, read_lots
from ingest.extract.record.products import read_products
from ingest.extract.record.result import lots_shown, read_result, with_product_types
from ingest.extract.record.settlement import read_settlement
from ingest.extract.record.stages import Log, read_log
from ingest.extract.record.state import with_state
from ingest.extract.record.timeline import with_stages
from ingest.extract.record.unknowns import unknown_passages
from ingest.extract.statements.setting import Setting
from ingest.extract.statements.types import Adjusted, Doubtful, Statements, Unknown, Unread
from ingest.model.notice import Finding, Notice, doubt


class Draft(NamedTuple):
    """A record's values, before its evidence is placed on the page and its checks are run."""

    notice: Notice
    citations: dict[str, Citation]
    findings: list[Finding | Quoted]
    proven: set[str]
    # The rows of a result, those that the printed R-factor bears out, and those that were not read in full.
    rows: list[Unit]
    proven_rows: list[Span]
    unread_rows: list[Span]


def assemble(
    text: str,
    layout: Layout,
    setting: Setting,
    statements: Statements,
    lexicon: Lexicon,
    pages: int,
    is_noisy: bool,
) -> Draft:
    notation = lexicon.notation
    kinds = read_kinds(statements)
    company = read_company(layout.head, statements, kinds, notation)
    isins = read_isins(layout, statements, company.value, kinds, notation)
    published = read_result(statements, company.value, kinds, notation)
    log = read_log(layout, statements) if setting.is_deal else Log()
    renamed = new_name_in(layout.table)
    events = read_events(
        Given(statements, kinds, company.value, isins.value.new, renamed, published.value, log, notation)
    )
    products = read_products(layout, statements, company.value, notation)
    dates = read_dates(layout.head, statements, log, setting.is_deal)
    settlement, changes = (
        read_settlement(statements, log, layout.prices, events.value),
        read_changes(layout.table),
    )
    formula, lots = read_formula(layout), read_lots(statements)
    result = with_product_types(in_right_unit(published.value, events.value), products.value)
    notice = Notice(
        language=setting.language,
        company=company.value,
        isin=isins.value.old and isins.value.old.value,
        whole_share_lots=lots_shown(result) if lots.value is None else lots.value,
        events=events.value,
        products=products.value,
        formula=formula.value,
        result=result,
        settlement=settlement.value,
        changes=changes.value,
    ).model_copy(update=dates.value)
    state = with_state(with_stages(notice, statements, log), statements, log)
    notes: list[Note] = [
        *filter(None, [judge_origin(layout, statements, kinds, state.value)]),
        *layout.findings,
        *(doubt(said.what.code, said.what.field, said.what.message) for said in statements.of(Doubtful)),
        *(
            n
            for part in (
                company,
                isins,
                published,
                events,
                products,
                dates,
                settlement,
                changes,
                formula,
                lots,
                state,
            )
            for n in part.notes
        ),
        *filter(None, [missing_pages(layout, pages, state.value)]),
    ]
    citations = {note.field: note for note in notes if isinstance(note, Citation)}
    if result and published.value and result.currency != published.value.currency:
        citations["result.close"] = replace(
            citations["result.close"], repair="in pence, as the printed R-factor shows"
        )
    by_factor = fits_factor(events.value, result)
    terms = [cited.span for field, cited in citations.items() if by_factor and _is_a_term(field)]
    cited = {
        said.unit.start
        for said in statements.of(Unknown)
        if any(overlaps(own.span, said.sentence) for field, own in citations.items() if _is_a_figure(field))
    }
    unknown: Iterable[Quoted] = ()
    if statements.has(Unknown):
        excuse = excuses(text, layout, setting, statements, lexicon, is_noisy)
        unknown = unknown_passages(text, statements, excuse, terms, log.past - cited)
    proven = {note.field for note in notes if isinstance(note, Proven)}
    return Draft(
        state.value,
        citations,
        list(_standing([*unknown, *notes], proven, by_factor)),
        proven,
        [unit for unit in layout.units if unit.zone == Zone.ROW],
        [said.span for said in statements.of(Adjusted) if said.what.is_proven],
        [said.span for said in statements.of(Unread)],
    )


def _is_a_term(field: str) -> bool:
    return field.startswith("events.") and not field.endswith(".kind")


def _is_a_figure(field: str) -> bool:
    return field.endswith(("cash", "shares_received", "_date", "isin"))


def _standing(notes: Sequence[Note], proven: set[str], by_factor: bool) -> Iterator[Finding | Quoted]:
    """The doubts that no proof has lifted, and of those on one passage only the first."""
    quoted: list[Quoted] = []
    for note in notes:
        if isinstance(note, Unproven) and not by_factor and note.field not in proven:
            note = note.doubt
        if isinstance(note, Finding):
            yield note
        elif isinstance(note, Quoted) and not any(_same_cause(note, other) for other in quoted):
            quoted.append(note)
            yield note


def _same_cause(note: Quoted, earlier: Quoted) -> bool:
    is_next = note.finding.code == earlier.finding.code == "unaccounted"
    return is_next or overlaps(note.span, earlier.span)
