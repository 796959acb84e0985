"""Applies several actions to a series, one after the other."""

from collections.abc import Sequence, Set
from decimal import Decimal
from itertools import combinations

from ingest.engine.arithmetic import add
from ingest.engine.plan import Plan
from ingest.engine.series import ENDS, NOT_LISTED, adjust_series, has_seen, unchanged
from ingest.model.errors import IngestError
from ingest.model.series import Outcome, Series


def in_order(plans: Sequence[Plan]) -> list[Plan]:
    """A chain's actions by ex-date. Refuses what would leave the order open or adjust twice."""
    if len(plans) < 2:
        return list(plans)
    seen = set()
    for plan in plans:
        if plan.day is None:
            raise IngestError(f"{plan.notice.source}: has no date, so its place in the chain is unknown")
        if any((plan.day, code) in seen for code in plan.products):
            raise IngestError(
                f"{plan.notice.source}: another notice adjusts the same product on {plan.day}; "
                "give each action once, and events of one day in one record"
            )
        seen |= {(plan.day, code) for code in plan.products}
    ordered = sorted(plans, key=lambda plan: str(plan.day))
    for earlier, later in combinations(ordered, 2):
        kinds = [{event.kind for event in plan.notice.events} for plan in (earlier, later)]
        if (
            (earlier.notice.update or later.notice.update)
            and kinds[0] & kinds[1]
            and earlier.products.keys() & later.products.keys()
        ):
            raise IngestError(
                f"{later.notice.source}: it may be {earlier.notice.source} again, "
                "as one of them is an update; give each action once"
            )
    return ordered


def adjust_chain(series: Series, plans: Sequence[Plan], idle: Set[str] = frozenset()) -> Outcome:
    """Several actions in ex-date order, each from the rounded figures of the one before."""
    total = None
    notes = []
    for plan in plans:
        step = adjust_series(series, plan, idle)
        if step.note != NOT_LISTED:
            notes.append(f"{plan.day}: {step.note or 'adjusted'}")
        if step.adjusted:
            total = step if total is None else _with_earlier_payments(step, total)
        elif step.note == ENDS:
            total = step
            break
        series = after(series, step, plan)
    return (total or unchanged(series, ""))._replace(note=" | ".join(notes) or NOT_LISTED)


def after(series: Series, outcome: Outcome, plan: Plan) -> Series:
    """The series as the next action finds it."""
    successor = None if has_seen(series, plan) else plan.successors.get(series.product)
    return series._replace(
        product=(successor and successor.new_product) or series.product,
        strike=outcome.new_strike,
        version=outcome.new_version,
        contract_size=outcome.new_contract_size,
        settlement_price=outcome.new_settlement_price,
    )


def _with_earlier_payments(step: Outcome, earlier: Outcome) -> Outcome:
    """Payments add up. One that cannot be computed is named in the note of its own action."""

    def total(*amounts: Decimal | None) -> Decimal | None:
        first, second = amounts
        return add(first, second) if first is not None and second is not None else first or second

    return step._replace(
        equalization_payment=total(earlier.equalization_payment, step.equalization_payment),
        position_equalization=total(earlier.position_equalization, step.position_equalization),
    )
