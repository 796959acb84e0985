"""The hand-over: an action goes out only when it has all its inputs, and every check on them passes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ingest.actions import books, positions, prices, published, versions
from ingest.actions.books import Book, Read, Row, Snapshot
from ingest.actions.holds import Check, Hold, hold
from ingest.actions.prices import Prices, Quote
from ingest.actions.versions import Handed, Trail, Version
from ingest.engine.calendar import last_cum_day
from ingest.engine.factor import listing_currency
from ingest.engine.plan import Plan, make_plan
from ingest.engine.series import series_type, unchanged
from ingest.model.adjustment import Market
from ingest.model.errors import IngestError, MissingInputError
from ingest.model.events import ADMINISTRATIVE, describe
from ingest.model.notice import Notice
from ingest.model.series import Series
from ingest.rules.schema import Conventions
from ingest.tables.adjusted import AdjustedTable
from ingest.tables.series import as_contract, series_from_rows

# Format 1 promised to take the latest series of any age and the later of two files. What it handed over so
# stands until new input comes.
_ALLOWED_BY_FORMAT_1 = (Check.BEHIND, Check.STALE, Check.REPLACED, Check.CLOSES_DISAGREE)


class Earlier(NamedTuple):
    """An action that lies between a snapshot and this one, with the prices that it went out with."""

    id: str
    notice: Notice
    prices: Market | None


@dataclass(frozen=True)
class Case:
    """All that is known for one action. The two functions only put off work that is seldom needed."""

    notice: Notice
    conventions: Conventions
    today: date
    snapshots: Sequence[Snapshot] = ()
    read: Read = lambda _: []
    prices: Prices = field(default_factory=Prices)
    earlier: Callable[[str, date], Sequence[Earlier]] = lambda _product, _since: ()
    handed: Sequence[Handed] = ()
    is_rejected: bool = False
    # By a hold's key, who released it.
    released: Mapping[str, str] = field(default_factory=dict)
    # By source, the name and hash of a file that came after its last one and could not be read.
    failed: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    record: tuple[str, ...] = ()


class Verdict(NamedTuple):
    state: str
    detail: str = ""
    holds: tuple[Hold, ...] = ()
    # What the outbox should hold. Without one, a version that is out stays, and is in doubt.
    version: Version | None = None
    is_confirmed: bool = False


class _Waiting(IngestError):
    """Its text is what the action waits for."""


def assess(case: Case) -> Verdict:
    notice = case.notice
    if case.is_rejected or (notice.cancelled and notice.status != "needs_review"):
        state = "rejected" if case.is_rejected else "cancelled"
        return Verdict(state, version=_withdrawal(case, f"the action was {state}"))
    if notice.status != "accepted":
        verdict = Verdict(notice.status, "; ".join(notice.problems))
    elif not case.handed and all(event.kind in ADMINISTRATIVE - {"delisting"} for event in notice.events):
        verdict = Verdict("no_adjustment", "only reference data change")
    else:
        verdict = _assess_inputs(case)
    return verdict if verdict.version else verdict._replace(version=_withdrawal_if_moved(case))


def _assess_inputs(case: Case) -> Verdict:
    notice = case.notice
    cum_day = last_cum_day(notice, case.conventions.calendar) or date.min
    chosen = books.choose(case.snapshots, case.read)
    rows = [row for book in chosen for row in book.rows]
    is_current = any(book.snapshot.as_of >= cum_day for book in chosen)
    holds = list(positions.replaced(chosen))
    if is_current and not rows:
        cause = f"no position in its products is left on {cum_day}"
        return _held(case, holds) or Verdict("no_adjustment", cause, version=_withdrawal(case, cause, []))

    market, used = prices.choose(case.prices.standing, _expected_close(case, rows))
    missing = ["a result or a confirmation of the conditional event"] * notice.conditional
    missing += [] if rows else [f"series with an as_of before {notice.effective_date}"]
    matches: list[published.Match] = []
    try:
        plan = plan_of(notice, market, case.conventions)
        matches += published.against_prices(plan, case.prices.standing)
        if not missing:
            adjusted, needs_close = _adjusted(case, plan, rows, cum_day)
    except _Waiting as waiting:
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
        *_position_holds(case, plan, chosen, cum_day),
        *_resend_failed(
            case, [*(book.snapshot.source for book in chosen), *(quote.source for quote in used)]
        ),
    ]
    version = Version(adjusted, _trail(case, plan, used if needs_close else (), chosen, holds))
    if _went_out_under_format_1(case, version):
        holds = [own for own in holds if own.check not in _ALLOWED_BY_FORMAT_1]
    if verdict := _held(case, holds):
        if case.today < cum_day and all(own.check in (Check.BEHIND, Check.STALE) for own in verdict.holds):
            return verdict._replace(state="waiting", detail=f"waiting for series of {cum_day}")
        return verdict
    is_confirmed = bool(matches) and all(match.agrees for match in matches)
    return Verdict("adjusted", version=version, is_confirmed=is_confirmed)


def _went_out_under_format_1(case: Case, version: Version) -> bool:
    deliveries = [s.delivery for s in version.trail.series] + [q.delivery for q in case.prices.standing]
    return max(deliveries) < 0 and any(versions.says_the_same(version, old) for old in case.handed)


def _held(case: Case, holds: Sequence[Hold]) -> Verdict | None:
    standing = tuple(own for own in holds if own.key not in case.released)
    if not standing:
        return None
    state = "needs_review" if any(own.check == Check.EUREX_DIFFERS for own in standing) else "held"
    return Verdict(state, "; ".join(own.cause for own in standing), standing)


def _price_holds(case: Case, plan: Plan, used: Sequence[Quote], rows: Sequence[Row]) -> Iterator[Hold]:
    yield from prices.closes_disagree(case.prices, used)
    yield from prices.close_implausible(plan, case.prices, used, map(as_contract, rows))
    yield from prices.close_back_adjusted(plan, case.prices, used)


def _position_holds(case: Case, plan: Plan, chosen: Sequence[Book], cum_day: date) -> Iterator[Hold]:
    yield from positions.overlap(chosen)
    yield from positions.behind_or_stale(chosen, cum_day)
    yield from positions.expired(chosen, cum_day)
    yield from positions.already_adjusted(chosen, plan)


def _resend_failed(case: Case, sources: Sequence[str]) -> Iterator[Hold]:
    """Once a version is out, a bad file of some later day casts no doubt on it."""
    for name, sha256 in (
        case.failed[source] for source in sources if source in case.failed and not case.handed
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


def plan_of(notice: Notice, stored: Market, conventions: Conventions) -> Plan:
    """Eurex's own close goes before a stored one."""
    market = Market() if notice.result and notice.result.close else stored
    try:
        # Each update has already been joined to its own action.
        plan = make_plan(notice.model_copy(update={"update": False}), market, conventions)
    except MissingInputError as error:
        raise _Waiting(f"{error.what} ({last_cum_day(notice, conventions.calendar)})") from error
    except IngestError as error:
        raise _Waiting(f"a remedy: {error}") from error
    currency = listing_currency(notice.events, plan.market)
    if (
        market.close
        and not plan.market.currency
        and currency not in (None, *conventions.listing.plain_currencies)
    ):
        raise _Waiting(
            f"the currency of the close, in the price file's column currency (the event is in {currency})"
        )
    return plan


