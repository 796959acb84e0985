"""What a notice's procedure prints: the formula, the rounding of lots, and signs that pages are missing."""

import re

from ingest.extract.language import tags as tag
from ingest.extract.layout.parts import Family, Layout, Zone, cues_in
from ingest.extract.record.kinds import OFFERS
from ingest.extract.record.notes import Found, Note, cite
from ingest.extract.statements.types import Lots, Statements
from ingest.model.events import ADMINISTRATIVE, CashPayout
from ingest.model.notice import Finding, Notice, doubt

_PAGE_NUMBER = re.compile(r" (\d{1,3}) ?(?:[a-z]{2,3}|/) ?(\d{1,3})\b")


def read_formula(layout: Layout) -> Found[dict[str, str] | None]:
    formula: dict[str, str] = {}
    notes: list[Note] = []
    for place, symbol, term in layout.formula:
        if formula.setdefault(symbol, term) != term:
            notes.append(
                doubt(
                    "formula", "formula", f"the formula defines {symbol} in two ways", [formula[symbol], term]
                )
            )
        notes += cite(f"formula.{symbol}", place, "procedure.formula")
    return Found(formula, notes) if set(formula) - {"S1"} else Found(None)


def read_lots(statements: Statements) -> Found[bool | None]:
    """Whole lots win: a notice on them may still settle the fractions of older series in cash."""
    said = max(statements.of(Lots), key=lambda said: said.what.whole, default=None)
    if said is None:
        return Found(None)
    rule = (tag.Procedure.WHOLE_LOTS if said.what.whole else tag.Procedure.FRACTIONAL_LOTS).rule
    return Found(said.what.whole, cite("whole_share_lots", said, rule))


def missing_pages(layout: Layout, pages: int, notice: Notice) -> Finding | None:
    """A file of pages that lacks some needs review. A text that stops early is merely incomplete."""
    sign = _gap_in_numbering(layout, pages)
    if not sign and layout.head.family == Family.SHEET:
        sign = _missing_part(layout, pages, notice)
    if not sign:
        return None
    status = "needs_review" if pages else "incomplete"
    return Finding.model_validate(
        {"status": status, "code": "pages_missing", "message": f"{sign}; pages may be missing"}
    )


def _gap_in_numbering(layout: Layout, pages: int) -> str | None:
    numbers = [
        found
        for unit, cue in cues_in(layout.units, tag.Heading.PAGE_NUMBER)
        if (found := _PAGE_NUMBER.match(unit.passage.text, cue.end))
    ]
    total = max((int(found[2]) for found in numbers), default=0)
    present = len({found[1] for found in numbers})
    if total > (pages or present) or (present < len(numbers) and present < total and pages):
        return f"the notice has {total} pages, but the file holds {min(pages or present, present + 1)}"
    return None


def _missing_part(layout: Layout, pages: int, notice: Notice) -> str | None:
    kinds = {event.kind for event in notice.events}
    if not kinds - ADMINISTRATIVE or notice.cancelled:
        return None
    body = [unit.passage for unit in layout.units if unit.zone != Zone.MARGIN]
    if not layout.formula and not any(passage.has(tag.Heading.PROCEDURE) for passage in body):
        return "the sheet ends before its procedure"
    if kinds & {*OFFERS, "spin_off"}:
        return None
    if all(isinstance(event, CashPayout) for event in notice.events) and not notice.formula:
        return "the procedure has no formula"
    for group, name in (({"option"}, "options"), ({"future", "dividend_future"}, "futures")):
        products = [product for product in notice.products if product.type in group]
        if products and not any(product.standard_size for product in products):
            return f"the procedure gives no standard size for the {name}"
    if pages and body[-1].text.split()[-1].lower() in body[-1].notation.small_words:
        return "the text breaks off in the middle of a sentence"
    return None
