"""The mutations of launch plans, on random plans."""

from collections import defaultdict

import numpy as np
import pytest

from recon.missions.catalogue import load_problem
from recon.missions.imaging.design.mutations import ImagingMutations
from recon.missions.imaging.job.layers import layers_of
from recon.orbits.bodies import EARTH
from recon.orbits.secular import circular_orbit, turn_rate_rad_s
from recon.search.moves import ParentBatch
from recon.search.variables import Space
from tests.support import ROOT

pytestmark = pytest.mark.filterwarnings("ignore:Costs rest", "ignore:.*has no effect")


@pytest.fixture(scope="module")
def problem():
    settings = {"platforms": ["radar"], "constraints.max_satellites": 8}
    settings |= {"constellation.pattern": "launch_plan", "launch.rideshares": []}
    return load_problem(ROOT / "benchmarks" / "questions" / "base.toml", settings)


@pytest.fixture
def space(problem):
    return Space(problem.variables)


@pytest.fixture
def batch(problem, space):
    rng = np.random.default_rng(0)
    proposed = space.designs(space.from_cube(rng.random((50, space.free.sum()))))
    for design in proposed[::2]:
        design["launch3_satellites"] = 0
    parents = space.rows(list(map(problem.repair, proposed)))
    return ParentBatch(parents, lambda *_: parents[None, ::-1], rng, 0)


def by_launch(space, rows, key):
    return [[launch[key] for launch in layers_of(plan)] for plan in space.designs(rows)]


def test_moving_satellites_between_launches_keeps_their_number(space, batch):
    plans = ImagingMutations(space).plans
    children = plans._for_each_parent(plans._transfer)(batch)
    before, after = (by_launch(space, rows, "satellites") for rows in (batch.parents, children))
    assert list(map(sum, before)) == list(map(sum, after))
    assert before != after


def test_a_daily_repeat_puts_the_first_planes_of_all_launches_on_one_track(problem, space, batch):
    """After 15 or 14 orbits the Earth has turned once under the plane."""
    children = ImagingMutations(space).repeat_daily(batch)
    for design in space.designs(space.from_cube(space.to_cube(children))):
        tracks = defaultdict(list)
        for shell in problem.shells(design | dict.fromkeys(filter(is_month, design), 0)):
            orbit = circular_orbit(EARTH, shell.radius_km, shell.inclination_rad)
            orbits = orbit.anomaly_rate_rad_s / turn_rate_rad_s(EARTH, orbit)
            assert min(abs(orbits - 14), abs(orbits - 15)) < 2e-4
            tracks[round(orbits)].append(shell.anomaly_rad[0] + round(orbits) * shell.raan_rad[0])
        for own in tracks.values():
            assert np.cos(np.subtract(own, own[0])).min() > 0.9999


def is_month(name):
    return name.endswith("_month")


def test_a_new_placement_changes_one_variable_that_repair_does_not_put_back(problem, space, batch):
    children = ImagingMutations(space).redraw_placement(batch)
    assert ((children != batch.parents).sum(axis=1) == 1).all()
    repaired = space.rows(list(map(problem.repair, space.designs(children))))
    # A step may still be rounded to the parent's Walker phasing.
    assert (repaired != batch.parents).any(axis=1).mean() > 0.85


def test_launches_that_shared_an_altitude_mostly_still_do_after_a_mutation(space, batch):
    mutations = ImagingMutations(space)
    first, second, third = mutations.columns("altitude_km")
    parents = batch.parents
    parents[:, [first, second, third]] = 500.0, 500.0, 600.0
    children = parents.copy()
    children[:, first] = 510.0
    mutations.plans.keep_orbits_shared(parents, children, batch.rng)
    assert 0.7 < (children[:, second] == 510).mean() < 1
    assert (children[:, [first, third]] == [510, 600]).all()
