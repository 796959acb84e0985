"""Bytes to a Document. Knows formats, not finance."""
