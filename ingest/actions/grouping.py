"""Decides which documents tell of one action. The result does not depend on the order of arrival."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from functools import cached_property

from ingest.actions.prices import isin_changes
from ingest.model.base import Frozen
from ingest.model.deals import StageName
from ingest.model.events import ADMINISTRATIVE, RATIOS, AnyEvent, family
from ingest.model.identifiers import name_key, stems
from ingest.model.notice import Notice
from ingest.rules import Rules

# Days between two ex-dates that are still one action: in any case, with the same terms, and in an update.
_SAME_ANYWAY, _SAME_TERMS, _UPDATED = 10, 45, 400
_LONGEST_OFFER = 900
LONG_RUNNING = frozenset({"takeover", "spin_off", "delisting"})


class Trace(Frozen):
    """The little of a record that grouping needs. A value in doubt is left out."""

    sha256: str
    isin: str | None
    company: str
    codes: tuple[str, ...]
    kinds: tuple[str, ...]
    terms: tuple[str, ...]
    ex_date: date | None
    day: date | None
    is_result: bool
    revises: bool
    # The same share's next ISIN.
    new_isin: str | None = None
    reopens: bool = False
    stage: StageName | None = None
    # Derived values. They join documents, but a list's ISIN may be a later one, and so parts none.
    likely_isin: str | None = None
    likely_ex_date: date | None = None
    # A printed close and factor, which no two actions share.
    outcome: str | None = None
    # For each split that a person made of its action: the decision's number, and the part that it went to.
    parts: dict[int, int] = {}  # noqa: RUF012 - pydantic copies defaults

    @cached_property
    def keys(self) -> list[str]:
        """What it is filed under. Names and codes are marked by whether an ISIN came with them."""
        mark = "+" if self.isin else "-"
        return [*self._isins, *(mark + name for name in self._names)]

    @cached_property
    def wanted_keys(self) -> list[str]:
        """Two ISINs settle the matter, so names and codes count only where one side has none."""
        marks = "-" if self.isin else "+-"
        return [*self._isins, *(mark + name for name in self._names for mark in marks)]

    @property
    def _isins(self) -> list[str]:
        return [isin for isin in (self.isin, self.new_isin, self.likely_isin) if isin]

    @property
    def _names(self) -> list[str]:
        return [*self.codes, *([self.company] if self.company else [])]


def is_result(notice: Notice) -> bool:
    """A factor alone may be printed in advance; prices and sizes come only after the last cum day."""
    return bool(notice.result and (notice.result.close or notice.result.figures))


def trace_of(sha256: str, notice: Notice, parts: dict[int, int], rules: Rules) -> Trace:
    doubted = notice.doubted
    priced = [event for event in notice.events if event.kind not in ADMINISTRATIVE] or notice.events
    filled, result = notice.filled(), notice.result
    return Trace(
        sha256=sha256,
        isin=None if "isin" in doubted else notice.isin,
        company=name_key(notice.company or "", rules.notation.name_fillers),
        codes=tuple(sorted(product.code for product in notice.products)),
        kinds=tuple(sorted({family(event.kind) for event in priced})),
        terms=main_terms(notice),
        ex_date=None if "effective_date" in doubted else notice.effective_date,
        day=notice.issue_date or notice.page_date,
        is_result=is_result(notice),
        revises=notice.update or notice.cancelled,
        new_isin=next((new for _, new in isin_changes(notice)), None) if "isin" not in doubted else None,
        reopens=notice.leaves_date_open,
        stage=notice.stage,
        likely_isin=filled.isin if "isin" in notice.derived else None,
        likely_ex_date=filled.effective_date if "effective_date" in notice.derived else None,
        outcome=f"{result.close.normalize()} {result.r_factor.normalize()}"
        if result and result.close and result.r_factor
        else None,
        parts=parts,
    )


def main_terms(notice: Notice) -> tuple[str, ...]:
    return tuple(sorted(term for event in notice.events if (term := _main_term(event))))


def _main_term(event: AnyEvent) -> str | None:
    terms = dict(event)
    for old, new in RATIOS:
        if terms.get(old) and terms.get(new):
            return f"{family(event.kind)} {Fraction(terms[new]) / Fraction(terms[old])}"
    amount = terms.get("amount") or terms.get("cash")
    return f"{family(event.kind)} {Fraction(amount)}" if amount else None


@dataclass
class Group:
    members: list[Trace]
    # Documents that may belong here or to another action.
    unclear: list[Trace] = field(default_factory=list)
    # Another action has the same ISIN and first ex-date, as after a split.
    is_twin: bool = False

    @property
    def isin(self) -> str | None:
        return next((member.isin for member in self.members if member.isin), None)

    @property
    def likely_isin(self) -> str | None:
        return self.isin or next((member.likely_isin for member in self.members if member.likely_isin), None)

    @property
    def id(self) -> str:
        """The ISIN and the first ex-date. Where one is missing, a piece of a hash keeps ids apart."""
        first, isin = self.members[0], self.likely_isin
        ex_date = first.ex_date or next(filter(None, (own.likely_ex_date for own in self.members)), None)
        if isin and ex_date and not self.is_twin:
            return f"{isin}-{ex_date}"
        name = isin or next(iter(first.codes), None) or first.company[:12].upper()
        safe = "".join(letter for letter in name if letter.isascii() and letter.isalnum()) or "NOTICE"
        return f"{safe}-{first.ex_date or first.day or 'undated'}-{first.sha256[:6]}"


def group(traces: Iterable[Trace]) -> list[Group]:
    """Documents that a person has parted form the actions first, then those that set or move a date."""
    groups: list[Group] = []
    order = sorted(
        traces,
        key=lambda t: (not t.parts, t.ex_date is None and not (t.reopens or t.stage), _seniority(t)[1:]),
    )
    shares = _shares(order)
    by_key: dict[str, list[Group]] = {}
    first_turns = len(order)
    for turn, trace in enumerate(order):
        near = {
            id(other): other for key in trace.wanted_keys for other in by_key.get(shares.get(key, key), ())
        }
        ranked = [
            (rank, other) for other in near.values() if (rank := _rank(trace, other, shares)) is not None
        ]
        best = min((rank for rank, _ in ranked), default=None)
        fitting = [other for rank, other in ranked if rank == best]
        if trace.reopens and not (fitting or trace.stage or trace.parts) and turn < first_turns:
            order.append(trace)  # no date was called off, so the one that it waits for may be yet to come
            continue
        if len(fitting) == 1 or (fitting and trace.ex_date and trace.isin):
            home = fitting[0]
            home.members.append(trace)
        else:
            groups.append(home := Group([trace], [trace] if fitting else []))
            for other in fitting if trace.revises else ():
                other.unclear.append(trace)
        for key in (shares.get(key, key) for key in trace.keys):
            if not any(other is home for other in by_key.setdefault(key, [])):
                by_key[key].append(home)
    for own in groups:
        own.members.sort(key=_seniority)
    ids: set[str] = set()
    for own in sorted(groups, key=lambda own: _seniority(own.members[0])):
        own.is_twin = own.id in ids
        ids.add(own.id)
    return groups


def _shares(traces: Iterable[Trace]) -> dict[str, str]:
    """One name for all the ISINs that a share has had."""
    names: dict[str, str] = {}
    for trace in traces:
        if trace.isin and trace.new_isin:
            old, new = (names.setdefault(isin, isin) for isin in (trace.isin, trace.new_isin))
            names = {isin: old if name == new else name for isin, name in names.items()}
    return names


def _seniority(trace: Trace) -> tuple[bool, bool, date, bool, str]:
    return trace.ex_date is None, trace.day is None, trace.day or date.min, trace.isin is None, trace.sha256


def _rank(trace: Trace, other: Group, shares: Mapping[str, str]) -> tuple[int, int] | None:
    """How well a document fits an action; lower is better, and None is not at all."""
    sides = [
        member.parts[split] == part
        for split, part in trace.parts.items()
        for member in other.members
        if split in member.parts
    ]
    if sides:
        return (-1, 0) if all(sides) else None
    if _follows_the_end(trace, other):
        return None
    fits = [fit for member in other.members[:20] if (fit := _same_event(trace, member)) is not None]
    if not fits:
        return None
    if trace.isin and other.isin:
        return (
            (min(fits), 0)
            if shares.get(trace.isin, trace.isin) == shares.get(other.isin, other.isin)
            else None
        )
    codes = {code for member in other.members for code in member.codes}
    if codes.intersection(trace.codes):
        return min(fits), 1
    if (likely := trace.isin or trace.likely_isin) and other.likely_isin:
        if shares.get(likely, likely) == shares.get(other.likely_isin, other.likely_isin):
            return min(fits), 1
        if not (trace.isin or other.isin):
            return None
    # One company may have two classes of shares, each with products of its own.
    same_stem = {stem for code in codes for stem in stems(code)} & {
        stem for code in trace.codes for stem in stems(code)
    }
    return (min(fits), 2) if same_stem or not (codes and trace.codes) else None


def _follows_the_end(trace: Trace, other: Group) -> bool:
    """What comes after an offer has lapsed, or long after its settlement, is a new offer."""
    ends = [member for member in other.members if member.stage in ("settled", "lapsed") and member.day]
    if not (trace.stage and trace.day and ends):
        return False
    last = max(ends, key=lambda member: member.day or date.min)
    after = (trace.day - (last.day or trace.day)).days
    return after > (0 if last.stage == "lapsed" and trace.stage == "offered" else _SAME_TERMS)


def _same_event(new: Trace, old: Trace) -> int | None:
    ex_date = new.ex_date or new.likely_ex_date
    if (ex_date and ex_date == (old.ex_date or old.likely_ex_date)) or (
        new.outcome and new.outcome == old.outcome
    ):
        return 0
    if new.kinds and old.kinds and not set(new.kinds) & set(old.kinds):
        return None
    same_terms = bool(set(new.terms) & set(old.terms))
    if new.stage and old.stage:
        # Each stage has a day of its own, and an offer may wait two years for its clearances.
        days = [day for trace in (new, old) if (day := trace.day or trace.ex_date)]
        return 3 - same_terms if len(days) < 2 or abs((days[0] - days[1]).days) <= _LONGEST_OFFER else None
    if new.ex_date and old.ex_date:
        apart = abs((new.ex_date - old.ex_date).days)
        # A notice issued after the earlier ex-date announces another action.
        in_time = not new.day or new.day <= min(new.ex_date, old.ex_date)
        if (in_time or new.day == old.day) and apart <= (_SAME_TERMS if same_terms else _SAME_ANYWAY):
            return 1
        late = (new.day - old.ex_date).days if new.day else 0
        return 2 + (not same_terms) if new.revises and apart <= _UPDATED and late <= _SAME_ANYWAY else None
    anchor = old.ex_date or old.day
    if not (new.day and anchor):
        if new.outcome and old.outcome:
            return None
        return 3 if same_terms or (set(new.kinds) & LONG_RUNNING and not new.day) else None
    after = (new.day - anchor).days
    if (new.is_result and abs(after) <= _SAME_ANYWAY) or (
        new.day == old.day and (same_terms or not new.terms)
    ):
        return 1
    if set(new.kinds) & LONG_RUNNING:
        return 4 - same_terms if abs(after) <= _UPDATED else None
    if new.is_result and (old.ex_date or old.is_result):
        return 3 if same_terms and abs(after) <= _SAME_TERMS else None
    in_reach = (
        -_UPDATED <= after <= _SAME_ANYWAY if old.ex_date or old.is_result else abs(after) <= _UPDATED / 2
    )
    if not (in_reach and (same_terms or new.revises or not (new.terms and old.terms))):
        return None
    # An update is about what was announced before it, if anything was.
    is_early = bool(new.revises and old.day and old.day > new.day)
    return 4 - same_terms + 2 * is_early
