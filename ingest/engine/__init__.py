"""Eurex's adjustment arithmetic: pure functions on Decimal and Fraction. See docs/adjustment.md."""
