import itertools
import math

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from recon.geography.sites import sites_of
from recon.missions.regional.coverage_requirement import (
    GROUP_WEIGHT,
    combine_requirements,
    fewest_possible,
    fraction_requirement,
    gap_requirement,
)
from recon.missions.regional.programme import Solver
from recon.missions.regional.slot_gains import new_workspace
from recon.missions.regional.slot_heuristics import (
    _local_search,
    _move_to_best_slot,
    _perturb,
    place_quickly,
    place_satellites,
    worst_group,
)
from recon.missions.regional.slot_programme import fewest_slots
from recon.orbits.tracks import Cycle, repeating_track
from recon.visibility.coverage import count_in_view
from recon.visibility.packed_satellites import pack_satellites, subpoints
from recon.visibility.visits import Visits, find_visits

SEEDS = st.integers(0, 10**6)
NO_MOVES = np.zeros(0)


def random_requirement(seed, steps):
    """A requirement, and the matrices of eq. 47 by site, step and slot."""
    rng = np.random.default_rng(seed)
    ends = np.sort([rng.choice(steps + 1, 4, replace=False) for _ in range(3)]).reshape(3, 2, 2)
    visits = Visits(ends.astype(float), np.full(3, 2), np.zeros(3))
    step = np.arange(steps)
    profiles = ((ends[..., :1] <= step) & (step < ends[..., 1:])).any(axis=1)
    matrices = profiles[:, (step[:, None] - step) % steps].astype(int)
    return gap_requirement(visits, steps, rng.choice([1, 1, 2], 3)), matrices


def missing(requirement, matrices, slots):
    return np.maximum(requirement.fold[:, None] - matrices[:, :, list(slots)].sum(axis=2), 0).sum(
        axis=1
    )


@settings(max_examples=30)
@given(SEEDS, st.sampled_from([40, 64, 130]))
def test_the_greedy_is_algorithm_4(seed, steps):
    requirement, matrices = random_requirement(seed, steps)
    slots = [0]
    hardest = (missing(requirement, matrices, slots) / requirement.fold).argmax()
    while (lack := missing(requirement, matrices, slots)).any():
        site = hardest if lack[hardest] else (lack / requirement.fold).argmax()
        after = {
            s: missing(requirement, matrices, [*slots, s]) for s in range(steps) if s not in slots
        }
        slots.append(min(after, key=lambda slot: (after[slot][site], after[slot].sum())))
    placed = place_satellites(requirement, steps, NO_MOVES)
    assert (placed.slots.tolist(), placed.shortfall) == (sorted(slots), 0)


@settings(max_examples=30)
@given(SEEDS, st.integers(1, 8))
def test_a_placement_reports_its_true_shortfall(seed, satellites):
    requirement, matrices = random_requirement(seed, 40)
    slots, shortfall = place_satellites(
        requirement, satellites, np.random.default_rng(seed).random(200)
    )
    assert len(set(slots)) == len(slots) <= satellites
    assert shortfall == pytest.approx(
        (missing(requirement, matrices, slots) / requirement.fold).max() / 40
    )
    assert shortfall <= place_satellites(requirement, satellites, NO_MOVES).shortfall


@settings(max_examples=20)
@given(SEEDS)
def test_a_move_takes_the_best_free_slot_and_reports_what_is_left(seed):
    requirement, matrices = random_requirement(seed, 40)
    slots, active = np.array([3, 20, 0]), np.array([True, False, True])
    left = {
        s: missing(requirement, matrices, [20, 0, s])[active].sum() for s in range(1, 40) if s != 20
    }
    reported = _move_to_best_slot(requirement, slots, active, 0.3, new_workspace(requirement))
    assert slots[:2].tolist() == [20, 0]
    assert reported / GROUP_WEIGHT == left[slots[2]] == min(left.values())


@pytest.mark.parametrize(("to", "after"), [(7, [3, 20, 7]), (20, [3, 20, 0])])
def test_a_perturbation_moves_the_last_satellite_only_to_a_free_slot(to, after):
    _perturb(slots := np.array([3, 20, 0]), to)
    assert slots.tolist() == after


