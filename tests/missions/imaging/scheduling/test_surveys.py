"""Surveys, against Landsat's cycle and against arithmetic."""

import itertools

import numpy as np
import pytest

import recon
from recon.geography.countries import country_outline
from recon.geography.extent import area_km2
from tests.missions.imaging.scheduling import cases
from tests.processes import long
from tests.support import recon_here, recon_process

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
STATIC = {"constellation": {"architecture": "static", "pattern": "symmetric"}}
RADAR = cases.WALKER | {"platform": "radar-mapper", "aperture_m": ""}
TURKEY = {"region": "Turkey", "interval_days": 6.0, "resolution_m": 3.0}


def pooled(decks):
    return {"monte_carlo": {"final_decks": decks, "statistic": "pooled"}}


@pytest.mark.parametrize("country", ["Spain", "Turkey", "Uruguay"])
def test_landsat_8_maps_a_country_by_day_in_16_days_and_not_in_12(tmp_path, country):
    """Its orbit repeats after 233 revolutions in 16 days, and descends at about 10:00."""
    orbit = {"tilt": 98.22, "per_day": 14.57112, "node": 131.5}
    fleet = {"file": str(cases.saved_fleet(tmp_path, [orbit])), "swath_km": 185.0}
    job = pooled(8) | {"fleet": fleet | {"nadir_resolution_m": 30.0}}
    job |= {"observation": {"min_sun_elevation_deg": 5.0}, "spacecraft": {"lifetime_years": 1.0}}
    in_16, in_12 = (
        recon.evaluate(
            job | {"surveys": [{"region": country, "interval_days": days, "resolution_m": 30.0}]}
        )[0]
        for days in (16.0, 12.0)
    )
    assert in_16["survey_fraction"] > 0.999
    assert 0.75 < in_12["survey_fraction"] < 0.95
    assert in_16["performance"] == in_16["survey_fraction"]
    assert "first_image_hours" not in in_16


def test_a_radar_with_ten_minutes_an_orbit_maps_what_arithmetic_allows():
    """Strips of 30 km that are scanned at 5 km/s, over more land than it can map."""
    platform = {"name": "radar-mapper", "like": "radar-mapper", "imaging_s_per_orbit": 600.0}
    regions = ["Asia", "Africa", "Europe", "North America", "South America"]
    survey = {"region": regions, "interval_days": 7.0, "resolution_m": 3.0}
    job = STATIC | pooled(2) | {"platforms": [platform], "surveys": [survey]}
    design = RADAR | {"planes": 1, "phasing": 0, "inclination_deg": 97.6}
    [row] = recon.evaluate(job, [design], settings={"operations.max_cells": 1_000_000})
    orbits = 7 * 86400 / (2 * np.pi * np.sqrt((cases.RADIUS_KM + 550) ** 3 / 398600.44))
    most = np.ceil(orbits) * 600 * 30 * 5 / sum(area_km2(country_outline(one)) for one in regions)
    assert 0.8 * most < row["survey_fraction"] <= most


def test_a_sample_of_intervals_gives_the_figure_of_all():
    job = STATIC | pooled(24) | {"platforms": ["radar-mapper"], "surveys": [TURKEY]}
    job["spacecraft"] = {"lifetime_years": 1.0}
    [sampled] = recon.evaluate(job, [RADAR])
    [whole] = recon.evaluate(job | pooled(1), [RADAR])
    assert sampled["survey_fraction"] == pytest.approx(whole["survey_fraction"], abs=0.03)
    assert 0.2 < whole["survey_fraction"] < 0.9


def test_each_place_is_wanted_once_in_each_interval():
    ports = [
        {"latitude_deg": 41.0, "longitude_deg": 29.0},
        {"latitude_deg": 1.3, "longitude_deg": 103.8},
    ]
    survey = {"name": "ports", "region": ports, "interval_days": 0.5, "resolution_m": 1.0}
    job = STATIC | pooled(1) | {"platforms": ["radar-mapper"], "surveys": [survey]}
    job["spacecraft"] = {"lifetime_years": 0.1}
    rows, [figures] = recon.schedule(job, [RADAR]), recon.evaluate(job, [RADAR])
    assert len(rows) == pytest.approx(figures["survey_fraction"] * 2 * 73)
    assert {row["event"] for row in rows} == {"ports"}
    assert 0.5 < figures["survey_fraction"] < 1


