"""Holds the formula and the lot wording that a notice prints against its events and dates."""

from ingest.model.events import CashPayout
from ingest.model.notice import Finding, Notice, doubt
from ingest.rules.schema import Conventions

_PLAIN = {"S1": "close", "S2": "S1 - special_dividend", "R": "S2 / S1"}
_WITH_ORDINARY = {
    "S1": "close",
    "S2": "S1 - ordinary_dividend",
    "S3": "S2 - special_dividend",
    "R": "S3 / S2",
}


def formula_conflict(notice: Notice) -> Finding | None:
    """The formula is compared as text, and never evaluated."""
    if not notice.formula:
        return None
    printed = {
        name: term.replace("capital_repayment", "special_dividend") for name, term in notice.formula.items()
    }
    payouts = [(i, event) for i, event in enumerate(notice.events) if isinstance(event, CashPayout)]
    if not payouts:
        if any("dividend" in term for term in printed.values()):
            return doubt("formula", "formula", "the formula deducts a payment, but no cash event was found")
        return None
    field = f"events.{payouts[0][0]}.ordinary_dividend"
    has_ordinary = any(event.ordinary_dividend for _, event in payouts)
    names_ordinary = any("ordinary_dividend" in term for term in printed.values())
    if names_ordinary and not has_ordinary:
        return doubt(
            "formula", field, "the formula deducts an ordinary dividend, but the notice gives no amount"
        )
    if has_ordinary and not names_ordinary:
        return doubt(
            "formula", field, "the notice gives an ordinary dividend, but the formula does not deduct it"
        )
    expected = _WITH_ORDINARY if has_ordinary else _PLAIN
    if _squeezed(printed) != _squeezed(expected):
        return doubt(
            "formula",
            "formula",
            f"the printed formula ({spelt(notice.formula)}) is not the rule for this event "
            f"({spelt(expected)})",
            [spelt(notice.formula), spelt(expected)],
        )
    return None


def spelt(formula: dict[str, str]) -> str:
    return "; ".join(f"{name} = {term}" for name, term in formula.items())


def _squeezed(formula: dict[str, str]) -> dict[str, str]:
    return {name: term.replace(" ", "") for name, term in formula.items()}


def whole_share_lots(notice: Notice, conventions: Conventions) -> bool | None:
    """The ex-date decides, then the page's date, then the wording."""
    day = notice.effective_date or notice.page_date
    return conventions.rounding_on(day).whole_share_lots if day else notice.whole_share_lots


def lot_conflict(notice: Notice, conventions: Conventions) -> Finding | None:
    if notice.whole_share_lots in (None, whole_share_lots(notice, conventions)):
        return None
    said, due = ("whole", "fractional") if notice.whole_share_lots else ("fractional", "whole")
    day = notice.effective_date or notice.page_date
    return doubt(
        "lots", "whole_share_lots", f"the notice speaks of {said} lots, but on {day} option lots are {due}"
    )
