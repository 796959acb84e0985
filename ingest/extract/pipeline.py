"""From a Document to a checked Notice."""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial

from ingest.checks.record import checked
from ingest.extract.cover import cover_remarks
from ingest.extract.language.lexicon import Lexicon, lexicon
from ingest.extract.language.spans import Span, overlaps
from ingest.extract.layout.batch import starts
from ingest.extract.layout.cut import cut
from ingest.extract.record.assemble import Draft, assemble
from ingest.extract.record.notes import Quoted
from ingest.extract.remarks import remark_findings
from ingest.extract.scan.codes import Known
from ingest.extract.scan.doubts import is_noisy, scan_doubts
from ingest.extract.scan.mentions import name_places, with_name
from ingest.extract.scan.phrases import broken_phrases, respelt
from ingest.extract.scan.second_look import (
    Proof,
    misread_words,
    other_proofs,
    places_of,
    rewritten,
    second_look,
)
from ingest.extract.statements.read import read_statements
from ingest.extract.statements.setting import setting_of
from ingest.model.events import NAMES
from ingest.model.notice import COVER, UNKNOWN, Box, Evidence, Finding, Notice, doubt
from ingest.read.document import ENTRY_BREAK, Document, Remark
from ingest.rules import Rules

_MAX_FEED_ENTRIES = 100
_OF_A_HEADER = ("company", "isin", "issue_date", "effective_date", "products")


def extract(document: Document, rules: Rules, known: Known) -> tuple[Notice, str]:
    """The record, and the text to which its evidence refers."""
    words = lexicon(rules)
    noisy = is_noisy(document, words)
    read = partial(_record, rules=rules, known=known, noisy=noisy)
    proof, notice = _proofread(document, words, known, read)
    if noisy and not document.ocr_pages and (mended := respelt(document, notice, words)).repairs:
        second = read(mended)
        if second.is_notice and (not notice.is_notice or len(second.findings) <= len(notice.findings)):
            proof, notice = mended, second
    if document.exactly and _doubts_on_the_header(notice):
        second = read(exact := Proof(document.exactly(), [], []))
        if second.is_notice and _doubts_on_the_header(second) < _doubts_on_the_header(notice):
            proof, notice = exact, second
    more = remark_findings(document.remarks, notice, words)
    if noisy and notice.status in ("accepted", "incomplete"):
        more += (_placed(found, proof) for found in broken_phrases(proof.document, notice, words, read))
    return notice.with_findings([*notice.findings, *more]) if more else notice, proof.document.text


def _proofread(
    document: Document, words: Lexicon, known: Known, read: Callable[[Proof], Notice]
) -> tuple[Proof, Notice]:
    """A scan's values are read again first, then its names and what was not understood."""
    looks = second_look(document, words)
    places = places_of(looks, document, words, known)
    notice = read(proof := rewritten(document, places))
    if named := name_places(document, names := _names_in(notice), words):
        places = with_name(places_of(looks, document, words, known, names), named, document)
        notice = read(proof := rewritten(document, places))
    if misread := misread_words(document, proof, _not_understood(notice), words, places):
        places = [*places, *misread]
        notice = read(proof := rewritten(document, places))
    if any(finding.code == "total" for finding in notice.findings):
        # The parts do not add up. If exactly one other reading makes them, the notice has proved it.
        retries = [(other, read(other)) for other in other_proofs(document, places)]
        sound = [pair for pair in retries if pair[1].status != "needs_review"]
        return sound[0] if len(sound) == 1 else (proof, notice)
    return proof, notice


def batch_starts(document: Document, notice: Notice, rules: Rules) -> list[int]:
    """Several notices never pass for one, so only a doubtful record is looked at."""
    return starts(document, lexicon(rules)) if notice.status == "needs_review" else []


