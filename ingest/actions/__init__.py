"""The desk's rules: from documents to actions, and from an action to its hand-over. No SQL, no files."""
