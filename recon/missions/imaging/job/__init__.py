"""The schema of an imaging job. A table that one folder alone uses is defined in that folder."""
