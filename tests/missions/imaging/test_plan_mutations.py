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


@pytest.fixture
def tracks(space):
    return ImagingMutations(space, for_racing=True).tracks


def track_phases(problem, design):
    """Return each shell's orbits a day, and its satellites' anomaly + orbits × node."""
    for shell in problem.shells(design | dict.fromkeys(filter(is_month, design), 0)):
        orbit = circular_orbit(EARTH, shell.radius_km, shell.inclination_rad)
        orbits = orbit.anomaly_rate_rad_s / turn_rate_rad_s(EARTH, orbit)
        yield orbits, shell.anomaly_rad + orbits * shell.raan_rad


def bred(space, tracks, move, batch):
    children = move(batch._replace(parents=tracks.with_phases(batch.parents)))
    return space.nearest(tracks.with_anomalies(children))


def test_a_daily_repeat_puts_the_first_planes_of_all_launches_on_one_track(
    problem, space, tracks, batch
):
    """After 15 or 14 orbits the Earth has turned once under the plane."""
    for design in space.designs(bred(space, tracks, tracks.repeat_daily, batch)):
        by_orbits = defaultdict(list)
        for orbits, phases_rad in track_phases(problem, design):
            assert min(abs(orbits - 14), abs(orbits - 15)) < 2e-4
            by_orbits[round(orbits)].append(phases_rad[0])
        for own in by_orbits.values():
            assert np.cos(np.subtract(own, own[0])).min() > 0.9999


def test_a_plan_that_no_move_changes_is_its_parent(space, tracks, batch):
    unchanged = bred(space, tracks, lambda batch: space.nearest(batch.parents), batch)
    assert (unchanged % 360 == batch.parents % 360).all()


def test_other_nodes_leave_every_satellite_on_its_ground_track(problem, space, tracks, batch):
    columns = ImagingMutations(space).columns
    batch.parents[:, columns("planes")] = batch.parents[:, columns("satellites")].clip(1)

    def move_nodes(batch):
        children = batch.parents.copy()
        children[:, columns("node_hour", "raan_extent")] *= 0.8
        return space.nearest(children)

    children = bred(space, tracks, move_nodes, batch)
    for pair in zip(*map(space.designs, (batch.parents, children)), strict=True):
        for (_, before), (_, after) in zip(*(track_phases(problem, d) for d in pair), strict=True):
            assert np.cos(after - before).min() > 0.9999


def test_most_children_of_a_daily_repeat_stay_on_one(space, tracks, batch):
    parents = bred(space, tracks, tracks.repeat_daily, batch)
    children = parents.copy()
    children[:, ImagingMutations(space).columns("inclination_deg")] += 2.0
    assert tracks.is_on_daily_repeat(children).mean() < 0.1
    tracks.stay_on_daily_repeat(parents, children, batch.rng)
    assert 0.7 < tracks.is_on_daily_repeat(children).mean() < 1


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
