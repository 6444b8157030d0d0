import itertools

import numpy as np
import pytest

from recon.missions.imaging.manoeuvres.assignment import (
    adapted_weight,
    assign_by_dynamic_programming,
    assign_greedily,
    choose_size,
    empty_menu,
    empty_programme,
    list_state,
    list_tasking,
)
from recon.missions.imaging.manoeuvres.marginal_gains import DROPPED, best_option, empty_gains
from recon.missions.imaging.manoeuvres.options import NO_PASS, NONE, OPTION
from recon.missions.imaging.manoeuvres.timetable import (
    Timetable,
    add_passes,
    clear_passes,
    empty_timetable_buffer,
    gain_of,
)
from recon.missions.imaging.metrics.persistence import persistence
from recon.visibility.spans import Span

DAYS = 14


def make_case(rows, slot_hours, exponent=1.0):
    """Rows are satellite, slot, first day and cost. NaN in the hours by slot and day is no pass."""
    options = np.zeros(len(rows), OPTION)
    names = "satellite", "slot", "first_day", "cost_mps"
    for name, values in zip(names, zip(*rows, strict=True), strict=True):
        options[name] = values
    options["dv_mps"] = options["cost_mps"]
    pass_s = np.nan_to_num(3600 * (np.array(slot_hours) + 24 * np.arange(DAYS)), nan=NO_PASS)
    slots, nodal_day_s = len(slot_hours), 23.7 * 3600
    buffer = empty_timetable_buffer(slots, DAYS)
    return options, Timetable(DAYS, slots, 3600.0, exponent, nodal_day_s, pass_s, buffer)


def solve(method, options, table, weight=0.0, programme=None):
    """Return the menu, and its tasking for each size."""
    satellites = int(options["satellite"].max()) + 1
    menu = empty_menu(satellites, table.slots, len(options))
    if method == "greedy":
        sizes = assign_greedily(options, table, satellites, weight, menu)
    else:
        programme = programme or empty_programme(satellites, satellites, len(options))
        sizes = assign_by_dynamic_programming(options, table, satellites, menu, programme)
    taskings = []
    for size in range(1, sizes + 1):
        list_tasking(menu, programme, size)
        taskings.append(menu.listed[:size].tolist())
    return menu, taskings


# Table 3.7: satellite, slot, and cost. Table 3.8 gives each option's passes.
TABLE_3_7 = [
    (0, 0, 11.10, 0),
    *[(0, 1, cost, passes) for cost, passes in [(44.57, 2), (11.10, 1)]],
    *[(1, 2, cost, passes) for cost, passes in [(26.47, 1), (37.51, 2), (48.52, 3), (81.41, 4)]],
    *[(1, 3, cost, n) for cost, n in [(26.47, 9), (37.51, 10), (48.52, 11), (70.47, 12)]],
    *[(2, 4, cost, n) for cost, n in [(25.36, 9), (36.39, 10), (47.41, 11), (69.36, 12)]],
    *[(2, 5, cost, 0) for cost in (25.36, 36.39, 58.39, 102.11)],
]
# The hour of each slot, and the day on which its passes leave the window.
SLOTS = [(0.97, 0), (7.70, 2), (8.95, 5), (15.69, 13), (16.95, 13), (23.69, 0)]
# Table 3.8, by size and last option: the options before it, the utility and the cost.
TABLE_3_8 = {
    2: {
        1: ([12], 9, 36.5),
        2: ([12], 11, 69.9),
        3: ([12], 10, 36.5),
        4: ([12], 10, 51.8),
        5: ([12], 11, 62.9),
        6: ([12], 12, 73.9),
        7: ([12], 13, 106.8),
        8: ([12], 18, 51.8),
        9: ([12], 19, 62.9),
        10: ([12], 20, 73.9),
        11: ([12], 21, 95.8),
        12: ([8], 18, 51.8),
        13: ([8], 19, 62.9),
        14: ([8], 20, 73.9),
        15: ([8], 21, 95.8),
    },
    3: {
        1: ([12, 8], 18, 62.9),
        2: ([12, 8], 20, 96.4),
        3: ([12, 8], 19, 62.9),
        8: ([12, 3], 19, 62.9),
        9: ([12, 3], 20, 74.0),
        10: ([12, 3], 21, 85.0),
        11: ([12, 3], 22, 106.9),
    },
}


def thesis_case():
    rows = [(sat, slot, SLOTS[slot][1] - passes, cost) for sat, slot, cost, passes in TABLE_3_7]
    return make_case(rows, [np.where(np.arange(DAYS) < end, hour, np.nan) for hour, end in SLOTS])


