"""An action as an ISO 20022 corporate action notification, seev.031.001.16.

Elements are given as (path, value) pairs in the schema's order. A step with a leading + starts a new element.
"""

import hashlib
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple
from xml.etree import ElementTree

from ingest.engine.arithmetic import divide
from ingest.export.records import ActionRecord
from ingest.model.base import plain
from ingest.model.events import (
    ADMINISTRATIVE,
    AnyEvent,
    CashPayout,
    FreeShares,
    IsinChange,
    NameChange,
    Offer,
    RightsIssue,
    SpinOff,
    Split,
    describe,
)
from ingest.tables.write import clean_text

NAMESPACE = "urn:iso:std:iso:20022:tech:xsd:seev.031.001.16"
EVENT_CODES = {
    "special_dividend": "DVCA",
    "capital_repayment": "CAPD",
    "stock_split": "SPLF",
    "reverse_split": "SPLR",
    "bonus_issue": "BONU",
    "stock_dividend": "DVSE",
    "rights_issue": "RHTS",
    "spin_off": "SOFF",
    "merger": "MRGR",
    "takeover": "TEND",
    "name_change": "CHAN",
    "isin_change": "CHAN",
    "delisting": "DLST",
}
_PARTICIPATION = {"rights_issue": "CHOS", "takeover": "VOLU"}


class Money(NamedTuple):
    amount: Decimal
    currency: str


Pairs = Iterator[tuple[str, str | Decimal | Money | date | None]]


def short_id(text: str) -> str:
    """The schema allows 35 characters."""
    return text if len(text) <= 35 else hashlib.sha256(text.encode()).hexdigest()[:32]


def message_bytes(record: ActionRecord, event_id: str, message_id: str, replaces: str | None) -> bytes:
    root = ElementTree.Element("Document", xmlns=NAMESPACE)
    for path, value in _message(record, event_id, message_id, replaces):
        if value is not None:
            _put(root, f"CorpActnNtfctn/{path}", value)
    ElementTree.indent(root)
    content: bytes = ElementTree.tostring(root, encoding="UTF-8", xml_declaration=True)
    return content + b"\n"


def _put(parent: ElementTree.Element, path: str, value: str | Decimal | Money | date) -> None:
    for step in path.split("/"):
        parent = (
            parent[-1]
            if len(parent) and parent[-1].tag == step
            else ElementTree.SubElement(parent, step.lstrip("+"))
        )
    if isinstance(value, Money):
        # ISO 4217 has no code for pence.
        in_pence = value.currency == "GBX"
        parent.set("Ccy", "GBP" if in_pence else value.currency)
        value = divide(value.amount, Decimal(100)) if in_pence else value.amount
    parent.text = plain(value) if isinstance(value, Decimal) else clean_text(str(value))


def _money(amount: Decimal | None, currency: str | None) -> Money | None:
    return Money(amount, currency) if amount is not None and currency else None


def _message(record: ActionRecord, event_id: str, message_id: str, replaces: str | None) -> Pairs:
    """The first event that changes figures gives the type; the terms of all events are in the one option."""
    events = sorted(record.events, key=lambda event: event.kind in ADMINISTRATIVE)
    main, kinds = events[0], {event.kind for event in events}
    yield "NtfctnGnlInf/NtfctnId", message_id
    yield "NtfctnGnlInf/NtfctnTp", "REPL" if replaces else "NEWM"
    yield "NtfctnGnlInf/PrcgSts/Cd/EvtCmpltnsSts", "COMP" if record.status == "accepted" else "INCO"
    yield "NtfctnGnlInf/PrcgSts/Cd/EvtConfSts", "CONF" if record.is_confirmed else "UCON"
    yield "PrvsNtfctnId/Id", replaces
    yield "CorpActnGnlInf/CorpActnEvtId", event_id
    yield "CorpActnGnlInf/EvtTp/Cd", EVENT_CODES[main.kind]
    yield "CorpActnGnlInf/MndtryVlntryEvtTp/Cd", _PARTICIPATION.get(main.kind, "MAND")
    yield "CorpActnGnlInf/UndrlygScty/FinInstrmId/ISIN", record.isin
    yield "CorpActnGnlInf/UndrlygScty/FinInstrmId/Desc", (record.company or "not named")[:140]
    yield "AcctDtls/ForAllAccts/IdCd", "GENR"
    yield "CorpActnDtls/DtDtls/AnncmntDt/Dt/Dt", record.issue_date
    yield "CorpActnDtls/DtDtls/FctvDt/Dt", record.effective_date
    yield (
        "CorpActnDtls/DtDtls/ExDvddDt/Dt",
        None if main.kind in ADMINISTRATIVE or isinstance(main, Offer) else record.effective_date,
    )
    yield "CorpActnDtls/DvddTp/Cd", "SPEC" if "special_dividend" in kinds else None
    yield "CorpActnDtls/ChngTp/Cd", "NAME" if "name_change" in kinds else None
    yield (
        "CorpActnDtls/AddtlInf/NewCpnyNm",
        next((e.new_name[:350] for e in events if isinstance(e, NameChange) and e.new_name), None),
    )
    yield from ((f"CorpActnOptnDtls/{path}", value) for path, value in _option(record, events))
    yield "AddtlInf/AddtlTxt/Lang", "en"
    yield "AddtlInf/AddtlTxt/AddtlInf", _narrative(record)[:8000]


