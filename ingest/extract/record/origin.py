"""Whether a document is Eurex's, and a notice of one company's action.

It is dismissed only on clear signs, since nobody looks at a dismissed document again.
"""

from collections.abc import Iterable

from msgspec import Struct

from ingest.extract.language import tags as tag
from ingest.extract.layout.parts import Family, Layout, Unit, Zone, cues_in
from ingest.extract.record.kinds import Kinds
from ingest.extract.statements.types import (
    Adjusts,
    CalledOff,
    Cash,
    Ends,
    Listed,
    Ordinary,
    OrdinaryNamed,
    Postponed,
    Statements,
    Unadjusted,
    Valued,
)
from ingest.model.events import ADMINISTRATIVE
from ingest.model.notice import Finding, Notice, doubt

_HEAD_UNITS = 3
_MANY_KINDS = 3
_DISMISSAL = "not a corporate-action notice"
_NOT_EUREX = "nothing in it shows that it is Eurex's"


class _Case(Struct, frozen=True):
    """`signs` has the first words of each sign in the document, and `in_head` of those up to its title."""

    layout: Layout
    statements: Statements
    kinds: Kinds
    notice: Notice
    signs: dict[tag.Tag, str]
    in_head: dict[tag.Tag, str]

    @property
    def is_titled(self) -> bool:
        is_general = self.in_head.keys() & {tag.Lookalike.POLICY, tag.Lookalike.SIMULATION}
        return bool(self.kinds.titled and self.notice.company and not is_general)

    @property
    def has_result(self) -> bool:
        result = self.notice.result
        return bool(
            result and (result.close or result.equalization or any(f.products for f in result.figures))
        )

    @property
    def has_terms(self) -> bool:
        return any(e.kind not in ADMINISTRATIVE and not e.missing_terms() for e in self.notice.events)


def judge_origin(layout: Layout, statements: Statements, kinds: Kinds, notice: Notice) -> Finding | None:
    head = layout.head
    # A site's menu names everything, so in its margins only the sender counts.
    is_on_a_site = head.family not in (None, Family.SHEET)
    units = [
        u
        for u in layout.units
        if not (is_on_a_site and u.zone == Zone.MARGIN) or u.passage.has(tag.Lookalike.EUREX)
    ]
    above = [unit for unit in units if unit.start < head.topic.end] if head.topic else units[:_HEAD_UNITS]
    in_head = _signs(above)
    if tag.Lookalike.VENUE not in _signs(unit for unit in above if not _is_small_print(unit)):
        in_head.pop(tag.Lookalike.VENUE, None)
    case = _Case(layout, statements, kinds, notice, _signs(units), in_head)
    finding = _judged(case)
    if finding and finding.status == "not_a_notice" and _acts_on_contracts(case):
        return doubt("lookalike", None, finding.message.replace(_DISMISSAL, "it may be no notice", 1))
    return finding


def _acts_on_contracts(case: _Case) -> bool:
    """No single word dismisses a text in which Eurex adjusts or settles one company's named contracts."""
    acts = [
        said.unit for said in (*case.statements.of(Adjusts), *case.statements.of(Valued)) if not said.in_title
    ]
    is_named = any(unit.passage.has(tag.Lookalike.EUREX) for unit in acts)
    is_eurex_s = (case.layout.head.family or is_named) and tag.Lookalike.VENUE not in case.in_head
    is_told = any(unit.passage.has(tag.Product) for unit in acts)
    return bool(
        is_eurex_s and is_told and case.notice.company and case.notice.products and not _is_all_clear(case)
    )


def _judged(case: _Case) -> Finding | None:
    head, notice = case.layout.head, case.notice
    if sign := case.signs.get(tag.Lookalike.SIMULATION):
        message = f"it speaks of a simulation ('{sign}')"
        is_unclear = head.family == Family.SHEET or case.is_titled
        return doubt("lookalike", None, message) if is_unclear else _dismissed(message)
    if tag.Lookalike.DIVIDEND_ONLY in case.signs and notice.company and head.family != Family.SHEET:
        message = "it settles which dividend counts for a dividend future, and may adjust nothing"
        return doubt("lookalike", None, message)
    findings = [finding for finding in (_sender(case), _subject(case)) if finding]
    return min(findings, key=lambda finding: finding.status != "not_a_notice", default=None)


def _signs(units: Iterable[Unit]) -> dict[tag.Tag, str]:
    return {cue.tag: unit.passage.quote(cue) for unit, cue in reversed(cues_in(units, tag.Lookalike))}


