"""A corporate action cancellation advice, seev.039.001.13, which takes back a notification."""

from typing import NamedTuple

from ingest.export.iso import Pairs, document_bytes

NAMESPACE = "urn:iso:std:iso:20022:tech:xsd:seev.039.001.13"


class Sent(NamedTuple):
    """An event as it was last announced."""

    event_id: str
    code: str
    participation: str
    isin: str | None
    company: str | None


def advice_bytes(sent: Sent, by_the_issuer: bool, cause: str) -> bytes:
    return document_bytes(NAMESPACE, "CorpActnCxlAdvc", _advice(sent, by_the_issuer, cause))


def _advice(sent: Sent, by_the_issuer: bool, cause: str) -> Pairs:
    yield "CxlAdvcGnlInf/CxlRsnCd", "WITH" if by_the_issuer else "PROC"
    yield "CxlAdvcGnlInf/CxlRsn", cause
    yield "CxlAdvcGnlInf/PrcgSts/EvtCmpltnsSts", "COMP"
    yield "CxlAdvcGnlInf/PrcgSts/EvtConfSts", "CONF"
    yield "CorpActnGnlInf/CorpActnEvtId", sent.event_id
    yield "CorpActnGnlInf/EvtTp/Cd", sent.code
    yield "CorpActnGnlInf/MndtryVlntryEvtTp/Cd", sent.participation
    yield "CorpActnGnlInf/FinInstrmId/ISIN", sent.isin
    yield "CorpActnGnlInf/FinInstrmId/Desc", (sent.company or "not named")[:140]
    yield "AcctsDtls/ForAllAccts/IdCd", "GENR"
