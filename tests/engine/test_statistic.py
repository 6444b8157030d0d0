"""The statistics over decks and their intervals, against SciPy, NumPy and simulated coverage."""

import numpy as np
import pytest
from scipy import stats

from recon.engine.monte_carlo import MonteCarlo
from recon.engine.statistic import Statistic, padded

P90 = "first_image_hours_p90"


def statistic(events=(), **keys):
    return Statistic(MonteCarlo(**keys), np.array(events, int))


def interval(samples, **keys):
    return tuple(statistic(**keys).interval("figure", samples[None])[:, 0])


@pytest.mark.parametrize("percentile", [20.0, 50.0])
def test_order_statistic_intervals_against_scipy(percentile):
    samples = np.random.default_rng(0).exponential(size=96)
    ours = interval(samples, statistic="percentile", percentile=percentile)
    assert ours == tuple(stats.quantile_test(samples, p=percentile / 100).confidence_interval())


def test_the_interval_of_the_mean_against_scipy():
    samples = np.random.default_rng(0).normal(size=24)
    ours = interval(samples, statistic="mean", confidence=0.9)
    assert ours == pytest.approx(stats.ttest_1samp(samples, 0).confidence_interval(0.9))


def test_too_few_decks_give_no_interval_rather_than_a_wrong_one():
    assert np.isnan(interval(np.arange(5.0))).all()
    assert interval(np.arange(6.0)) == (0, 5)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [({}, 2), ({"statistic": "mean"}, 4), ({"statistic": "percentile", "percentile": 25}, 1)],
)
def test_statistics_and_that_one_bad_deck_spoils_them(keys, expected):
    samples = np.array([[0, 1, 2, 3, 14], [0, 1, 2, 3, np.inf]])
    summary = statistic(**keys).estimate("figure", samples)
    assert summary[0] == expected
    assert np.isnan(summary[1])


@pytest.mark.parametrize("seed", range(5))
def test_pooled_figures_are_those_of_all_events_together(seed):
    rng = np.random.default_rng(seed)
    lives = [rng.exponential(size=size) for size in rng.integers(1, 30, 12)]
    pooled, events = statistic(list(map(len, lives)), statistic="pooled"), np.concatenate(lives)
    means = np.array([[life.mean() for life in lives]])
    assert pooled.estimate("first_image_hours", means) == pytest.approx([events.mean()])
    by_event = np.array([[padded(life, 30) for life in lives]])
    assert pooled.estimate(P90, by_event) == [np.quantile(events, 0.9, method="inverted_cdf")]


def related_waits(trials, decks, events):
    """Return waits of which half the variance is shared by a life's events. They are normal."""
    rng = np.random.default_rng(3)
    return np.sqrt(0.5) * (
        rng.normal(size=(trials, decks, 1)) + rng.normal(size=(trials, decks, events))
    )


def test_pooled_intervals_cover_the_truth_though_the_events_of_a_life_are_related():
    trials, decks, events = 1000, 96, 20
    waits, pooled = related_waits(trials, decks, events), statistic([20] * 96, statistic="pooled")
    # Three standard errors of a coverage of 95% in so many trials.
    covered = pytest.approx(0.95, abs=0.021)
    for name, samples, truth in (
        (P90, waits, stats.norm.ppf(0.9)),
        ("first_image_hours", waits.mean(axis=2), 0.0),
        ("missed_fraction", (waits > 1).mean(axis=2), stats.norm.sf(1)),
    ):
        low, high = pooled.interval(name, samples)
        assert np.mean((low <= truth) & (truth <= high)) == covered, name
    # The same events, taken for independent ones, would mislead.
    apart = statistic([1] * decks * events, statistic="pooled")
    low, high = apart.interval(P90, waits.reshape(trials, -1, 1))
    assert np.mean((low <= stats.norm.ppf(0.9)) & (stats.norm.ppf(0.9) <= high)) < 0.75


def test_a_share_of_nothing_still_has_an_interval():
    pooled = statistic([20] * 50, statistic="pooled")
    [low], [high] = pooled.interval("missed_fraction", np.zeros((1, 50)))
    wilson = stats.binomtest(0, 1000).proportion_ci(method="wilson")
    assert low == pytest.approx(0)
    assert wilson.high <= high < 1.1 * wilson.high
