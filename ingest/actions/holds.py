"""What a failed check of the hand-over says. docs/operations.md has the table of checks."""

import hashlib
from collections.abc import Iterable
from enum import StrEnum

from ingest.model.base import Frozen


class Check(StrEnum):
    CLOSES_DISAGREE = "closes_disagree"
    CLOSE_IMPLAUSIBLE = "close_implausible"
    CLOSE_BACK_ADJUSTED = "close_back_adjusted"
    OVERLAP = "overlap"
    BEHIND = "behind"
    STALE = "stale"
    EXPIRED = "expired"
    REPLACED = "replaced"
    LATE_SOURCE = "late_source"
    NOT_BOOKED = "not_booked"
    ALREADY_ADJUSTED = "already_adjusted"
    RESEND_FAILED = "resend_failed"
    FINAL_PRICES_DISAGREE = "final_prices_disagree"
    FINAL_PRICES_OUTDATED = "final_prices_outdated"
    FINAL_PRICE_IMPLAUSIBLE = "final_price_implausible"
    CLOSE_ON_A_HOLIDAY = "close_on_a_holiday"
    UNNAMED_PRODUCT = "unnamed_product"
    EUREX_DIFFERS = "eurex_differs"


class Hold(Frozen):
    check: Check
    # Stands for the input that failed, whatever the wording. A release covers this key alone.
    key: str
    cause: str
    remedy: str
    # The sources that a person may leave out instead, each with its file's name.
    files: dict[str, str] = {}  # noqa: RUF012 - pydantic copies defaults


def hold(
    check: Check, facts: Iterable[object], cause: str, remedy: str, files: dict[str, str] | None = None
) -> Hold:
    key = hashlib.sha256("\n".join([check, *map(str, facts)]).encode()).hexdigest()[:16]
    return Hold(check=check, key=key, cause=cause, remedy=remedy, files=files or {})


def more(count: int) -> str:
    """The tail of a cause that names the first of `count` cases."""
    return f" (and {count - 1} more)" if count > 1 else ""
