"""Catalogues: from the rows that a publisher exports to events."""
