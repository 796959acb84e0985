import csv
from collections import defaultdict
from datetime import date, timedelta

import pytest

from ingest import rules
from ingest.engine.calendar import is_trading_day, last_cum_day
from ingest.model.notice import Notice
from ingest.reader import Reader
from tests.helpers import ROOT, actions, book, closes, dividend, outbox, put, record, sheet
from tests.market.home_calendars import closed_days

EUREX = ROOT.parent / "shared" / "eurex"
SWISS = {"isin": "CH0123456789", "currency": "CHF", "effective_date": date(2026, 5, 15)}


def cum_day(reader, code="OPT", currency="EUR", **fields):
    notice = reader.completed(
        Notice.model_validate(record(dividend("1", currency=currency), products={code: "option"}, **fields))
    )
    source = notice.derived.get("last_cum_day")
    return last_cum_day(notice.filled(), reader.rules.conventions.calendar), source and source.source


@pytest.mark.parametrize("market", rules.load().markets.home)
def test_the_home_calendars_are_those_of_exchange_calendars(market):
    assert rules.load().markets.closed_days(market) == set(closed_days(market))


def test_the_home_market_s_calendar_is_marked_as_inferred():
    assert cum_day(Reader(), **SWISS) == (
        date(2026, 5, 13),
        "2026-05-14 is a holiday by the calendar of Zurich (inferred)",
    )
    assert cum_day(Reader(), **SWISS | {"isin": "DE000A0NRD13", "currency": "EUR"}) == (
        date(2026, 5, 14),
        None,
    )


def test_eurex_s_file_goes_first_and_shows_the_home_market_outside_its_days(tmp_path):
    swiss = "".join(f"OPT,{day}\n" for day in ("2026-12-24", "2027-05-06", "2027-05-17", "2027-12-24"))
    (path := tmp_path / "holidays.csv").write_text(f"Product,Holiday\n{swiss}EUR,2026-12-24\n")
    reader = Reader.from_options(known=path)
    assert cum_day(reader, effective_date="2027-05-07") == (
        date(2027, 5, 5),
        "2027-05-06 is a holiday by holidays.csv",
    )
    assert cum_day(reader, effective_date="2026-05-15")[0] == date(2026, 5, 13)
    assert cum_day(reader, "EUR", **SWISS | {"effective_date": "2027-05-07"}) == (date(2027, 5, 6), None)


def test_no_last_cum_day_is_a_holiday_in_eurex_s_file(need):
    need(EUREX.is_dir(), "Eurex's reference data are not at hand")
    reader = Reader.from_options(known=[EUREX / "holidays-2026.csv"])
    calendar, closed = reader.rules.conventions.calendar, defaultdict(set)
    with (EUREX / "holidays-2026.csv").open() as holidays, (EUREX / "products-2026.csv").open() as products:
        stocks = {
            row["Product"]
            for row in csv.DictReader(products)
            if row["ProductType"] in ("SINGLE STOCK OPTIONS", "SINGLE STOCK FUTURES")
        }
        for row in csv.DictReader(holidays):
            closed[row["Product"]].add(date.fromisoformat(row["Holiday"]))
    tried = 0
    for code in sorted(stocks):
        for holiday in (day for day in closed[code] if is_trading_day(day, calendar)):
            days = (holiday + timedelta(days=n) for n in range(1, 9))
            ex_date = next(day for day in days if is_trading_day(day, calendar) and day not in closed[code])
            found, _ = cum_day(reader, code, effective_date=ex_date)
            assert found not in closed[code] and 0 < (holiday - found).days < 7, (code, ex_date)
            tried += 1
    assert tried > 4000


def test_a_swiss_action_takes_the_close_from_before_ascension_day(store):
    put(store, sheet(**SWISS))
    put(store, book("NRDF,2026-06,,,,100,60.3871,25", day="2026-05-13"))
    put(store, closes(day="2026-05-13", isin=SWISS["isin"]) + f"{SWISS['isin']},2026-05-14,61.40\n")
    assert len(outbox(store.root)) == 1
    put(store, closes("62.00", "2026-05-14", SWISS["isin"]), "vendor.csv")
    assert [hold["check"] for hold in actions(store)[0]["holds"]] == ["close_on_a_holiday"]
