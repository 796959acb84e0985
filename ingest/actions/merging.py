"""Makes one record of an action's documents: gaps are filled, later notices win, and rivals are flagged."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from fractions import Fraction
from typing import Any, NamedTuple

from ingest.actions.contradictions import contradictions
from ingest.actions.stages import as_of_the_latest, final_prices, timeline
from ingest.actions.succession import Source, flags, reopens_the_date
from ingest.checks.record import CHECK_PREFIX
from ingest.engine.printed import spelt
from ingest.model.deals import Settlement
from ingest.model.events import RATIOS, family
from ingest.model.notice import OF_A_CONTAINER, Evidence, Finding, Notice, date_left_open, doubt
from ingest.model.result import SINGLE_VALUES

_MUST_AGREE = ("isin", "effective_date", "last_cum_day", "whole_share_lots", "formula", "changes")
_MAY_DIFFER = ("source", "language", "company", "issue_date", "page_date")
_NAMES = ("kind", "new_name", "bidder", "distributed")
_SETTLEMENT_VALUES = tuple(name for name in Settlement.model_fields if name != "prices")
_RESULT_LISTS = ("figures", "equalization", "unadjusted", "unread")

Key = tuple[str, str, tuple[str, ...]]
"""A fact: its part of the record, the event's family or the product's code, and its field or two."""


class Statement(NamedTuple):
    source: Source
    prefix: str
    values: tuple[Any, ...]
    doubted: bool

    @property
    def meaning(self) -> Any:
        if len(self.values) == 2:
            return Fraction(self.values[1]) / Fraction(self.values[0])
        if isinstance(self.values[0], tuple):
            return "; ".join(sorted(change.described for change in self.values[0]))
        return spelt(self.values[0]) if isinstance(self.values[0], dict) else self.values[0]


def merge(sources: Sequence[Source]) -> Notice:
    """The merged record, with the findings of its sources that still stand. It is not yet checked."""
    if len(sources) == 1:
        return sources[0].notice
    # Best first: a notice before a result page, the later before the earlier, the sound before the doubtful.
    stages = timeline(sources)
    sources = sorted(
        as_of_the_latest(sources),
        key=lambda s: (
            not s.is_notice,
            -(s.rank or 0),
            -(s.day or date.min).toordinal(),
            len(s.notice.problems),
            s.sha256,
        ),
    )
    statements: dict[Key, list[Statement]] = defaultdict(list)
    for source in sources:
        for key, statement in _statements(source, sources):
            statements[key].append(statement)

    record: dict[str, Any] = {}
    parts: dict[str, dict[str, dict[str, Any]]] = {
        "events": {},
        "products": {},
        "result": {},
        "settlement": {},
    }
    evidence: dict[str, Evidence] = {}
    findings: list[Finding] = []
    moved: dict[tuple[str, str], str | None] = {}
    for (part, name, fields), stated in statements.items():
        target = parts[part].setdefault(name, {}) if part else record
        prefix = f"{part}.{list(parts[part]).index(name)}." if name else f"{part}." * bool(part)
        current = [s for s in stated if not any(other.source.supersedes(s.source) for other in stated)]
        sound = [s for s in current if not s.doubted] or current
        chosen = sound[0]
        target.update(zip(fields, chosen.values, strict=True))
        evidence |= _evidence(chosen, fields, prefix)
        for statement in stated:
            for field in fields:
                moved[statement.source.sha256, statement.prefix + field] = (
                    prefix + field if statement in sound else None
                )
        rival = next((s for s in sound if s.meaning != chosen.meaning), None)
        if (
            rival
            and fields[0] not in (*_MAY_DIFFER, *_NAMES)
            and {rival.meaning, chosen.meaning} != {"option", "basket_option"}
        ):
            findings.append(
                _disagreement(prefix + fields[-1], name if part == "products" else "", chosen, rival)
            )

    results = [source.notice.result for source in sources if source.notice.result]
    if results:
        record["result"] = {
            **parts["result"].get("", {}),
            **{
                name: tuple(dict.fromkeys(item for result in results for item in getattr(result, name)))
                for name in _RESULT_LISTS
            },
            "basket": next((result.basket for result in results if result.basket), ()),
            "product_factors": {
                code: r for result in reversed(results) for code, r in result.product_factors.items()
            },
        }
    if any(source.notice.settlement for source in sources):
        record["settlement"] = {**parts["settlement"].get("", {}), "prices": final_prices(sources, findings)}
    sound_facts = {key for key, stated in statements.items() if not all(s.doubted for s in stated)}
    findings += [*_carried_findings(sources, moved, sound_facts), *contradictions(sources)]
    if reopens_the_date(sources):
        for field in ("effective_date", "last_cum_day"):
            record.pop(field, None)
            evidence.pop(field, None)
        findings.append(date_left_open())
    return Notice.model_validate(
        record
        | flags(sources)
        | {"events": list(parts["events"].values()), "products": list(parts["products"].values())}
        | {"stages": stages, "evidence": evidence, "findings": findings}
    )


def event_names(notice: Notice, among: Iterable[Notice]) -> Iterator[str]:
    """What makes each event the same in another document. Where one has two kinds of a family, they count."""
    kinds = [{event.kind for event in other.events} for other in among]
    mixed = {family(kind) for own in kinds for kind in own if family(kind) in own - {kind}}
    families = [event.kind if family(event.kind) in mixed else family(event.kind) for event in notice.events]
    # Two documents may list the companies of a spin-off in different orders.
    order = sorted(
        range(len(families)), key=lambda index: getattr(notice.events[index], "distributed", None) or ""
    )
    for index, name in enumerate(families):
        twins = sum(families[other] == name for other in order[: order.index(index)])
        yield f"{name} {twins + 1}" if twins else name


def _statements(source: Source, sources: Sequence[Source]) -> Iterator[tuple[Key, Statement]]:
    notice = source.notice
    doubted = notice.doubted

    def state(
        part: str, name: str, prefix: str, item: Any, groups: Sequence[tuple[str, ...]]
    ) -> Iterator[tuple[Key, Statement]]:
        for fields in groups:
            values = tuple(getattr(item, field) for field in fields)
            if (
                None not in values
                and values != ((),)
                and not (fields == ("per_new_share",) and item.amount is None)
            ):
                in_doubt = bool(doubted & {part or "-", *(prefix + field for field in fields)})
                yield (part, name, fields), Statement(source, prefix, values, in_doubt)

    # A name beside an ISIN goes before one from a title, however late.
    is_named_better = not notice.isin and any(other.notice.isin and other.notice.company for other in sources)
    fields = [field for field in (*_MAY_DIFFER, *_MUST_AGREE) if not (field == "company" and is_named_better)]
    yield from state("", "", "", notice, [(field,) for field in fields])
    named = zip(event_names(notice, (other.notice for other in sources)), notice.events, strict=True)
    for index, (name, event) in enumerate(named):
        names = list(type(event).model_fields)
        pairs = [pair for pair in RATIOS if pair[0] in names]
        singles = [(name,) for name in names if not any(name in pair for pair in pairs)]
        yield from state("events", name, f"events.{index}.", event, [*singles, *pairs])
    replaced = any(
        other.notice.status == "accepted"
        and other.supersedes(source)
        and not other.notice.update
        and other.rank == source.rank
        for other in sources
    )
    for index, product in enumerate(notice.products):
        unsure = doubted & {"products", f"products.{index}.code"} and _is_covered(source, sources)
        if not (replaced or unsure):
            yield from state(
                "products",
                product.code,
                f"products.{index}.",
                product,
                [("code",), ("type",), ("standard_size",)],
            )
    if notice.settlement:
        yield from state(
            "settlement", "", "settlement.", notice.settlement, [(name,) for name in _SETTLEMENT_VALUES]
        )
    if notice.result:
        yield from state("result", "", "result.", notice.result, [(field,) for field in SINGLE_VALUES])


def _is_covered(source: Source, sources: Sequence[Source]) -> bool:
    """Whether a sound copy of this notice, or a later one, makes its doubts idle."""
    is_plain = not (source.notice.result or source.notice.cancelled or source.notice.update)
    return is_plain and any(
        other.notice.status == "accepted" and not source.supersedes(other)
        for other in sources
        if other is not source
    )


def _evidence(chosen: Statement, fields: tuple[str, ...], prefix: str) -> dict[str, Evidence]:
    return {
        prefix + path.removeprefix(chosen.prefix): item.model_copy(update={"document": chosen.source.sha256})
        for path, item in chosen.source.notice.evidence.items()
        if any(f"{path}.".startswith(f"{chosen.prefix}{field}.") for field in fields)
    }


def _disagreement(path: str, product: str, a: Statement, b: Statement) -> Finding:
    shown = [f"{s.values[1]} for {s.values[0]}" if len(s.values) == 2 else str(s.meaning) for s in (a, b)]
    what = path.rpartition(".")[2].replace("_", " ") + (f" of {product}" if product else "")
    return doubt(
        "disagreement",
        path,
        f"the sources disagree on the {what}: {shown[0]} in {a.source.name}, {shown[1]} in {b.source.name}",
        shown,
    )


def _carried_findings(
    sources: Sequence[Source], moved: dict[tuple[str, str], str | None], sound_facts: set[Key]
) -> Iterator[Finding]:
    for source in sources:
        # A sound copy clears a bad scan's doubts, but not a remark that only this copy has.
        is_replaced = any(other.notice.status == "accepted" and other.supersedes(source) for other in sources)
        is_covered = _is_covered(source, sources)
        for finding in source.notice.findings:
            # A mail's words are not of its attachment's day, so no later notice answers them.
            if is_covered and (is_replaced or not finding.evidence) and finding.code not in OF_A_CONTAINER:
                continue
            path = moved.get((source.sha256, finding.field or ""), finding.field)
            part, _, rest = (finding.field or "").partition(".")
            index, _, term = rest.partition(".")
            name = (
                family(source.notice.events[int(index)].kind)
                if part == "events" and index.isdigit() and int(index) < len(source.notice.events)
                else ""
            )
            is_gap = (source.sha256, finding.field) not in moved
            answered = (finding.field and path is None) or (
                is_gap and ((part, name, (term,)) in sound_facts or ("", "", (part,)) in sound_facts)
            )
            if not finding.code.startswith(CHECK_PREFIX) and not (
                answered and (is_replaced or not finding.evidence)
            ):
                evidence = finding.evidence and finding.evidence.model_copy(
                    update={"document": source.sha256}
                )
                yield finding.model_copy(update={"field": path, "evidence": evidence})
