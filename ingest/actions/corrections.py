"""Turns the values that a person types into a correction, after the checks that any record must pass."""

from collections.abc import Mapping, Set
from typing import Any

from pydantic import ValidationError

from ingest.actions.counterparts import by_document
from ingest.actions.decisions import Edit, Overlay
from ingest.checks.record import CHECK_PREFIX, checked
from ingest.model.deals import Change, FinalPrice, Settlement
from ingest.model.errors import IngestError, describe_invalid
from ingest.model.events import EVENT_TYPES
from ingest.model.fields import changes, fields_of, values_of
from ingest.model.notice import Notice
from ingest.model.result import SINGLE_VALUES
from ingest.rules import Rules

_NOT_CORRECTABLE = ("status", "update")
_PARTS = ("events", "products", "result", "formula", "settlement", "changes")
# A failed check of these kinds is about the value itself, whatever else the record holds.
_OWN_CHECKS = frozenset(CHECK_PREFIX + code for code in ("isin", "product_code", "date", "ratio"))


def correction(
    notice: Notice, documents: Mapping[str, Notice], values: Mapping[str, str], rules: Rules
) -> dict[str, Any]:
    """Each document gets only what was typed, so that their other differences stay open."""
    changed = _edited(notice, values, rules)
    # Entering a doubtful value as it stands vouches for it.
    whole = _overlay(notice, changed, values.keys() & notice.doubted)
    if not whole.changes:
        raise IngestError("nothing was changed")
    paths = {edit.field for edit in whole.changes}
    for finding in changed.findings:
        if finding.code in _OWN_CHECKS and (finding.field in paths or finding not in notice.findings):
            raise IngestError(f"not saved: {finding.message}")
    overlays = {
        sha256: _overlay(documents[sha256], _edited(documents[sha256], typed, rules), typed.keys())
        for sha256, typed in by_document(values, notice, documents).items()
    }
    return {**dict(whole), "overlays": overlays if len(documents) > 1 else {}}


def _overlay(notice: Notice, changed: Notice, vouched: Set[str]) -> Overlay:
    before, after = fields_of(notice), values_of(changed)
    edits = {path: (before[path], before[path]) for path in sorted(vouched & before.keys())}
    edits |= {path: (old, new) for path, old, new in changes(notice, changed) if path != "status"}
    return Overlay(
        changes=tuple(Edit(field=path, old=old, new=new) for path, (old, new) in edits.items()),
        values={part: after[part] for part in {path.partition(".")[0] for path in edits}},
    )


def _edited(notice: Notice, values: Mapping[str, str], rules: Rules) -> Notice:
    record = values_of(notice)
    for path, text in values.items():
        _set(record, path, _typed(path, text))
    # Emptying an event's kind, or the code of a product, a change or a price, removes it.
    record["products"] = [product for product in record["products"] if product.get("code")]
    record["changes"] = [change for change in record["changes"] if change.get("code")]
    if record["settlement"]:
        record["settlement"]["prices"] = [
            price for price in record["settlement"].get("prices", ()) if price.get("product")
        ]
    record["events"] = [event for event in record["events"] if event.get("kind")]
    record["formula"] = {name: term for name, term in (record["formula"] or {}).items() if term} or None
    try:
        return checked(Notice.model_validate(record | {"findings": []}), rules)
    except ValidationError as error:
        raise IngestError(describe_invalid(error)) from error


def _typed(path: str, text: str) -> str | bool | None:
    text, name = text.strip(), path.rpartition(".")[2]
    if not text:
        return False if name in ("conditional", "cancelled", "per_new_share") else None
    if name.endswith("isin"):
        return text.upper().replace(" ", "")
    whole, comma, fraction = text.partition(",")
    if comma and whole.isdigit() and fraction.isdigit():
        if len(fraction) == 3 and int(whole):
            raise IngestError(
                f"{path}: {text} could be {whole}{fraction} or {whole}.{fraction}; write one of these"
            )
        return f"{whole}.{fraction}"
    return text


def _set(record: dict[str, Any], path: str, value: str | bool | None) -> None:
    """A list's next free index adds an event or a product."""
    match path.split("."):
        case ["formula"] if value is None:
            record["formula"] = None
        case [name] if name in record and name not in (*_NOT_CORRECTABLE, *_PARTS):
            record[name] = value
        case ["formula", name]:
            record["formula"] = (record["formula"] or {}) | {name: value}
        case ["result", name] if name in SINGLE_VALUES:
            record["result"] = (record["result"] or {}) | {name: value}
        case ["settlement", name] if name in Settlement.model_fields and name != "prices":
            record["settlement"] = (record["settlement"] or {}) | {name: value}
        case ["settlement", "prices", index, name] if name in FinalPrice.model_fields and index.isdecimal():
            record["settlement"] = record["settlement"] or {}
            _item(record["settlement"].setdefault("prices", []), int(index), path)[name] = value
        case ["changes", index, name] if name in Change.model_fields and index.isdecimal():
            _item(record["changes"], int(index), path)[name] = value
        case ["events" | "products" as part, index, name] if index.isdecimal():
            if part == "products" and name not in ("code", "type", "standard_size"):
                raise IngestError(f"{path}: a product has a code, a type and a standard_size")
            item = _item(record[part], int(index), path)
            item[name] = value
            if name == "kind":
                _drop_foreign_terms(item)
        case _:
            names = ", ".join(name for name in record if name not in (*_NOT_CORRECTABLE, *_PARTS))
            raise IngestError(f"{path}: no such field; there are {names}, and such as events.0.amount")


def _item(items: list[dict[str, Any]], index: int, path: str) -> dict[str, Any]:
    if index > len(items):
        raise IngestError(f"{path}: no such field; the next free index is {len(items)}")
    items += [{}] * (index == len(items))
    return items[index]


def _drop_foreign_terms(event: dict[str, Any]) -> None:
    """A change of kind keeps the terms that the new kind has too."""
    if model := EVENT_TYPES.get(event["kind"]):
        for name in event.keys() - model.model_fields.keys():
            del event[name]
