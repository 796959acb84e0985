"""Records and adjustments as people read them."""

from itertools import islice

from ingest.cli.output import emit, say, table
from ingest.engine.printed import spelt
from ingest.engine.working import working_lines
from ingest.model.adjustment import ActionSummary
from ingest.model.events import describe
from ingest.model.fields import fields_of, shown
from ingest.model.notice import Notice
from ingest.tables.adjusted import AdjustedTable
from ingest.tables.write import cell_text

MAX_TABLE_ROWS = 2000
_PAIRS = {"strike": "strike", "version": "version", "contract_size": "size", "settlement_price": "price"}
_HEADINGS = {"call_put": "C/P", "equalization_payment": "equalization"}
_LOTS = {True: "whole shares", False: "fractional", None: None}


def show_notice(notice: Notice) -> None:
    result = notice.result
    rows: list[tuple[str, object]] = [
        ("company", notice.company),
        ("ISIN", notice.isin),
        ("issued", notice.issue_date),
        ("page date", notice.page_date),
        ("last cum day", notice.last_cum_day),
        ("ex-date", notice.effective_date),
        *(("event", describe(event)) for event in notice.events),
        ("state", "cancelled" if notice.cancelled else "conditional" if notice.conditional else None),
        *(
            (
                "product",
                f"{p.code:<4}  {(p.type or 'type not stated').replace('_', ' ')}"
                + (f", standard size {p.standard_size:f}" if p.standard_size else ""),
            )
            for p in notice.products
        ),
        *(("settlement", line) for line in settlement_lines(notice)),
        *(("change", change.described) for change in notice.changes),
        *(("stage", stage.described) for stage in notice.stages if len(notice.stages) > 1),
        ("basket", result and " + ".join(f"{part.quantity:f} {part.name}" for part in result.basket)),
        ("formula", notice.formula and spelt(notice.formula)),
        ("option lots", _LOTS[notice.whole_share_lots]),
        ("close", result and result.close and f"{result.currency or ''} {result.close:f}".strip()),
        ("R-factor", result and result.r_factor and f"{result.r_factor:f}"),
        ("published", result and result.figures and f"{len(result.figures)} figures"),
        *(("derived", f"{field} {own.value} ({own.source})") for field, own in notice.derived.items()),
        *((_FINDING_LABELS.get(finding.status, "problem"), finding.message) for finding in notice.findings),
    ]
    table([row for row in rows if row[1]], indent="  ")


def settlement_lines(notice: Notice) -> list[str]:
    terms = notice.settlement
    if terms is None:
        return []
    lines = [
        f"{name}: {cell_text(value)}".replace("_", " ") for name, value in terms if value and name != "prices"
    ]
    return lines + [f"{len(terms.prices)} final prices"] * bool(terms.prices)


_FINDING_LABELS = {"needs_review": "REVIEW", "incomplete": "missing", "note": "note"}


def show_evidence(notice: Notice) -> None:
    values = fields_of(notice)
    order = {path: place for place, path in enumerate(values)}
    rows = [
        (
            path,
            shown(values[path]) if path in values else "",
            item.page,
            item.rule,
            f'"{" ".join(item.text.split())[:70]}"' + (f"  [{item.repair}]" if item.repair else ""),
        )
        for path, item in sorted(notice.evidence.items(), key=lambda pair: order.get(pair[0], len(order)))
    ]
    if rows:
        emit()
        table(rows, ("field", "value", "page", "rule", "as it stood"), "  ")


def show_adjustment(adjusted: AdjustedTable, explain: bool) -> None:
    rows = list(islice(adjusted.rows(), MAX_TABLE_ROWS + 1))
    summaries = adjusted.summaries()
    for plan, summary in zip(adjusted.plans, summaries, strict=True):
        emit(
            f"{summary.company or plan.notice.source}"
            + (f", ex-date {summary.effective_date}" if summary.effective_date else "")
        )
        for event in plan.notice.events:
            emit(f"  {describe(event)}")
        emit(
            f"  R-factor {summary.r_factor:f}{' (inferred rule)' * summary.inferred}"
            if summary.r_factor
            else f"  {summary.working[-1]}"
        )
        _show_basket(summary)
    if rows:
        emit()
        _show_rows(adjusted.columns, rows[:MAX_TABLE_ROWS])
    if len(rows) > MAX_TABLE_ROWS:
        say(f"only the first {MAX_TABLE_ROWS} rows are shown; --format csv gives all")
    if explain:
        emit()
        emit("Working")
        for line in working_of(adjusted):
            emit(f"  {line}")
    if consequences := [consequence for summary in summaries for consequence in summary.consequences]:
        emit()
        for consequence in consequences:
            emit(f"- {consequence.text}{' (inferred)' * consequence.inferred}")


def _show_basket(summary: ActionSummary) -> None:
    basket = summary.basket
    if basket is None:
        return
    lines = [f"K-factor {basket.k_factor:f}"] if basket.k_factor else []
    lines += [f"basket: {part.name} {part.quantity:f} -> {part.new_quantity:f}" for part in basket.parts]
    lines += [f"basket price {basket.price:f}"] if basket.price else []
    lines += [
        f"a contract of size {basket.contract_size:f} delivers {part.shares:f} {part.name}"
        + (f" and {part.fraction_cash:f} in cash" if part.fraction_cash else "")
        for part in basket.delivery
    ]
    for line in lines:
        emit(f"  {line} (inferred)")


def _show_rows(columns: list[str], rows: list[dict[str, object]]) -> None:
    """Each new figure stands beside its old one, and columns that are empty throughout are left out."""
    order = [
        "product",
        "expiry",
        "call_put",
        "position",
        *(name for old in _PAIRS for name in (old, f"new_{old}")),
    ]
    order += columns[columns.index("equalization_payment") :]
    order = [
        name
        for name in sorted(order, key=lambda name: name == "note")
        if any(cell_text(row.get(name)) for row in rows)
    ]
    header = [
        "new"
        if name.removeprefix("new_") in order[:place]
        else _PAIRS.get(name) or _HEADINGS.get(name) or name.replace("_", " ")
        for place, name in enumerate(order)
    ]
    table(([cell_text(row.get(name)) for name in order] for row in rows), header)


def working_of(adjusted: AdjustedTable) -> list[str]:
    return working_lines(adjusted.plans, islice(adjusted.series(), MAX_TABLE_ROWS), adjusted.idle)
