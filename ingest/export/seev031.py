"""One event as an ISO 20022 corporate action notification, seev.031.001.16."""

from collections.abc import Sequence
from typing import NamedTuple

from ingest.export.iso import Announced, Pairs, document_bytes
from ingest.export.movements import ONE, options, right_of
from ingest.export.records import ActionRecord
from ingest.model.base import plain
from ingest.model.events import ADMINISTRATIVE, NameChange, Offer, RightsIssue, Split, describe

NAMESPACE = "urn:iso:std:iso:20022:tech:xsd:seev.031.001.16"


class Header(NamedTuple):
    """`before` and `after` are the ids of the action's events that are booked before and after this one."""

    event_id: str
    message_id: str
    replaces: str | None = None
    before: Sequence[str] = ()
    after: Sequence[str] = ()


def message_bytes(record: ActionRecord, own: Announced, header: Header) -> bytes:
    """`record` has its derived values filled in."""
    return document_bytes(NAMESPACE, "CorpActnNtfctn", _message(record, own, header))


def _message(record: ActionRecord, own: Announced, header: Header) -> Pairs:
    company = record.company or "not named"
    is_whole = record.status == "accepted" and not own.event.missing_terms()
    yield "NtfctnGnlInf/NtfctnId", header.message_id
    yield "NtfctnGnlInf/NtfctnTp", "REPL" if header.replaces else "NEWM"
    yield "NtfctnGnlInf/PrcgSts/Cd/EvtCmpltnsSts", "COMP" if is_whole else "INCO"
    yield "NtfctnGnlInf/PrcgSts/Cd/EvtConfSts", "CONF" if record.is_confirmed else "UCON"
    yield "PrvsNtfctnId/Id", header.replaces
    # The code says when this event is booked, seen from the linked one.
    for others, code in ((header.before, "AFTE"), (header.after, "BEFO")):
        for other in others:
            yield "+EvtsLkg/EvtId/LkdCorpActnId", other
            yield "EvtsLkg/LkgTp/Cd", code
    yield "CorpActnGnlInf/CorpActnEvtId", header.event_id
    yield "CorpActnGnlInf/EvtTp/Cd", own.code
    yield "CorpActnGnlInf/MndtryVlntryEvtTp/Cd", own.participation
    yield "CorpActnGnlInf/UndrlygScty/FinInstrmId/ISIN", own.isin
    yield "CorpActnGnlInf/UndrlygScty/FinInstrmId/Desc", company[:140]
    yield "AcctDtls/ForAllAccts/IdCd", "GENR"
    if isinstance(own.event, RightsIssue):
        yield from _rights(company)
    yield from ((f"CorpActnDtls/{path}", value) for path, value in _details(record, own))
    for number, option in enumerate(options(own, company), 1):
        yield "+CorpActnOptnDtls/OptnNb", f"{number:03}"
        yield "CorpActnOptnDtls/OptnTp/Cd", option.code
        yield "CorpActnOptnDtls/DfltPrcgOrStgInstr/DfltOptnInd", str(option.is_default).lower()
        yield from ((f"CorpActnOptnDtls/{path}", value) for path, value in option.movements)
    yield "AddtlInf/AddtlTxt/Lang", "en"
    yield "AddtlInf/AddtlTxt/AddtlInf", _narrative(record)[:8000]


def _rights(company: str) -> Pairs:
    yield from right_of(company).pairs("IntrmdtScty/SctyId")
    yield "IntrmdtScty/IntrmdtSctiesToUndrlygRatio/Qty1", ONE
    yield "IntrmdtScty/IntrmdtSctiesToUndrlygRatio/Qty2", ONE
    yield "IntrmdtScty/XpryDt/DtCd/Cd", "UKWN"
    yield "IntrmdtScty/PstngDt/DtCd/Cd", "UKWN"


def _details(record: ActionRecord, own: Announced) -> Pairs:
    """An entitlement has an ex-date, and an exchange or a change a day of effect."""
    event = own.event
    is_entitlement = not (
        event.kind in ADMINISTRATIVE or isinstance(event, Offer | Split) or own.code == "DECR"
    )
    has_ex_date = not (event.kind in ADMINISTRATIVE or isinstance(event, Offer))
    yield "DtDtls/AnncmntDt/Dt/Dt", record.issue_date
    yield "DtDtls/FctvDt/Dt", None if is_entitlement else record.effective_date
    yield "DtDtls/ExDvddDt/Dt", record.effective_date if has_ex_date else None
    yield "DvddTp/Cd", "SPEC" if own.code == "DVCA" else None
    if isinstance(event, NameChange):
        yield "ChngTp/Cd", "NAME"
        yield "AddtlInf/NewCpnyNm", event.new_name and event.new_name[:350]


def _narrative(record: ActionRecord) -> str:
    """seev.031 has no element for an R-factor or for derivatives."""
    sentences = [
        "THIS EVENT IS CANCELLED" if record.has_ended else "",
        "NOT CONFIRMED: the record needs review" if record.status == "needs_review" else "",
        *record.derivations,
        "Conditional" if record.conditional else "",
        *(f"Event: {describe(event)}" for event in record.events),
        f"Eurex products: {', '.join(product.code for product in record.products)}"
        if record.products
        else "",
        f"Last cum day: {record.last_cum_day}" if record.last_cum_day else "",
        f"R-factor: {plain(record.r_factor)}" if record.r_factor else "",
    ]
    return ". ".join(filter(None, sentences)) + "."
