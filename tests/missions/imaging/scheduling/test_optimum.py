"""Small schedules beside the optimum that HiGHS finds. The benchmark measures many more."""

import pytest

from benchmarks import schedule_optimum


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", [1, 7])
def test_events_that_compete_share_their_passes_about_as_well_as_they_can(seed):
    share, best = schedule_optimum.ratio(seed)
    assert best < 2.9
    assert share > 0.9