def test_a_search_that_is_stuck_jumps_to_slots_all_along_the_track(monkeypatch):
    requirement = gap_requirement(
        Visits(np.array([[[0.0, 5.0]]]), np.ones(1, int), np.zeros(1)), 40, np.ones(1, int)
    )
    targets, slots = [], np.array([0, 20])
    monkeypatch.setattr(
        "recon.missions.regional.slot_heuristics._perturb", lambda _, to: targets.append(to)
    )
    draws, active = np.random.default_rng(0).random(5000), np.zeros(1, bool)
    scratch = new_workspace(requirement), False
    # Compiled code would not see the patch.
    assert (
        _local_search.py_func(requirement, slots, draws, slots.copy(), active, *scratch) == 30 / 40
    )
    assert set(targets) == set(range(40))


def test_the_local_search_finds_the_covers_that_the_greedy_misses():
    missed = []
    for seed in range(200):
        requirement, matrices = random_requirement(seed, 24)
        size = len(place_satellites(requirement, 24, NO_MOVES).slots) - 1
        if not 2 < size < 6:
            continue
        sets = np.array([(0, *rest) for rest in itertools.combinations(range(1, 24), size - 1)])
        counts = sum(matrices.astype(np.int8)[:, :, slots] for slots in sets.T)
        if (counts >= requirement.fold[:, None, None]).all(axis=(0, 1)).any():
            missed.append(
                place_satellites(
                    requirement, size, np.random.default_rng(seed).random(2000)
                ).shortfall
            )
    assert len(missed) > 10
    assert not any(missed)


@settings(max_examples=15)
@given(SEEDS)
@example(115672)  # Its constraints name one column twice.
def test_the_programme_equals_enumeration(seed):
    requirement, matrices = random_requirement(seed, 12)
    fewest = next(
        count
        for count in range(1, 13)
        for others in itertools.combinations(range(1, 12), count - 1)
        if not missing(requirement, matrices, (0, *others)).any()
    )
    cover = fewest_slots(requirement, np.arange(12), Solver(max_nodes=10**6))
    assert (len(cover.slots), cover.lower_bound, cover.stop) == (fewest, fewest, "optimal")
    assert not missing(requirement, matrices, cover.slots).any()
    assert fewest_possible(requirement) <= fewest


@pytest.mark.parametrize(
    ("limits", "stop"),
    [(Solver(max_nodes=0), "max_nodes"), (Solver(time_limit_s=0.001), "time_limit")],
)
def test_a_limit_leaves_a_cover_and_an_honest_bound(limits, stop):
    track = repeating_track(Cycle(4, 3), 1.3, 1.0)
    visits = find_visits(track, sites_of([-33, 40], [-56, -84]), 0.6, 1440)
    requirement = gap_requirement(visits, 1440, np.ones(2, np.int64))
    cover = fewest_slots(requirement, place_satellites(requirement, 50, NO_MOVES).slots, limits)
    assert cover.stop == stop
    assert fewest_possible(requirement) <= cover.lower_bound < len(cover.slots)
    assert worst_group(requirement, cover.slots)[1] == 0


@settings(max_examples=25)
@given(
    st.sampled_from([Cycle(15, 1), Cycle(7, 2), Cycle(2, 1), Cycle(1, 1), Cycle(2, 5)]),
    st.sampled_from([0, 0.3, 1, math.pi / 2, 2.5, math.pi]),
    SEEDS,
)
def test_visits_equal_fine_stepping(cycle, inclination_rad, seed):
    rng = np.random.default_rng(seed)
    track = repeating_track(cycle, float(inclination_rad), rng.uniform(0, 7))
    sites = sites_of(rng.uniform(-90, 90, 30), rng.uniform(-180, 180, 30))
    steps = track.steps(360)
    visits = find_visits(track, sites, 0.2, steps)
    fine = np.arange(10 * steps) / 10
    seen = count_in_view(
        pack_satellites([track.shell()], 0.2), sites, fine * track.duration_s / steps
    )
    assert visits.fraction == pytest.approx(seen.mean(axis=0), abs=1e-3)
    requirement = gap_requirement(visits, steps, np.ones(30, np.int64))
    for site, intervals in enumerate(requirement.intervals):
        assert all(seen[10 * first : 10 * stop, site].all() for first, stop in intervals)
        # Each visit may lose a part of a step at either end, and no more.
        assert np.diff(intervals).sum() >= seen[:, site].sum() / 10 - 2 * visits.used[site]


def random_visits(rng, steps, sites):
    """Return visits, and by site whether each tenth of a step is in view."""
    ends = np.sort(rng.choice(10 * steps + 1, (sites, 6), replace=False)).reshape(sites, 3, 2)
    ends[0, 0, 0], ends[0, -1, 1] = 0, 10 * steps
    fine = np.arange(10 * steps)
    seen = ((ends[..., :1] <= fine) & (fine < ends[..., 1:])).any(axis=1)
    return Visits(ends / 10, np.full(sites, 3), np.zeros(sites)), seen


