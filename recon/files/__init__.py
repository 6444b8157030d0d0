"""Reading and writing: job files, tables and run files."""
