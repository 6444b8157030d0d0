"""The `[search]` table."""

from recon.settings import Section, key


class SearchSettings(Section):
    """The search, and when it stops."""

    seed: int = key(1, 0, 2**63 - 1)
    """Seed of the search, and of the decks unless `monte_carlo.seed` is set."""
    max_evaluations: int = key(30_000, 1, 10_000_000)
    """Cap on the designs tried. Raise it and run again to extend a run."""
    initial_population: int = key(100, 4, 5000)
    """Number of random designs at the start."""
    min_population: int = key(24, 4, 5000)
    """Smallest population after a restart."""
    max_population: int = key(1000, 4, 5000)
    """Largest population after a restart."""
    population_ratio: float = key(4.0, 1.5, 100)
    """Population size over archive size."""
    population_tolerance: float = key(0.25, 0.01, 10)
    """Relative departure from that size that triggers a restart."""
    progress_generations: int = key(5, 1, 1000)
    """Number of generations over which ε-progress is counted."""
    min_progress: float = key(0.2, 0, 10)
    """New ε-boxes in those generations, over archive size, below which the search restarts."""
    stop_window_evaluations: int = key(2500, 1, 10_000_000)
    """Number of evaluations over which the improvement rate is averaged."""
    stop_improvement_percent: float = key(2.5, 0, 1000)
    """Stop when 100 evaluations improve less than this share of the archive. 0 never stops."""
