"""ISO 20022 messages, as a receiver would book them."""

from collections import Counter
from fractions import Fraction

import pytest
from lxml import etree

from ingest.export import seev031
from ingest.export.iso import announced
from ingest.export.records import ActionRecord
from ingest.model.events import EVENT_TYPES
from ingest.store import review
from ingest.store.messages import export_messages
from ingest.store.queries import Filters
from tests.helpers import ACTION, CANCELLATION, ROOT, page, put, read, sheet

OLD, NEW = "DE000A0NRD13", "NL0010877643"
FOR_FIVE = {"shares_held": "5", "shares_received": "2"}
MERGER = {"kind": "merger", **FOR_FIVE, "cash": "0.57", "currency": "EUR", "bidder": "Ostwind N.V."}
CONSOLIDATION = {"kind": "reverse_split", "shares_before": "20", "shares_after": "19"}
REPAYMENT = {"kind": "capital_repayment", "amount": "2.00", "currency": "CHF"}
NEW_ISIN, NEW_NAME = (
    {"kind": "isin_change", "new_isin": NEW},
    {"kind": "name_change", "new_name": "A & <B> SE"},
)
# The events, the types of their messages, and what 100 shares become.
CASES = [
    ([{"kind": "special_dividend", "amount": "12.5", "currency": "GBX"}], "DVCA", {OLD: 100, "GBP": 12.5}),
    ([REPAYMENT], "CAPD", {OLD: 100, "CHF": 200}),
    ([REPAYMENT | {"lowers_face_value": True}], "DECR", {OLD: 100, "CHF": 200}),
    ([{"kind": "stock_split", "shares_before": "1", "shares_after": "3"}, NEW_ISIN], "SPLF", {NEW: 300}),
    ([CONSOLIDATION], "SPLR", {OLD: 95}),
    ([CONSOLIDATION, REPAYMENT, NEW_ISIN], "CAPD SPLR", {NEW: 95, "CHF": 200}),
    ([REPAYMENT | {"per_new_share": True}, CONSOLIDATION, NEW_ISIN], "SPLR CAPD", {NEW: 95, "CHF": 190}),
    ([{"kind": "bonus_issue", **FOR_FIVE}], "BONU", {OLD: 140}),
    ([{"kind": "stock_dividend", **FOR_FIVE}], "DVSE", {OLD: 140}),
    (
        [{"kind": "rights_issue", **FOR_FIVE, "subscription_price": "8.25", "currency": "EUR"}],
        "RHTS",
        {OLD: 140, "EUR": -330},
    ),
    (
        [{"kind": "spin_off", **FOR_FIVE, "method": "basket", "distributed": name} for name in "AB"]
        + [NEW_ISIN],
        "SOFF SOFF",
        {OLD: 100, "A": 40, "B": 40},
    ),
    ([MERGER], "MRGR", {"Ostwind N.V.": 40, "EUR": 57}),
    ([MERGER, NEW_ISIN, NEW_NAME], "MRGR", {NEW: 40, "EUR": 57}),
    ([{"kind": "takeover", "cash": "38.00", "currency": "EUR"}], "TEND", {"EUR": 3800}),
    ([NEW_ISIN, NEW_NAME], "CHAN CHAN", {NEW: 100}),
    ([{"kind": "delisting"}], "DLST", {OLD: 100}),
]


@pytest.fixture(scope="module")
def schemas(need):
    folder = ROOT.parent / "shared" / "xsd"
    need(folder.is_dir(), "the ISO 20022 schemas are not at hand")
    return {path.stem: etree.XMLSchema(etree.parse(path)) for path in folder.glob("*.xsd")}


def find(node, path):
    return node.findtext(".//" + "/".join(f"{{*}}{step}" for step in path.split("/")))


def messages(events):
    record = ActionRecord(company="Nord\x01 SE", isin=OLD, effective_date="2026-05-13", events=events)
    header = seev031.Header("E-2", "M-2", "M-1", ["E-1"], ["E-3"])
    return [etree.fromstring(seev031.message_bytes(record, own, header)) for own in announced(record)]


def book(account, message):
    """Takes the first option: a right is exercised, and an offer accepted."""
    held = account[find(message, "UndrlygScty/FinInstrmId/ISIN")]
    if right := find(message, "IntrmdtScty/SctyId/Desc"):
        account[right] += held
    option, credited = message.find(".//{*}CorpActnOptnDtls"), 0
    for movement in [] if option is None else option.iterfind("{*}SctiesMvmntDtls"):
        security = find(movement, "ISIN") or find(movement, "Desc")
        if find(movement, "CdtDbtInd") == "DBIT":
            account[security] -= held
        else:
            credited = held * Fraction(find(movement, "Qty1")) / Fraction(find(movement, "Qty2"))
            account[security] += credited
    for amount in [] if option is None else option.iterfind(".//*[@Ccy]"):
        is_paid = find(option, "CshMvmntDtls/CdtDbtInd") == "DBIT"
        account[amount.get("Ccy")] += Fraction(amount.text) * (-credited if is_paid else held)


