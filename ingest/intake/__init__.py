"""The inbox and the backfill: files in, on one pool of workers, into one store."""
