"""The store: a folder with a SQLite database, every original under its hash, and an outbox."""
