"""The types that pass between the stages. Frozen, and free of I/O."""
