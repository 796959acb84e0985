"""Eurex trading days."""

from datetime import date, timedelta
from functools import cache

from dateutil.easter import easter

from ingest.model.notice import Notice
from ingest.rules.schema import Calendar

_easter = cache(easter)


def is_trading_day(day: date, calendar: Calendar) -> bool:
    return not (
        day.weekday() >= 5
        or f"{day.month:02}-{day.day:02}" in calendar.closed_every_year
        or (day - _easter(day.year)).days in calendar.closed_days_from_easter
        or day in calendar.closed_on
    )


def next_trading_day(day: date, calendar: Calendar) -> date:
    day += timedelta(days=1)
    return day if is_trading_day(day, calendar) else next_trading_day(day, calendar)


def previous_trading_day(day: date, calendar: Calendar) -> date:
    day -= timedelta(days=1)
    return day if is_trading_day(day, calendar) else previous_trading_day(day, calendar)


def first_day(notice: Notice) -> date | None:
    """From this day on, series show the action. A settlement's cash may be booked before it takes effect."""
    booked = notice.settlement.booking_date if notice.settlement else None
    return min(notice.effective_date, booked or date.max) if notice.effective_date else notice.page_date


def last_cum_day(notice: Notice, calendar: Calendar) -> date | None:
    """The day that the notice names, or else the trading day before the ex-date."""
    first = first_day(notice)
    if notice.last_cum_day or not (notice.effective_date and first):
        return notice.last_cum_day
    if notice.settlement and (last := notice.settlement.last_trading_day) and last < first:
        return last
    return previous_trading_day(first, calendar)
