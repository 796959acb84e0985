"""The database's tables. docs/operations.md describes the format.

Step n of MIGRATIONS turns format n - 1 into format n. A released step is never edited: add one.
"""

from collections.abc import Callable
from datetime import date
from pathlib import PurePath

from ingest.actions.names import read_name
from ingest.actions.prices import isin_changes
from ingest.model.notice import Notice

# What the steps can call beside SQLite's own functions.
FUNCTIONS: dict[str, Callable[..., str | None]] = {
    "as_path": lambda path: PurePath(path).as_posix(),
    "name_of": lambda path: PurePath(path).name,
    "source_of": lambda path, day: read_name(PurePath(path).as_posix(), date.fromisoformat(day)).source,
    "new_isin": lambda record: next(
        (new for _, new in isin_changes(Notice.model_validate_json(record))), None
    ),
}

MIGRATIONS = [
    """
    CREATE TABLE documents (
        sha256 TEXT PRIMARY KEY,
        source TEXT NOT NULL,
        received_at TEXT NOT NULL,
        kind TEXT NOT NULL,
        format TEXT NOT NULL,
        pages INTEGER NOT NULL,
        status TEXT NOT NULL,
        cause TEXT,
        message TEXT,
        reading INTEGER,
        trace TEXT,
        action TEXT
    );
    CREATE INDEX documents_by_action ON documents (action);
    CREATE INDEX failed_documents ON documents (received_at) WHERE kind = 'failed';
    CREATE TABLE readings (
        id INTEGER PRIMARY KEY,
        sha256 TEXT NOT NULL,
        read_at TEXT NOT NULL,
        record TEXT NOT NULL
    );
    CREATE TABLE links (
        key TEXT NOT NULL,
        sha256 TEXT NOT NULL,
        PRIMARY KEY (key, sha256)
    ) WITHOUT ROWID;

    CREATE TABLE actions (
        id TEXT PRIMARY KEY,
        revision INTEGER NOT NULL,
        isin TEXT,
        company TEXT,
        day TEXT,
        effective_date TEXT,
        last_cum_day TEXT,
        events TEXT NOT NULL,
        products TEXT NOT NULL,
        status TEXT NOT NULL,
        state TEXT NOT NULL,
        detail TEXT NOT NULL
    );
    CREATE INDEX actions_by_isin ON actions (isin);
    CREATE INDEX actions_by_day ON actions (day, id);
    CREATE INDEX actions_by_state ON actions (state, day);
    CREATE TABLE action_products (
        product TEXT NOT NULL,
        action TEXT NOT NULL,
        PRIMARY KEY (product, action)
    ) WITHOUT ROWID;
    CREATE TABLE revisions (
        id INTEGER PRIMARY KEY,
        action TEXT NOT NULL,
        made_at TEXT NOT NULL,
        documents TEXT NOT NULL,
        record TEXT NOT NULL
    );
    CREATE INDEX revisions_by_action ON revisions (action);
    CREATE TABLE aliases (
        old TEXT PRIMARY KEY,
        action TEXT NOT NULL
    );

    CREATE TABLE decisions (
        id INTEGER PRIMARY KEY,
        decision TEXT NOT NULL
    );
    CREATE TABLE decided (
        sha256 TEXT NOT NULL,
        decision INTEGER NOT NULL,
        PRIMARY KEY (sha256, decision)
    ) WITHOUT ROWID;

    CREATE TABLE snapshots (
        product TEXT NOT NULL,
        as_of TEXT NOT NULL,
        sha256 TEXT NOT NULL,
        PRIMARY KEY (product, as_of, sha256)
    ) WITHOUT ROWID;
    CREATE TABLE closes (
        id INTEGER PRIMARY KEY,
        isin TEXT NOT NULL,
        day TEXT NOT NULL,
        market TEXT NOT NULL,
        sha256 TEXT NOT NULL
    );
    CREATE INDEX closes_by_isin ON closes (isin, day);
    CREATE TABLE handovers (
        name TEXT PRIMARY KEY,
        action TEXT NOT NULL,
        version INTEGER NOT NULL,
        made_at TEXT NOT NULL,
        digest TEXT NOT NULL,
        superseded_by TEXT,
        pending INTEGER NOT NULL
    );
    CREATE INDEX handovers_by_action ON handovers (action);
    CREATE INDEX pending_handovers ON handovers (pending) WHERE pending;
    CREATE TABLE messages (
        id TEXT NOT NULL,
        action TEXT NOT NULL,
        event_id TEXT NOT NULL,
        digest TEXT NOT NULL,
        made_at TEXT NOT NULL
    );
    CREATE INDEX messages_by_action ON messages (action);
    """,
    """
    CREATE TABLE deliveries (
        id INTEGER PRIMARY KEY,
        sha256 TEXT NOT NULL,
        path TEXT NOT NULL,
        source TEXT NOT NULL,
        name TEXT NOT NULL,
        undated TEXT NOT NULL,
        stamp TEXT NOT NULL,
        received_at TEXT NOT NULL
    );
    CREATE INDEX deliveries_by_source ON deliveries (source);
    CREATE INDEX deliveries_by_file ON deliveries (sha256);
    INSERT INTO deliveries
        SELECT rowid - 1 - (SELECT max(rowid) FROM documents), sha256, as_path(source),
            CASE kind WHEN 'series' THEN source_of(source, substr(received_at, 1, 10))
                ELSE as_path(source) END,
            name_of(source), substr(received_at, 1, 10), '', received_at
        FROM documents WHERE kind IN ('series', 'prices');
    CREATE TABLE delivered_days (
        delivery INTEGER NOT NULL,
        as_of TEXT NOT NULL,
        PRIMARY KEY (delivery, as_of)
    ) WITHOUT ROWID;
    INSERT INTO delivered_days SELECT DISTINCT id, as_of FROM snapshots JOIN deliveries USING (sha256);
    CREATE TABLE holdings (
        product TEXT NOT NULL,
        delivery INTEGER NOT NULL,
        PRIMARY KEY (product, delivery)
    ) WITHOUT ROWID;
    INSERT INTO holdings SELECT DISTINCT product, id FROM snapshots JOIN deliveries USING (sha256);
    DROP TABLE snapshots;
    ALTER TABLE closes ADD COLUMN delivery INTEGER;
    UPDATE closes SET delivery = (SELECT id FROM deliveries WHERE sha256 = closes.sha256);
    CREATE INDEX closes_by_delivery ON closes (delivery);
    CREATE TABLE final_prices (
        product TEXT NOT NULL,
        delivery INTEGER NOT NULL,
        price TEXT NOT NULL
    );
    CREATE INDEX final_prices_by_product ON final_prices (product);
    CREATE TABLE editions (
        sha256 TEXT NOT NULL,
        kind TEXT NOT NULL,
        name TEXT NOT NULL,
        first TEXT NOT NULL,
        last TEXT NOT NULL
    );
    CREATE TABLE siblings (
        product TEXT NOT NULL,
        action TEXT NOT NULL,
        PRIMARY KEY (action, product)
    ) WITHOUT ROWID;
    CREATE TABLE exclusions (
        subject TEXT NOT NULL,
        delivery INTEGER NOT NULL,
        day TEXT NOT NULL,
        PRIMARY KEY (subject, delivery, day)
    ) WITHOUT ROWID;
    CREATE TABLE failures (
        path TEXT NOT NULL,
        sha256 TEXT NOT NULL,
        name TEXT NOT NULL,
        received_at TEXT NOT NULL,
        kept_at TEXT,
        PRIMARY KEY (path, sha256)
    ) WITHOUT ROWID;

    ALTER TABLE documents ADD COLUMN backfilled INTEGER NOT NULL DEFAULT 0;
    UPDATE documents SET backfilled = 1
        WHERE (SELECT ifnull(day, '') FROM actions WHERE id = action) < substr(received_at, 1, 10);
    ALTER TABLE actions ADD COLUMN holds TEXT NOT NULL DEFAULT '[]';
    ALTER TABLE actions ADD COLUMN confirmed_by_eurex INTEGER NOT NULL DEFAULT 0;
    ALTER TABLE actions ADD COLUMN derived TEXT NOT NULL DEFAULT '{}';
    CREATE TABLE isin_changes (
        action TEXT NOT NULL,
        old TEXT NOT NULL,
        new TEXT NOT NULL,
        is_sound INTEGER NOT NULL
    );
    CREATE INDEX isin_changes_by_action ON isin_changes (action);
    CREATE INDEX isin_changes_by_old ON isin_changes (old);
    CREATE INDEX isin_changes_by_new ON isin_changes (new);
    INSERT INTO isin_changes
        SELECT actions.id, isin, new_isin(record), status != 'needs_review'
        FROM actions JOIN revisions ON revisions.id = revision
        WHERE instr(record, '"isin_change"') AND state != 'rejected' AND new_isin(record) NOT NULL;
    CREATE TABLE transitions (
        id INTEGER PRIMARY KEY,
        action TEXT NOT NULL,
        made_at TEXT NOT NULL,
        state TEXT NOT NULL,
        text TEXT NOT NULL
    );
    CREATE INDEX transitions_by_action ON transitions (action);
    CREATE TABLE told (
        inbox TEXT NOT NULL,
        subject TEXT NOT NULL,
        matter TEXT NOT NULL,
        PRIMARY KEY (inbox, subject)
    ) WITHOUT ROWID;

    ALTER TABLE messages ADD COLUMN event TEXT;
    ALTER TABLE messages ADD COLUMN sent TEXT;
    ALTER TABLE messages ADD COLUMN taken_back TEXT;
    CREATE INDEX messages_by_event ON messages (event_id);
    CREATE TABLE calendar (
        name TEXT PRIMARY KEY,
        action TEXT NOT NULL,
        last_cum_day TEXT,
        ex_date TEXT NOT NULL
    );
    CREATE INDEX calendar_by_action ON calendar (action);
    INSERT INTO calendar
        SELECT id, id, last_cum_day, effective_date FROM actions WHERE effective_date NOT NULL;

    ALTER TABLE handovers ADD COLUMN figures TEXT;
    ALTER TABLE handovers ADD COLUMN inputs TEXT;
    ALTER TABLE handovers ADD COLUMN trail TEXT NOT NULL DEFAULT '{}';
    ALTER TABLE handovers ADD COLUMN alert TEXT;
    UPDATE handovers SET trail = ifnull((
        SELECT '{"effective_date":"' || effective_date || '","prices":' || ifnull((
            SELECT market FROM closes WHERE isin = actions.isin AND closes.day = last_cum_day
            ORDER BY closes.id DESC
        ), '{}') || '}'
        FROM actions WHERE id = action AND state = 'adjusted'
    ), '{}') WHERE superseded_by IS NULL;
    UPDATE handovers SET trail = '{"withdrawn":"the action was ' || digest || '"}'
        WHERE digest IN ('cancelled', 'rejected');
    """,
]
