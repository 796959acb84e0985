"""Holds documents against their expected records. The command, the tests and the benchmarks all use this."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import count, groupby
from pathlib import Path, PurePath
from typing import Any, NamedTuple

from ingest.actions.decisions import corrected
from ingest.intake.examine import Job
from ingest.intake.pool import Pool
from ingest.intake.sources import Entry, walk
from ingest.model.errors import IngestError, UsageError
from ingest.model.events import family
from ingest.model.fields import ABOUT_THE_READING, flatten, shown, values_of
from ingest.model.notice import Notice
from ingest.read.encoding import decode
from ingest.read.formats import file_bytes
from ingest.store.arrivals import Examined
from ingest.store.folder import Store
from ingest.store.queries import Row, decisions_on, documents_of, reading_of

_NUMBER = re.compile(r"-?\d{1,30}(?:\.\d{1,30})?")
_LISTS = (
    *(f"result.{name}" for name in ("figures", "equalization", "unadjusted", "unread", "basket")),
    "settlement.prices",
    "changes",
)


class Difference(NamedTuple):
    field: str
    expected: str
    got: str


@dataclass(frozen=True)
class Verdict:
    path: Path
    format: str
    language: str
    status: str
    fields: int = 0
    differences: list[Difference] = field(default_factory=list)
    trouble: str | None = None

    @property
    def passed(self) -> bool:
        return not (self.differences or self.trouble)

    @property
    def is_silent(self) -> bool:
        """A wrong value in an unflagged record, or a missing one in a record that claims to be whole."""
        wrong = [d for d in self.differences if d.field != "status" or d.expected != "accepted"]
        if self.status == "incomplete":
            return any(d.got != "none" or d.field.endswith("ordinary_dividend") for d in wrong)
        return self.status in ("accepted", "not_a_notice") and bool(wrong)


def documents_in(folder: Path) -> list[Path]:
    if not folder.is_dir():
        raise UsageError(f"{folder}: no such folder; check the path")
    documents = [
        path for path in walk(folder) if path.suffix.lower() != ".json" and path.stem.upper() != "README"
    ]
    if not documents:
        raise UsageError(f"{folder}: no documents here; put notices in it, then run with --update")
    return documents


def expectation_path(document: Path) -> Path | None:
    """For a.fax.pdf that is a.fax.pdf.json, a.fax.json or a.json, so several copies can share one."""
    parts = document.name.split(".")
    candidates = (
        document.with_name(".".join([*parts[:length], "json"])) for length in range(len(parts), 0, -1)
    )
    return next((path for path in candidates if path.is_file()), None)


def run(folder: Path, pool: Pool, update: bool = False) -> Iterator[Verdict]:
    """With `update`, each verdict is the one from before its expectation was written."""
    documents = documents_in(folder)
    paths = {Entry.of(path).source: path for path in documents}
    read: dict[Path, Examined] = {}

    def jobs() -> Iterator[Job]:
        for path in documents:
            job = Entry.of(path).job()
            if isinstance(job, Job):
                yield job
            else:
                read[path] = job

    for finished in pool.examine(jobs()):
        read |= {paths[item.source]: item for item, _ in finished}
    for path in documents:
        if record := read[path].record:
            notice = Notice.model_validate_json(record)
            verdict = judge(path, notice, read[path].format)
            if update and not verdict.passed:
                _own_expectation(path, documents).write_bytes(expectation(notice))
            yield verdict


def _own_expectation(document: Path, documents: list[Path]) -> Path:
    """Where to write, so that no other document's expectation changes."""
    present = expectation_path(document)
    for path in filter(None, (present, document.with_suffix(".json"))):
        prefix = path.name.removesuffix("json")
        if not any(
            other != document and other.parent == document.parent and other.name.startswith(prefix)
            for other in documents
        ):
            return path
    return document.with_name(f"{document.name}.json")


def expectation(notice: Notice) -> bytes:
    return (json.dumps(values_of(notice), indent=1, ensure_ascii=False) + "\n").encode()


def judge(document: Path, notice: Notice, kind: str) -> Verdict:
    about = document, kind, notice.language or "-", notice.status
    path = expectation_path(document)
    if path is None:
        return Verdict(*about, trouble="no expectation; check the reading, then write it with --update")
    try:
        expected = json.loads(decode(file_bytes(path)) or "", parse_float=str)
        compared, differences = compare(expected, values_of(notice))
    except (IngestError, ValueError, TypeError, KeyError, AttributeError) as error:
        return Verdict(
            *about, trouble=f"{path.name} is not a record ({error}); mend it, or write it with --update"
        )
    return Verdict(
        *about,
        compared,
        differences,
        None if compared else f"{path.name} expects nothing; write it with --update",
    )


