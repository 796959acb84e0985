"""Which ISIN is the share's, and which its new one."""

from typing import NamedTuple

from ingest.extract.language import tags as tag
from ingest.extract.language.notation import Notation
from ingest.extract.layout.parts import Layout
from ingest.extract.record.kinds import OFFERS, SPLITS, Kinds
from ingest.extract.record.notes import MAX_READINGS, Found, Note, cite
from ingest.extract.statements.types import Exchange, Identified, Method, Said, Statements
from ingest.extract.values.isins import Isin
from ingest.extract.values.names import same_company
from ingest.model.identifiers import name_key
from ingest.model.notice import doubt

# Dividend futures have an underlying of their own, with this in place of a country.
_NO_SHARE = "XC"
_MAX_WORDS_FROM_ISSUER = 3


class Isins(NamedTuple):
    old: Isin | None
    new: Isin | None


def read_isins(
    layout: Layout, statements: Statements, company: str | None, kinds: Kinds, notation: Notation
) -> Found[Isins]:
    others_shares = kinds.any_of("spin_off", "rights_issue", *OFFERS)
    may_change = kinds.any_of("isin_change") or (kinds.any_of(*SPLITS, "name_change") and not others_shares)
    pairs = [(row.underlying(tag.Isin.OLD), row.underlying(tag.Isin.NEW)) for row in layout.table]
    rows = [
        (old, new) for old, new in pairs if not any(i and i.value.startswith(_NO_SHARE) for i in (old, new))
    ]
    olds = [old for old, _ in rows if old]
    # After a spin-off, the contracts' new underlying is the basket, while the share keeps its ISIN.
    is_basket = kinds.any_of("spin_off") and any(
        said.what.method == tag.Context.BASKET for said in statements.of(Method)
    )
    news = [new for old, new in rows if new and not is_basket and not (old and old.value == new.value)]
    own: list[Isin] = []
    unlabelled: list[Isin] = []
    for said in (
        said for said in statements.of(Identified) if not _is_another_s(said, statements, company, notation)
    ):
        isin, role = said.what.at.moved(said.unit.start), said.what.role
        is_own = bool(company) and name_key(said.what.lead, notation.name_fillers).endswith(
            name_key(company or "", notation.name_fillers)
        )
        own += [isin] * is_own
        if role == tag.Isin.BACK:
            (olds if others_shares else news).append(isin)
        elif role == tag.Isin.NEW:
            news += [isin] * (kinds.any_of("isin_change") or not others_shares)
        elif role == tag.Isin.OLD:
            olds.append(isin)
        elif role != tag.Isin.PRODUCT and (is_own or not others_shares):
            unlabelled.append(isin)
    new_values = {isin.value for isin in news}
    # Where two classes of shares become one, the ISIN that lives on is called both old and new.
    olds = [*filter(None, [layout.head.isin]), *(isin for isin in olds if isin.value not in new_values)]
    notes: list[Note] = []
    if olds:
        others = [isin for isin in unlabelled if isin.value != olds[0].value and isin.value not in new_values]
        news, olds = (news or others, olds) if may_change else (news, olds + others)
    else:
        olds = [isin for isin in unlabelled if isin.value not in new_values]
        if may_change and olds and not news and olds[0] not in own:
            message = f"nothing shows whether {olds[0].value} is the old or the new ISIN"
            notes.append(doubt("isin", "isin", message, [isin.value for isin in olds]))
    news = [isin for isin in news if isin.value not in {other.value for other in olds}]
    for name, group in (("ISIN", olds), ("new ISIN", news)):
        if len(values := list(dict.fromkeys(isin.value for isin in group))[:MAX_READINGS]) > 1:
            notes.append(
                doubt("isin", "isin", f"the notice gives more than one {name}: {', '.join(values)}", values)
            )
    if olds:
        notes += cite("isin", olds[0], (tag.Label.ISIN if layout.head.isin else tag.Isin.OLD).rule)
    return Found(Isins(next(iter(olds), None), next(iter(news), None)), notes)


def _is_another_s(
    said: Said[Identified], statements: Statements, company: str | None, notation: Notation
) -> bool:
    """That of a dividend index, or of another company's existing shares that are handed out."""
    isin = said.what.at
    issuers = (own.what.at.issuer for own in statements.of(Exchange)[:50] if own.unit is said.unit)
    return isin.value.startswith(_NO_SHARE) or (
        said.what.role == tag.Isin.OLD
        and any(
            issuer.end < isin.start
            and said.unit.passage.words_between(issuer.end, isin.start) <= _MAX_WORDS_FROM_ISSUER
            and not same_company(issuer.value, company or "", notation)
            for issuer in filter(None, issuers)
        )
    )
