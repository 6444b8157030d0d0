"""The analyses that only regional designs have."""

from collections.abc import Callable, Sequence

from recon.engine.architecture import Entry
from recon.missions.hooks import AnalysisHooks, Rows


class RegionalAnalysisHooks(AnalysisHooks):
    """Adds `recon robustness`."""

    def robustness_analysis(self, sunlight: bool) -> Callable[[Sequence[Entry]], Rows]:
        # The other analyses do without its solver.
        from recon.missions.regional.analyses.robustness import failure_table, sunlight_table

        return sunlight_table if sunlight else failure_table


ANALYSIS_HOOKS = RegionalAnalysisHooks
