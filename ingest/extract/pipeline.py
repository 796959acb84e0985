"""From a Document to a checked Notice."""

import re

from ingest.extract.checks import checked
from ingest.extract.codes import stems
from ingest.extract.draft import Draft, Known
from ingest.extract.grammar import grammar
from ingest.extract.lookalikes import doubtful_codes, shows_ocr_noise
from ingest.extract.proofread import Place, Proof, rewritten, second_look
from ingest.extract.reading import read_values
from ingest.extract.scanned_name import other_spellings, with_points
from ingest.extract.settle import codes_in
from ingest.extract.text import overlaps
from ingest.model.notice import Evidence, Finding, Notice, doubt
from ingest.read.document import ENTRY_BREAK, Document
from ingest.rules import Rules

_MAX_FEED_ENTRIES = 100
_MAX_RETRIES = 8


def extract(document: Document, rules: Rules, known: Known) -> tuple[Notice, str]:
    """The record, and the text to which its evidence refers."""
    if document.proofs is None:
        return _record(Proof(document, [], []), rules, known), document.text
    places = second_look(document, document.proofs, rules, known)
    proof = rewritten(document, places)
    notice = _record(proof, rules, known)
    if any(finding.code == "total" for finding in notice.findings):
        # The parts do not add up. If exactly one other reading makes them, the notice has proved it.
        others = [_with(places, place, text) for _, place in proof.open for text in place.readings[1:]]
        retries = [
            (other, _record(other, rules, known))
            for other in (rewritten(document, p) for p in others[:_MAX_RETRIES])
        ]
        sound = [pair for pair in retries if pair[1].status != "needs_review"]
        if len(sound) == 1:
            proof, notice = sound[0]
    return notice, proof.document.text


def _with(places: list[Place], changed: Place, text: str) -> list[Place]:
    return [place._replace(text=text) if place is changed else place for place in places]


def _record(proof: Proof, rules: Rules, known: Known) -> Notice:
    document = proof.document
    notice, draft = (
        _read_feed(document, rules)
        if document.format == "feed"
        else read_values(document, document.text, rules)
    )
    dismissal = [finding for finding in draft.findings if finding.status == "not_a_notice"]
    if dismissal:
        return Notice(language=notice.language).with_findings(dismissal)
    evidence = {}
    for name, (span, rule, repair) in draft.citations.items():
        page, box = document.locate(*span) or (None, None)
        repairs = [note for place, note in proof.repairs if overlaps(place, span)] + (
            [repair] if repair else []
        )
        evidence[name] = Evidence(
            text=document.text[span.start : span.end],
            rule=rule,
            page=page,
            box=box and (round(box[0], 4), round(box[1], 4), round(box[2], 4), round(box[3], 4)),
            start=span.start,
            end=span.end,
            repair="; ".join(repairs) or None,
        )
    notice = notice.model_copy(update={"evidence": evidence})
    is_scan = bool(document.ocr_pages)
    from_ocr = is_scan or (document.format == "text" and shows_ocr_noise(document.text, notice, rules))
    findings = [*draft.findings, *_open_readings(proof, draft, notice)]
    if is_scan and notice.company:
        company = with_points(notice.company, grammar(rules))
        notice = notice.model_copy(update={"company": company})
        findings += other_spellings(company, document.text)
    if from_ocr or known:
        findings += doubtful_codes(notice, rules, known, from_ocr, is_scan)
    return checked(notice.model_copy(update={"findings": tuple(findings)}), rules)


def _open_readings(proof: Proof, draft: Draft, notice: Notice) -> list[Finding]:
    """A place on which the recognisers differ matters if a value was read there, or could have been."""
    findings = []
    for span, place in proof.open:
        fields = [
            name
            for name, cited in draft.citations.items()
            if overlaps(cited.span, span) and not name.endswith(".currency")
        ]
        # A formula must match the amounts symbol for symbol, and a total proves its parts.
        unproven = [name for name in fields if name not in draft.proven and not name.startswith("formula")]
        if unproven or (not fields and _could_be_value(place, notice)):
            shown = " or ".join(f"'{text}'" for text in place.readings[:3])
            message = (
                f"the scan is {'blotted' if place.blotted else 'unclear'} on page "
                f"{place.pieces[0].page}: it may read {shown}"
            )
            findings.append(doubt("ocr", unproven[0] if unproven else None, message, place.readings[:3]))
    return findings


def _could_be_value(place: Place, notice: Notice) -> bool:
    in_result = notice.result is not None and bool(re.search(r"\d", place.text))
    known = {stem for product in notice.products for stem in stems(product.code)}
    unlisted = {code for text in place.readings for code in codes_in(text)} - {
        product.code for product in notice.products
    }
    return (
        in_result
        or any(stems(code) & known for code in unlisted)
        or any(re.search(r"\d[.,]\d\d(?![.\d]*\.\d)", text) for text in place.readings[:2])
    )


def _read_feed(document: Document, rules: Rules) -> tuple[Notice, Draft]:
    """A news feed's one entry that is a notice."""
    readings, offset = [], 0
    for entry in document.text.split(ENTRY_BREAK)[:_MAX_FEED_ENTRIES]:
        readings.append(read_values(document, "\n" * offset + entry, rules))
        offset += len(entry) + len(ENTRY_BREAK)
    notices = [pair for pair in readings if not any(f.status == "not_a_notice" for f in pair[1].findings)]
    if len(notices) > 1:
        notices[0][1].doubt(
            "company", None, f"the feed holds {len(notices)} notices; save each as a file of its own"
        )
    return (notices or readings)[0]
