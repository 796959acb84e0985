"""Eurex trading days."""

from datetime import date, timedelta

from dateutil.easter import easter

from ingest.model.notice import Notice
from ingest.rules.schema import Calendar


def is_trading_day(day: date, calendar: Calendar) -> bool:
    return not (
        day.weekday() >= 5
        or f"{day.month:02}-{day.day:02}" in calendar.closed_every_year
        or (day - easter(day.year)).days in calendar.closed_days_from_easter
        or day in calendar.closed_on
    )


def last_cum_day(notice: Notice, calendar: Calendar) -> date | None:
    """The day that the notice names, or else the trading day before the ex-date."""
    if notice.last_cum_day or not notice.effective_date:
        return notice.last_cum_day
    day = notice.effective_date - timedelta(days=1)
    while not is_trading_day(day, calendar):
        day -= timedelta(days=1)
    return day
