"""A record as the fields of a form, the doubtful ones first."""

import re
from dataclasses import dataclass, field
from typing import Any, get_args

from ingest.model.deals import Settlement, StageName
from ingest.model.events import EVENT_TYPES, kind_label
from ingest.model.fields import fields_of
from ingest.model.identifiers import codes_in
from ingest.model.notice import Evidence, Finding, Notice, ProductType
from ingest.model.result import SINGLE_VALUES
from ingest.tables.write import cell_text

_LABELS = {
    "isin": "ISIN",
    "effective_date": "Ex-date",
    "new_isin": "New ISIN",
    "r_factor": "R-factor",
    "fx": "Exchange rate",
    "whole_share_lots": "Whole-share lots",
    "closeout_date": "Close-out date",
    "distributed": "Company",
}
_HEAD = (
    "company",
    "isin",
    "issue_date",
    "last_cum_day",
    "effective_date",
    "conditional",
    "cancelled",
    "whole_share_lots",
)
_MAY_END_CONTRACTS = ("takeover", "merger", "delisting")
_YES_NO = {"false": "no", "true": "yes"}
_CHOICES = {
    "conditional": _YES_NO,
    "cancelled": _YES_NO,
    "per_new_share": _YES_NO,
    "whole_share_lots": {"": "not stated", **_YES_NO},
    "lowers_face_value": {"": "not stated", **_YES_NO},
    "method": {"": "not stated", "basket": "basket", "r_factor": "R-factor"},
    "settlement.method": {"": "not stated", "fair_value": "fair value", "intrinsic_value": "intrinsic value"},
    "stage": {"": "not stated", **{name: name for name in get_args(StageName)}},
    "kind": {"": "(none)", **{kind: kind_label(kind) for kind in EVENT_TYPES}},
    "type": {"": "not stated", **{name: name.replace("_", " ") for name in get_args(ProductType)}},
}


@dataclass
class Field:
    path: str
    label: str
    section: str
    value: str
    choices: dict[str, str] | None
    evidence: Evidence | None
    findings: list[Finding] = field(default_factory=list)
    # Each candidate reading, with the values that choosing it enters.
    candidates: list[tuple[str, dict[str, str]]] = field(default_factory=list)


def form_fields(notice: Notice) -> list[Field]:
    values = fields_of(notice)
    paths = [(name, "Notice") for name in _HEAD]
    for index, event in enumerate(notice.events):
        section = kind_label(event.kind).capitalize().replace("Isin", "ISIN")
        twins = sum(other.kind == event.kind for other in notice.events[:index])
        section += f" {twins + 1}" * bool(twins)
        paths += [
            (f"events.{index}.{name}", section)
            for name in type(event).model_fields
            if (event.kind, name) != ("special_dividend", "lowers_face_value")
        ]
    if notice.settlement or any(event.kind in _MAY_END_CONTRACTS for event in notice.events):
        paths += [
            (f"settlement.{name}", "Settlement") for name in Settlement.model_fields if name != "prices"
        ]
    paths += _doubtful_cells(notice, values)
    paths.append((f"events.{len(notice.events)}.kind", "Add an event"))
    for index in range(len(notice.products) + 1):
        paths += [(f"products.{index}.{name}", "Products") for name in ("code", "type", "standard_size")]
    has_doubt = any(
        (finding.field or "").startswith("formula") or finding.code == "check_formula"
        for finding in notice.findings
    )
    paths += [
        (f"formula.{name}", "Printed formula")
        for name in dict.fromkeys(("S1", "S2", "S3", "R") if has_doubt else ()) | (notice.formula or {})
    ]
    paths += [(f"result.{name}", "Published result") for name in SINGLE_VALUES if notice.result]
    fields, findings = [], notice.filled().findings
    for path, section in paths:
        name = path.rpartition(".")[2]
        label = _LABELS.get(name) or name.replace("_", " ").capitalize()
        choices = _CHOICES.get(path) or _CHOICES.get(name)
        own = Field(path, label, section, cell_text(values.get(path)), choices, notice.evidence.get(path))
        own.findings = [finding for finding in findings if finding.field == path and finding.status != "note"]
        own.candidates = [
            (text, _entered(path, text, values)) for finding in own.findings for text in finding.readings
        ]
        fields.append(own)
    return fields


def _doubtful_cells(notice: Notice, values: dict[str, Any]) -> list[tuple[str, str]]:
    """The tables of changes and prices are too long for a form, so only a cell in doubt is a field."""
    rows = {f"changes.{index}": change.code for index, change in enumerate(notice.changes)}
    prices = notice.settlement.prices if notice.settlement else ()
    rows |= {f"settlement.prices.{index}": price.name for index, price in enumerate(prices)}
    doubted = dict.fromkeys(own.field or "" for own in notice.findings if own.status == "needs_review")
    return [
        (path, rows[row]) for path in doubted if path in values and (row := path.rpartition(".")[0]) in rows
    ]


def _entered(path: str, reading: str, values: dict[str, Any]) -> dict[str, str]:
    """Empty for a reading that is only a part of the value, such as one word of a date."""
    prefix, _, name = path.rpartition(".")
    if name == "code" and prefix.startswith("products"):
        first = int(prefix.partition(".")[2])
        return {
            f"products.{first + n}.code": code
            for n, code in enumerate(codes_in(reading))
            if f"products.{first + n}.code" in values
        }
    if name.startswith("shares_"):
        ratio = re.fullmatch(r"([\d.]+) for ([\d.]+)", reading)
        pair = (
            ("shares_after", "shares_before")
            if name in ("shares_after", "shares_before")
            else ("shares_received", "shares_held")
        )
        return {f"{prefix}.{pair[0]}": ratio[1], f"{prefix}.{pair[1]}": ratio[2]} if ratio else {}
    if name.endswith(("_date", "_day")):
        return {path: reading} if re.fullmatch(r"\d{4}-\d\d-\d\d", reading) else {}
    if name.endswith(("isin", "name")) or name in ("company", "bidder", "distributed", "type", "method"):
        return {path: reading}
    amount = re.fullmatch(r"(?:[A-Z]{3} ?)?(\d+(?:[.,]\d+)?)\W*", reading)
    return {path: amount[1]} if amount else {}
