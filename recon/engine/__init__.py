"""Problems, Monte Carlo, runs, studies and the run file. Nothing here is about satellites."""