def _option(record: ActionRecord, events: list[AnyEvent]) -> Pairs:
    new_isin = next((event.new_isin for event in events if isinstance(event, IsinChange)), None)
    securities = [pair for event in events for pair in _securities(event, new_isin or record.isin)]
    if new_isin and not any(isinstance(event, Split) for event in events):
        securities += _movement(new_isin, None, "NewToOd", Decimal(1), Decimal(1))
    cash = [pair for event in events for pair in _cash(event)]
    if securities or cash:
        is_rights = isinstance(events[0], RightsIssue)
        yield "OptnNb", "001"
        yield (
            "OptnTp/Cd",
            "EXER" if is_rights else "CASE" if securities and cash else "SECU" if securities else "CASH",
        )
        yield "DfltPrcgOrStgInstr/DfltOptnInd", "false" if events[0].kind in _PARTICIPATION else "true"
        yield from securities
        yield from cash


def _securities(event: AnyEvent, own_isin: str | None) -> Pairs:
    if isinstance(event, Split):
        yield from _movement(own_isin, None, "NewToOd", event.shares_after, event.shares_before)
    elif isinstance(event, FreeShares | RightsIssue):
        yield from _movement(
            own_isin, None, "AddtlQtyForExstgScties", event.shares_received, event.shares_held
        )
    elif isinstance(event, SpinOff):
        yield from _movement(
            None, "Spun-off share", "AddtlQtyForExstgScties", event.shares_received, event.shares_held
        )
    elif isinstance(event, Offer):
        yield from _movement(None, "Bidder's share", "NewToOd", event.shares_received, event.shares_held)


def _movement(
    isin: str | None, name: str | None, ratio: str, received: Decimal | None, held: Decimal | None
) -> Pairs:
    if received and held:
        yield (
            f"+SctiesMvmntDtls/SctyDtls/FinInstrmId/{'ISIN' if isin else 'Desc'}",
            isin or name or "New share",
        )
        yield "SctiesMvmntDtls/CdtDbtInd", "CRDT"
        # Eurex's notices give no payment date.
        yield "SctiesMvmntDtls/DtDtls/PmtDt/DtCd/Cd", "UKWN"
        yield f"SctiesMvmntDtls/RateDtls/{ratio}/QtyToQty/Qty1", received
        yield f"SctiesMvmntDtls/RateDtls/{ratio}/QtyToQty/Qty2", held


def _cash(event: AnyEvent) -> Pairs:
    if isinstance(event, CashPayout):
        money, path = _money(event.amount, event.currency), "RateAndAmtDtls/GrssDstrbtnRate/Amt"
    elif isinstance(event, RightsIssue):
        money, path = _money(event.subscription_price, event.currency), "PricDtls/GncCshPricPdPerPdct/AmtPric"
    elif isinstance(event, Offer):
        money, path = _money(event.cash, event.currency), "PricDtls/GncCshPricRcvdPerPdct/AmtPric"
    else:
        return
    if money:
        yield "+CshMvmntDtls/CdtDbtInd", "DBIT" if isinstance(event, RightsIssue) else "CRDT"
        yield "CshMvmntDtls/DtDtls/PmtDt/DtCd/Cd", "UKWN"
        if path.endswith("AmtPric"):
            yield f"CshMvmntDtls/{path}/AmtPricTp", "ACTU"
            path += "/PricVal"
        yield f"CshMvmntDtls/{path}", money


def _narrative(record: ActionRecord) -> str:
    """seev.031 has no element for an R-factor or for derivatives."""
    sentences = [
        "THIS EVENT IS CANCELLED" if record.cancelled or record.state == "rejected" else "",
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
