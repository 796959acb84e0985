"""Puts kinds, sums and ratios together into events."""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from ingest.extract.language import tags as tag
from ingest.extract.language.notation import Notation
from ingest.extract.record import spin_offs
from ingest.extract.record.company import new_name
from ingest.extract.record.factor import fits_factor, in_right_unit
from ingest.extract.record.kinds import OFFERS, PAYOUTS, Kinds
from ingest.extract.record.ledger import UNNAMED, Ledger
from ingest.extract.record.notes import Found, Note, about, cite
from ingest.extract.record.parties import read_bidder, spun_off
from ingest.extract.record.payout import ROLES, Terms, payout_kinds, payout_terms
from ingest.extract.record.prices import offer_terms, rights_terms
from ingest.extract.record.shares import Stated, share_out, share_terms, with_ratio
from ingest.extract.record.stages import Log
from ingest.extract.statements.types import (
    Bids,
    Exchange,
    InKind,
    LooseNumber,
    Pending,
    Renamed,
    Said,
    Statement,
    Statements,
    Valued,
)
from ingest.extract.values.isins import Isin
from ingest.extract.values.names import Name
from ingest.model.events import ADMINISTRATIVE, EVENT_TYPES, AnyEvent, kind_label
from ingest.model.notice import doubt
from ingest.model.result import Result

_IN_SHARES = {"spin_off", "stock_dividend", "bonus_issue"}
# An offer or a spin-off may mention these as steps of its own.
_PART_OF_A_DEAL = ("capital_repayment", "rights_issue", "spin_off", *OFFERS)
# Notices use these for one another, so of each set only the kinds with a ratio of their own are events.
_SYNONYMS = (
    {"stock_split", "bonus_issue", "stock_dividend"},
    {"spin_off", "stock_dividend"},
    {"rights_issue", "stock_dividend", "bonus_issue"},
)
_SAME_RATIO = Fraction(1, 200)

Ratios = dict[str | None, list[Stated]]


class Given(Struct, frozen=True):
    """What the events are read from, besides their sums and ratios."""

    statements: Statements
    kinds: Kinds
    company: str | None
    new_isin: Isin | None
    new_name: Name | None
    result: Result | None
    log: Log
    notation: Notation


class _Slot(NamedTuple):
    """One event: its kind, the ratios that may be its own, and in a spin-off the company handed out."""

    kind: str
    ratios: list[Stated]
    name: Name | None = None


def read_events(given: Given) -> Found[tuple[AnyEvent, ...]]:
    ledger, ratios = Ledger.of(given.statements), share_out(given.statements, given.kinds)
    chosen = _chosen_kinds(given, ledger, ratios)
    kinds, ratios = _without_restatements(chosen.value, ratios)
    slots = [slot for kind in kinds for slot in _slots(given, kind, ratios.get(kind, []))]
    notes = [*chosen.notes, *_companies_left_out(given, slots)]
    terms: list[dict[str, Any]] = [{"kind": slot.kind} for slot in slots]

    def fits(index: int, own: dict[str, Any]) -> bool:
        events = _events([*terms[:index], terms[index] | own, *terms[index + 1 :]])
        return fits_factor(events, in_right_unit(given.result, events))

    for index, slot in enumerate(slots):
        if slot.kind in PAYOUTS:
            alone = not set(PAYOUTS) <= set(kinds)
            own = payout_terms(
                given.statements, ledger, slot.kind, f"events.{index}", alone, partial(fits, index)
            )
        else:
            own = _other_terms(given, ledger, slot, f"events.{index}")
        terms[index], ledger = terms[index] | own.values, own.ledger
        notes += own.notes
    for index, (kind, stated, _) in enumerate(slots):
        is_wanted = _has_ratio(stated) or not terms[index].get("cash")
        shares = share_terms(kind, stated * is_wanted, f"events.{index}", partial(fits, index))
        terms[index] |= shares.value
        mentions = given.kinds.mentions.get(kind)
        place = mentions[0] if mentions else given.new_isin if kind == "isin_change" else given.new_name
        notes += [*shares.notes, *(cite(f"events.{index}.kind", place, f"kind.{kind}") if place else ())]
    events = _events(terms)
    unused = [*_unused_sums(ledger, events), *_unused_numbers(given, ratios, kinds)]
    cause = "it is not clear what '{}' is"
    notes += (
        about(said, "unaccounted", "events", cause.format(said.quote()), [said.quote()]) for said in unused
    )
    return Found(events, notes)