def earlier_plans(case: Case, rows: Sequence[Row]) -> list[Plan]:
    """Series from before an earlier action on their product must pass through that one first."""
    since = sorted({(row["product"], row["as_of"]) for row in rows})
    plans = []
    for earlier in {own.id: own for product, day in since for own in case.earlier(product, day)}.values():
        notice = earlier.notice
        if notice.events and all(event.kind in ADMINISTRATIVE for event in notice.events):
            continue
        if earlier.prices is None:
            day = notice.effective_date or notice.page_date or notice.issue_date
            raise _Waiting(f"the earlier action {earlier.id}, or series with an as_of from {day} on")
        plans.append(plan_of(notice, earlier.prices, case.conventions))
    return plans


def _adjusted(case: Case, plan: Plan, rows: Sequence[Row], cum_day: date) -> tuple[list[Row], bool]:
    """The adjusted rows, and whether a price went into them."""
    plans = [*earlier_plans(case, rows), plan]
    try:
        table = AdjustedTable(plans, series_from_rows(rows))
        series, adjusted = list(table.series()), list(table.rows())
    except IngestError as error:
        raise _Waiting(f"a remedy: {error}") from error
    has_lepos = bool(plan.factor.r) and any(series_type(own, plan) == "lepo" for own in series)
    if has_lepos and not plan.lepo_price:
        raise _Waiting(f"the close of {cum_day} (in an offer, other_close), which the LEPOs need")
    rows = [
        _left_alone(row, own) if positions.has_expired(row, cum_day) else row
        for row, own in zip(adjusted, series, strict=True)
    ]
    return rows, has_lepos or _needs_prices(plan)


def _left_alone(row: Row, series: Series) -> Row:
    outcome = unchanged(series, "not adjusted: it expired before the last cum day")
    return row | {name: value for name, value in outcome._asdict().items() if name in row}


def _needs_prices(plan: Plan) -> bool:
    try:
        make_plan(plan.notice.model_copy(update={"result": None}), Market(), plan.conventions)
    except IngestError:
        return True
    return False


def _trail(
    case: Case, plan: Plan, used: Sequence[Quote], chosen: Sequence[Book], holds: Sequence[Hold]
) -> Trail:
    result = case.notice.result
    files = (
        (versions.EUREX,) if result and result.close else tuple(dict.fromkeys(quote.name for quote in used))
    )
    return Trail(
        effective_date=case.notice.effective_date,
        terms="; ".join(map(describe, case.notice.events)),
        r_factor=plan.factor.r,
        prices=plan.market.model_copy(update={"r_factor": None}) if files else Market(),
        price_files=files,
        series=tuple(book.snapshot for book in chosen if book.rows),
        has_result=result is not None,
        record=case.record,
        released=tuple(
            f"{own.cause} ({case.released[own.key]})" for own in holds if own.key in case.released
        ),
    )


def _withdrawal_if_moved(case: Case) -> Version | None:
    """A date that is only in doubt leaves the version out. One that is called off does not."""
    notice = case.notice
    days = {old.trail.effective_date for old in case.handed if not old.trail.withdrawn} - {None}
    if any(finding.code == "late_change" and finding.status != "note" for finding in notice.findings):
        return None
    if days and notice.leaves_date_open:
        return _withdrawal(case, "the action was postponed, and has no new ex-date yet")
    if notice.status != "needs_review" and notice.effective_date and days - {notice.effective_date}:
        return _withdrawal(case, f"the ex-date moved to {notice.effective_date}")
    return None


def _withdrawal(case: Case, why: str, rows: list[Row] | None = None) -> Version | None:
    if not case.handed:
        return None
    out = case.handed[0].trail
    snapshots = out.series or [own[-1] for own in books.by_source(case.snapshots)]
    if rows is None:
        rows = [row for snapshot in snapshots for row in books.rows_of(snapshot, case.read)]
    trail = Trail(
        effective_date=out.effective_date or case.notice.effective_date,
        series=tuple(snapshots) if rows else (),
        withdrawn=why,
    )
    return versions.withdrawal(rows or [{"product": product.code} for product in case.notice.products], trail)