def with_cover(notice: Notice, cover: Document, notes: Sequence[str], rules: Rules) -> Notice | None:
    """An attached notice's record with the doubts that the text around it raises; None without any."""
    is_mail = cover.format == "mail"
    margins = "\n\n".join([*notes, "" if is_mail else cover.text]).split("\n\n")
    remarks = [*cover_remarks(cover.text * is_mail, lexicon(rules)), *cover.remarks]
    remarks += (Remark("margin", text) for text in margins)
    findings = [
        own.model_copy(update={"code": COVER}) for own in remark_findings(remarks, notice, lexicon(rules))
    ]
    return notice.model_copy(update={"evidence": {}}).with_findings(findings) if findings else None


def _names_in(notice: Notice) -> list[str]:
    others = (value for event in notice.events for field, value in event if field in NAMES)
    return list(dict.fromkeys(filter(None, (notice.company, *others))))


def _not_understood(notice: Notice) -> list[Span]:
    quoted = (own.evidence for own in notice.findings if own.code == UNKNOWN and own.evidence)
    return [Span(evidence.start or 0, evidence.end or 0) for evidence in quoted]


def _doubts_on_the_header(notice: Notice) -> int:
    """A label and its value can come apart where a header's cells are wrapped or centred."""
    return sum(
        bool(finding.evidence and finding.evidence.page == 1)
        or (finding.field or "").startswith(_OF_A_HEADER)
        for finding in notice.findings
        if finding.status == "needs_review"
    )


def _read(document: Document, text: str, words: Lexicon, noisy: bool) -> Draft:
    """The stages of one reading."""
    layout = cut(document, text, words)
    setting = setting_of(layout, words.notation)
    statements = read_statements(layout, setting)
    return assemble(text, layout, setting, statements, words, document.pages, noisy)


def _record(proof: Proof, rules: Rules, known: Known, noisy: bool) -> Notice:
    document, words = proof.document, lexicon(rules)
    draft = (
        _read_feed(document, words)
        if document.format == "feed"
        else _read(document, document.text, words, noisy)
    )
    findings = [_placed(finding, proof) for finding in draft.findings]
    if dismissal := [finding for finding in findings if finding.status == "not_a_notice"]:
        return Notice(language=draft.notice.language).with_findings(dismissal)
    evidence = {
        field: _evidence(proof, own.span, own.rule, own.repair) for field, own in draft.citations.items()
    }
    notice = draft.notice.model_copy(update={"evidence": evidence})
    notice, doubts = scan_doubts(notice, draft, proof, rules, known, noisy)
    return checked(
        notice.model_copy(update={"findings": (*findings, *(_placed(own, proof) for own in doubts))}), rules
    )


def _read_feed(document: Document, words: Lexicon) -> Draft:
    """A news feed's one entry that is a notice."""
    drafts, offset = [], 0
    for entry in document.text.split(ENTRY_BREAK)[:_MAX_FEED_ENTRIES]:
        drafts.append(_read(document, "\n" * offset + entry, words, noisy=False))
        offset += len(entry) + len(ENTRY_BREAK)
    notices = [
        d
        for d in drafts
        if not any(isinstance(f, Finding) and f.status == "not_a_notice" for f in d.findings)
    ]
    if len(notices) > 1:
        several = doubt(
            "company", None, f"the feed holds {len(notices)} notices; save each as a file of its own"
        )
        return notices[0]._replace(findings=[*notices[0].findings, several])
    return (notices or drafts)[0]


def _placed(finding: Finding | Quoted, proof: Proof) -> Finding:
    if isinstance(finding, Finding):
        return finding
    return finding.finding.model_copy(
        update={"evidence": _evidence(proof, finding.span, finding.finding.code, None)}
    )


def _evidence(proof: Proof, span: Span, rule: str, repair: str | None) -> Evidence:
    page, box = proof.document.locate(*span) or (None, None)
    repairs = [note for place, note in proof.repairs if overlaps(place, span)] + ([repair] if repair else [])
    return Evidence(
        text=proof.document.text[span.start : span.end],
        rule=rule,
        page=page,
        box=box and _rounded(box),
        start=span.start,
        end=span.end,
        repair="; ".join(repairs) or None,
    )


@lru_cache(200)
def _rounded(box: Box) -> Box:
    return round(box[0], 4), round(box[1], 4), round(box[2], 4), round(box[3], 4)
