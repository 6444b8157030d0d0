import numpy as np
import pytest

import recon
from recon.engine.statistic import Statistic
from recon.missions.catalogue import load_problem
from recon.missions.imaging.analyses.value import Front, compare
from scripts.validate_legge import column, published_designs
from tests.support import SCENARIO_1, SMALL, recon_here, table_of


def front(performance, cost_musd, noise=0.0, seed=0, satellites=None, **settings):
    job = load_problem(SCENARIO_1, settings).job
    scatter = np.random.default_rng(seed).normal(0, noise, 96)
    samples = np.array(performance)[:, None] + scatter
    sizes = np.array(satellites or [1] * len(samples))
    prices, statistic = np.array(cost_musd, float), Statistic(job.monte_carlo, np.ones(96, int))
    return Front(f"run{seed}", job, True, None, prices, sizes, samples, statistic, bytes([seed]))


def test_the_value_between_two_straight_fronts_and_where_there_is_none():
    found = compare([front([0.2, 0.9], [120, 540])], [front([0.1, 0.7], [100, 700])])
    assert [row["performance"] for row in found.rows] == pytest.approx(np.arange(20, 71) / 100)
    for row in found.rows:
        assert row["value_percent"] == pytest.approx(40)
        assert row["value_musd"] == pytest.approx(400 * row["performance"])
    assert (found.mean["performance_from"], found.mean["performance_to"]) == (0.5, 0.7)
    assert found.remarks == [
        "No overlap from performance 0.71 to 0.90: only the first side has designs there.",
        "No overlap from performance 0.10 to 0.19: only the baseline has designs there.",
    ]


def test_fronts_that_do_not_overlap_have_no_value():
    found = compare([front([0.6, 0.9], [1, 2])], [front([0.1, 0.5], [1, 2])])
    assert (found.rows, found.mean) == ([], None)
    assert "do not overlap" in found.remarks[0]


def test_low_fronts_are_compared_over_the_upper_half_of_their_overlap():
    # The baseline costs 1000 p, and the other side 100 less: the mean of 10 / p from 0.31 to 0.4.
    found = compare([front([0.2, 0.4], [100, 300])], [front([0.21, 0.45], [210, 450])])
    assert (found.mean["performance_from"], found.mean["performance_to"]) == (0.31, 0.4)
    assert found.mean["value_percent"] == pytest.approx(np.mean(1000 / np.arange(31, 41)))
    assert found.remarks[-1].endswith("so the mean is over the upper half of their overlap.")


@pytest.mark.filterwarnings("ignore:Costs rest on")
def test_another_sensor_is_no_other_scenario_but_another_sky_is():
    line, radar = ([0.2, 0.9], [1, 2]), {"observation.sensor": "radar", "radar.mass_kg": 90}
    optical = front(*line, **{"observation.min_sun_elevation_deg": 10})
    illustrative, sensors = compare([front(*line, **radar)], [optical]).remarks
    assert "illustrative defaults, which are no quote: radar.stowed_density" in illustrative
    assert sensors == "The first side is radar, and the baseline optical."
    cloudy = compare([front(*line, **radar, **{"observation.cloud": 0.5})], [optical])
    assert "observation.cloud is unset, not 0.5" in cloudy.remarks[0]


def test_merging_runs_never_makes_a_side_dearer():
    first, second = front([0.2, 0.8], [100, 700]), front([0.4, 0.5, 0.7], [200, 650, 690])
    rows = compare([first], [first, second]).rows
    costs = {row["performance"]: row["baseline_cost_musd"] for row in rows}
    assert [costs[level] for level in (0.25, 0.35, 0.4, 0.6)] == pytest.approx([150, 200, 200, 500])
    assert max(row["value_musd"] for row in rows) <= 0


