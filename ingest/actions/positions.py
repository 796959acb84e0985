"""The checks on the series that an action would use."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import combinations
from typing import Any

from ingest.actions.books import RECENT, Book, Row, holder, lots, may_be_one, series_key, series_name
from ingest.actions.holds import Check, Hold, hold, more
from ingest.actions.names import is_second_try
from ingest.engine.plan import Plan
from ingest.engine.series import adjust_series
from ingest.engine.verify import USUAL_SIZES
from ingest.model.series import Series
from ingest.tables.cells import expiry_day

# Listed strikes have at most this many significant digits, as 56, 5.6 and 565 do.
_STRIKE_DIGITS = 3


def _files(*books: Book) -> dict[str, str]:
    return {book.snapshot.source: book.snapshot.name for book in books}


def _holders_by_series(rows: Iterable[Row]) -> dict[tuple[Any, ...], set[frozenset[str]]]:
    found = defaultdict(set)
    for row in rows:
        found[series_key(row)].add(holder(row))
    return found


def _shared(rows: Iterable[Row], others: Iterable[Row]) -> list[Row]:
    """The rows that may be a position which the others have too."""
    holders = _holders_by_series(others)
    return [
        row for row in rows if any(may_be_one(holder(row), own) for own in holders.get(series_key(row), ()))
    ]


def overlap(books: Sequence[Book]) -> Iterator[Hold]:
    for a, b in combinations((book for book in books if book.rows), 2):
        names = f"{a.snapshot.name} and {b.snapshot.name}"
        if shared := _shared(a.rows, b.rows):
            cause = f"{names} both hold {series_name(shared[0])}{more(len(shared))}"
            cause += ", and no account tells them apart"
        elif is_second_try(a.snapshot.source, b.snapshot.source):
            cause = f"{names} are named as if one were meant to replace the other"
        else:
            continue
        remedy = "exclude the file that the other replaces or repeats; a release counts both"
        yield hold(Check.OVERLAP, sorted((a.snapshot.sha256, b.snapshot.sha256)), cause, remedy, _files(a, b))
    for book in books:
        half = book.rows[: len(book.rows) // 2]
        if len(set(map(series_key, half))) > 1 and half * 2 == book.rows:
            cause = f"{book.snapshot.name} lists all these positions twice"
            yield hold(
                Check.OVERLAP,
                [book.snapshot.sha256],
                cause,
                "send it again with each once; a release counts both",
            )


def late_source(books: Sequence[Book], firsts: Sequence[Book], ex_date: date) -> Iterator[Hold]:
    """`firsts` are the first snapshots from the ex-date on, of sources without one of the eve."""
    latest = max((book.snapshot.received or date.min for book in books), default=date.min)
    for book in firsts:
        first = book.snapshot
        is_by_arrival = first.as_of == first.received and not first.stamp and first.as_of - latest <= RECENT
        is_named_earlier = bool(first.stamp) and first.stamp < str(ex_date)
        if book.rows and (first.as_of - ex_date < RECENT or is_by_arrival or is_named_earlier):
            yield hold(
                Check.LATE_SOURCE,
                [first.sha256],
                f"{first.name} holds {series_name(book.rows[0])}{more(len(book.rows))}, but counts as of "
                f"{first.as_of}, and its source has sent nothing of the last cum day",
                "send its series of the last cum day, with as_of; a release leaves it out",
            )


def not_booked(books: Sequence[Book], earlier: str, ex_date: date, before: Sequence[Row]) -> Iterator[Hold]:
    """`before` are the rows that an action of a few days ago has adjusted."""

    def position(row: Row) -> tuple[Any, ...]:
        return series_key(row), holder(row), row.get("contract_size"), row.get("position")

    adjusted = set(map(position, before))
    for book in books:
        if rows := [row for row in book.rows if row["as_of"] >= ex_date and position(row) in adjusted]:
            yield hold(
                Check.NOT_BOOKED,
                [book.snapshot.sha256, ex_date],
                f"{book.snapshot.name} still holds {series_name(rows[0])}{more(len(rows))} "
                f"as before {earlier}",
                "send its series once that adjustment is booked; a release adjusts them as they are",
            )


def behind_or_stale(books: Sequence[Book], last_cum_day: date) -> Iterator[Hold]:
    for book in books:
        day = min((row["as_of"] for row in book.rows), default=last_cum_day)
        if day < last_cum_day:
            is_stale, name = last_cum_day - day > RECENT, book.snapshot.name
            yield hold(
                Check.STALE if is_stale else Check.BEHIND,
                [book.snapshot.sha256, last_cum_day],
                f"{name} is {'stale' if is_stale else 'behind'}: it has series of {day}, "
                f"and the last cum day is {last_cum_day}",
                f"send its series of {last_cum_day}, or exclude it if the source has ended; "
                f"a release takes those of {day}",
                _files(book),
            )


def has_expired(row: Row, last_cum_day: date) -> bool:
    return (expiry_day(row.get("expiry")) or last_cum_day) < last_cum_day


def expired(books: Sequence[Book], last_cum_day: date) -> Iterator[Hold]:
    """A file that holds what had expired by its own day is older than it says."""
    for book in books:
        rows = [row for row in book.rows if row.get("position") != 0 and has_expired(row, row["as_of"])]
        if rows:
            yield hold(
                Check.EXPIRED,
                [book.snapshot.sha256],
                f"{book.snapshot.name} counts as of {rows[0]['as_of']}, but holds {series_name(rows[0])}"
                f"{more(len(rows))}, which had expired by then",
                f"send its series of {last_cum_day}; a release leaves the expired ones unadjusted",
                _files(book),
            )


def replaced(books: Sequence[Book]) -> Iterator[Hold]:
    """Two desks may use one name, and a supplement may be sent for the whole."""
    for book in books:
        if lost := [old for old in book.before if old.rows and _is_another_book(book, old)]:
            old = lost[-1]
            kept = _kept(old.rows, book.rows)
            gone = [row for row in old.rows if row not in kept] or old.rows
            yield hold(
                Check.REPLACED,
                [book.snapshot.sha256, *(own.snapshot.sha256 for own in lost)],
                f"{book.snapshot.name} replaces {old.snapshot.name} of {old.snapshot.as_of}, "
                f"but lacks its {series_name(gone[0])}{more(len(gone))}",
                "send the whole book under this name, or exclude it and send each part under a name "
                "of its own; a release takes the later file alone",
                _files(book),
            )


def _kept(old: Sequence[Row], new: Sequence[Row]) -> list[Row]:
    """The old positions that the new book still has, if only with another strike, as after an adjustment."""
    same_series, same_lots = _shared(old, new), {lots(row) for row in new if row.get("position")}
    return [row for row in old if lots(row) in same_lots or row in same_series]


def _is_another_book(new: Book, old: Book) -> bool:
    """From one day to the next the series may all change, but not the accounts."""
    if new.snapshot.as_of == old.snapshot.as_of:
        # What looks like a time in a name may be a portfolio's number, so there nothing may be lost.
        kept = _kept(old.rows, new.rows)
        return not kept if new.snapshot.name == old.snapshot.name else len(kept) < len(old.rows)
    before, now = set(map(holder, old.rows)), set(map(holder, new.rows))
    return bool(now) and not any(may_be_one(a, b) for a in before for b in now)


def already_adjusted(books: Sequence[Book], plan: Plan) -> Iterator[Hold]:
    before = [row for book in books for own in (*book.before, book) for row in own.rows]
    results = {_terms_after(_terms(row), plan) for row in before}
    # What was there on an earlier day is the result of an earlier action.
    older = {_terms(row) for row in before if plan.last_cum_day and row["as_of"] < plan.last_cum_day}
    for book in books:
        rows = [
            row
            for row in book.rows
            if (plan.day and row["as_of"] >= plan.day)
            or (
                _terms(row) not in older
                and (_terms(row) in results or _is_adjusted_standard(_terms(row), plan))
            )
        ]
        if rows:
            size = f" with size {rows[0]['contract_size']}" if rows[0].get("contract_size") else ""
            is_dated_so = plan.day and rows[0]["as_of"] >= plan.day
            why = (
                f"has the as_of {rows[0]['as_of']}"
                if is_dated_so
                else "seems to carry this action's result already"
            )
            yield hold(
                Check.ALREADY_ADJUSTED,
                [book.snapshot.sha256],
                f"{book.snapshot.name} holds {series_name(rows[0])}{size}{more(len(rows))}, which {why}",
                "send its series as they were before the adjustment, or exclude it; "
                "a release adjusts those from before the ex-date",
                _files(book),
            )


def _terms(row: Row) -> Series:
    """A contract without what changes from day to day."""
    return Series(
        row["product"], row.get("contract_size"), row.get("type"), None, row.get("strike"), row.get("version")
    )


def _terms_after(terms: Series, plan: Plan) -> Series | None:
    """None if the action leaves them as they are."""
    outcome = adjust_series(terms, plan)
    size = terms.contract_size and outcome.new_contract_size
    after = terms._replace(strike=outcome.new_strike, version=outcome.new_version, contract_size=size)
    return after if outcome.adjusted and after != terms else None


def _is_adjusted_standard(terms: Series, plan: Plan) -> bool:
    """Whether the action makes these very terms of a series with a round strike and a standard size."""
    if not (plan.factor.r and terms.contract_size) or (terms.strike and terms.version not in (1, None)):
        return False
    listed = plan.products[terms.product].standard_size
    if terms.contract_size in USUAL_SIZES and not (terms.version or listed):
        return False
    strike = terms.strike
    if strike and strike > plan.conventions.listing.lepo_strike:
        strike /= plan.factor.r
        strike = strike.quantize(Decimal(1).scaleb(strike.adjusted() + 1 - _STRIKE_DIGITS))
    standard = terms._replace(strike=strike, version=0 if terms.strike and terms.version else terms.version)
    return any(
        size != terms.contract_size or terms.version
        for size in ([listed] if listed else USUAL_SIZES)
        if _terms_after(standard._replace(contract_size=size), plan) == terms
    )
