"""The database's tables. docs/operations.md describes the format.

Step n of MIGRATIONS turns format n - 1 into format n. A released step is never edited: add one.
"""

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
]
