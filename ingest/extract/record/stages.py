"""An offer's page is a log. Each sentence belongs to a stage, and the latest stage prevails."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import groupby
from typing import TypeVar

from msgspec import Struct, field

from ingest.extract.language import tags as tag
from ingest.extract.layout.parts import Layout, Unit, Zone
from ingest.extract.statements.types import (
    Adjusted,
    Adjusts,
    Approved,
    Bids,
    CalledOff,
    Dated,
    Ends,
    Offered,
    Pending,
    Published,
    Revised,
    Said,
    Standing,
    Statement,
    Statements,
    Tendered,
    Term,
    Timed,
)
from ingest.model.deals import STAGE_RANKS, StageName

What = TypeVar("What", bound=Statement)
Sign = tuple[StageName, Said[Statement]]
_HEADINGS = (tag.Result.HEADING, tag.Heading.PROCEDURE)


class Log(Struct, frozen=True):
    """Sentences are known by where they start. One that no stage claims counts as of the latest."""

    latest: StageName = "offered"
    signs: Sequence[Sign] = ()
    stages: dict[int, StageName] = field(default_factory=dict)
    # Those that surely tell of an earlier stage: by their own paragraph, or by the date of their update.
    past: frozenset[int] = frozenset()

    def stage_of(self, said: Said[Statement]) -> StageName:
        return self.stages.get(said.unit.start, self.latest)

    def current(self, stated: Iterable[Said[What]]) -> list[Said[What]]:
        return [said for said in stated if STAGE_RANKS[self.stage_of(said)] >= STAGE_RANKS[self.latest]]

    def last_word(self, stated: Sequence[Said[What]]) -> list[Said[What]]:
        """Those of the latest stage that says anything on the matter, and revisions of no known stage."""
        ranks = [STAGE_RANKS[self.stages.get(said.unit.start, "offered")] for said in stated]
        revisions = {
            said.unit.start
            for said in stated
            if said.unit.start not in self.stages
            and isinstance(said.what, Term)
            and said.what.standing != Standing.STATED
        }
        return [
            s
            for s, rank in zip(stated, ranks, strict=True)
            if rank == max(ranks) or s.unit.start in revisions
        ]

    def signs_of(self, stage: StageName) -> list[Said[Statement]]:
        return [said for own, said in self.signs if own == stage]


def read_log(layout: Layout, statements: Statements) -> Log:
    signs = _signs(layout, statements)
    if not signs:
        return Log("settled" if layout.prices else "offered")
    # The order of the stages is their own. Only between the two ends does the order of the updates decide.
    latest, last = max(signs, key=lambda sign: (STAGE_RANKS[sign[0]], sign[1].update, sign[0] == "lapsed"))
    own = {said.unit.start: stage for stage, said in sorted(signs, key=lambda sign: STAGE_RANKS[sign[0]])}
    updates = {said.unit.start: said.update for said in statements}
    stages: dict[int, StageName] = {}
    past: set[int] = set()
    for section in _sections(layout, statements):
        day = updates.get(section[0].start, date.min)
        is_older = date.min < day < last.update
        stage = "offered" if is_older else latest if day > last.update else None
        for _, grouped in groupby(section, key=lambda unit: unit.paragraph or unit.start):
            paragraph = list(grouped)
            told = [own[unit.start] for unit in paragraph if unit.start in own]
            stage = next(iter(told), stage)
            for unit in paragraph:
                if stage := own.get(unit.start, stage):
                    stages[unit.start] = stage
                    if STAGE_RANKS[stage] < STAGE_RANKS[latest] and (told or is_older):
                        past.add(unit.start)
    return Log("settled" if layout.prices and latest != "lapsed" else latest, signs, stages, frozenset(past))


def _sections(layout: Layout, statements: Statements) -> Iterator[list[Unit]]:
    """From one heading of an update or a result to the next."""
    updates = {said.unit.start for said in statements.of(Revised)}
    section: list[Unit] = []
    for unit in (unit for unit in layout.units if unit.zone in (Zone.PROSE, Zone.ROW)):
        if section and (unit.start in updates or _is_heading(unit, *_HEADINGS)):
            yield section
            section = []
        section.append(unit)
    if section:
        yield section


def _is_heading(unit: Unit, *headings: tag.Tag) -> bool:
    return unit.passage.after(0, *headings) is not None and not unit.passage.is_sentence


def _signs(layout: Layout, statements: Statements) -> list[Sign]:
    """A procedure says what would be done, and so shows no stage but a tendered line with its day."""
    procedure = next((unit.start for unit in layout.units if _is_heading(unit, tag.Heading.PROCEDURE)), None)

    def told(kind: type[What]) -> list[Said[What]]:
        return [
            said
            for said in statements.of(kind)
            if said.unit.zone != Zone.MARGIN and (procedure is None or said.unit.start < procedure)
        ]

    conditions = statements.of(Pending)
    open_sentences = {said.unit.start for said in conditions if not said.what.proposal}
    completed = [said for said in told(Approved) if said.what.completes]
    dated = [
        said
        for said in told(Timed)
        if said.what.step != tag.Step.TRADING and said.unit.start not in open_sentences
    ]
    ended = [said for said in told(Ends) if said.unit.passage.has(tag.State.SETTLED)]
    # By itself, "the contracts will be settled" may be what a condition or a tendered line waits for.
    is_answered = completed or dated or layout.prices
    days = {said.unit.start for said in statements.of(Dated)}
    tendered: list[Said[Statement]] = [
        said for said in statements.of(Tendered) if said in told(Tendered) or said.unit.start in days
    ]
    lapsed = [said for said in statements.of(CalledOff) if said.what.plain]
    if layout.table and not tendered:
        # The table shows the change, so the text need only name the tendered shares.
        tendered = [
            said
            for said in (*told(Offered), *told(Bids), *told(Dated))
            if said.unit.passage.has(tag.Context.TENDERED) and said.unit.start not in open_sentences
        ][:1]
    ended = [
        said
        for said in ended
        if is_answered
        or not (
            any(other.order > said.order for other in conditions)
            or any(other.unit.paragraph == said.unit.paragraph for other in tendered)
        )
    ]
    carried_out: list[Said[Statement]] = [
        *statements.of(Adjusted),
        *(said for said in statements.of(Published) if said.what.label == tag.Result.CLOSE),
    ]
    settled = [*ended, *dated, *carried_out[:1]]
    if settled or not (
        tendered or lapsed or any(c.order > said.order for c in conditions for said in completed)
    ):
        settled += completed
    if layout.table and not (settled or tendered or open_sentences or statements.has(Offered)):
        settled += told(Adjusts)[:1]
    by_stage: dict[StageName, Sequence[Said[Statement]]] = {
        "offered": [said for said in told(Offered) if not said.in_title],
        "tendered": tendered,
        "settled": settled,
        "lapsed": lapsed,
    }
    return [(stage, said) for stage, own in by_stage.items() for said in own]
