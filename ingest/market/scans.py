"""Lets a product list settle what OCR left in doubt, or got wrong: codes, ISINs and the company's name."""

from collections.abc import Iterator, Sequence

from rapidfuzz.distance import Levenshtein

from ingest.market.lists import Contents, Reference
from ingest.market.names import is_the_same
from ingest.market.shares import day_of, matches, own_share, share_of
from ingest.model.identifiers import codes_in, is_isin, stems
from ingest.model.notice import Evidence, Finding, Notice
from ingest.rules import Rules

_OF_THE_READING = ("ocr", "product_code", "isin", "check_isin")


def settled_by_list(notice: Notice, reference: Reference, rules: Rules, is_scan: bool) -> Notice:
    """Text that OCR made shows itself by its doubts. Only a scan's undoubted values are repaired too."""
    if not (is_scan or any(finding.code in _OF_THE_READING[:2] for finding in notice.findings)):
        return notice
    for edition in reference.lists_for(day_of(notice)):
        contents = edition.load()
        share = _share(notice, Reference([edition]), contents, rules)
        for field, value in _repairs(notice, share, contents, rules, is_scan) if share else ():
            notice = _settled(notice, field, value, edition.label)
    return notice


def _doubts(notice: Notice, field: str) -> list[Finding]:
    return [own for own in notice.findings if own.field == field and own.code in _OF_THE_READING]


def _share(notice: Notice, one_list: Reference, contents: Contents, rules: Rules) -> str | None:
    """By a sound ISIN, or else by the codes together with a reading of the name or of the ISIN."""
    if notice.isin in contents.by_share and not _doubts(notice, "isin"):
        return notice.isin
    found = matches(notice.model_copy(update={"isin": None}), one_list, rules)
    names = [text for finding in _doubts(notice, "company") for text in finding.readings]
    isins = {text for finding in _doubts(notice, "isin") for text in finding.readings}
    found = [
        match._replace(is_own=True)
        for match in found
        if match.is_own
        or match.isin in isins
        or any(is_the_same(n, match.listing.names, rules) for n in names)
    ]
    share = own_share(notice, found)
    return share and share.isin


def _repairs(
    notice: Notice, share: str, contents: Contents, rules: Rules, is_scan: bool
) -> Iterator[tuple[str, str]]:
    listings = contents.by_share[share]
    isin = notice.isin or ""
    if _doubts(notice, "isin") and (
        isin == share or (not is_isin(isin) and Levenshtein.distance(isin, share) <= 2)
    ):
        yield "isin", share
    names = [name for listing in listings for name in listing.names]
    for finding in _doubts(notice, "company"):
        whole = [text for text in finding.readings if is_the_same(text, names, rules)]
        if len(whole) == 1:
            yield "company", whole[0]
    near = {o for one in listings for stem in stems(one.code) for o in contents.by_stem.get(stem, ())}
    codes = {own.code for own in (*listings, *near) if share_of(own, contents, rules) == share}
    taken = {product.code for product in notice.products}
    for index, product in enumerate(notice.products):
        field = f"products.{index}.code"
        doubts = _doubts(notice, field)
        readings = {code for own in doubts for text in own.readings for code in codes_in(text)} - taken
        if is_scan and product.code not in contents.products:
            readings |= {
                code for code in codes - taken if _looks_alike(code, product.code, rules.ocr.look_alikes)
            }
        fitting = (readings | {product.code}) & codes
        if len(fitting) == 1 and (doubts or readings):
            yield field, fitting.pop()


def _looks_alike(a: str, b: str, groups: Sequence[str]) -> bool:
    differences = [(x, y) for x, y in zip(a, b, strict=False) if x != y]
    return len(a) == len(b) and all(any(x in own and y in own for own in groups) for x, y in differences)


def _settled(notice: Notice, field: str, value: str, source: str) -> Notice:
    cited = notice.evidence.get(field) or Evidence(text="", rule="list")
    repair = "; ".join(filter(None, (cited.repair, f"read as '{value}', which {source} has")))
    notice = notice.with_value(field, value)
    notice = notice.model_copy(
        update={"evidence": notice.evidence | {field: cited.model_copy(update={"repair": repair})}}
    )
    gone = _doubts(notice, field)
    return notice.with_findings(finding for finding in notice.findings if finding not in gone)
