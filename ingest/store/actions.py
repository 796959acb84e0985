"""Keeps the actions in step with the documents. Everything here runs inside a transaction."""

import json
from collections.abc import Iterable, Mapping

from ingest.actions.decisions import Decision, corrected, is_rejected, parts_of, with_verdicts
from ingest.actions.grouping import Group, Trace, group, trace_of
from ingest.actions.merging import merge
from ingest.actions.succession import Source
from ingest.checks.listed import against_market, with_list
from ingest.checks.record import checked
from ingest.engine.calendar import last_cum_day
from ingest.market.lists import Reference
from ingest.market.shares import day_of, siblings
from ingest.model.events import describe
from ingest.model.notice import INFERRED, Derived, Notice, doubt
from ingest.store import market, outbox
from ingest.store.folder import Store, now
from ingest.store.queries import decisions_on, reading_of, siblings_of


def file_trace(store: Store, sha256: str, notice: Notice | None) -> set[str]:
    """Files a document for grouping, or takes it out. Returns the documents that it was linked with."""
    db = store.db
    row = db.execute("SELECT trace FROM documents WHERE sha256 = ?", (sha256,)).fetchone()
    neighbours = set()
    if row["trace"]:
        neighbours = set(_family(store, [sha256], {}))
        db.executemany(
            "DELETE FROM links WHERE key = ? AND sha256 = ?",
            [(key, sha256) for key in Trace.model_validate_json(row["trace"]).keys],
        )
    decisions = decisions_on(store, [sha256])
    reference = market.reference(store)
    if notice and (decisions or reference.product_lists or reference.holiday_files):
        notice = against_market(
            _as_known(store, sha256, notice, decisions, reference), reference, store.rules
        )
    trace = notice and trace_of(sha256, notice, parts_of(sha256, decisions), store.rules)
    db.execute("UPDATE documents SET trace = ? WHERE sha256 = ?", (trace and trace.model_dump_json(), sha256))
    db.executemany(
        "INSERT OR IGNORE INTO links VALUES (?, ?)", [(key, sha256) for key in trace.keys] if trace else []
    )
    return neighbours


def document_as_known(store: Store, sha256: str) -> Notice:
    reading, decisions = reading_of(store, sha256), decisions_on(store, [sha256])
    return _as_known(store, sha256, reading, decisions, market.reference(store))


def _as_known(
    store: Store, sha256: str, notice: Notice, decisions: list[Decision], reference: Reference
) -> Notice:
    """A document's reading, as the product lists settle it and as people have corrected it."""
    if reference.product_lists:
        kind = store.db.execute("SELECT format FROM documents WHERE sha256 = ?", (sha256,)).fetchone()[0]
        notice = with_list(notice, reference, store.rules, is_scan=kind == "scan")
    return corrected(sha256, notice, decisions, store.rules)


def regroup(store: Store, changed: Iterable[str], at_hand: Mapping[str, Notice]) -> dict[str, Notice | None]:
    """Groups these documents and their relatives anew. Returns changed actions, with any new record."""
    changed = set(changed)
    homes: dict[str, str | None] = {}
    traces = _family(store, changed, homes)
    groups = group(traces.values())
    before: dict[str, set[str]] = {}
    for sha256, action in homes.items():
        if action:
            before.setdefault(action, set()).add(sha256)
    after = {own.id: {member.sha256 for member in own.members} for own in groups}
    store.db.executemany(
        "UPDATE documents SET action = NULL WHERE sha256 = ?",
        [(sha256,) for sha256 in homes.keys() - traces.keys()],
    )
    touched: dict[str, Notice | None] = {}
    for old in before.keys() - after.keys():
        heir = next((new for new, members in after.items() if members & before[old]), None)
        touched |= dict.fromkeys(_retire(store, old, heir))
    # An unclear document casts doubt on actions that it is no member of, so its whole family is looked at.
    look_at_all = any(trace.revises for trace in traces.values())
    reference = market.reference(store)
    for own in groups:
        if (look_at_all or after[own.id] != before.get(own.id) or after[own.id] & changed) and (
            notice := _save(store, own, at_hand, reference)
        ):
            touched[own.id] = notice
    return touched


def _family(store: Store, start: Iterable[str], homes: dict[str, str | None]) -> dict[str, Trace]:
    """The documents that can be reached by ISIN, code or name. `homes` gets each one's present action."""
    traces: dict[str, Trace] = {}
    waiting, asked = list(start), set()
    while waiting:
        sha256 = waiting.pop()
        if sha256 in homes:
            continue
        row = store.db.execute("SELECT trace, action FROM documents WHERE sha256 = ?", (sha256,)).fetchone()
        homes[sha256] = row["action"]
        if row["trace"]:
            traces[sha256] = trace = Trace.model_validate_json(row["trace"])
            keys = [key for key in trace.wanted_keys if key not in asked]
            asked.update(keys)
            waiting += [
                link[0]
                for link in store.db.execute(
                    f"SELECT sha256 FROM links WHERE key IN ({','.join('?' * len(keys))})", keys
                )
            ]
    return traces


