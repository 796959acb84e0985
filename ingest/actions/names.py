"""What a file's path says: its source, which is the path less any date, and that date."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, timedelta
from pathlib import PurePosixPath
from typing import NamedTuple

from ingest.tables.cells import month_number

_GAP = r"(?:[.,] |[-_./ ])?"
_YEAR, _DAY, _MONTH = r"(?P<y>(?:19|20)\d\d)", r"(?P<d>\d\d)", r"(?P<m>\d\d)"
_SHORT_YEAR, _NAMED = r"(?P<y>\d\d)", r"(?<![^\W\d_])(?P<m>[^\W\d_]{3,9})"
_TIME = r"(?P<time>[-_ T]?(?:[01]\d|2[0-3])[-_.:h]?[0-5]\d(?:[-_.:]?[0-5]\d)?Z?)?"
_FULL = (
    (_YEAR, _MONTH, _DAY),
    (_DAY, _MONTH, _YEAR),
    (r"(?P<d>\d\d?)[-.](?P<m>\d\d?)[-.]", _YEAR),
    (r"(?P<d>\d\d?)\.(?P<m>\d\d?)\.", _SHORT_YEAR),
    (r"(?P<d>\d\d?)", _NAMED, r"(?P<y>(?:20)?\d\d)"),
    (_MONTH, _DAY, _YEAR),
    (_NAMED, r"(?P<d>\d\d?)", _YEAR),
)
# These could as well be an account's number, so they count only near the file's own day.
_SHORT = (
    (_SHORT_YEAR, _MONTH, _DAY),
    (_DAY, _MONTH, _SHORT_YEAR),
    (_MONTH, _DAY, _SHORT_YEAR),
    (r"(?P<d>\d\d?)", _NAMED),
    (_NAMED, r"(?P<d>\d\d?)"),
    (_MONTH, _DAY),
    (_DAY, _MONTH),
)
_FORMS = [(re.compile(rf"(?<!\d){_GAP.join(form)}{_TIME}(?!\d)"), form in _FULL) for form in _FULL + _SHORT]
_NEAR = timedelta(days=7)
# A file that is stamped before trading opens shows the close of the day before.
_OPENING = "0800"
# What else changes from one delivery to the next: a weekday, a Unix time, and the format.
_OF_THE_DAY = re.compile(
    r"[-_ ](?:mon|tue|wed|thu|fri|sat|sun|(?:mon|tues|wednes|thurs|fri|satur|sun)day"
    r"|1[5-9]\d{8}(?:\d{3})?)(?![^\W_])|\.(?:csv|txt|tsv|xlsx?|json)$"
)
_SECOND_TRY = re.compile(
    r"(?:^|[-_ ]+|(?=\())(?:\(\d+\)|v\d+|corr\w*|korr\w*|fix\w*|new|neu|rev\w*|resen[dt]"
    r"|copy of|copy|kopie|final|update\w*)(?![^\W_])"
)


class Name(NamedTuple):
    source: str
    day: date | None
    # The date and any time, for putting two files of a source in order. Empty if the path has none.
    stamp: str


def read_name(path: str, own_day: date) -> Name:
    """`own_day` is the day that the file's rows state, or else that of its arrival."""
    found: list[tuple[date, str]] = []
    while dates := list(_dates(path, own_day)):
        # The longest match. Of two readings of it, the day comes first unless the other is the file's own.
        match, day = min(dates, key=lambda d: (-len(d[0][0]), d[1] != own_day))
        found.append((day, re.sub(r"\D", "", match["time"] or "")))
        before, after = path[: match.start()].rstrip("-_. "), path[match.end() :].lstrip("-_ ")
        path = before + "\0" + "_" * (before[-1:].isalnum() and after[:1].isalnum()) + after
    days = (own_day - _NEAR, own_day + _NEAR)
    months = "|".join(f"{day.year}(?:[-_/]?{day.month:02})?" for day in days)
    folder, _, name = re.sub(rf"(?<![^/])(?:(?:{months}|\0)/)+", "", path).replace("\0", "").rpartition("/")
    latest = max(found, default=None)
    source = f"{folder}/" * bool(folder) + _OF_THE_DAY.sub("", name.casefold())
    if latest is None:
        return Name(source, None, "")
    day, time = latest
    return Name(source, day - timedelta(days=bool(time) and time < _OPENING), f"{day} {time}")


def _dates(path: str, own_day: date) -> Iterator[tuple[re.Match[str], date]]:
    for form, is_full in _FORMS:
        for match in filter(None, (form.match(path, start) for start in range(len(path)))):
            with suppress(ValueError):
                written = match.groupdict().get("y")
                year = int(written) + 2000 * (len(written) == 2) if written else own_day.year
                day = date(year, month_number(match["m"]), int(match["d"]))
                if is_full or abs(day - own_day) <= _NEAR:
                    yield match, day


def days_of_a_list(path: str, stated: date | None, today: date) -> tuple[date, date]:
    """Between which days a list was made: by its content, by a date or a year in its name, or else today."""
    day = stated or read_name(path, today).day
    years = re.findall(r"(?<!\d)20\d\d(?!\d)", path)
    if years and not day:
        return date(int(years[-1]), 1, 1), date(int(years[-1]), 12, 31)
    return day or today, day or today


def is_second_try(source: str, other: str) -> bool:
    """Whether two sources differ only by a word such as "corrected"."""
    a, b = (
        (path.parent, _SECOND_TRY.sub("", path.name).strip("-_ "))
        for path in map(PurePosixPath, (source, other))
    )
    return a == b


def is_copy(path: str, original: str) -> bool:
    """Of two files with the same bytes: whether one is named and placed as a copy of the other is."""
    a, b = PurePosixPath(path.casefold()), PurePosixPath(original.casefold())
    is_beside = a.parent in b.parents or b.parent in a.parents
    return is_beside and (a.stem in b.stem or b.stem in a.stem)
