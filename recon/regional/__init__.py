"""Regions on the ground, their coverage, and the constellations that serve them."""
