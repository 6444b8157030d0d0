"""A large job gives its result in modest memory, or is refused with the keys to change."""

import tracemalloc
from types import SimpleNamespace

import numpy as np
import psutil
import pytest

import recon
from recon import memory
from recon.engine import scoring
from recon.missions.imaging.events.seasons import season_of
from recon.missions.imaging.events.timing import EventIntervals, draw_times_days
from recon.missions.imaging.simulation import simulator, workspace
from recon.missions.imaging.spacecraft.fleet import SATELLITE
from recon.orbits.bodies import DAY_S
from tests.designs import RECONFIGURABLE, STATIC, table_with
from tests.processes import long
from tests.release.transcripts import OWN_SETTINGS, Wells
from tests.support import DATA, SCENARIO_1, recon_process, set_options

INPUTS = DATA / "inputs"
ONE_DECK = {"monte_carlo.decks": 1, "monte_carlo.final_decks": 1}
THOUSAND = {"planes": 40, "satellites_per_plane": 25}
OVERLAPPING = {"events.arrivals": "poisson", "events.mean_interval_days": 0.02}


@pytest.fixture
def one_gigabyte_free(monkeypatch):
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=1e9))


def with_peak_bytes(function, *arguments, **options):
    """Return a call's result, and the most memory that it asked for, whether used or not."""
    tracemalloc.start()
    try:
        return function(*arguments, **options), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_a_thousand_satellites_that_are_relaunched_every_year(one_gigabyte_free):
    [row] = recon.evaluate(INPUTS / "relaunch.toml", INPUTS / "1000-satellites.csv")
    assert row["satellites"] == 1000
    assert row["missed_fraction"] == 0 < row["performance"] <= 1


@long
def test_ninety_thousand_events_for_240_satellites(one_gigabyte_free):
    [row] = recon.evaluate(INPUTS / "dense.toml", INPUTS / "240-satellites.csv")
    assert row["missed_fraction"] == 0 < row["performance"] <= 1


def test_the_log_of_moves_is_not_sized_by_the_events():
    # 1,800 events. With room for a move in each, the log would take 750 MB.
    files, settings = ("dense.toml", "240-satellites.csv"), {"spacecraft.lifetime_years": 0.1}
    files = [INPUTS / name for name in files]
    expected = recon.evaluate(*files, settings=settings)
    rows, peak_bytes = with_peak_bytes(recon.evaluate, *files, settings=settings)
    assert rows == expected
    assert peak_bytes < 100e6


def test_figures_do_not_depend_on_the_size_of_the_workspace(monkeypatch):
    settings = ONE_DECK | {
        "constraints.max_satellites": 60,
        "reliability.design_life_years": 0.7,
        "reliability.weibull_scale_years": 1.0,
        "reliability.replacement": "relaunch",
        "operations.return_to_slot": "drift",
    }
    design = [RECONFIGURABLE | {"satellites_per_plane": 5}]
    monkeypatch.setattr(simulator, "_FIRST_SEGMENTS", 2)
    tight = recon.evaluate(SCENARIO_1, design, settings=settings)
    monkeypatch.setattr(simulator, "_FIRST_SEGMENTS", 1024)
    monkeypatch.setattr(workspace, "_FEW_SATELLITES", 10_000)
    assert tight == recon.evaluate(SCENARIO_1, design, settings=settings)


@pytest.mark.parametrize("seed", range(5))
def test_the_count_of_satellites_in_service_against_brute_force(seed):
    rng, satellites = np.random.default_rng(seed), np.zeros(300, SATELLITE)
    starts = rng.integers(0, 1000, 300)
    ends = starts + rng.integers(0, 200, 300)
    satellites["service_start_s"], satellites["service_end_s"] = starts * DAY_S, ends * DAY_S
    most = max(((starts <= day + 15) & (ends >= day)).sum() for day in range(-15, 1200))
    assert workspace.most_in_service(satellites, 15) == most


@pytest.mark.parametrize("dynamic_programming", [False, True])
def test_the_estimate_of_a_workspace_is_near_what_it_takes(monkeypatch, dynamic_programming):
    estimates = []
    monkeypatch.setattr(workspace, "check_memory", lambda needed, *_: estimates.append(needed))
    capacity = workspace.Capacity(512, 128, 512, 64, 8192, 30, True, dynamic_programming, False)
    _, taken_bytes = with_peak_bytes(
        workspace.new_workspace, capacity, workspace.DeckCapacity(256, 64, 1024, 0)
    )
    assert estimates == [pytest.approx(taken_bytes, rel=0.1)]


