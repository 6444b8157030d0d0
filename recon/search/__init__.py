"""Multi-objective search. It knows nothing of satellites, files or MPI."""
