"""A seeded generator of synthetic notices. Answers come from the facts, never from the parser."""
