"""One lifetime of a constellation against a deck of events (Legge 3.5, 3.6 and 4.2)."""
