"""The text and charts of the imaging chapter of a report."""
