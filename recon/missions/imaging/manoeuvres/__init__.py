"""Which satellites move for an event, by which route, and the trajectories that follow."""
