"""How the contracts end: the method, the reference price, the days, and each series' price."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from statistics import median

from ingest.extract.language import tags as tag
from ingest.extract.layout.parts import PriceRow
from ingest.extract.record.ledger import choose
from ingest.extract.record.notes import Found, Note, cite, prevailing
from ingest.extract.record.stages import Log
from ingest.extract.statements.types import Cash, Revised, Said, Standing, Statements, Timed, Valued
from ingest.model.deals import FinalPrice, Settlement
from ingest.model.events import AnyEvent, Offer
from ingest.model.notice import Finding, doubt

_FIELDS = {
    tag.Step.TRADING: "last_trading_day",
    tag.Step.BOOKING: "booking_date",
    tag.Step.VALUE: "value_date",
    tag.Step.CLOSEOUT: "closeout_date",
}
# A tick is a cent, unless the price of the share shows another.
_TICK_PLACES = (2, 0, 1, 3, 4)
_FAR_FROM_THE_SHARE = 3
_ZERO = "the reference price is zero, so no final price can be held against it"


def read_settlement(
    statements: Statements, log: Log, rows: Sequence[PriceRow], events: Sequence[AnyEvent]
) -> Found[Settlement | None]:
    offer = next((event for event in events if isinstance(event, Offer)), None)
    methods = log.last_word(statements.of(Valued))
    is_by_factor = offer and offer.shares_received and not (log.latest == "settled" and log.current(methods))
    if (
        not (offer or any(event.kind == "delisting" for event in events))
        or is_by_factor
        or log.latest == "lapsed"
    ):
        message = "it lists final prices, but tells of no settlement"
        return Found(None, [doubt("settlement", None, message)] * bool(rows))
    is_ending = log.latest == "settled" or not offer
    values: dict[str, object] = {}
    notes: list[Note] = []
    if methods:
        values["method"] = "intrinsic_value" if methods[0].what.is_intrinsic else "fair_value"
        notes += cite("settlement.method", methods[0], tag.Procedure.FAIR_VALUE.rule)
    sums = log.current(said for said in statements.of(Cash) if said.what.is_reference and is_ending)
    reference = choose("settlement.reference_price", sums, tag.Step.BASIS.rule)
    amount = reference.value.what.at if reference.value else None
    if amount and not (offer and offer.cash in {said.what.at.value for said in _revisions(statements, log)}):
        values["reference_price"] = amount.value or None
        notes += reference.notes
        notes += [doubt("amount", "settlement.reference_price", _ZERO)] * (
            not (amount.value or amount.unsure)
        )
    elif amount and offer:
        values["reference_price"] = offer.cash or None
    for step, name in _FIELDS.items() if is_ending else ():
        day = read_day(days_of(statements, log, step), f"settlement.{name}")
        values[name] = day.value
        notes += day.notes
    share = amount.value if amount else offer and offer.cash
    prices = _prices(_latest(rows, statements), share or None)
    settlement = Settlement.model_validate({**values, "prices": prices.value})
    return Found(settlement if settlement != Settlement() else None, [*notes, *prices.notes])


def _revisions(statements: Statements, log: Log) -> list[Said[Cash]]:
    """An offer that is raised after the settlement takes the reference price with it."""
    sums = log.current(statements.of(Cash))
    replaced = {said.what.at.value for said in sums if said.what.standing == Standing.REPLACED}
    is_replaced = any(said.what.is_reference and said.what.at.value in replaced for said in sums)
    return [said for said in sums if is_replaced and said.what.standing == Standing.REVISED]


def days_of(statements: Statements, log: Log, step: tag.Tag) -> list[Said[Timed]]:
    """Positions leave the books on the day of effect. Trading that stops "as of" a day ended before it."""
    days = log.current(said for said in statements.of(Timed) if said.what.step == step)
    if step == tag.Step.TRADING:
        return [said for said in days if not said.what.is_effective]
    effective = {said.unit.start for said in days if said.what.is_effective}
    return [said for said in days if said.what.is_effective or said.unit.start not in effective]


def read_day(days: Sequence[Said[Timed]], field: str) -> Found[date | None]:
    if not days:
        return Found(None)
    chosen, rivals = prevailing(days, lambda timed: timed.at.value)
    notes = cite(field, chosen, chosen.what.step.rule)
    if rivals:
        readings = sorted({str(said.what.at.value) for said in (chosen, *rivals)})
        name = field.rpartition(".")[2].replace("_", " ")
        notes.append(
            doubt("date", field, f"the notice gives more than one {name}: {', '.join(readings)}", readings)
        )
    return Found(chosen.what.at.value, notes)


def _latest(rows: Sequence[PriceRow], statements: Statements) -> list[PriceRow]:
    """A series' price in a later update replaces that in an earlier one."""
    updates = [
        (said.span.start, said.what.day)
        for said in statements.of(Revised)
        if said.what.day and not said.in_title
    ]
    days = [next((day for start, day in reversed(updates) if start < row.at.start), date.min) for row in rows]
    keys = [(row.code.value, row.expiry, row.call_put, row.strike, row.version) for row in rows]
    last = dict(sorted(zip(keys, days, strict=True), key=lambda pair: pair[1]))
    return [row for row, key, day in zip(rows, keys, days, strict=True) if day == last[key]]


def _prices(rows: Sequence[PriceRow], share: Decimal | None) -> Found[list[FinalPrice]]:
    places = _tick_places([row.strike for row in rows if row.strike and row.price], share)
    prices: list[FinalPrice] = []
    places_of: dict[tuple[object, ...], int] = {}
    notes: list[Note] = list(_left_out(rows))
    for row in rows:
        if row.price is None or row.strike == 0:
            continue
        price = FinalPrice(
            product=row.code.value,
            expiry=row.expiry,
            call_put=row.call_put,
            strike=row.strike and row.strike.scaleb(-places),
            version=row.version,
            price=row.price.value,
        )
        place = places_of.setdefault(price.series, len(prices))
        field = f"settlement.prices.{place}.price"
        if place == len(prices):
            prices.append(price)
            notes += cite(field, row.price, tag.Step.FINAL_PRICES.rule)
        elif prices[place].price != price.price:
            message = f"the list gives {price.name} more than one price"
            notes.append(doubt("settlement", field, message, [prices[place].price, price.price]))
    return Found(prices, notes)


def _tick_places(strikes: Sequence[Decimal], share: Decimal | None) -> int:
    if not strikes or any(strike.as_tuple().exponent for strike in strikes):
        return 0
    gaps = (
        {n: max(middle := median(strikes).scaleb(-n), share) / min(middle, share) for n in _TICK_PLACES}
        if share
        else {}
    )
    return next((n for n, gap in gaps.items() if gap <= _FAR_FROM_THE_SHARE), _TICK_PLACES[0])


def _left_out(rows: Sequence[PriceRow]) -> Iterator[Finding]:
    """No figure is taken from them, so their series wait for a price as any other without one."""
    if count := sum(row.price is None for row in rows):
        message = f"in {count} rows, the price cannot be told from the other figures; use a price file"
        yield Finding(status="note", code="settlement", field="settlement.prices", message=message)
