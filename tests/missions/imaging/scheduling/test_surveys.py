"""Surveys, against Landsat's cycle and against arithmetic."""

import numpy as np
import pytest

import recon
from recon.geography.countries import country_outline
from recon.geography.extent import area_km2
from tests.missions.imaging.scheduling import cases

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


def test_a_slow_downlink_holds_a_survey_back():
    job = STATIC | pooled(2) | {"platforms": ["radar-mapper"], "surveys": [TURKEY]}
    job["ground"] = {"networks": "KSAT/Athens"}
    [row] = recon.evaluate(job, [RADAR], settings={"platforms.radar-mapper.downlink_mbps": 10.0})
    # One antenna has each satellite for under an hour a day, and an image may come a day late.
    most_km2 = 3 * 7 * 3600 * 10 / 1500 * 30 * 5
    assert 0 < row["survey_fraction"] < most_km2 / area_km2(country_outline("Turkey"))


def test_manoeuvres_for_events_show_in_the_survey():
    events = {"locations": "Japan", "mean_interval_days": 20.0, "resolution_m": 3.0}
    job = pooled(6) | {"platforms": ["radar-mapper"], "surveys": [TURKEY], "events": events}
    design = RADAR | {
        "repeat_orbits": 15,
        "repeat_days": 1,
        "altitude_offset_km": 30.0,
        "decision_weight": 0.0,
    }
    design = {name: cell for name, cell in design.items() if name != "altitude_km"}
    still, moving = recon.evaluate(
        job, [design | {"reconfiguration_dv_mps": dv} for dv in (0, 300)]
    )
    assert moving["performance"] > still["performance"]
    assert moving["survey_fraction"] != still["survey_fraction"]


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
    assert "Recommended: design" in page and "of them are done" in page
    assert "What limits the survey" in page
    assert "An event is a point" not in page
    for title in ("The strips over a typical event", "What limits the maps"):
        assert (title in page) == bool(events)
