"""The other companies of a deal: who bids, and whose shares are handed out."""

from collections.abc import Sequence

from ingest.extract.language.notation import Notation
from ingest.extract.layout.parts import Zone
from ingest.extract.statements.types import Bids, CompanyNamed, Exchange, Party, Renamed, Said, Statements
from ingest.extract.values.names import Name, same_company, same_issuer
from ingest.model.identifiers import bare, name_key


def read_bidder(
    statements: Statements,
    company: str | None,
    kind: str,
    ratios: Sequence[Said[Exchange]],
    notation: Notation,
) -> Name | None:
    """By the surest way in which anyone is named as such. None where that names several."""
    bids = [said for said in statements.of(Bids) if said.unit.zone != Zone.MARGIN]
    merging = [said for said in _companies(statements) if kind == "merger" and not said.in_title]
    ways = (
        [said.what.at.moved(said.unit.start) for said in bids if said.what.is_sure],
        [name for said in ratios if (name := issuer_of(said, statements, notation))],
        [said.what.at.moved(said.unit.start) for said in bids],
        [said.what.at.moved(said.unit.start) for said in merging if said.what.at.has_legal_form],
    )
    for names in ways:
        if others := [name for name in names if not is_the_company(name, company, notation)]:
            is_one = all(_is_akin(others[0].value, other.value, notation) for other in others)
            return in_full(others[0], statements, notation) if is_one else None
    return None


def _is_akin(a: str, b: str, notation: Notation) -> bool:
    """A bidder and the company through which it bids share their first word."""
    return same_company(a, b, notation) or bare(a.split()[0]) == bare(b.split()[0])


def is_the_company(name: Name, company: str | None, notation: Notation) -> bool:
    """A parent's name may begin its daughter's, so one that is given in full must match in full."""
    if not company or not same_issuer(name.value, company, notation):
        return False
    own, other = (name_key(text, notation.name_fillers) for text in (company, name.value))
    return not (name.has_legal_form and own != other and own.startswith(other))


def issuer_of(said: Said[Exchange], statements: Statements, notation: Notation) -> Name | None:
    """The company whose shares a ratio gives."""
    name = said.what.at.issuer
    return name and in_full(name.moved(said.unit.start), statements, notation)


def in_full(name: Name, statements: Statements, notation: Notation) -> Name:
    """The same company by its whole name, if the text has that anywhere."""
    if name.has_legal_form:
        return name
    key = name_key(name.value, notation.name_fillers)
    mentions: list[Said[CompanyNamed | Renamed]] = [*_companies(statements), *statements.of(Renamed)]
    fuller = [
        said.what.at.moved(said.unit.start)
        for said in mentions
        if len(said.what.at.value) > len(name.value)
        and name_key(said.what.at.value, notation.name_fillers).startswith(key)
    ]
    fuller.sort(key=lambda other: not other.has_legal_form)
    exact = [other for other in fuller if name_key(other.value, notation.name_fillers) == key]
    is_one = len({name_key(other.value, notation.name_fillers) for other in fuller}) == 1
    return next(iter(exact or fuller * is_one), name)


def spun_off(statements: Statements, company: str | None, notation: Notation) -> list[Name]:
    """The companies that the text names as handed out, each once."""
    mentions: list[Said[CompanyNamed | Renamed]] = [
        *(said for said in _companies(statements) if said.what.party == Party.DISTRIBUTED),
        *statements.of(Renamed),
    ]
    named = [in_full(said.what.at.moved(said.unit.start), statements, notation) for said in mentions]
    found: list[Name] = []
    for name in named:
        if not (
            is_the_company(name, company, notation)
            or any(same_company(name.value, o.value, notation) for o in found)
        ):
            found.append(name)
    return found


def _companies(statements: Statements) -> list[Said[CompanyNamed]]:
    return [said for said in statements.of(CompanyNamed) if said.unit.zone != Zone.MARGIN]
