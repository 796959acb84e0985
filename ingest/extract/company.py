"""Which company the notice is about. In an offer that is the target, wherever the bidder stands."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

from ingest.extract.codes import find_codes
from ingest.extract.draft import Draft
from ingest.extract.grammar import bare
from ingest.extract.names import Name, name_at, name_key, same_company
from ingest.extract.outline import Outline
from ingest.extract.text import Span, Text

# How strongly each way of naming a company points to it.
_WEIGHTS = {
    "underlying": 5,
    "title_target": 6,
    "title": 4,
    "target": 3,
    "close": 2,
    "subject": 2,
    "first": 1,
    "bidder": -3,
}
_OF_TARGET = {"underlying", "title_target", "target"}
_CLEAR_LEAD = 2
_CAPITALISED = re.compile(r"(?<![\w.&-])\w*[A-ZÄÖÜ]")
_MAX_MENTIONS = 200


@dataclass
class _Company:
    names: list[tuple[str, Name]] = field(default_factory=list)

    @property
    def roles(self) -> set[str]:
        return {role for role, _ in self.names}

    @property
    def score(self) -> int:
        # Being named first says something only of a company that is named in no other way.
        return sum(_WEIGHTS[role] for role in self.roles - {"first"} or self.roles)


def read_company(text: Text, outline: Outline, kinds: set[str], draft: Draft) -> str | None:
    is_offer = bool(kinds & {"merger", "takeover"})
    companies = _companies(text, outline, is_offer)
    others_expected = (
        is_offer
        or bool(kinds & {"spin_off", "name_change"})
        or (kinds == {"isin_change"} and bool(text.tagged("amount.offer")))
    )
    if outline.sheet and (name := _from_header(text, outline, companies)):
        draft.cite("company", name, "label.company")
        named = [company for company in companies if "subject" in company.roles]
        legal_forms = text.grammar.legal_forms
        if (
            named
            and not others_expected
            and not all(same_company(name.value, c.names[0][1].value, legal_forms) for c in named)
        ):
            readings = [name.value, *(company.names[0][1].value for company in named)]
            draft.doubt(
                "company", "company", f"the header names {name.value}, the text {readings[-1]}", readings
            )
        return name.value
    ranked = sorted(
        (company for company in companies if company.score > 0), key=lambda company: -company.score
    )
    if not ranked:
        return None
    role, name = _fullest(text, ranked[0])
    # A title's first words may be a topic, as in "Equity derivatives: ...". A company recurs in the text.
    is_unconfirmed = (
        ranked[0].roles == {"title"} and not name.has_legal_form and not _recurs(text, outline, name)
    )
    if is_unconfirmed and not (
        text.cues("result") or find_codes(text, *outline.announcement) or text.cues("amount")
    ):
        return None
    draft.cite("company", name, f"company.{role}")
    rivals = [
        company.names[0][1].value
        for company in ranked[1:]
        if "underlying" in company.roles & ranked[0].roles
        or (is_offer and company.roles & _OF_TARGET and not ranked[0].roles & _OF_TARGET)
        or ranked[0].score - company.score < _CLEAR_LEAD
        or (not others_expected and company.roles & {"title", "subject", "underlying"})
    ]
    if rivals:
        message = (
            f"the notice names several companies ({', '.join([name.value, *rivals[:4]])}), "
            "and not clearly one"
        )
        draft.doubt("company", "company", message, [name.value, *rivals[:4]])
    elif is_unconfirmed and (other := next(_with_legal_form(text, outline.announcement), None)):
        draft.doubt(
            "company",
            "company",
            f"the title names {name.value}, the text only {other.value}",
            [name.value, other.value],
        )
    elif (
        is_offer
        and ranked[0].roles <= {"subject", "first"}
        and len(list(_with_legal_form(text, outline.announcement))) > 1
    ):
        draft.doubt(
            "company",
            "company",
            f"nothing shows whether {name.value} is the target or the bidder",
            [name.value],
        )
    return name.value


def _recurs(text: Text, outline: Outline, name: Name) -> bool:
    start, end = outline.announcement
    return bare(name.value.split()[0]) in bare(text.body[start : min(end, start + 3000)])


def _from_header(text: Text, outline: Outline, companies: list[_Company]) -> Name | None:
    cell = outline.subject
    if not (cell and text.quote(cell)) and outline.topic:  # the name has slipped into the row above
        written, end = text.body[outline.topic.start : outline.topic.end], outline.topic.end
        starts = [cue.end + 1 for cue in text.cues("kind", *outline.topic)[-1:]]
        starts += [
            end - len(name.value)
            for company in companies
            for _, name in company.names
            if written.endswith(name.value)
        ]
        cell = Span(min(starts), end) if starts else None
    if not cell or not text.quote(cell) or len(text.quote(cell)) > 120:
        return None
    return Name(cell.start, cell.end, text.quote(cell).strip("|_ "), False)


def _companies(text: Text, outline: Outline, is_offer: bool) -> list[_Company]:
    companies: list[_Company] = []
    for count, (role, name) in enumerate(_mentions(text, outline, is_offer)):
        if count > _MAX_MENTIONS:
            break
        company = _match(text, companies, name)
        if company is None:
            companies.append(company := _Company())
        company.names.append((role, name))
    return companies


def _match(text: Text, companies: list[_Company], name: Name) -> _Company | None:
    forms = text.grammar.legal_forms
    exact = (c for c in companies if name_key(c.names[0][1].value, forms) == name_key(name.value, forms))
    similar = (
        c
        for c in companies
        if same_company(c.names[0][1].value, name.value, forms) or _initials(c.names[0][1]) == name.value
    )
    return next(exact, None) or next(similar, None)


def _initials(name: Name) -> str:
    return "".join(
        word[0] for word in name.value.split()[: -1 if name.has_legal_form else None] if word[0].isupper()
    )


def _mentions(text: Text, outline: Outline, is_offer: bool) -> Iterator[tuple[str, Name]]:
    if outline.subject and outline.topic and not outline.sheet:
        targets = [
            name
            for cue in text.tagged("company.target", *outline.topic)
            if (name := name_at(text, cue.end, outline.topic.end))
        ]
        yield from (("title_target", name) for name in targets if is_offer)
        yield from (("title", name) for name in _title_names(text, outline.subject))
    start = outline.topic.start if outline.topic and not outline.sheet else outline.announcement.start
    for cue in text.cues("company", start, outline.announcement.end):
        in_label = any(
            label.start <= cue.start < label.end and label.tag != "company"
            for label in text.cues("label", max(0, cue.start - 20), cue.start + 1)
        )
        name = (
            name_at(text, cue.end)
            if cue.tag != "new_name" and not in_label and (is_offer or cue.tag != "bidder")
            else None
        )
        if name and (
            name.has_legal_form
            or not (text.cue_after("kind", name.start) or text.cue_after("product", name.start))
        ):
            yield cue.tag, name
    if outline.sheet and outline.subject:
        return
    closes = (
        name
        for cue in text.tagged("result.close")
        if (name := name_at(text, cue.end, text.line(cue.end).end))
    )
    yield from (("close", name) for name in islice(closes, 2 if is_offer else 1))
    yield from (("first", name) for name in islice(_with_legal_form(text, outline.announcement), 1))


def _title_names(text: Text, subject: Span) -> Iterator[Name]:
    """One name, or several parted by a slash, or by "and" or a comma after a legal form."""
    if text.cues("product", *subject) or text.cues("lookalike", *subject):
        return
    start = subject.start
    for mark in [*re.finditer(r"(\S+?) ?(?:(/)|,| and | und |$)", text.body[subject.start : subject.end])]:
        end = subject.start + mark.end(1)
        has_form = bare(mark[1]) in text.grammar.legal_forms
        rest = text.body[subject.start + mark.end() : subject.end].strip()
        if end == subject.end or (
            (mark[2] or has_form) and len(rest) > 2 and bare(rest) not in text.grammar.legal_forms
        ):
            if value := text.quote(Span(start, end)):
                yield Name(start, end, value, has_form)
            start = subject.start + mark.end()


def _with_legal_form(text: Text, span: Span) -> Iterator[Name]:
    """The different names with a legal form, in order."""
    seen: list[Name] = []
    reached = 0
    for word in _CAPITALISED.finditer(text.body, span.start, min(span.end, span.start + 3000)):
        name = name_at(text, word.start()) if word.start() >= reached else None
        if name and name.has_legal_form:
            reached = name.end
            if not any(same_company(name.value, other.value, text.grammar.legal_forms) for other in seen):
                seen.append(name)
                yield name


def _fullest(text: Text, company: _Company) -> tuple[str, Name]:
    """The first mention, unless it is a short form of a name that the text gives in full."""
    forms = text.grammar.legal_forms
    role, first = company.names[0]
    key = name_key(first.value, forms)
    for other_role, other in company.names[1:]:
        longer = name_key(other.value, forms).startswith(key) and len(other.value) > len(first.value)
        if longer and not first.has_legal_form and (other.has_legal_form or other_role == "subject"):
            return other_role, other
    return role, first


def read_new_name(text: Text, outline: Outline, company: str | None, alone: bool) -> Name | None:
    """The name after a cue such as "renamed"; or, if the change stands `alone`, the one other name."""
    for cue in text.tagged("company.new_name", outline.announcement.start):
        position = (
            cue.end
            + len(text.body[cue.end : cue.end + 4])
            - len(text.body[cue.end : cue.end + 4].lstrip(" :\t\n\"„“'"))
        )
        name = name_at(text, position)
        if name and bare(name.value) != bare(company or ""):
            return name
    for cue in text.tagged("kind.name_change", outline.announcement.start):
        for link in text.tagged("isin.new", *text.sentence(cue.start)):
            name = name_at(text, link.end)
            if name and name.has_legal_form and bare(name.value) != bare(company or ""):
                return name
    others = [
        name
        for name in _with_legal_form(text, outline.announcement)
        if not same_company(name.value, company or "", text.grammar.legal_forms)
    ]
    return others[0] if alone and company and len(others) == 1 else None
