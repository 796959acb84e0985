"""The stages that a document tells of, each with its own day and price."""

from datetime import date

from ingest.extract.language import tags as tag
from ingest.extract.record.ledger import Ledger, choose
from ingest.extract.record.prices import offer_prices
from ingest.extract.record.stages import Log
from ingest.extract.statements.types import Dated, Exchange, Statements
from ingest.model.deals import STAGE_RANKS, Stage, StageName
from ingest.model.notice import Notice

_TAKES_EFFECT = (tag.Date.EX, tag.Date.EFFECTIVE, tag.Date.START)


def with_stages(notice: Notice, statements: Statements, log: Log) -> Notice:
    if not notice.stage:
        return notice
    names = sorted(
        {log.latest, *(stage for stage, _ in log.signs)},
        key=lambda name: (STAGE_RANKS[name], name == log.latest),
    )
    return notice.model_copy(
        update={"stages": tuple(_stage(name, notice, statements, log) for name in names)}
    )


def _stage(name: StageName, notice: Notice, statements: Statements, log: Log) -> Stage:
    sums = offer_prices(Ledger.of(statements), statements.has(Exchange))
    price = choose("", [said for said in sums if log.stage_of(said) == name], "").value
    told_on = max((said.update for said in log.signs_of(name) if said.update > date.min), default=None)
    switched = {said.unit.start for said in log.signs_of(name)} if name == "tendered" else set()
    days = (
        s.what.at.value
        for s in statements.of(Dated)
        if s.unit.start in switched and s.what.role in _TAKES_EFFECT
    )
    is_latest = name == log.latest
    return Stage(
        stage=name,
        told_on=told_on or (notice.issue_date or notice.page_date if is_latest else None),
        effective_date=notice.effective_date if is_latest else next(days, None),
        cash=price.what.at.value if price else None,
        currency=price.what.at.currency if price else None,
    )
