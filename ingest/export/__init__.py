"""Stored actions for other systems: tables, ISO 20022, calendars and the factor history."""