def _save(store: Store, own: Group, at_hand: Mapping[str, Notice], reference: Reference) -> Notice | None:
    """Returns the record, if it or the share's other products changed."""
    documents = sorted(member.sha256 for member in own.members)
    notice, rejected, listed = _record(store, own, at_hand, reference)
    db, action = store.db, own.id
    current = db.execute(
        "SELECT record, documents, state, derived, "
        "products FROM actions JOIN revisions ON revisions.id = revision WHERE actions.id = ?",
        (action,),
    ).fetchone()
    notice = _with_first_sources(notice, current["derived"]) if current else notice
    record, filled = notice.model_dump_json(), notice.filled()
    has_other_siblings = _keep_siblings(store, action, filled, reference, listed)
    if current and (current["record"], current["documents"], current["state"] == "rejected") == (
        record,
        " ".join(documents),
        rejected,
    ):
        return notice if has_other_siblings else None
    revision = db.execute(
        "INSERT INTO revisions VALUES (NULL, ?, ?, ?, ?)", (action, now(), " ".join(documents), record)
    ).lastrowid
    codes = [product.code for product in notice.products]
    days = day_of(filled), filled.effective_date, last_cum_day(filled, store.rules.conventions.calendar)
    events = "; ".join(map(describe, notice.events))
    db.execute(
        "INSERT OR REPLACE INTO actions VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, '', '[]', 0, ?)",
        (
            action,
            revision,
            filled.isin,
            notice.company,
            *(day and day.isoformat() for day in days),
            events,
            " ".join(codes),
            notice.status,
            "rejected" if rejected else "waiting",
            json.dumps({field: dict(derived) for field, derived in notice.derived.items()}),
        ),
    )
    if current:
        _forget_products(store, action, current["products"])
    elif db.execute("DELETE FROM aliases WHERE old = ?", (action,)).rowcount:
        # After a split, an action that had gone into another takes back the version that bears its name.
        named = "name > ?1 || '.v' AND name < ?1 || '.w' AND superseded_by IS NULL"
        db.execute(f"UPDATE handovers SET action = ?1 WHERE {named}", (action,))
    db.executemany("INSERT OR IGNORE INTO action_products VALUES (?, ?)", [(code, action) for code in codes])
    db.executemany(
        "UPDATE documents SET action = ? WHERE sha256 = ?", [(action, sha256) for sha256 in documents]
    )
    return notice


def _with_first_sources(notice: Notice, stored: str) -> Notice:
    """The next day's list, which says the same, makes no new revision."""
    before = {field: Derived(**derived) for field, derived in json.loads(stored).items()}
    same = {
        f: old for f, old in before.items() if f in notice.derived and notice.derived[f].value == old.value
    }
    same = {field: old for field, old in same.items() if not old.source.endswith(INFERRED)}
    return notice.model_copy(update={"derived": notice.derived | same}) if same else notice


def _keep_siblings(store: Store, action: str, notice: Notice, reference: Reference, named: set[str]) -> bool:
    """Notes the share's other products, by the lists and by other notices, and says whether they changed."""
    dropped = named - {product.code for product in notice.products}
    codes = sorted({*(siblings(notice, reference, store.rules) if reference.product_lists else ()), *dropped})
    if codes == siblings_of(store, action):
        return False
    store.db.execute("DELETE FROM siblings WHERE action = ?", (action,))
    store.db.executemany("INSERT INTO siblings VALUES (?, ?)", [(code, action) for code in codes])
    return True


def _record(
    store: Store, own: Group, at_hand: Mapping[str, Notice], reference: Reference
) -> tuple[Notice, bool, set[str]]:
    """The action's record, whether all its documents were rejected, and the products in the sound ones."""
    decided = {member.sha256: decisions_on(store, [member.sha256]) for member in own.members}
    standing = [sha256 for sha256, decisions in decided.items() if not is_rejected(decisions)]
    sources = [
        Source.of(
            sha256,
            _as_known(
                store, sha256, at_hand.get(sha256) or reading_of(store, sha256), decided[sha256], reference
            ),
        )
        for sha256 in standing or decided
    ]
    notice = merge(sources)
    doubts = [
        doubt(
            "unclear_action",
            None,
            f"the document {trace.sha256[:12]} fits more than one action; give it its ISIN and ex-date",
        )
        for trace in own.unclear
        if not is_rejected(decisions_on(store, [trace.sha256]))
    ]
    if doubts or len(sources) > 1:
        notice = checked(notice.model_copy(update={"findings": (*notice.findings, *doubts)}), store.rules)
    notice = against_market(notice, reference, store.rules)
    decisions = list({d.number: d for source in sources for d in decided[source.sha256]}.values())
    named = {
        own.code for source in sources if source.notice.status == "accepted" for own in source.notice.products
    }
    return with_verdicts(notice, decisions) if decisions else notice, not standing, named


def _retire(store: Store, old: str, heir: str | None) -> set[str]:
    """An action whose documents went elsewhere lives on under the heir's id, with its history."""
    db = store.db
    if heir is None and outbox.current_versions(store, old):
        # Its output is out there, so the action stays, and a person must look.
        return {old}
    row = db.execute("SELECT products FROM actions WHERE id = ?", (old,)).fetchone()
    _forget_products(store, old, row["products"])
    db.execute("DELETE FROM actions WHERE id = ?", (old,))
    for table in ("isin_changes", "siblings"):
        db.execute(f"DELETE FROM {table} WHERE action = ?", (old,))
    if heir is None:
        return set()
    for table in ("revisions", "handovers", "messages", "calendar", "aliases", "transitions"):
        db.execute(f"UPDATE {table} SET action = ? WHERE action = ?", (heir, old))
    db.execute("INSERT OR REPLACE INTO aliases VALUES (?, ?)", (old, heir))
    return {heir}


def _forget_products(store: Store, action: str, codes: str) -> None:
    store.db.executemany(
        "DELETE FROM action_products WHERE product = ? AND action = ?",
        [(code, action) for code in codes.split()],
    )
