"""Spread independent tasks over MPI ranks. It knows nothing of satellites or searches."""
