"""The plain plans on daily repeat tracks, against the simulator."""

import numpy as np
import pytest

from recon.engine.monte_carlo import DeckSet
from recon.engine.scoring import Scorer, draw_decks
from recon.missions.catalogue import load_problem
from recon.missions.imaging.design.ground_tracks import repeats_daily
from recon.missions.imaging.design.track_plans import PHASES_DEG, daily_passes, track_plans
from recon.missions.imaging.events.decks import one_event
from tests.support import ROOT

pytestmark = pytest.mark.filterwarnings("ignore:Costs rest", "ignore:.*has no effect")

JOB = ROOT / "benchmarks" / "questions" / "amazon.toml"
SUN_SYNCHRONOUS = {"altitude_km": 561.0, "inclination_deg": 97.64}
INCLINED = {"altitude_km": 492.4, "inclination_deg": 45.56}


def single(problem, **launch):
    space = problem.space
    own = {"platform": "radar", "launch": "dedicated", "satellites": 1, "node_hour": 12.0}
    return space.plan_of({}, [space.no_launch | own | launch])


def on_tracks(problem):
    plans = problem.plain_plans(draw_decks(problem, DeckSet.SEARCH))
    orbits = np.array([[plan[f"launch1_{key}"] for key in INCLINED] for plan in plans])
    return repeats_daily(*orbits.T).sum()


@pytest.mark.parametrize("side", ["both", "left", "right"])
@pytest.mark.parametrize("orbit", [SUN_SYNCHRONOUS, INCLINED])
def test_the_daily_passes_are_those_that_the_simulator_finds(orbit, side):
    settings = {"platforms.radar.look_side": side, "events.resolution_m": 100.0}
    problem, rng = load_problem(JOB, settings), np.random.default_rng(0)
    places_deg = rng.uniform([-35, -180], [35, 180], (8, 2))
    [platform] = problem.system(single(problem, **orbit)).fleet.platforms
    expected = daily_passes(platform, *orbit.values(), places_deg)
    decks = [one_event(problem.job.events.kinds[0], 1.0, *place) for place in places_deg]
    found = [
        [round(problem.simulate_in_full(prepared, deck)["images_per_day"]) for deck in decks]
        for phase_deg in PHASES_DEG.tolist()
        for prepared in [problem.prepare(single(problem, anomaly_deg=phase_deg, **orbit))]
    ]
    assert expected.sum() > 50
    # They differ only at the edges of the field of regard.
    assert abs(found - expected).sum() < 0.15 * expected.sum()


def test_a_satellite_on_its_track_takes_as_many_images_as_on_the_best_of_all():
    problem = load_problem(JOB, {"monte_carlo.statistic": "pooled"})
    decks = draw_decks(problem, DeckSet.SEARCH)
    places_deg = np.array(np.concatenate(decks)[["latitude_deg", "longitude_deg"]].tolist())
    chosen = next(track_plans(problem.space, single(problem, **SUN_SYNCHRONOUS), places_deg))
    others = [chosen | {"launch1_anomaly_deg": float(deg)} for deg in range(0, 360, 10)]
    own, *rest = (r["images_per_day"] for r in Scorer(problem, decks).score([chosen, *others]).rows)
    assert own > 0.97 * max(rest) > 1.2 * np.mean(rest)


def test_such_plans_are_listed_for_a_small_region_but_not_for_the_world():
    assert on_tracks(load_problem(JOB)) > 20
    world = {"events.locations": "uniform", "monte_carlo.decks": 48}
    assert on_tracks(load_problem(JOB, world)) == 0
