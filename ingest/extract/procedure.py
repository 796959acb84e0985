"""What a notice's procedure prints: the formula, the rounding of lots, and signs that pages are missing."""

import re

from ingest.extract.codes import Code
from ingest.extract.draft import Draft
from ingest.extract.outline import Outline
from ingest.extract.text import Span, Text
from ingest.model.events import CashPayout
from ingest.model.notice import Finding, Notice
from ingest.read.document import Document

# In a formula, only S can stand before the digit, whatever OCR made of it.
_SYMBOL = r"[Ss$§583]{1,2} ?(?:[1-4][iı]?|[lLIiıtZ])"
_DIFFERENCE = re.compile(rf"(?<![^\W_])({_SYMBOL})[\s=:]{{1,6}}({_SYMBOL})\s{{0,3}}([-–]|[^\W\d]{{4,10}})")
_QUOTIENT = re.compile(
    rf"(?:\s?\(R\))?[\s=:|]{{1,6}}(?:R ?= ?)?\(?({_SYMBOL}) ?(?:[/:÷]|"
    rf"[17](?=[S.]))[ .]?({_SYMBOL})\)?(?![^\W_])"
    r"( ?[*x×·] ?\(?\d+ ?/ ?\d+\)?| ?[-+*x×·/] ?[\dS(][^\n]{0,40})?"
)
_FIRST_SYMBOL = re.compile(rf"(?<![^\W_])({_SYMBOL})[\s=:]{{1,6}}$")
_PAGE_NUMBER = re.compile(r" (\d{1,3}) ?(?:of|von|/) ?(\d{1,3})\b")
_TERMS = {
    "special": "special_dividend",
    "repayment": "special_dividend",
    "ordinary": "ordinary_dividend",
    "dividend": "ordinary_dividend",
}


def _symbol(written: str) -> str:
    last = re.sub(r"(?<=[1-4])[iı]$", "", written)[-1]
    return "S" + (last if last.isdigit() else "2" if last == "Z" else "1")


def read_formula(text: Text, draft: Draft) -> dict[str, str] | None:
    formula: dict[str, str] = {}

    def enter(name: str, term: str, span: Span, *symbols: str) -> None:
        noise = [symbol for symbol in symbols if symbol != _symbol(symbol)]
        repair = ", ".join(f"'{symbol}' read as {_symbol(symbol)}" for symbol in noise) or None
        if formula.setdefault(name, term) != term:
            draft.doubt(
                "formula", "formula", f"the formula defines {name} in two ways", [formula[name], term]
            )
        draft.cite(f"formula.{name}", Code(*span, term, repair), "procedure.formula")

    for close in text.tagged("procedure.close")[:20]:
        if first := _FIRST_SYMBOL.search(text.body, max(0, close.start - 12), close.start):
            enter(_symbol(first[1]), "close", Span(first.start(), close.end), first[1])
    start = next(iter(draft.citations[f"formula.{name}"].span.start for name in formula), 0)
    for line in _DIFFERENCE.finditer(text.body, start):
        minus = text.cue_after("procedure", line.start(3))
        if line[3] in "-–" or (minus and minus.tag == "minus"):
            end = min(text.line(line.end() + 1).end, line.end() + 45)
            cue = next(iter(text.cues("amount", line.end(), end)), None)
            term = _TERMS.get(cue.tag if cue else "") or text.quote(Span(line.end(), end))
            if (
                cue
                and cue.tag == "dividend"
                and len(text.quote(cue).split()) == 1
                and text.words_between(line.end(), cue.start)
            ):
                term = text.quote(Span(line.end(), cue.end))  # its adjective was not understood
            enter(
                _symbol(line[1]),
                f"{_symbol(line[2])} - {term}",
                Span(line.start(), cue.end if cue else end),
                line[1],
                line[2],
            )
    for cue in text.tagged("result.r_factor", start)[:50] if formula else ():
        if quotient := _QUOTIENT.match(text.body, cue.end):
            rest = re.sub(r"^[*x×·] ?\(?(\d+) ?/ ?(\d+)\)?$", r"* \1 / \2", (quotient[3] or "").strip())
            term = f"{_symbol(quotient[1])} / {_symbol(quotient[2])} {rest}".strip()
            enter("R", term, Span(cue.start, quotient.end()), quotient[1], quotient[2])
    return formula if set(formula) - {"S1"} else None


def read_lots(text: Text, draft: Draft) -> bool | None:
    """Whole lots win: a notice on them may still settle the fractions of older series in cash."""
    for whole, tag in ((True, "whole_lots"), (False, "fractional_lots")):
        if cues := text.tagged(f"procedure.{tag}"):
            draft.cite("whole_share_lots", cues[0], f"procedure.{tag}")
            return whole
    return None


def missing_pages(text: Text, outline: Outline, document: Document, notice: Notice) -> Finding | None:
    """A file of pages that lacks some needs review. A text that stops early is merely incomplete."""
    sign = _gap_in_numbering(text, document) or (
        outline.sheet and _missing_part(text, outline, document, notice)
    )
    if not sign:
        return None
    message = f"{sign}; pages may be missing"
    return Finding(
        status="needs_review" if document.pages else "incomplete", code="pages_missing", message=message
    )


def _gap_in_numbering(text: Text, document: Document) -> str | None:
    numbers = [
        found
        for cue in text.tagged("heading.page_number")[:200]
        if (found := _PAGE_NUMBER.match(text.body, cue.end))
    ]
    total = max((int(found[2]) for found in numbers), default=0)
    present = len({found[1] for found in numbers})
    if total > (document.pages or present) or (present < len(numbers) and present < total and document.pages):
        return (
            f"the notice has {total} pages, but the file holds {min(document.pages or present, present + 1)}"
        )
    return None


def _missing_part(text: Text, outline: Outline, document: Document, notice: Notice) -> str | None:
    kinds = {event.kind for event in notice.events}
    if not kinds - {"name_change", "isin_change", "delisting"} or notice.cancelled:
        return None
    if outline.announcement.end == len(text.body):
        return "the sheet ends before its procedure"
    if kinds & {"merger", "takeover", "spin_off"}:
        return None
    if all(isinstance(event, CashPayout) for event in notice.events) and not notice.formula:
        return "the procedure has no formula"
    for group, name in (({"option"}, "options"), ({"future", "dividend_future"}, "futures")):
        products = [product for product in notice.products if product.type in group]
        if products and not any(product.standard_size for product in products):
            return f"the procedure gives no standard size for the {name}"
    last_words = text.body.split()[-1:]
    if document.pages and text.grammar.common_words[text.language].intersection(
        word.lower() for word in last_words
    ):
        return "the text breaks off in the middle of a sentence"
    return None