def _slots(given: Given, kind: str, ratios: list[Stated]) -> list[_Slot]:
    if kind == "spin_off":
        parts = spin_offs.parts_of(ratios, given.statements, given.company, given.notation)
        return [_Slot(kind, part.ratios, part.name) for part in parts]
    return [_Slot(kind, given.log.last_word(ratios) if kind in OFFERS else ratios)]


def _companies_left_out(given: Given, slots: list[_Slot]) -> Iterator[Note]:
    with_terms = [slot for slot in slots if slot.kind == "spin_off" and slot.ratios]
    named = spun_off(given.statements, given.company, given.notation) if with_terms else []
    if len(in_full := [name.value for name in named if name.has_legal_form]) > len(with_terms):
        yield doubt("ratio", "events", f"{', '.join(in_full)} are handed out, but not each has a ratio")


def _events(terms: list[dict[str, Any]]) -> tuple[AnyEvent, ...]:
    return tuple(EVENT_TYPES[own["kind"]].model_validate(own) for own in terms)


def _has_ratio(stated: list[Stated]) -> bool:
    return any(not said.what.loose for said in stated)


def _with_terms(given: Given, ledger: Ledger, ratios: Ratios, payouts: list[str]) -> set[str]:
    """The mentioned kinds for which the notice gives a ratio or a sum."""
    kinds = {kind for kind in given.kinds.mentions if _has_ratio(ratios.get(kind, []))}
    if ledger.with_role(*ROLES.values()):
        kinds.update(payouts)
    elif payouts and given.statements.of(InKind) and not ledger.with_role(UNNAMED):
        kinds.add("spin_off")
    if ledger.with_role(tag.Amount.SUBSCRIPTION):
        kinds.add("rights_issue")
    if ledger.with_role(tag.Amount.OFFER) and not given.kinds.titled - ADMINISTRATIVE:
        kinds.update(OFFERS)
    return kinds & given.kinds.mentions.keys()


def _chosen_kinds(given: Given, ledger: Ledger, ratios: Ratios) -> Found[list[str]]:
    """The mentioned kinds that are events: those in the title, and those with terms of their own."""
    mentions = given.kinds.mentions
    payouts = payout_kinds(ledger, [kind for kind in mentions if kind in PAYOUTS])
    with_terms = _with_terms(given, ledger, ratios, payouts)
    titled = given.kinds.titled | (set(payouts) if given.kinds.titled & set(PAYOUTS) else set())
    paid_in_shares = with_terms & _IN_SHARES and not ledger.with_role(*ROLES.values(), UNNAMED)
    is_deal = (titled or with_terms) & {*OFFERS, "spin_off", *ADMINISTRATIVE}
    if titled <= ADMINISTRATIVE and _is_live_offer(given):
        titled |= mentions.keys() & set(OFFERS)
    kinds: list[str] = []
    notes: list[Note] = []
    for kind in mentions:
        is_other_word = kind not in with_terms and any(
            kind in group and group & with_terms for group in _SYNONYMS
        )
        if is_other_word or (kind in PAYOUTS and (kind not in payouts or paid_in_shares)):
            continue
        if kind in with_terms or kind in ADMINISTRATIVE:
            kinds.append(kind)
        elif given.kinds.is_vague(kind):
            kinds += [kind] * (kind in titled and not (kind == "spin_off" and bool(payouts)))
        elif kind in titled or not (titled or with_terms):
            kinds.append(kind)
        elif not (is_deal and kind in _PART_OF_A_DEAL):
            cause = f"the text speaks of a {kind_label(kind)}, but gives no terms for it"
            notes.append(about(mentions[kind][0], "unaccounted", "events", cause))
    if (
        set(kinds) & set(OFFERS)
        and "name_change" not in titled
        and not (given.new_name or given.statements.has(Renamed))
    ):
        kinds = [kind for kind in kinds if kind != "name_change"]  # only the contracts take the bidder's name
    shown = {"isin_change": given.new_isin, "name_change": given.new_name}
    return Found(kinds + [kind for kind, value in shown.items() if value and kind not in kinds], notes)


