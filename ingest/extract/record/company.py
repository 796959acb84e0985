"""Which company the notice is about. In an offer that is the target, wherever the bidder stands."""

from collections.abc import Callable, Iterator
from enum import Enum, auto
from itertools import islice
from typing import NamedTuple

from ingest.extract.language import tags as tag
from ingest.extract.language.notation import Notation
from ingest.extract.layout.parts import Family, Head, Zone
from ingest.extract.record.kinds import OFFERS, Kinds
from ingest.extract.record.notes import MAX_READINGS, Found, Note, cite
from ingest.extract.statements.types import Bids, CompanyNamed, Listed, Party, Renamed, Said, Statements
from ingest.extract.values.names import Name, same_company, same_issuer
from ingest.model.events import ADMINISTRATIVE
from ingest.model.identifiers import bare, codes_in, name_key
from ingest.model.notice import doubt

_CLEAR_LEAD = 2
_MAX_MENTIONS = 200


class _Heading(Enum):
    TITLE = auto()
    TITLE_TARGET = auto()


# How strongly each way of naming a company points to it.
_WEIGHTS: dict[Party | _Heading, int] = {
    _Heading.TITLE_TARGET: 6,
    Party.UNDERLYING: 5,
    _Heading.TITLE: 4,
    Party.TARGET: 3,
    Party.SUBJECT: 2,
    Party.IN_PASSING: 0,
    Party.DISTRIBUTED: 0,
    Party.BIDDER: -3,
}
_OF_TARGET = {Party.UNDERLYING, _Heading.TITLE_TARGET, Party.TARGET}


class _Company(NamedTuple):
    mentions: list[tuple[Party | _Heading, Name]]

    @property
    def name(self) -> str:
        return self.mentions[0][1].value

    @property
    def roles(self) -> set[Party | _Heading]:
        return {role for role, _ in self.mentions}

    @property
    def score(self) -> int:
        return sum(_WEIGHTS[role] for role in self.roles)


def read_company(head: Head, statements: Statements, kinds: Kinds, notation: Notation) -> Found[str | None]:
    is_offer = kinds.any_of(*OFFERS)
    others_expected = (
        is_offer or kinds.any_of("spin_off", "name_change") or set(kinds.mentions) == {"isin_change"}
    )
    same = same_issuer if is_offer or kinds.any_of("spin_off") else same_company
    companies = _companies(_mentions(head, statements, is_offer, notation), same, notation)
    if head.family == Family.SHEET and head.companies:
        return _of_sheet(head.companies[0], companies if not others_expected else [], notation)
    ranked = sorted(
        (company for company in companies if company.score >= 0), key=lambda company: -company.score
    )
    if not ranked:
        return Found(None)
    first = ranked[0]
    role, name = _fullest(first, notation)
    notes: list[Note] = cite("company", name, f"company.{role.name.lower()}")
    rivals = [
        company.name
        for company in ranked[1:]
        if company.score
        and (
            Party.UNDERLYING in company.roles & first.roles
            or (is_offer and company.roles & _OF_TARGET and not first.roles & _OF_TARGET)
            or first.score - company.score < _CLEAR_LEAD
            or (not others_expected and company.roles & {_Heading.TITLE, Party.SUBJECT, Party.UNDERLYING})
        )
    ]
    readings = [name.value, *(rivals or [company.name for company in ranked[1:2]])][:MAX_READINGS]
    if rivals:
        message = f"the notice names several companies ({', '.join(readings)}), and not clearly one"
    elif (
        len(first.mentions) == 1
        and role == _Heading.TITLE
        and not name.has_legal_form
        and ranked[1:]
        and not is_offer
    ):
        message = f"the title names {name.value}, the text only {readings[1]}"
    elif is_offer and first.roles <= {Party.SUBJECT, Party.IN_PASSING} and ranked[1:]:
        message = f"nothing shows whether {name.value} is the target or the bidder"
    elif (
        kinds.any_of("takeover")
        and not first.roles & _OF_TARGET
        and ranked[1:]
        and _bids(name, statements, notation)
    ):
        message = f"the title names {name.value}, which makes the offer"
    else:
        return Found(name.value, notes)
    return Found(name.value, [*notes, doubt("company", "company", message, readings)])


def _bids(name: Name, statements: Statements, notation: Notation) -> bool:
    bidders = (said.what.at.value for said in statements.of(Bids) if said.what.is_sure)
    return any(same_issuer(name.value, bidder, notation) for bidder in bidders)


