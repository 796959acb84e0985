"""A record held against itself, the market and its close; alike whether it was read or corrected."""
