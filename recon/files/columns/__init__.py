"""Large tables, held and read by column."""