def test_the_band_covers_the_truth_and_shared_decks_cancel():
    covered = 0
    for seed in range(1, 13):
        ours = front([0.2, 0.9], [120, 540], 0.05, seed)
        mean = compare([ours], [front([0.1, 0.8], [100, 800], 0.05, 100 + seed)]).mean
        covered += mean["value_percent_low"] < 40 < mean["value_percent_high"]
        assert 0.5 < mean["value_percent_high"] - mean["value_percent_low"] < 6
    assert covered >= 10
    same = compare([ours], [ours]).mean
    assert same["value_percent_low"] == same["value_percent_high"] == 0


def test_only_a_different_scenario_earns_a_warning():
    points = [0.2, 0.9], [1, 2]
    other_search = {"constellation.architecture": "static", "search.seed": 5}
    assert compare([front(*points)], [front(*points, **other_search)]).remarks == []
    [remark] = compare([front(*points)], [front(*points, **{"events.resolution_m": 0.5})]).remarks
    assert "events.resolution_m is 0.5, not 1.0" in remark


def test_the_command_on_real_runs(small_run, tmp_path):
    static = tmp_path / "static.h5"
    recon.run(SCENARIO_1, static, settings=SMALL | {"constellation.architecture": "static"})
    done = recon_here("compare", small_run, static)
    high = [
        float(row["value_percent"])
        for row in table_of(done.stdout)
        if float(row["performance"]) >= 0.5
    ]
    [mean] = table_of(recon_here("compare", small_run, static, "--mean").stdout)
    assert float(mean["value_percent"]) == pytest.approx(np.mean(high))
    assert f"{np.mean(high):.1f}%" in done.stderr
    both = recon_here(
        "compare", small_run, static, "--add-run", static, "--add-baseline", small_run
    )
    assert {row["value_musd"] for row in table_of(both.stdout)} == {"0.0"}


def test_the_printed_fronts_give_the_values_of_table_6_8():
    def printed(architecture, *tables):
        groups = [
            [r for r in published_designs() if (r["table"], r["architecture"]) == (t, architecture)]
            for t in tables
        ]
        return [
            front(column(g, "published_performance"), column(g, "published_cost_musd"))
            for g in groups
        ]

    symmetric = compare(printed("reconfigurable", "A.1"), printed("static", "A.1"))
    combined = compare(printed("reconfigurable", "A.1", "A.21"), printed("static", "A.1", "A.27"))
    # The tables print some of each front's designs, and the thesis joins them by splines.
    assert symmetric.mean["value_percent"] == pytest.approx(36.5, abs=1)
    assert combined.mean["value_percent"] == pytest.approx(27.5, abs=1)


def test_a_single_deck_has_no_band():
    sides = front([0.2, 0.9], [120, 540]), front([0.1, 0.7], [100, 700])
    found = compare(*([side._replace(samples=side.samples[:, :1])] for side in sides))
    assert found.mean["value_percent"] == pytest.approx(40)
    assert np.isnan([found.mean["value_percent_low"], found.rows[0]["value_musd_high"]]).all()


def test_a_baseline_that_may_not_grow_is_pointed_out():
    points = [0.2, 0.6, 0.7, 0.8], [1, 2, 3, 4]
    [remark] = compare([front(*points)], [front(*points, satellites=[36, 30, 36, 36])]).remarks
    assert "most satellites allowed in 2 of its 3 designs" in remark
    assert compare([front(*points)], [front(*points, satellites=[36, 30, 30, 36])]).remarks == []


@pytest.mark.parametrize(
    ("budgets", "short"), [((6000, 6000), None), ((None, 700), "700"), ((20_000, 6000), "6,000")]
)
def test_a_short_or_unequal_search_is_pointed_out(budgets, short):
    sides = ([front([0.2, 0.9], [1, 2])._replace(tried=budget)] for budget in budgets)
    remarks = compare(*sides).remarks
    assert [remark.split(". ")[0] for remark in remarks] == [
        f"Warning: run0 tried {short} designs"
    ] * bool(short)