def test_each_of_several_surveys_has_a_share_that_can_be_required():
    """The two are so far apart that they do not compete."""
    surveys = [TURKEY, TURKEY | {"region": "Uruguay"}]
    job = (
        STATIC | pooled(1) | {"platforms": ["radar-mapper"], "spacecraft": {"lifetime_years": 0.2}}
    )
    alone = [recon.evaluate(job | {"surveys": [one]}, [RADAR])[0] for one in surveys]
    shares = [row["survey_fraction"] for row in alone]
    job |= {"surveys": surveys, "requirements": {"survey1_fraction": {"min": np.mean(shares)}}}
    for row in (*recon.evaluate(job, [RADAR]), recon.evaluate(job, [RADAR], by_year=True)[-1]):
        both = row["survey1_fraction"], row["survey2_fraction"]
        assert both == pytest.approx(shares, abs=0.1)
        assert row["survey_fraction"] == pytest.approx(np.mean(both))
    assert "requirements.survey1_fraction.min" in recon.evaluate(job, [RADAR])[0]["violations"]
    assert "survey1_fraction" not in alone[0]


def test_a_survey_is_known_no_better_for_more_events():
    job = STATIC | pooled(12) | {"platforms": ["radar-mapper"]}
    job["surveys"] = [TURKEY | {"region": "Uruguay", "interval_days": 30.0}]
    few, many = (
        recon.evaluate(job | {"events": {"mean_interval_days": days}}, [RADAR])[0]
        for days in (900.0, 30.0)
    )
    assert few["survey_fraction"] == many["survey_fraction"] == 1
    # Twelve lives without a miss leave room for misses in about a quarter of them.
    assert few["survey_fraction_low"] == pytest.approx(many["survey_fraction_low"])
    assert 0.6 < many["survey_fraction_low"] < 0.8


def test_a_slow_downlink_holds_a_survey_back():
    job = STATIC | pooled(2) | {"platforms": ["radar-mapper"], "surveys": [TURKEY]}
    job["ground"] = {"networks": "KSAT/Athens"}
    [row] = recon.evaluate(job, [RADAR], settings={"platforms.radar-mapper.downlink_mbps": 10.0})
    # One antenna has each satellite for under an hour a day, and an image may come a day late.
    most_km2 = 3 * 7 * 3600 * 10 / 1500 * 30 * 5
    assert 0 < row["survey_fraction"] < most_km2 / area_km2(country_outline("Turkey"))


def test_manoeuvres_for_events_take_satellites_away_from_the_survey():
    """A drifting track soon passes any port. One that repeats daily for an event may never."""
    events = {"locations": "Japan", "mean_interval_days": 30.0, "resolution_m": 3.0}
    events |= {"duration_days": 20, "min_interval_days": 21.0}
    port = {"region": [{"latitude_deg": 1.3, "longitude_deg": 103.8}], "resolution_m": 3.0}
    job = pooled(48) | {"platforms": ["radar-mapper"], "events": events}
    job |= {"surveys": [port | {"interval_days": 10.0}], "spacecraft": {"lifetime_years": 0.5}}
    design = RADAR | {"planes": 1, "phasing": 0, "repeat_orbits": 15, "repeat_days": 1}
    design |= {"altitude_offset_km": 50.0, "decision_weight": 0.0}
    design = {name: cell for name, cell in design.items() if name != "altitude_km"}
    still, moving = recon.evaluate(
        job, [design | {"reconfiguration_dv_mps": dv} for dv in (0, 300)]
    )
    assert moving["performance"] > still["performance"]
    assert moving["survey_fraction_high"] < still["survey_fraction_low"]


# Low inclinations map Kenya's events soonest, but do not reach Turkey.
CHOICE = """
platforms = ["radar-mapper"]
constellation = { architecture = "static", pattern = "symmetric" }
events = { locations = "Kenya", area_km2 = 900.0, resolution_m = 3.0, duration_days = 3 }
surveys = [{ region = "Turkey", interval_days = 10.0, resolution_m = 3.0 }]
requirements.survey_fraction.min = 0.8
spacecraft.lifetime_years = 2.0
constraints = { revisit_latitude_deg = 0.0, max_revisit_hours = 240.0 }
monte_carlo = { decks = 12, final_decks = 24, statistic = "pooled" }
report.budget_musd = 200.0
search = { method = "racing", objectives = ["mapped_hours"], max_evaluations = 300 }

[variables]
planes = [1, 3]
satellites_per_plane = [1, 2]
altitude_km = 550.0
inclination_deg = [5.0, 60.0]
"""


