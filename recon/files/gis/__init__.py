"""Areas, points and grids in the formats of GIS programs and of public services."""
