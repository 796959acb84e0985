"""The hand-over: an action goes out only when it has all its inputs, and every check on them passes."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal

from ingest.actions import books, positions, prices, published, settling, versions
from ingest.actions.books import Book, Row
from ingest.actions.case import Case, Verdict, WaitingError
from ingest.actions.figures import adjusted_rows, plan_of, recent_actions, rows_of_format_1, unsettled
from ingest.actions.holds import Check, Hold, hold
from ingest.actions.prices import Quote
from ingest.actions.unnamed import unnamed_products
from ingest.actions.versions import Trail, Version
from ingest.actions.withdrawals import withdrawal, withdrawal_if_moved
from ingest.checks.close import LOOK_BACK_DAYS
from ingest.engine.calendar import first_day, last_cum_day
from ingest.engine.plan import Plan
from ingest.engine.successors import successors
from ingest.model.adjustment import Market
from ingest.model.events import ADMINISTRATIVE, describe
from ingest.model.notice import Notice
from ingest.tables.series import as_contract

# Format 1 promised to take the latest series of any age and the later of two files. What it handed over so
# stands until new input comes.
_ALLOWED_BY_FORMAT_1 = (Check.BEHIND, Check.STALE, Check.REPLACED, Check.LATE_SOURCE, Check.CLOSES_DISAGREE)
# These cast doubt on the record, and not only on the inputs.
_OF_THE_RECORD = (Check.EUREX_DIFFERS, Check.UNNAMED_PRODUCT)


def assess(case: Case) -> Verdict:
    notice = case.notice
    if case.is_rejected or (notice.cancelled and notice.status != "needs_review"):
        state = "rejected" if case.is_rejected else "cancelled"
        return Verdict(state, version=withdrawal(case, f"the action was {state}"))
    if notice.status != "accepted":
        verdict = Verdict(notice.status, "; ".join(notice.problems))
    elif not case.handed and _changes_no_figure(notice) and not _has_positions_to_rename(case):
        verdict = Verdict("no_adjustment", "only reference data change")
    else:
        verdict = _assess_inputs(case)
    return verdict if verdict.version else verdict._replace(version=withdrawal_if_moved(case))


def _changes_no_figure(notice: Notice) -> bool:
    return notice.stage == "tendered" or all(e.kind in ADMINISTRATIVE - {"delisting"} for e in notice.events)


def _has_positions_to_rename(case: Case) -> bool:
    """Nobody is asked for series where no figure changes. Format 1 handed no such change over."""
    cum_day = last_cum_day(case.notice, case.conventions.calendar) or date.min
    current = [own[-1] for own in books.by_source(case.snapshots) if own[-1].as_of >= cum_day]
    return bool(successors(case.notice)) and any(
        s.delivery > 0 and books.rows_of(s, case.read) for s in current
    )


def _assess_inputs(case: Case) -> Verdict:
    notice = case.notice
    cum_day = last_cum_day(notice, case.conventions.calendar) or date.min
    chosen = books.choose(case.snapshots, case.read)
    rows = [row for book in chosen for row in book.rows]
    is_current = any(book.snapshot.as_of >= cum_day for book in chosen)
    holds = [*positions.replaced(chosen), *unnamed_products(case.unnamed)]
    if is_current and not rows:
        holds += _of_the_sources(case, chosen, (), cum_day)
        cause = f"no position in its products is left on {cum_day}"
        return _held(case, holds) or Verdict("no_adjustment", cause, version=withdrawal(case, cause, []))

    market, used = prices.choose(case.prices.standing, _expected_close(case, rows))
    is_unconfirmed = notice.conditional and notice.stage != "tendered"
    missing = ["a result or a confirmation of the conditional event"] * is_unconfirmed
    missing += _unconfirmed_date(case) if rows else []
    missing += [] if rows else [f"series with an as_of before {first_day(notice)}{_too_late(case)}"]
    matches: list[published.Match] = []
    try:
        plan = plan_of(notice, market, case.conventions, case.final_prices)
        matches += published.against_prices(plan, case.prices.standing)
        if not missing:
            adjusted, needs_close = adjusted_rows(case, plan, rows, cum_day)
    except WaitingError as waiting:
        hints = [
            f", or the review of {name}, as a close is stored under {isin}"
            for name, isin in case.prices.unproven
        ]
        missing.append(str(waiting) + "".join(hints))
        holds += prices.closes_disagree(case.prices, used) if rows else ()
    if missing:
        verdict = _held(case, [*published.eurex_differs(matches), *holds])
        return verdict or Verdict("waiting", f"waiting for {' and '.join(missing)}")

    matches += published.against_series(plan, adjusted)
    for old in case.handed:
        if old.trail.r_factor and not old.trail.has_result:
            matches += published.against_factor_used(plan, rows, old.trail.r_factor)
    # Once Eurex has given its own close or factor, the stored ones answer to that alone.
    is_published = bool(notice.result and (notice.result.close or notice.result.r_factor))
    holds += [
        *published.eurex_differs(matches),
        *(_price_holds(case, plan, used, rows) if needs_close and not is_published else ()),
        *(_settlement_holds(case, plan) if plan.factor.method == "fair_value" else ()),
        *_position_holds(case, plan, chosen, cum_day),
        *_of_the_sources(case, chosen, used, cum_day),
    ]
    version = Version(adjusted, _trail(case, plan, used if needs_close else (), chosen, holds))
    if any(old.figures is None for old in case.handed):
        version = version._replace(format_1_rows=rows_of_format_1(case, plan, rows))
    if _went_out_under_format_1(case, version):
        holds = [own for own in holds if own.check not in _ALLOWED_BY_FORMAT_1]
    elif lacking := unsettled(adjusted):
        return Verdict("waiting", f"waiting for {lacking}")
    if verdict := _held(case, holds):
        if case.today < cum_day and all(own.check in (Check.BEHIND, Check.STALE) for own in verdict.holds):
            return verdict._replace(state="waiting", detail=f"waiting for series of {cum_day}")
        return verdict
    is_confirmed = bool(matches) and all(match.agrees for match in matches)
    return Verdict("adjusted", version=version, is_confirmed=is_confirmed)


def _unconfirmed_date(case: Case) -> list[str]:
    """A stored close that equals the printed one shows that the last cum day is the right one."""
    notice = case.notice
    if "effective_date" not in notice.derived or notice.effective_date in case.confirmed_days:
        return []
    if any(published.is_the_printed_close(notice, quote) for quote in case.prices.standing):
        return []
    return [f"a notice, a close or a person to confirm the derived ex-date {notice.effective_date}"]


def _too_late(case: Case) -> str:
    return "".join(f" ({snapshot.name} counts as of {snapshot.as_of})" for snapshot in case.late[:1])


def _went_out_under_format_1(case: Case, version: Version) -> bool:
    deliveries = [s.delivery for s in version.trail.series] + [q.delivery for q in case.prices.standing]
    return (
        max(deliveries) < 0
        and not case.final_prices
        and any(versions.says_the_same(version, old) for old in case.handed)
    )


def _held(case: Case, holds: Sequence[Hold]) -> Verdict | None:
    standing = tuple(own for own in holds if own.key not in case.released)
    if not standing:
        return None
    state = "needs_review" if any(own.check in _OF_THE_RECORD for own in standing) else "held"
    return Verdict(state, "; ".join(own.cause for own in standing), standing)


def _price_holds(case: Case, plan: Plan, used: Sequence[Quote], rows: Sequence[Row]) -> Iterator[Hold]:
    earlier = recent_actions(case, used[0].day - timedelta(days=LOOK_BACK_DAYS)) if used else ()
    since = max((own.notice.effective_date or date.min for own in earlier), default=date.min)
    return prices.doubts(plan, case.prices, used, map(as_contract, rows), since)


def _settlement_holds(case: Case, plan: Plan) -> Iterator[Hold]:
    yield from settling.prices_disagree(plan, case.final_prices)
    yield from settling.prices_outdated(plan, case.final_prices, case.reference_prices)
    yield from settling.price_implausible(plan, case.final_prices)


def _position_holds(case: Case, plan: Plan, chosen: Sequence[Book], cum_day: date) -> Iterator[Hold]:
    yield from positions.overlap(chosen)
    yield from positions.behind_or_stale(chosen, cum_day)
    yield from positions.expired(chosen, cum_day)
    yield from positions.already_adjusted(chosen, plan)
    for name, notice, trail, _ in recent_actions(case, cum_day - books.RECENT):
        before = [
            row for snapshot in (trail.series if trail else ()) for row in books.rows_of(snapshot, case.read)
        ]
        yield from positions.not_booked(chosen, name, notice.effective_date or cum_day, before)


def _of_the_sources(
    case: Case, chosen: Sequence[Book], used: Sequence[Quote], cum_day: date
) -> Iterator[Hold]:
    """What may be missing, also where no position seems to be left."""
    # A source with older positions is held as behind.
    holding = {book.snapshot.source for book in chosen if book.rows}
    firsts = [Book(own, books.rows_of(own, case.read)) for own in case.late if own.source not in holding]
    yield from positions.late_source(chosen, firsts, first_day(case.notice) or cum_day)
    yield from _resend_failed(
        case,
        [
            *(book.snapshot.source for book in chosen),
            *(own.source for own in used),
            *(own.source for own in case.final_prices),
        ],
    )


def _resend_failed(case: Case, sources: Sequence[str]) -> Iterator[Hold]:
    """Once a version is out, a bad file of some later day casts no doubt on it."""
    for name, sha256 in (
        case.failed[source] for source in dict.fromkeys(sources) if source in case.failed and not case.handed
    ):
        yield hold(
            Check.RESEND_FAILED,
            [sha256],
            f"{name} was sent again, perhaps as a correction, and could not be read",
            "mend it and send it once more; a release takes the file before it",
        )


def _expected_close(case: Case, rows: Sequence[Row]) -> Decimal | None:
    """For choosing among rival closes: the one that is out, else the price of the nearest future."""
    types = {product.code: product.type for product in case.notice.products}
    futures = [c for c in map(as_contract, rows) if c.price and (c.type or types[c.product]) == "future"]
    known = [
        *(old.trail.prices.close for old in case.handed),
        *(future.price for future in sorted(futures, key=lambda future: future.expiry or date.max)),
    ]
    return next(filter(None, known), None)


def _trail(
    case: Case, plan: Plan, used: Sequence[Quote], chosen: Sequence[Book], holds: Sequence[Hold]
) -> Trail:
    result = case.notice.result
    files = (
        (versions.EUREX,) if result and result.close else tuple(dict.fromkeys(quote.name for quote in used))
    )
    if plan.final_prices:
        is_listed = bool(case.notice.settlement and case.notice.settlement.prices)
        files = (*[versions.EUREX] * is_listed, *sorted({row.name for row in case.final_prices}))
    return Trail(
        effective_date=case.notice.effective_date,
        terms="; ".join(map(describe, case.notice.events)),
        r_factor=plan.factor.r,
        prices=plan.market.model_copy(update={"r_factor": None, "final_prices": ()}) if files else Market(),
        stage=case.notice.stage,
        final_prices=versions.fingerprint(plan.final_prices.items()) if plan.final_prices else "",
        price_files=files,
        series=tuple(book.snapshot for book in chosen if book.rows),
        has_result=result is not None,
        record=case.record,
        released=tuple(
            f"{own.cause} ({case.released[own.key]})" for own in holds if own.key in case.released
        ),
    )