@pytest.mark.parametrize(("events", "types", "outcome"), CASES, ids=[case[1] for case in CASES])
def test_booking_the_messages_on_100_shares_gives_what_the_notice_says(events, types, outcome):
    account = Counter({OLD: 100})
    for message in messages(events):
        book(account, message)
    assert " ".join(find(message, "EvtTp/Cd") for message in messages(events)) == types
    assert {name: amount for name, amount in account.items() if amount} == outcome


def test_every_message_is_valid_with_its_terms_and_without(schemas):
    assert {event["kind"] for case in CASES for event in case[0]} == set(EVENT_TYPES)
    for events in [*(case[0] for case in CASES), *([{"kind": kind}] for kind in EVENT_TYPES)]:
        for message in messages(events):
            schemas["seev.031.001.16"].assertValid(message)


def test_a_repayment_of_face_value_is_read_as_such():
    text = "Nordlicht Energie SE has announced a {} of CHF 1.20 per share."
    events = [
        read(page(text.format(kind), f"Nordlicht Energie SE: {kind}")).events[0]
        for kind in ("Repayment of Nominal Value", "Capital Repayment")
    ]
    assert [event.lowers_face_value for event in events] == [True, None]


def exported(store, *paths, cancellations=False):
    export_messages(store, Filters(), (files := {}).update, cancellations)
    return {
        name: [find(etree.fromstring(content), path) for path in paths] for name, content in files.items()
    }


def notifications(store):
    return list(exported(store, "NtfctnTp", "NtfctnId", "PrvsNtfctnId/Id", "EvtConfSts").values())


def test_a_message_is_new_then_repeated_then_replaced_and_never_confirms_a_doubt(store):
    put(store, sheet(isin="NL0010877644", products={"XYZ": "option"}, company="Other N.V."))
    put(store, sheet())
    assert notifications(store) == notifications(store) == [["NEWM", f"{ACTION}-1", None, "CONF"]]
    put(store, sheet(language="de", amount="3.80"))
    assert notifications(store) == [["REPL", f"{ACTION}-2", f"{ACTION}-1", "UCON"]]


def test_the_events_of_an_action_are_linked_and_one_that_is_removed_is_taken_back(store):
    put(store, sheet())
    review.decide(
        store,
        ACTION,
        "correct",
        "desk-a",
        values={"events.1.kind": "name_change", "events.1.new_name": "Neu SE"},
    )
    assert exported(store, "CorpActnEvtId", "LkdCorpActnId", "LkgTp/Cd") == {
        f"{ACTION}.xml": [ACTION, f"{ACTION}.2", "BEFO"],
        f"{ACTION}.2.xml": [f"{ACTION}.2", ACTION, "AFTE"],
    }
    review.decide(store, ACTION, "correct", "desk-a", values={"events.1.kind": ""})
    advices = exported(store, "CxlRsnCd", "CorpActnEvtId", "EvtTp/Cd", cancellations=True)
    assert list(advices.values()) == [["PROC", f"{ACTION}.2", "CHAN"]]


@pytest.mark.parametrize("reason", ["WITH", "PROC"])
def test_only_a_message_that_was_sent_is_taken_back(store, schemas, reason):
    put(store, sheet())
    assert notifications(store) and exported(store, cancellations=True) == {}
    put(store, sheet(isin=NEW, products={"XYZ": "option"}, company="Other N.V."))
    review.decide(store, NEW, "reject", "desk-a")
    put(store, CANCELLATION) if reason == "WITH" else review.decide(store, ACTION, "reject", "desk-a")
    for _ in range(2):
        export_messages(store, Filters(), (files := {}).update, cancellations=True)
        (advice,) = map(etree.fromstring, files.values())
        schemas["seev.039.001.13"].assertValid(advice)
        assert (find(advice, "CxlRsnCd"), find(advice, "CorpActnEvtId")) == (reason, ACTION)
    assert notifications(store) == []


def test_a_reopened_action_is_a_new_event(store):
    put(store, sheet())
    notifications(store)
    review.decide(store, ACTION, "reject", "desk-a")
    exported(store, cancellations=True)
    review.decide(store, ACTION, "reopen", "desk-a")
    assert notifications(store) == [["NEWM", f"{ACTION}.2-1", None, "CONF"]]
