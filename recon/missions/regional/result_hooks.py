"""What `recon front` says of a regional run beside its table."""

from collections.abc import Sequence

from recon.missions.hooks import Columns, FrontReview, ResultHooks
from recon.missions.regional.result_notes import orbit_remarks


class RegionalResultHooks(ResultHooks):
    """Adds remarks on the orbit of the best design."""

    def review_front(self, rows: Sequence[Columns], baseline: Columns | None) -> FrontReview:
        return FrontReview(notes=orbit_remarks(rows[-1]))


RESULT_HOOKS = RegionalResultHooks
