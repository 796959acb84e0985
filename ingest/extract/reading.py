"""One pass over a text: from its outline to the record's values, with their citations and doubts."""

from ingest.extract import state
from ingest.extract.candidates import find_amounts, find_dates
from ingest.extract.company import read_company
from ingest.extract.dates import read_dates
from ingest.extract.draft import Draft
from ingest.extract.events import EventReader
from ingest.extract.factor_fit import fits_factor, with_price_unit
from ingest.extract.isins import find_isins, read_isins
from ingest.extract.kinds import read_kinds
from ingest.extract.outline import Outline, read_outline
from ingest.extract.procedure import missing_pages, read_formula, read_lots
from ingest.extract.products import Mention, read_products
from ingest.extract.results import ResultReader
from ingest.extract.sheet import read_sheet
from ingest.extract.text import Span, Text
from ingest.model.notice import Notice
from ingest.model.result import Result
from ingest.read.document import Document
from ingest.rules import Rules


def read_values(document: Document, body: str, rules: Rules) -> tuple[Notice, Draft]:
    """`body` is the document's text, or that text with all but one of a feed's entries blanked."""
    text, draft = Text(body, rules), Draft()
    days, isins = find_dates(text), find_isins(text)
    outline = read_outline(text, read_sheet(text, document, draft), days)
    start = outline.announcement.start
    mentions, titled = read_kinds(text, outline)
    kinds = set(mentions)
    company = read_company(text, outline, kinds, draft)
    results = ResultReader(text, start, company, draft)
    result = results.result()
    text.language = _language(text, outline, results.spans)

    identifiers = read_isins(text, outline, isins, company, kinds, draft)
    taken = results.spans + [Span(*item[:2]) for item in days] + [Span(*item[:2]) for item in isins]
    amounts = find_amounts(text, start, len(text.body), taken)
    events = EventReader(text, outline, draft, mentions, titled, company, identifiers.new, result).read(
        amounts
    )
    kinds = {event.kind for event in events}
    result = with_price_unit(result, events, draft)
    draft.settle(by_factor=fits_factor(events, result))
    tabled = [Mention(code, None, "isin.table") for code in identifiers.table_codes]
    lots = read_lots(text, draft)
    notice = Notice(
        language=text.language,
        company=company,
        isin=identifiers.old.value if identifiers.old else None,
        conditional=not (result and result.figures) and state.is_conditional(text, outline, draft),
        cancelled=state.is_cancelled(text, outline, kinds, draft),
        update=state.is_update(text, outline),
        whole_share_lots=_lots_in_result(result) if lots is None else lots,
        events=tuple(events),
        products=tuple(read_products(text, outline, tabled + results.mentions, draft)),
        formula=read_formula(text, draft),
        result=result,
    ).model_copy(
        update=read_dates(
            text,
            outline,
            [day for day in days if not any(s.start <= day.start < s.end for s in results.spans[:50])],
            kinds,
            draft,
        )
    )
    draft.findings += filter(
        None, (state.lookalike(text, outline, notice), missing_pages(text, outline, document, notice))
    )
    return notice, draft


def _language(text: Text, outline: Outline, result_lines: list[Span]) -> str:
    """That of the announcement: a German text may stand in an English page."""
    start, end = outline.announcement
    end = min(end, start + 3000, *(line.start for line in result_lines[:1]))
    words = text.body[start:end].lower().split()
    if len(words) < 8:
        words = text.body[:3000].lower().split()
    return max(
        text.grammar.common_words,
        key=lambda code: sum(map(text.grammar.common_words[code].__contains__, words)),
    )


def _lots_in_result(result: Result | None) -> bool | None:
    """A page without a word on lots shows them: an option's new size has a fraction."""
    sizes = [f for f in result.figures if f.name == "contract_size"] if result else []
    return (
        False
        if any(
            f.new % 1 and (f.type in ("option", "lepo") or (f.type is None and f.new_version)) for f in sizes
        )
        else None
    )