def longest_gap(seen):
    times = np.flatnonzero(np.tile(seen, 2))
    return np.diff(times).max() - 1


@settings(max_examples=60)
@given(SEEDS, st.sampled_from([64, 100, 200]), st.floats(0, 1))
def test_longer_intervals_cover_if_and_only_if_the_gaps_are_short(seed, steps, share):
    rng, gap_steps = np.random.default_rng(seed), share**3 * steps
    visits, seen = random_visits(rng, steps, 3)
    requirement = gap_requirement(visits, steps, np.ones(3, np.int64), gap_steps)
    for count in (1, 2, 3):
        slots = rng.choice(steps, count, replace=False)
        joint = np.any([np.roll(seen, 10 * slot, axis=1) for slot in slots], axis=0)
        longest = max(map(longest_gap, joint)) / 10
        # Whole steps lose up to one at each end.
        assert (
            longest <= gap_steps + 1e-9
            if worst_group(requirement, slots)[1] == 0
            else longest > gap_steps - 2
        )


@settings(max_examples=30)
@given(SEEDS, st.floats(0.5, 0.99))
def test_a_share_is_of_each_regions_area(seed, least):
    rng, region = np.random.default_rng(seed), np.array([0, 0, 0, 1, 1, 2])
    (visits, seen), area = random_visits(rng, 500, 6), np.r_[rng.uniform(1, 9, 5), 0]
    fold, slots = np.ones(6, np.int64), rng.choice(500, 2, replace=False)
    requirement = fraction_requirement(visits, 500, fold, region, area, least)
    shares = np.any([np.roll(seen, 10 * slot, axis=1) for slot in slots], axis=0).mean(axis=1)
    worst = min(
        np.average(shares[:3], weights=area[:3]),
        np.average(shares[3:5], weights=area[3:5]),
        shares[5],
    )
    assert worst_group(requirement, slots)[1] == pytest.approx(max(least - worst, 0), abs=0.012)
    joint = combine_requirements(gap_requirement(visits, 500, fold, 30.0), requirement)
    found = place_satellites(joint, 60, rng.random(500))
    assert found.shortfall == worst_group(requirement, found.slots)[1] == 0
    assert fewest_possible(joint) <= len(found.slots)
    continuous = place_satellites(gap_requirement(visits, 500, fold), 60, NO_MOVES)
    assert worst_group(joint, continuous.slots)[1] == 0


def test_allowing_gaps_saves_satellites():
    # Both placements are greedy, so a single case can go the other way.
    fold, region, extra = np.ones(6, np.int64), np.array([0, 0, 0, 1, 1, 2]), []
    for seed in range(200):
        rng = np.random.default_rng(seed)
        visits, _ = random_visits(rng, 500, 6)
        joint = combine_requirements(
            gap_requirement(visits, 500, fold, 30.0),
            fraction_requirement(visits, 500, fold, region, np.ones(6), rng.uniform(0.5, 0.99)),
        )
        continuous = place_satellites(gap_requirement(visits, 500, fold), 60, NO_MOVES)
        extra.append(len(place_satellites(joint, 60, NO_MOVES).slots) - len(continuous.slots))
    assert max(extra) <= 1
    assert np.mean(extra) < 0


@settings(max_examples=20)
@given(SEEDS, st.integers(2, 8))
def test_a_quick_try_reports_its_true_shortfall(seed, satellites):
    requirement, matrices = random_requirement(seed, 130)
    slots, shortfall = place_quickly(
        requirement, satellites, np.random.default_rng(seed).random(300)
    )
    assert len(set(slots)) == satellites
    assert shortfall == pytest.approx(
        (missing(requirement, matrices, slots) / requirement.fold).max() / 130
    )


def test_followers_fly_the_same_ground_track():
    track, lags_deg = repeating_track(Cycle(29, 2), 1.0, 0.5), np.array([0, 77.5, 9000])
    delays_s = lags_deg / 360 / 29 * track.duration_s
    below = subpoints(pack_satellites([track.followers(lags_deg)], 0.0), 1234.0 + delays_s)
    assert below[[1, 2], [1, 2]] == pytest.approx(below[[0, 0], [0, 0]], abs=1e-9)