def compare(expected: Mapping[str, Any], record: Mapping[str, Any]) -> tuple[int, list[Difference]]:
    """A key that the expectation leaves out is not compared. Events and products match in any order."""
    want, got = _keyed(expected), _keyed(record)
    pairs = {path: (value, _at(got, path)) for path, value in flatten(want)}
    for part in ("events", "products", "formula"):
        extra = (got.get(part) or {}).keys() - want[part].keys() if isinstance(want.get(part), dict) else ()
        pairs |= {f"{part}.{name}": (None, "present") for name in sorted(extra)}
    for path in _LISTS:
        if (listed := _at(want, path)) is not None:
            pairs[f"{path}.count"] = len(listed), len(_at(got, path) or ())
    differences = [
        Difference(path, shown(a), shown(b)) for path, (a, b) in pairs.items() if _value(a) != _value(b)
    ]
    return sum(pair != (None, None) for pair in pairs.values()), differences


def _keyed(record: Mapping[str, Any]) -> dict[str, Any]:
    keyed = {
        key: value
        for key, value in record.items()
        if key in Notice.model_fields and key not in ABOUT_THE_READING
    }
    products = keyed.get("products")
    if isinstance(products, dict):  # the short form: {"SJ7": "option"}, with the sizes under standard_sizes
        sizes = record.get("standard_sizes", {})
        products = [
            {"code": code}
            | ({"type": kind} if kind else {})
            | ({"standard_size": sizes[code]} if code in sizes else {})
            for code, kind in products.items()
        ]
    if products is not None:
        keyed["products"] = {product["code"]: product for product in products}
    if "events" in keyed:
        keyed["events"] = {}
        for event in record["events"]:
            name = family(event["kind"])
            names = (f"{name} {number}" if number > 1 else name for number in count(1))
            keyed["events"][next(own for own in names if own not in keyed["events"])] = event
    return keyed


def _at(value: Any, path: str) -> Any:
    for key in path.split("."):
        if isinstance(value, list):
            value = value[int(key)] if int(key) < len(value) else None
        else:
            value = value.get(key) if isinstance(value, dict) else None
    return value


def _value(value: Any) -> Any:
    """2.0 and "2.00" are one amount."""
    return Fraction(str(value)) if _NUMBER.fullmatch(str(value)) else value


def accuracy(verdicts: Iterable[Verdict]) -> list[tuple[str, str, int, int, str, int, int]]:
    def row(kind: str, language: str, group: list[Verdict]) -> tuple[str, str, int, int, str, int, int]:
        fields, wrong = sum(v.fields for v in group), sum(len(v.differences) for v in group)
        # Cut off, not rounded, so that 100.0% means no difference at all.
        right = f"{1000 * (fields - wrong) // fields / 10:.1f}%" if fields else "-"
        return (
            kind,
            language,
            len(group),
            fields,
            right,
            sum(v.status == "accepted" for v in group),
            sum(v.is_silent for v in group),
        )

    ordered = sorted(verdicts, key=lambda verdict: (verdict.format, verdict.language))
    rows = [
        row(*key, list(group))
        for key, group in groupby(ordered, key=lambda verdict: (verdict.format, verdict.language))
    ]
    return [*rows, row("all", "", ordered)]


def fixture_files(store: Store, action: Row) -> dict[str, bytes]:
    """An action's documents, each with its record as people corrected it.

    The status is left out, since a reading that is right may still be flagged.
    """
    if action["status"] == "needs_review":
        raise IngestError(f"{action['id']} still needs review; correct or approve it first")
    files = {}
    for document in documents_of(store, action["id"]):
        sha256 = document["sha256"]
        notice = corrected(sha256, reading_of(store, sha256), decisions_on(store, [sha256]), store.rules)
        if notice.status == "needs_review" and len(documents_of(store, action["id"])) > 1:
            continue
        source = PurePath(document["source"])
        name = f"{re.sub(r'[^A-Za-z0-9-]+', '-', source.name.partition('.')[0])[:60].strip('-')}-{sha256[:8]}"
        suffix = source.suffix if re.fullmatch(r"\.(?!json)[a-z]{2,4}", source.suffix) else ".bin"
        values = {key: value for key, value in values_of(notice).items() if key != "status"}
        files[name + suffix] = store.original(sha256).read_bytes()
        files[f"{name}.json"] = (json.dumps(values, indent=1, ensure_ascii=False) + "\n").encode()
    return files
