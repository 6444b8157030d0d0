"""Places on a sphere: countries, outlines, meshes, grids and spatial indices."""
