"""Circular orbits under secular J2: rates, repeat tracks, transfers, patterns and passes."""
