"""All that happened to one action, as data and in words."""

import json
import sqlite3

from ingest.actions.versions import Trail, basis
from ingest.model.base import plain
from ingest.model.fields import changes, shown
from ingest.model.notice import Notice
from ingest.store.folder import Store
from ingest.store.queries import Row, decisions_on, documents_of, record_of

_PAST_TENSE = {
    "correct": "corrected",
    "approve": "approved",
    "confirm": "confirmed",
    "reject": "rejected",
    "reopen": "reopened",
    "release": "released",
    "exclude": "excluded",
    "split": "split",
}


def details(store: Store, action: Row) -> Row:
    """All that is known of an action, ready for JSON."""
    documents = documents_of(store, action["id"])
    history: list[Row] = []
    previous: Notice | None = None
    for row in store.db.execute("SELECT * FROM revisions WHERE action = ? ORDER BY id", (action["id"],)):
        notice = Notice.model_validate_json(row["record"])
        differences = (
            [{"field": field, "old": old, "new": new} for field, old, new in changes(previous, notice)]
            if previous
            else []
        )
        history.append(
            {
                "revision": row["id"],
                "at": row["made_at"],
                "documents": row["documents"].split(),
                "changes": differences,
            }
        )
        previous = notice
    handovers = store.db.execute(
        "SELECT * FROM handovers WHERE action = ? ORDER BY rowid",
        (action["id"],),
    )
    return action | {
        "record": record_of(store, action).model_dump(mode="json"),
        "documents": documents,
        "history": history,
        "decisions": [
            decision.model_dump(mode="json", exclude={"values", "overlays", "number", "voids"})
            for decision in decisions_on(store, (d["sha256"] for d in documents))
        ],
        "handovers": list(map(_handover, handovers)),
        "transitions": [
            {"at": at, "state": state, "text": text}
            for at, state, text in store.db.execute(
                "SELECT made_at, state, text FROM transitions WHERE action = ? ORDER BY id", (action["id"],)
            )
        ],
    }


def _handover(row: sqlite3.Row) -> Row:
    trail = Trail.model_validate_json(row["trail"])
    alert = json.loads(row["alert"]) if row["alert"] and not row["superseded_by"] else {}
    return {name: row[name] for name in ("name", "version", "made_at", "superseded_by")} | {
        "close": trail.prices.close and plain(trail.prices.close),
        "close_files": list(trail.price_files),
        "series_files": [snapshot.name for snapshot in trail.series],
        "basis": basis(trail),
        "reason": trail.reason,
        "doubt": alert.get("cause"),
    }


def timeline(action: Row) -> list[tuple[str, str]]:
    """What happened to an action and when, in words, from its `details`."""

    def listed(differences: list[Row]) -> str:
        parts = [
            f"{d['field']} {shown(d['old'])} -> {shown(d['new'])}"
            for d in differences
            if d["old"] is not None or not d["field"].startswith("result")
        ]
        return ", ".join(parts[:8]) + (f" and {len(parts) - 8} more" if len(parts) > 8 else "")

    entries = [
        (d["received_at"], f"received {d['source']} ({d['status'].replace('_', ' ')})")
        for d in action["documents"]
    ]
    entries += [(t["at"], t["text"]) for t in action["transitions"] if t["state"] in ("held", "needs_review")]
    entries += [
        (
            d["at"],
            f"{_PAST_TENSE[d['kind']]} by {d['by']}"
            + "".join(
                f": {part}"
                for part in (listed(d["changes"]), *d["holds"].values(), *d["files"], d["note"])
                if part
            ),
        )
        for d in action["decisions"]
    ]
    entries += [
        (h["at"], f"revision {h['revision']}: {listed(h['changes'])}")
        for h in action["history"]
        if listed(h["changes"])
    ]
    entries += [
        (
            h["made_at"],
            f"handed over {h['name']}"
            + (", now superseded" if h["superseded_by"] else "")
            + "".join(f"; {part}" for part in (h["reason"], *h["basis"]) if part),
        )
        for h in action["handovers"]
    ]
    return [
        (at.replace("T", " ").replace("+00:00", " UTC"), text)
        for at, text in sorted(entries, key=lambda entry: entry[0])
    ]
