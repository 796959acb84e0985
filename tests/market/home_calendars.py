"""The days on which a home market is closed and Eurex is open. Prints them for rules/markets.toml."""

from datetime import date
from itertools import groupby

import exchange_calendars
import pandas

from ingest import rules
from ingest.engine.calendar import is_trading_day

FIRST, LAST = date(2006, 1, 1), date(2035, 12, 31)


def closed_days(market):
    sessions = set(exchange_calendars.get_calendar(market, start=str(FIRST), end=str(LAST)).sessions.date)
    calendar = rules.load().conventions.calendar
    return [
        day
        for day in pandas.bdate_range(FIRST, LAST).date
        if day not in sessions and is_trading_day(day, calendar)
    ]


if __name__ == "__main__":
    for market in rules.load().markets.home:
        years = groupby(closed_days(market), lambda day: day.year)
        lines = "".join(f"{year}: {' '.join(f'{day:%m-%d}' for day in days)}\n" for year, days in years)
        print(f'{market} = """\n{lines}"""')