def _of_sheet(name: Name, companies: list[_Company], notation: Notation) -> Found[str | None]:
    notes: list[Note] = cite("company", name, "label.company")
    others = [
        company.name
        for company in companies
        if company.roles & {Party.SUBJECT, Party.UNDERLYING}
        and not same_company(name.value, company.name, notation)
    ]
    if others:
        message = f"the header names {name.value}, the text {others[0]}"
        notes.append(doubt("company", "company", message, [name.value, *others]))
    return Found(name.value, notes)


def _mentions(
    head: Head, statements: Statements, is_offer: bool, notation: Notation
) -> Iterator[tuple[Party | _Heading, Name]]:
    codes = {said.what.at.value for said in statements.of(Listed)}
    codes |= {said.what.at.value for said in codes_after_on(head, statements, notation)}
    named = [said for said in statements.of(CompanyNamed) if said.what.at.value not in codes]
    targets = [said for said in named if is_offer and said.in_title and said.what.party == Party.TARGET]
    yield from ((_Heading.TITLE_TARGET, _placed(said)) for said in targets)
    yield from ((_Heading.TITLE, name) for name in head.companies if head.family != Family.SHEET)
    for said in named:
        party = said.what.party
        if said.unit.zone != Zone.MARGIN:
            yield Party.IN_PASSING if party == Party.BIDDER and not is_offer else party, _placed(said)


def codes_after_on(head: Head, statements: Statements, notation: Notation) -> list[Said[CompanyNamed]]:
    """In "contracts on ABC", that is a code, if the title's company goes by no such name."""
    named = statements.of(CompanyNamed)
    in_full = [*head.companies, *(said.what.at for said in named if said.what.at.has_legal_form)]
    return [
        said
        for said in named
        if head.companies
        and said.what.party == Party.UNDERLYING
        and codes_in(said.what.at.value) == [said.what.at.value]
        and not any(same_company(said.what.at.value, name.value, notation) for name in in_full)
    ]


def _placed(said: Said[CompanyNamed]) -> Name:
    return said.what.at.moved(said.unit.start)


def _companies(
    mentions: Iterator[tuple[Party | _Heading, Name]],
    same: Callable[[str, str, Notation], bool],
    notation: Notation,
) -> list[_Company]:
    companies: list[_Company] = []
    for role, name in islice(mentions, _MAX_MENTIONS):
        key = name_key(name.value, notation.name_fillers)
        exact = (company for company in companies if name_key(company.name, notation.name_fillers) == key)
        similar = (
            company
            for company in companies
            if any(same(other.value, name.value, notation) for _, other in company.mentions[:3])
        )
        company = next(exact, None) or next(similar, None)
        if company is None:
            companies.append(company := _Company([]))
        company.mentions.append((role, name))
    return companies


def _fullest(company: _Company, notation: Notation) -> tuple[Party | _Heading, Name]:
    """The first mention, unless it is a short form of a name that the text gives in full."""
    role, first = company.mentions[0]
    key = name_key(first.value, notation.name_fillers)
    for other_role, other in company.mentions[1:] if not first.has_legal_form else ():
        is_longer = key in name_key(other.value, notation.name_fillers) or first.value.isupper()
        if (
            is_longer
            and len(other.value) > len(first.value)
            and (other.has_legal_form or other_role == Party.SUBJECT)
        ):
            return other_role, other
    return role, first


def _is_a_former_name(said: Said[Renamed | CompanyNamed]) -> bool:
    return bool(said.unit.passage.before(said.what.at.start, tag.Context.EARLIER, tag.Join.FROM, skip=" :\n"))


def new_name(
    statements: Statements, company: str | None, kinds: Kinds
) -> Said[Renamed | CompanyNamed] | None:
    """The name after a cue such as "renamed"; or, if nothing else changes, the one other name."""
    for said in statements.of(Renamed):
        if bare(said.what.at.value) != bare(company or "") and not _is_a_former_name(said):
            return said
    others = {
        bare(said.what.at.value): said
        for said in statements.of(CompanyNamed)
        if said.what.at.has_legal_form
        and bare(said.what.at.value) != bare(company or "")
        and not _is_a_former_name(said)
    }
    is_alone = company and set(kinds.mentions) <= ADMINISTRATIVE
    return others.popitem()[1] if is_alone and len(others) == 1 else None
