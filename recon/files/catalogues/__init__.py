"""Event catalogues: from the rows of a publisher's file to events."""