@pytest.mark.parametrize(
    ("design", "settings", "key"),
    [
        (
            STATIC | THOUSAND,
            {"events.duration_days": 365, "events.overlap": True},
            "events.duration_days or constraints.max_satellites",
        ),
        (
            RECONFIGURABLE | THOUSAND,
            {"operations.assignment": "dynamic_programming", "events.duration_days": 60}
            | {"events.overlap": True},
            'operations.assignment = "greedy"',
        ),
        (STATIC, OVERLAPPING | {"events.duration_days": 365}, "sunlight and cloud of 91,"),
    ],
)
def test_what_does_not_fit_is_refused_with_its_keys(one_gigabyte_free, design, settings, key):
    settings = settings | ONE_DECK | {"constraints.max_satellites": 1000}
    with pytest.raises(recon.InputError, match=r"GB of memory, and 1\.0 GB are free") as refusal:
        recon.evaluate(SCENARIO_1, [design], settings=settings)
    assert key in str(refusal.value)


def test_a_generation_that_does_not_fit_is_refused(monkeypatch, tmp_path):
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=100))
    monkeypatch.setattr(memory, "_ALWAYS_FITS_BYTES", 0)
    with pytest.raises(recon.InputError, match=r"designs on 3 decks .* lower monte_carlo\.decks"):
        recon.optimize(Wells(), tmp_path / "run.h5", settings=OWN_SETTINGS)


def test_memory_that_runs_out_unforeseen_is_bad_input_and_no_fault(tmp_path):
    class Greedy(Wells):
        def simulate(self, design, deck):
            return np.ones(2**57).sum()

    with pytest.raises(recon.InputError, match=r"the memory ran out \(Unable to allocate"):
        recon.optimize(Greedy(), tmp_path / "run.h5", settings=OWN_SETTINGS)


def test_a_front_that_is_scored_in_parts_is_the_same(monkeypatch, tmp_path):
    whole = recon.optimize(Wells(), tmp_path / "whole.h5", settings=OWN_SETTINGS).front
    monkeypatch.setattr(scoring, "_FULL_RESULTS_AT_ONCE", 13)
    assert len(whole) > 4
    assert recon.optimize(Wells(), tmp_path / "parts.h5", settings=OWN_SETTINGS).front == whole


def test_too_many_paths_of_demand_are_refused(monkeypatch):
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=1e6))
    monkeypatch.setattr(memory, "_ALWAYS_FITS_BYTES", 0)
    settings = {"demand.shares": {"home": 1.0, "north": 2.0, "east": 1.0}}
    with pytest.raises(recon.InputError, match=r"lower demand\.paths"):
        recon.evaluate(DATA / "three-markets.toml", [{"planes": 1}], settings=settings)


@long
def test_a_refusal_on_a_worker_is_bad_input_and_no_fault(tmp_path):
    # The dynamic programme would take 600 GB.
    settings = {
        "operations.assignment": "dynamic_programming",
        "operations.max_drift_offset_km": 500,
        "operations.drift_step_km": 0.5,
        "events.duration_days": 365,
        "events.overlap": "true",
        "constraints.max_satellites": 1000,
        "variables.planes": 40,
        "variables.satellites_per_plane": 25,
    }
    table = table_with(tmp_path, RECONFIGURABLE | THOUSAND)
    done = recon_process("evaluate", SCENARIO_1, table, *set_options(settings), ranks=2, code=2)
    assert "GB of memory" in done.stderr
    assert "Traceback" not in done.stderr


class CountingStream:
    """A random stream that counts the intervals drawn from it."""

    def __init__(self):
        self._rng, self.drawn = np.random.default_rng(0), 0

    def normal(self, mean, deviation, count):
        self.drawn += count
        return self._rng.normal(mean, deviation, count)


def test_a_short_least_interval_costs_no_more_draws_than_the_events_need():
    stream = CountingStream()
    times_days = draw_times_days(EventIntervals(365.0, 30.0, 0.01), None, 50 * 365.25, stream)
    assert 45 < len(times_days) < stream.drawn < 3 * len(times_days)


@pytest.mark.parametrize("seed", range(40))
def test_events_are_those_of_drawing_every_interval_that_could_fit(seed):
    """Most of these lives are short, so that many come out empty and are drawn again."""
    rng = np.random.default_rng(seed)
    pace = EventIntervals(rng.uniform(20, 400), rng.uniform(0, 2000), rng.uniform(0.1, 15))
    life_days, season = rng.choice([400.0, 40_000.0]), season_of((4, 9)) if seed % 2 else None
    own = pace.compressed_into(season.share) if season else pace
    rng, expected = np.random.default_rng(seed), []
    while not len(expected):
        intervals = rng.normal(*own[:2], int(life_days / own.min_days) + 1)
        times = np.cumsum(np.maximum(intervals, own.min_days))
        times = season.calendar_days(times) if season else times
        expected = times[times <= life_days]
    found = draw_times_days(pace, season, life_days, np.random.default_rng(seed))
    assert found.tolist() == expected.tolist()