@pytest.fixture(scope="module")
def choice(tmp_path_factory):
    """The job's file, and its front."""
    (job := tmp_path_factory.mktemp("survey") / "job.toml").write_text(CHOICE)
    return job, recon.run(job, job.with_suffix(".h5")).front


def test_a_budget_buys_the_soonest_maps_that_keep_up_the_survey(choice):
    grid = [
        RADAR | {"planes": planes, "satellites_per_plane": each, "phasing": 0, "inclination_deg": i}
        for planes, each, i in itertools.product((1, 2, 3), (1, 2), (10, 30, 40, 50))
    ]
    job, [best] = choice
    within = [row for row in recon.evaluate(job, grid) if row["cost_musd"] <= 200]
    soonest, soonest_kept_up = (
        min(rows, key=lambda row: row["mapped_hours"])
        for rows in (within, [row for row in within if row["feasible"]])
    )
    assert soonest["survey_fraction"] < 0.8 <= best["survey_fraction"]
    assert soonest["mapped_hours"] < best["mapped_hours"] < soonest_kept_up["mapped_hours_high"]


def test_a_budget_that_buys_nothing_names_the_cheapest_design_that_would_do(tmp_path, choice):
    settings = {"report.budget_musd": 30.0}
    run = recon.run(choice[0], tmp_path / "run.h5", settings=settings)
    one = RADAR | {"planes": 1, "phasing": 0, "inclination_deg": 45.0}
    least, enough = recon.evaluate(choice[0], [one, one | {"satellites_per_plane": 2}])
    assert enough["feasible"]
    assert least["cost_musd"] <= min(row["cost_musd"] for row in run.front) <= enough["cost_musd"]
    assert "No design was found within $30M." in recon_here("front", run.path).stderr
    assert (
        "Within $200M, the best design" in recon_here("front", choice[0].with_suffix(".h5")).stderr
    )


def test_a_share_in_percent_is_pointed_out(tmp_path, choice):
    settings = {"requirements.survey_fraction.min": 90, "search.max_evaluations": 4}
    with pytest.warns(UserWarning, match="a share from 0 to 1; is it in percent"):
        recon.run(choice[0], tmp_path / "run.h5", settings=settings)


@long
def test_three_ranks_choose_the_design_that_one_does(tmp_path, choice):
    recon_process("run", choice[0], "--out", tmp_path / "run.h5", ranks=3)
    np.testing.assert_equal(recon.load(tmp_path / "run.h5").front, choice[1])


def test_each_year_has_its_own_share():
    """The satellites end after three of the five years."""
    job = STATIC | pooled(2) | {"platforms": ["radar-mapper"], "surveys": [TURKEY]}
    settings = {"platforms.radar-mapper.design_life_years": 3.0}
    rows = recon.evaluate(job, [RADAR], by_year=True, settings=settings)
    assert [row["survey_fraction"] > 0 for row in rows if row["year"] > 0] == [1, 1, 1, 0, 0]


@pytest.mark.parametrize(
    "events", [None, {"locations": "Turkey", "area_km2": 900.0, "resolution_m": 3.0}]
)
def test_a_report_shows_the_maps_and_what_limits_them(tmp_path, events):
    job = STATIC | {"platforms": ["radar-mapper"], "surveys": [TURKEY]}
    job |= {"monte_carlo": {"decks": 2, "final_decks": 3, "statistic": "pooled"}}
    job |= {"search": {"max_evaluations": 40}, "report": {"budget_musd": 400.0}}
    job |= {"constraints": {"revisit_latitude_deg": 0.0, "max_revisit_hours": 240.0}}
    recon.run(job | ({"events": events} if events else {}), out=tmp_path / "run.h5")
    recon.write_report(tmp_path / "run.h5", out=tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert "Recommended: design" in page and "of the routine work is done" in page
    assert "What limits the survey" in page and ">0.9999" not in page
    assert "An event is a point" not in page
    for title in ("The strips over a typical event", "What limits the maps"):
        assert (title in page) == bool(events)
