"""Constellations launched in stages, as the markets open (Lee 2018)."""
