"""A search warns of what it may choose, and commands without prices or images do not."""

import warnings

import numpy as np
import pytest

import recon
from recon.engine.monte_carlo import MonteCarlo
from recon.engine.statistic import Statistic
from recon.missions.catalogue import load_problem
from tests.designs import RECONFIGURABLE, STATIC, table_with
from tests.support import SCENARIO_1, SMALL, recon_here, set_options

FAILING = {"reliability.launch_failure_fraction": 0.02}
RELAUNCH = FAILING | {"reliability.replacement": "relaunch"}
MEAN = {"monte_carlo.statistic": "mean"}
MANY = {"monte_carlo.decks": 1000, "monte_carlo.final_decks": 1000}
WAIT = {"requirements.first_image_hours.max": 24}
WHOLE_DAY = {"events.window_start_hour": 0, "events.window_end_hour": 24}
DARK = WHOLE_DAY | {"observation.min_sun_elevation_deg": 20, "platforms": ["microsat", "radar"]}
HOTSAT = {
    "observation.sensor": "thermal",
    "observation.wavelength_nm": 4000,
    "observation.nadir_resolution_m": 3.5,
    "observation.reference_altitude_km": 500,
}
ORDERS = {"ground.networks": "AWS", "ground.commands_wait": True}


def percentile(value):
    return {"monte_carlo.statistic": "percentile", "monte_carlo.percentile": value}


def warned_by(action):
    with warnings.catch_warnings(record=True, action="always") as caught:
        action()
    return "\n".join(str(warning.message) for warning in caught)


def search_notes(settings):
    """Return the warnings that a run of a job keeps."""
    with warnings.catch_warnings(action="ignore"):
        return "\n".join(load_problem(SCENARIO_1, settings).notes())


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (FAILING, '"mean", and monte_carlo.decks and monte_carlo.final_decks to 1000 or more'),
        (FAILING | MANY, 'statistic to "mean". To judge'),
        (FAILING | MANY | percentile(10), "percentile 10 over decks hardly feels"),
        (FAILING | MANY | percentile(2), "percentile 2 over decks hardly feels"),
        (FAILING | MANY | percentile(99), "percentile 99 over decks hardly feels"),
        (RELAUNCH | MANY | percentile(10), "hardly feels"),
        (RELAUNCH | {"reliability.replacement_days": 1000}, "hardly feels"),
        (FAILING | MEAN, "intervals miss the true value"),
        (FAILING | MEAN | {"monte_carlo.final_decks": 1000}, "Set monte_carlo.decks to 1000"),
        (FAILING | percentile(1), "to 1000 or more"),
        (HOTSAT, "903 kg without propulsion"),
        ({"observation.swath_km": 400}, "[[platforms]]"),
        ({"observation.sensor": "thermal"}, "[[platforms]]"),
        (ORDERS, "Set ground.order_lead_minutes"),
        (DARK | {"variables.platform": ["microsat"]}, "no optical sensor can"),
    ],
)
def test_a_search_warns(settings, words):
    assert words in search_notes(settings)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (FAILING | MANY | MEAN, "launch"),
        (FAILING | MANY | percentile(1), "launch"),
        (FAILING | MANY | WAIT | percentile(99), "launch"),
        ({"reliability.launch_failure_fraction": 0.25, "monte_carlo.decks": 80} | MEAN, "launch"),
        (RELAUNCH, "launch"),
        (HOTSAT | {"platforms": ["thermal"]}, "sized and priced"),
        ({}, "[[platforms]]"),
        (ORDERS | {"ground.order_lead_minutes": 0}, "order"),
        (DARK, "optical"),
        (DARK | {"variables.platform": ["radar"]}, "microsat"),
        ({"launch.rideshares": "today", "variables.launch": ["Bandwagon"]}, "Transporter"),
    ],
)
def test_a_search_is_silent(settings, words):
    assert words not in search_notes(settings)


def test_the_advised_statistics_do_not_favour_one_launch():
    """Six radars on one launch and on six. Each figure is the share of performance that is lost."""
    radars = STATIC | {"platform": "radar", "inclination_deg": 45, "phasing": 0}
    del radars["aperture_m"]
    designs = [radars | {"planes": n, "satellites_per_plane": 6 // n} for n in (1, 6)]
    job = {"platforms": ["radar"], "launch.vehicles": "today", "events.resolution_m": 3}
    job |= {"launch.max_deployment_dv_mps": 0, "events.duration_days": 7}
    job |= {"monte_carlo.final_decks": 200}

    def loss(statistic):
        with warnings.catch_warnings(action="ignore"):
            sure, risky = (
                recon.evaluate(SCENARIO_1, designs, settings=job | statistic | risk)
                for risk in ({}, {"reliability.launch_failure_fraction": 0.1})
            )
        assert [row["launches"] for row in sure] == [1, 6]
        return [1 - b["performance"] / a["performance"] for a, b in zip(sure, risky, strict=True)]

    one, six = loss(percentile(25))
    # A percentile above the chance of a failure ranks them the wrong way round.
    assert one < six
    one, six = loss(percentile(5))
    assert one == 1 and six < 0.5
    # Three standard errors of a chance of 10% in 200 decks.
    assert loss(MEAN) == pytest.approx([0.1, 0.1], abs=0.064)


@pytest.mark.parametrize(("decks", "least", "most"), [(96, 0.8, 0.9), (1000, 0.93, 0.96)])
def test_the_interval_of_the_mean_covers_with_the_advised_decks(decks, least, most):
    rng, sampling = np.random.default_rng(0), MonteCarlo(statistic="mean")
    lives = rng.normal(0.4, 0.01, (2000, decks)) * (rng.random((2000, decks)) > 0.02)
    low, high = Statistic(sampling, np.ones(decks, int)).interval("performance", lives)
    assert least < np.mean((low <= 0.4 * 0.98) & (high >= 0.4 * 0.98)) < most


@pytest.mark.parametrize("command", ["decks", "elements", "respond"])
def test_commands_without_costs_or_scores_do_not_warn_of_them(command, tmp_path):
    settings = SMALL | WHOLE_DAY | FAILING | {"observation.min_sun_elevation_deg": 20}
    settings |= {"launch.vehicles": "Alpha"}
    table = table_with(tmp_path, RECONFIGURABLE)
    words = {"decks": [], "elements": [table], "respond": [table, "--target", "24,90"]}[command]
    printed = []
    said = warned_by(
        lambda: printed.append(recon_here(command, SCENARIO_1, *words, *set_options(settings)))
    )
    assert said == "" and "Warning" not in printed[0].stderr
    assert len(search_notes(settings).splitlines()) == 4


def test_a_finished_run_warns_as_it_did_at_its_start(tmp_path):
    settings = SMALL | FAILING | {"constellation.architecture": "static"}
    for _ in range(2):
        said = warned_by(lambda: recon.run(SCENARIO_1, tmp_path / "run.h5", settings=settings))
        assert said.count("hardly feels the loss of a launch") == 1
