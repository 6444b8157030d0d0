"""Spacecraft sizing, launch and cost, in millions of FY2010 dollars (Legge 3.3 and 3.4)."""
