"""Production and launch, in millions of dollars (Legge section 3.4)."""
