"""The analyses behind the commands and the Python functions, for any mission."""
