"""What ISO 20022 messages share: the events of an action, and XML from paths.

Elements are given as (path, value) pairs in the schema's order. A step with a leading + starts a new element.
"""

import hashlib
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple
from xml.etree import ElementTree

from ingest.engine.arithmetic import divide
from ingest.engine.factor import PENCE_PER_POUND
from ingest.model.base import plain
from ingest.model.events import (
    ADMINISTRATIVE,
    AnyEvent,
    CashPayout,
    IsinChange,
    NameChange,
    Offer,
    Split,
    family,
)
from ingest.model.notice import Notice
from ingest.tables.write import clean_text

_EVENT_CODES = {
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
_MAX_ID_LENGTH = 35
# The turn in which old shares are exchanged for new ones.
_EXCHANGE = 1


class Money(NamedTuple):
    amount: Decimal
    currency: str


Pairs = Iterator[tuple[str, str | Decimal | Money | date | None]]


class Announced(NamedTuple):
    """One event, as one message tells of it. `key` stays the same while the record is corrected."""

    key: str
    event: AnyEvent
    # The share on which it is booked, and the one that an exchange gives for it.
    isin: str | None
    new_isin: str | None

    @property
    def code(self) -> str:
        is_reduction = isinstance(self.event, CashPayout) and self.event.lowers_face_value
        return "DECR" if is_reduction else _EVENT_CODES[self.event.kind]

    @property
    def participation(self) -> str:
        return _PARTICIPATION.get(self.event.kind, "MAND")


def announced(notice: Notice) -> list[Announced]:
    """In the order of booking. A new ISIN belongs to the exchange that brings it, as a bidder's name does."""
    new_isin = next((event.new_isin for event in notice.events if isinstance(event, IsinChange)), None)
    is_taken_over = notice.stage != "tendered" and any(isinstance(event, Offer) for event in notice.events)
    is_exchanged = is_taken_over or any(isinstance(event, Split) for event in notice.events)
    events = [
        event
        for event in notice.events
        if not (isinstance(event, IsinChange) and (is_exchanged or notice.stage or _is_a_basket(notice)))
        and not (isinstance(event, NameChange) and (is_taken_over or notice.stage or _is_a_basket(notice)))
    ]
    found: list[Announced] = []
    for event in sorted(events, key=_turn):
        name = family(event.kind)
        twins = sum(family(other.event.kind) == name for other in found)
        is_after = _turn(event) > _EXCHANGE and is_exchanged
        isin = (is_after and new_isin) or notice.isin
        found.append(
            Announced(
                f"{name}{twins + 1 if twins else ''}",
                event,
                isin,
                new_isin if notice.stage != "tendered" else None,
            )
        )
    return found


def _is_a_basket(notice: Notice) -> bool:
    """The contracts then get the basket's ISIN and name, and the share keeps its own."""
    return any(getattr(event, "method", None) == "basket" for event in notice.events)


def _turn(event: AnyEvent) -> int:
    """Entitlements are on the old shares, unless they are quoted for each new one."""
    if isinstance(event, Split | Offer):
        return _EXCHANGE
    if event.kind in ADMINISTRATIVE:
        return _EXCHANGE + 2 + isinstance(event, IsinChange)
    return _EXCHANGE + 1 if isinstance(event, CashPayout) and event.per_new_share else 0


def short_id(text: str) -> str:
    return text if len(text) <= _MAX_ID_LENGTH else hashlib.sha256(text.encode()).hexdigest()[:32]


def document_bytes(namespace: str, name: str, pairs: Pairs) -> bytes:
    root = ElementTree.Element("Document", xmlns=namespace)
    for path, value in pairs:
        if value is not None:
            _put(root, f"{name}/{path}", value)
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
        value = divide(value.amount, Decimal(PENCE_PER_POUND)) if in_pence else value.amount
    parent.text = plain(value) if isinstance(value, Decimal) else clean_text(str(value))
