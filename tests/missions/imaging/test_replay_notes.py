"""What is said of a replayed fleet, and the date against which designs are placed beside it."""

import pytest

import recon
from recon.missions.catalogue import load_problem
from tests.fleets import POLAR, START_S, saved
from tests.support import DATA, SMALL, recon_here, set_options

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
JOB = DATA / "inputs" / "job.toml"


@pytest.fixture
def settings(tmp_path):
    events = saved(tmp_path, "time,latitude,longitude\n2024-06-03,40,0\n", "events.csv")
    return {"events.locations": str(events), "fleet.file": str(saved(tmp_path, POLAR))}


def test_a_replay_has_its_own_start_and_says_what_it_assumes(settings):
    settings |= {"events.replay": True, "events.replay_start": "2024-02-20"}
    assert load_problem(JOB, settings).companions().start_s == START_S - 10 * 86400
    stated = {"events.replay": "true", "fleet.end_of_service_date": "2025-01-01"}
    options = set_options(settings | stated)
    said = recon_here("evaluate", JOB, *options).stderr
    assert "from 2024-02-20" in said and "until its stated end of service" in said


def test_a_run_that_is_replayed_says_that_phases_are_not_real(settings, tmp_path):
    few = {"search.max_evaluations": 60}
    run = recon.run(JOB, tmp_path / "run.h5", settings=SMALL | settings | few)
    with pytest.warns(UserWarning, match="Phases are not real in 1 of the 1"):
        recon.evaluate(run.path, settings={"events.replay": True})