def test_every_printed_state_of_table_3_8():
    programme = empty_programme(3, 3, len(TABLE_3_7))
    menu, _ = solve("dynamic_programming", *thesis_case(), programme=programme)
    for size, states in TABLE_3_8.items():
        for last, (before, utility, cost_mps) in states.items():
            list_state(programme, size, last - 1, menu.listed)
            assert set(menu.listed[:size] + 1) == {*before, last}
            assert programme.utility[size, last - 1] == pytest.approx(utility)
            assert programme.cost_mps[size, last - 1] == pytest.approx(cost_mps, abs=0.06)


@pytest.mark.parametrize("method", ["greedy", "dynamic_programming"])
def test_the_best_taskings_of_table_3_8(method):
    menu, taskings = solve(method, *thesis_case())
    assert [{option + 1 for option in tasking} for tasking in taskings] == [
        {12},
        {12, 8},
        {12, 8, 3},
    ]
    assert (menu.dv_mps[1:] / menu.utility[1:]).round(1).tolist() == [2.8, 2.9, 3.3]


def random_case(seed, satellites=4, exponent=1.0):
    rng = np.random.default_rng(seed)
    hours = rng.uniform(8, 16, (2 * satellites, 1)) - 0.3 * np.arange(DAYS)
    rows = [
        (slot // 2, slot, day, 60 / (day + 1) + rng.uniform(5, 20))
        for slot in range(2 * satellites)
        for day in rng.choice(6, 2, replace=False)
    ]
    return make_case(rows, np.where(hours >= 6, hours, np.nan), exponent)


def plain_utility(options, table, tasking):
    """The persistence metric of a tasking, written out."""
    total = 0.0
    for day in range(DAYS):
        times = [
            table.pass_s[o["slot"], day] for o in options[list(tasking)] if o["first_day"] <= day
        ]
        times = sorted(time for time in times if time != NO_PASS)
        gaps = [min((b - a) / 3600, 1) ** table.exponent for a, b in itertools.pairwise(times)]
        total += bool(times) + sum(gaps)
    return total


def excesses(method, options, table):
    """Return by size how far a method's cost per utility is above that of enumeration."""
    menu, taskings = solve(method, options, table)
    by_satellite = [np.flatnonzero(options["satellite"] == s) for s in range(4)]
    assert len(taskings) == 4
    found = []
    for size, tasking in enumerate(taskings, 1):
        assert len(set(options["satellite"][tasking])) == size
        assert menu.utility[size] == pytest.approx(plain_utility(options, table, tasking))
        assert menu.dv_mps[size] == pytest.approx(options["dv_mps"][tasking].sum())
        best = min(
            options["cost_mps"][list(choice)].sum() / plain_utility(options, table, choice)
            for group in itertools.combinations(by_satellite, size)
            for choice in itertools.product(*group)
        )
        found.append(menu.dv_mps[size] / menu.utility[size] / best - 1)
    return found


@pytest.mark.parametrize(
    ("method", "exact_sizes", "exact_share", "mean_excess"),
    [("greedy", 1, 0.725, 0.0225), ("dynamic_programming", 2, 1.0, 1e-9)],
)
def test_against_enumeration(method, exact_sizes, exact_share, mean_excess):
    """Both are sure to be exact only at first. Beyond, they do no worse than docs/model.md says."""
    cases = (random_case(seed, exponent=1.0 if seed % 4 else 0.8) for seed in range(16))
    excess = np.array([excesses(method, *case) for case in cases])
    assert excess[:, :exact_sizes] == pytest.approx(0, abs=1e-9)
    assert np.mean(excess < 1e-9) >= exact_share
    assert excess.mean() <= mean_excess


@pytest.mark.parametrize("equal", ["first_day", "cost_mps"])
@pytest.mark.parametrize("seed", range(3))
def test_the_greedy_is_exact_where_theory_says_so(seed, equal):
    """Passes over an hour apart add up. With equal costs or equal utilities, the best tasking is
    then the best basis of a matroid, which a greedy method finds."""
    options, _ = random_case(seed)
    _, table = make_case([(0, 0, 0, 0)], np.repeat(6 + 1.5 * np.arange(8)[:, None], DAYS, axis=1))
    options[equal] = 3
    options["dv_mps"] = options["cost_mps"]
    assert excesses("greedy", options, table) == pytest.approx([0] * 4, abs=1e-9)


def test_each_greedy_pick_is_the_best_single_addition():
    for seed in range(8):
        options, table = random_case(seed, satellites=6)
        _, taskings = solve("greedy", options, table)
        assert len(taskings) == 6
        for *before, pick in taskings:
            utility = plain_utility(options, table, before)
            ratios = {
                index: options["cost_mps"][[*before, index]].sum() / more
                for index in np.flatnonzero(
                    ~np.isin(options["satellite"], options["satellite"][before])
                )
                if (more := plain_utility(options, table, [*before, index])) > utility + 1e-9
            }
            assert pick == min(ratios, key=ratios.get)


@pytest.mark.parametrize("nodal_day_hours", [23.7, 25.0])
@pytest.mark.parametrize("exponent", [1.0, 0.8])
def test_adding_passes_skips_only_slots_whose_gains_stay(exponent, nodal_day_hours):
    options, table = random_case(0, satellites=8, exponent=exponent)
    table, chosen_so_far, near = table._replace(nodal_day_s=3600 * nodal_day_hours), [], []
    clear_passes(table)
    for index in (0, 13, 22, 7):
        near.append(add_passes(table, options[index]))
        chosen_so_far.append(index)
        utility = plain_utility(options, table, chosen_so_far)
        added = [
            plain_utility(options, table, [*chosen_so_far, k]) - utility
            for k in range(len(options))
        ]
        assert [gain_of(table, option) for option in options] == pytest.approx(added, abs=1e-9)
    assert nodal_day_hours != 23.7 or max(near) < table.slots


@pytest.mark.parametrize("count", [5, 33, 64, 150])
def test_the_best_option_is_the_first_of_the_cheapest(count):
    """Small whole numbers make the ratios exact, and ties common."""
    rng, gains = np.random.default_rng(count), empty_gains(1, count)
    gains.cost_mps[:] = DROPPED
    assert best_option(gains, count, 0.0, 0.0) == NONE
    for _ in range(200):
        gain, cost_mps = gains.gain[:count], gains.cost_mps[:count]
        gain[:], cost_mps[:] = rng.integers(1, 9, count), rng.integers(0, 20, count)
        cost_mps[1:][rng.random(count - 1) < 0.4] = DROPPED
        base_mps, utility = 7.0 * rng.integers(0, 3, 2)
        expected = np.argmin((base_mps + cost_mps) / (utility + gain))
        assert best_option(gains, count, base_mps, utility) == expected


@pytest.mark.parametrize("weight", [0.05, 0.2, 0.3, 0.9])
def test_ending_the_greedy_menu_early_never_changes_the_choice(weight):
    spared = 0
    for seed in range(20):
        case = random_case(seed, satellites=10)
        (whole, all_taskings), (short, taskings) = (
            solve("greedy", *case),
            solve("greedy", *case, weight),
        )
        assert choose_size(short, len(taskings), weight) == choose_size(
            whole, len(all_taskings), weight
        )
        spared += len(all_taskings) - len(taskings)
    assert spared > 0


def test_the_decision_weight_rises_when_propellant_runs_short():
    weights = [adapted_weight(0.5, surplus, 3.0) for surplus in (-1.0, -0.1, 0.0, 1.0)]
    assert weights == pytest.approx([1.0, 0.65, 0.5, 0.125])


def test_of_sizes_that_tie_the_smallest_is_chosen():
    menu = empty_menu(3, 1, 1)
    menu.utility[1:], menu.dv_mps[1:] = [10, 14, 15], [2, 6, 9]
    assert [choose_size(menu, 3, weight) for weight in (0.2, 0.25, 0.5, 0.9)] == [3, 2, 1, 0]


@pytest.mark.parametrize("revisit_hours", [5.0, 30.0, 100.0])
@pytest.mark.parametrize("seed", range(4))
def test_a_gain_is_what_the_passes_add_to_the_persistence(revisit_hours, seed):
    rng = np.random.default_rng(seed)
    hours = np.where(rng.random((6, DAYS)) < 0.6, rng.uniform(1, 23, (6, DAYS)), np.nan)
    rows = [(slot, slot, rng.integers(DAYS), 1.0) for slot in range(6)]
    options, table = make_case(rows, hours)
    table = table._replace(revisit_s=3600 * revisit_hours)

    def utility(chosen):
        time_s = np.sort(
            [t for one in chosen for t in table.pass_s[one["slot"], one["first_day"] :]]
        )
        time_s, days = time_s[time_s > 0], Span(0.0, 1e9, 0.0, 86400.0)
        return persistence(time_s, np.ones(len(time_s)), table.revisit_s, 1.0, days, 0.0)

    clear_passes(table)
    for chosen_so_far, option in enumerate(options):
        added = utility(options[: chosen_so_far + 1]) - utility(options[:chosen_so_far])
        assert gain_of(table, option) == pytest.approx(added)
        add_passes(table, option)