def _is_small_print(unit: Unit) -> bool:
    """It may speak of "the exchange", but it is no letterhead."""
    topics = (tag.Topic.LEGAL, tag.Topic.CONTACT, tag.Topic.POINTER)
    return unit.passage.is_sentence and unit.passage.has(*topics)


def _dismissed(reason: str) -> Finding:
    return Finding(status="not_a_notice", code="not_a_notice", message=f"{_DISMISSAL}: {reason}")


def _sender(case: _Case) -> Finding | None:
    """Eurex's layouts, results, name and turns of phrase are its signature, unless another house signs."""
    head, signs = case.layout.head, case.signs
    in_head = case.in_head.get(tag.Lookalike.FOREIGN) or case.in_head.get(tag.Lookalike.VENUE)
    is_signed = tag.Lookalike.EUREX in signs or tag.Lookalike.IDIOM in signs or case.has_result
    other = in_head or signs.get(tag.Lookalike.FOREIGN) or (not is_signed and signs.get(tag.Lookalike.VENUE))
    # Any site may have a page called "Corporate actions", but Eurex's has a date.
    is_named = in_head or signs.get(tag.Lookalike.FOREIGN)
    if head.family and (head.family != Family.PAGE or head.dates or not is_named):
        is_disputed = other and (not is_signed or (in_head and head.family == Family.SHEET))
        return doubt("lookalike", None, f"it may be another exchange's ('{other}')") if is_disputed else None
    if other and (in_head or not is_signed or not case.notice.products):
        return _dismissed(f"it is another issuer's or exchange's ('{other}')")
    if is_signed:
        return None
    acts = (*case.statements.of(Adjusts), *case.statements.of(Ends), *case.statements.of(Listed))
    is_of_contracts = any(said.unit.passage.has(tag.Product) for said in acts)
    return doubt("lookalike", None, _NOT_EUREX) if is_of_contracts else _dismissed(_NOT_EUREX)


def _subject(case: _Case) -> Finding | None:
    notice, statements = case.notice, case.statements
    is_announced = case.layout.head.family == Family.SHEET or case.is_titled
    if notice.events and (is_announced or (case.has_result and notice.company)):
        return None
    if not is_announced and _is_all_clear(case):
        return _dismissed("it says that a dividend is ordinary, and that nothing is adjusted")
    general = next(
        (sign for sign in (tag.Lookalike.POLICY, tag.Lookalike.LAUNCH) if sign in case.signs), None
    )
    if general and not (is_announced or case.has_result):
        if not (case.has_terms and notice.company and (notice.products or general not in case.in_head)):
            return _dismissed(f"it is about rules or products ('{case.signs[general]}')")
        if general in case.in_head:
            return doubt("lookalike", None, f"it may be about rules or products ('{case.signs[general]}')")
    if not notice.events:
        if is_announced or _does_something(case):
            return doubt("kind", "events", "the kind of corporate action was not recognised")
        return _dismissed("it announces no corporate action")
    is_concrete = case.has_terms or case.has_result
    is_survey = len(case.kinds.mentions) >= _MANY_KINDS and not (notice.company and is_concrete)
    is_of_one = statements.has(Listed) or (
        notice.company and statements.has(Adjusts, Ends, CalledOff, Postponed)
    )
    if is_survey or not (is_concrete or is_of_one):
        return _dismissed("it is about corporate actions in general")
    return None if notice.company else doubt("company", "company", "the company was not found")


def _is_all_clear(case: _Case) -> bool:
    """Under an event's title the same words may take back an earlier notice, so there a person sees them."""
    statements = case.statements
    is_ordinary = statements.has(Ordinary) or (statements.has(OrdinaryNamed) and not case.notice.events)
    is_adjusted = case.notice.result or any(not said.in_title for said in statements.of(Adjusts))
    return is_ordinary and statements.has(Unadjusted) and not is_adjusted


def _does_something(case: _Case) -> bool:
    """Whether something is adjusted, settled or called off, under a kind that no rule knows."""
    statements = case.statements
    is_settled = any(
        unit.passage.has(tag.Procedure.FAIR_VALUE, tag.State.SETTLED) for unit in case.layout.units
    )
    is_of_company = bool(case.notice.company) and statements.has(Adjusts, CalledOff, Postponed)
    return case.has_result or is_of_company or (is_settled and statements.has(Listed, Cash))