def _is_live_offer(given: Given) -> bool:
    """A new name may recall a past merger. An offer that is open, or touches the contracts, is an event."""
    return (
        given.log.latest == "tendered"
        or given.statements.has(Pending)
        or (given.log.latest == "settled" and given.statements.has(Valued) and given.statements.has(Bids))
    )


def _without_restatements(kinds: list[str], ratios: Ratios) -> tuple[list[str], Ratios]:
    """A split that is also told as free shares, or bonus shares as a dividend, is one event."""
    first, *others = [kind for kind in kinds if kind in _SYNONYMS[0]] or [""]
    restated = [
        with_ratio(
            said,
            replace(
                said.what.at,
                additional=first == "stock_split",
                directed=said.what.at.directed and kind != "stock_split",
            ),
        )
        for kind in others
        for said in ratios.get(kind, ())
    ]
    none_yet: Ratios = {first: []}
    kept = {
        kind: own + restated * (kind == first)
        for kind, own in (none_yet | ratios).items()
        if kind not in others
    }
    return [kind for kind in kinds if kind not in others], kept


def _other_terms(given: Given, ledger: Ledger, slot: _Slot, prefix: str) -> Terms:
    def named(term: str, value: Name | Isin | None, rule: tag.Tag) -> Terms:
        notes = cite(f"{prefix}.{term}", value, rule.rule) if value else []
        return Terms({term: value and value.value}, notes, ledger)

    if slot.kind == "rights_issue":
        return rights_terms(ledger, prefix)
    if slot.kind in OFFERS:
        price = offer_terms(ledger, given.log, prefix, _has_ratio(slot.ratios))
        name = read_bidder(given.statements, given.company, slot.kind, slot.ratios, given.notation)
        bidder, stage = named("bidder", name, tag.Company.BIDDER), given.log.latest
        signs = [
            note
            for said in given.log.signs_of(stage)[:1]
            for note in cite(f"{prefix}.stage", said, f"stage.{stage}")
        ]
        return Terms(
            price.values | bidder.values | {"stage": stage},
            [*price.notes, *bidder.notes, *signs],
            price.ledger,
        )
    if slot.kind == "spin_off":
        method = spin_offs.read_method(
            given.statements, given.result, slot.name, given.notation, f"{prefix}.method"
        )
        own = named("distributed", slot.name, tag.Company.DISTRIBUTED)
        return Terms(own.values | {"method": method.value}, [*own.notes, *method.notes], ledger)
    if slot.kind == "isin_change":
        return named("new_isin", given.new_isin, tag.Isin.NEW)
    if slot.kind == "name_change":
        said = new_name(given.statements, given.company, given.kinds)
        return named(
            "new_name", said.what.at.moved(said.unit.start) if said else given.new_name, tag.Company.NEW_NAME
        )
    return Terms({}, [], ledger)


def _unused_sums(ledger: Ledger, events: tuple[AnyEvent, ...]) -> Iterator[Said[Statement]]:
    if not any(event.kind in (*PAYOUTS, *OFFERS, "rights_issue") for event in events):
        # A split restates the nominal value before and after, but names it only once.
        sentences = {said.unit.start for said in ledger.aside}
        ledger = ledger.without(said for said in ledger.with_role(UNNAMED) if said.unit.start in sentences)
    yield from ledger.unaccounted()
    if any({"amount", "subscription_price"} & set(event.missing_terms()) for event in events):
        yield from ledger.aside


def _unused_numbers(given: Given, ratios: Ratios, kinds: list[str]) -> Iterator[Said[Statement]]:
    """A ratio without an event, or a decimal number that is nothing else, may be a term."""
    for kind, stated in ratios.items():
        for said in stated if kind not in kinds else ():
            if not (said.what.at.value == 1 and set(kinds) & ADMINISTRATIVE):
                yield said
    values = {said.what.at.value for said in given.statements.of(Exchange)[:50]}
    factor = given.result and given.result.r_factor
    for number in given.statements.of(LooseNumber):
        value = number.what.at.value
        is_restated = any(
            abs(other - Fraction(value)) < _SAME_RATIO for ratio in values for other in (ratio, 1 / ratio)
        )
        if not (
            is_restated or value == factor or (value == 1 and number.unit.passage.has(tag.Context.BASKET))
        ):
            yield number
