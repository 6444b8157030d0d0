"""The connectivity of a regional design when satellites fail, and its sunlight."""
