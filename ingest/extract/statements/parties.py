"""The companies and ISINs that a sentence names."""

from collections.abc import Iterator

from ingest.extract.language import tags as tag
from ingest.extract.language.passage import Cue, Passage
from ingest.extract.language.spans import overlaps, stripped
from ingest.extract.statements.binding import bind
from ingest.extract.statements.deals import listed_after, new_underlyings
from ingest.extract.statements.sentence import Finds, Sentence, used
from ingest.extract.statements.types import CompanyNamed, Identified, Party, Renamed
from ingest.extract.values.isins import Isin
from ingest.extract.values.names import Name, name_at, names_with_legal_form, one_name_at

_PARTIES: dict[tag.Tag, Party] = {
    tag.Company.UNDERLYING: Party.UNDERLYING,
    tag.Company.SUBJECT: Party.SUBJECT,
    tag.Company.TARGET: Party.TARGET,
    tag.Company.BIDDER: Party.BIDDER,
    tag.Company.DISTRIBUTED: Party.DISTRIBUTED,
}
_BEFORE_A_NAME = " :\t\n\"„“'"
_ISIN_REACH = 8
_MAX_LEAD_LENGTH = 80


def read_companies(sentence: Sentence) -> Iterator[Finds]:
    passage = sentence.passage
    names: list[Name] = []
    for cue in passage.find(tag.Company):
        name = (one_name_at if cue.tag == tag.Company.SUBJECT else name_at)(
            passage,
            stripped(
                passage.text,
                cue.end,
                len(passage.text),
                _BEFORE_A_NAME + "," * (cue.tag == tag.Company.DISTRIBUTED),
            ).start,
        )
        if name and _is_name(passage, name):
            names.append(name)
            yield (
                Renamed(name)
                if cue.tag == tag.Company.NEW_NAME
                else CompanyNamed(name, _party(passage, cue, name))
            )
            yield from used(cue)
            for other in listed_after(passage, name) if cue.tag == tag.Company.DISTRIBUTED else ():
                names.append(other)
                yield CompanyNamed(other, Party.DISTRIBUTED)
    for name in names_with_legal_form(passage):
        if passage.has(tag.Kind.NAME_CHANGE) and passage.before(name.start, tag.Join.TO):
            yield Renamed(name)
        elif not any(overlaps(name, other) for other in names):
            yield CompanyNamed(name, Party.IN_PASSING)


def _party(passage: Passage, cue: Cue, name: Name) -> Party:
    """ "The offer of Alpha" is Alpha's, but "the offer of Alpha by Beta" is not."""
    is_bid_for = cue.tag == tag.Company.BIDDER and passage.after(name.end, tag.Company.BIDDER)
    if name in new_underlyings(passage):
        return Party.BIDDER
    return Party.TARGET if is_bid_for else _PARTIES[cue.tag]


def _is_name(passage: Passage, name: Name) -> bool:
    """Without a legal form, words that the rules know are none: "Future on Dividend"."""
    is_own = any(overlaps(name, other) for other in passage.names)
    return (
        name.has_legal_form
        or is_own
        or not all(
            word.topics or any(overlaps(word, cue) for cue in passage.find(tag.Kind, tag.Product, tag.Amount))
            for word in passage.words
            if overlaps(word, name)
        )
    )


def read_isins(sentence: Sentence) -> Iterator[Finds]:
    passage = sentence.passage
    for isin, cue in bind(
        passage, sentence.isins, tag.Isin, (tag.Isin.UNDERLYING, tag.Isin.NAME), _ISIN_REACH
    ):
        lead = passage.without(passage.find(tag.Label.ISIN))[
            max(0, isin.start - _MAX_LEAD_LENGTH) : isin.start
        ]
        # In "Alpha SE (ISIN …) issues one new share", the word "new" is not the ISIN's.
        is_beyond = cue and cue.start > isin.end and passage.text.startswith(")", isin.end)
        own = None if cue and is_beyond and not passage.only_links(isin.end + 1, cue.start) else cue
        yield Identified(isin, _role(passage, isin, own), lead)
    if sentence.isins:
        yield from used(*passage.find(tag.Isin))


def _role(passage: Passage, isin: Isin, cue: Cue | None) -> tag.Tag | None:
    """A basket has an ISIN of its own. What the contracts go back to is the share's."""
    age = _age(passage, isin, cue)
    if passage.has(tag.Isin.BACK):
        return tag.Isin.PRODUCT if age in (tag.Isin.OLD, tag.Isin.PRODUCT) else tag.Isin.BACK
    return tag.Isin.PRODUCT if passage.has(tag.Context.BASKET) and age == tag.Isin.NEW else age


def _age(passage: Passage, isin: Isin, cue: Cue | None) -> tag.Tag | None:
    """ "From" and "to" mean old and new only directly before the ISIN."""
    for link in passage.find(tag.Join.FROM, tag.Join.TO, end=isin.start)[-1:]:
        is_direct = passage.words_between(link.end, isin.start) <= 2 and passage.only_links(
            link.end, isin.start
        )
        if is_direct and not (cue and link.end <= cue.start < isin.start):
            return tag.Isin.OLD if link.tag == tag.Join.FROM else tag.Isin.NEW
    return cue.tag if cue else None
