"""Questions about designs and runs."""
