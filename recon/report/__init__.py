"""The report: one page that answers what the runs were asked, and its plots as files."""
