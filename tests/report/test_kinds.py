"""The views of regional, staged and single-target runs."""

import numpy as np
import pytest

import recon
from recon.engine.run_file import load_run, save_run
from recon.report import maps
from recon.report.page import render_page
from tests.processes import long
from tests.report.pages import NASTY, by_key, chapter, contents, layer


@long
def test_a_string_of_pearls_lies_on_its_track_and_leaves_no_gap(regional_run):
    story, [row] = chapter(regional_run), recon.load(regional_run).front
    assert (
        story.answer().headline
        == f"{row['satellites']} satellites can cover {NASTY} without a break."
    )
    [chart] = story.lead_charts()
    track, pearls = layer(chart, "First satellite's track"), layer(chart, "Satellites at time zero")
    assert pearls.shape[1] == row["satellites"]
    assert np.nanmin(np.hypot(*(track[:, None] - pearls[..., None])), axis=1).max() < 5
    in_view = by_key(story.design_charts(story.suggested))["in-view"]
    assert layer(in_view, "At the worst place")[1].min() == 1


def test_a_single_orbits_passes_add_up_to_its_coverage(orbit_run):
    story, [row] = chapter(orbit_run), recon.load(orbit_run).front
    charts = by_key(story.design_charts(story.suggested))
    passes = charts["in-view"].layers[0]
    mean_percent = np.trapezoid(passes.y, passes.x) / passes.x[-1]
    # The chart is drawn on the search's steps, and the figure is verified on finer ones.
    assert mean_percent == pytest.approx(100 * row["coverage_fraction"], rel=0.05)
    assert f"from {100 * row['least_coverage_fraction']:.3g}% to" in charts["coverage"].caption


@pytest.mark.parametrize("finished", [True, False])
def test_a_lost_region_file_costs_only_the_region(regional_run, tmp_path, finished):
    data = load_run(regional_run)
    data.job["coverage"]["regions"][0]["file"] = str(tmp_path / "gone.geojson")
    data.front = data.front if finished else None
    save_run(tmp_path / "run.h5", data)
    story, whole = chapter(tmp_path / "run.h5"), chapter(regional_run)
    assert "gone.geojson is missing or has changed" in " ".join(story.remarks)
    assert str(tmp_path) not in render_page(contents(tmp_path / "run.h5"))
    if not finished:
        assert "the search's own" in story.remarks[0]
        assert story.suggested.row["inclination_deg"] == whole.suggested.row["inclination_deg"]
        return
    assert story.answer() == whole.answer()
    [chart], name = story.lead_charts(), "Satellites at time zero"
    assert NASTY not in [one.name for one in chart.layers]
    assert (layer(chart, name) == layer(whole.lead_charts()[0], name)).all()
    assert [chart.key for chart in story.design_charts(story.suggested)] == ["orbits"]


def test_a_staged_plan_shows_each_scenarios_cost_and_satellites(staged_run):
    story, [row] = chapter(staged_run), recon.load(staged_run).front
    [chart] = story.lead_charts()
    bars = dict(zip(chart.y.names, sum(np.array(one.x) for one in chart.layers), strict=True))
    assert bars == pytest.approx(
        {
            "Expected": row["expected_cost_musd"],
            "If north (70%)": row["north_total_musd"],
            "If east (30%)": row["east_total_musd"],
            "All regions at once": row["all_at_once_musd"],
            "The whole globe": row["global_musd"],
        }
    )
    for stage, chart in zip(
        ("", "north_", "east_"), story.design_charts(story.suggested), strict=True
    ):
        drawn = sum(len(one.x) for one in chart.layers if "launch" in one.name)
        assert drawn == row["satellites"] + (row[f"{stage}satellites"] if stage else 0)


def test_a_staged_plan_outlives_a_regions_file(staged_run, tmp_path):
    data = load_run(staged_run)
    data.job["regions"][1] |= {"boxes": [], "file": str(tmp_path / "north.geojson")}
    save_run(tmp_path / "run.h5", data)
    story = chapter(tmp_path / "run.h5")
    assert story.answer() == chapter(staged_run).answer()
    names = {one.name for chart in story.design_charts(story.suggested) for one in chart.layers}
    assert names & {"home", "north", "east"} == {"home", "east"}


def test_a_site_on_mars_has_no_coasts_and_the_coverage_of_its_row(target_run):
    story, row = chapter(target_run), recon.load(target_run).front[-1]
    assert story.suggested.row == row
    assert (
        f"{row['satellites']} satellites can serve a site at 45.0°N on Mars"
        in story.answer().headline
    )
    charts = by_key(story.design_charts(story.suggested))
    assert "area" not in [one.kind for one in charts["map"].layers]
    counts = charts["in-view"].layers[0]
    covered = np.trapezoid(np.greater(counts.y, 0).astype(float), counts.x) / counts.x[-1]
    # The row's figure is a mean over other starting longitudes too.
    assert covered == pytest.approx(row["coverage_fraction"], abs=0.05)


def test_a_path_over_the_date_line_is_drawn_to_both_edges():
    x, y = maps.on_map(np.array([170.0, 178.0, -174.0]), np.array([0.0, 1.0, 2.0]))
    np.testing.assert_array_equal(x, [170, 178, 186, np.nan, -182, -174])
    np.testing.assert_array_equal(y, [0, 1, 2, np.nan, 1, 2])


@pytest.mark.parametrize("latitude_deg", [-90, -17, 0, 66, 89])
@pytest.mark.parametrize("longitude_deg", [-180, -3, 179, 359])
def test_a_close_up_holds_its_places_anywhere(latitude_deg, longitude_deg):
    longitudes_deg = longitude_deg + np.array([-2.0, 3.0])
    window = maps.window_around(np.full(2, latitude_deg), longitudes_deg, 9.0)
    assert -90 <= window.south_deg <= latitude_deg <= window.north_deg <= 90
    west_deg, east_deg = window.onto(longitudes_deg)
    assert window.west_deg < west_deg < east_deg < window.east_deg < window.west_deg + 100


def test_a_map_over_the_date_line_has_land_on_both_sides():
    window = maps.window_around(np.array([60.0]), np.array([179.0]), 9.0)
    [land] = maps.map_chart("map", "Bering Sea", [], window=window).layers
    assert np.nanmin(land.x) < 170 and np.nanmax(land.x) > 195


def test_a_map_whose_frame_grazes_a_corner_of_a_country():
    grazing = maps.Window(91.047, 20.379999999999995, 122.033, 38.379999999999995)
    beside = grazing._replace(south_deg=20.3801, north_deg=38.3801)
    land, expected = (maps.map_chart("m", "", [], "", w).layers[0] for w in (grazing, beside))
    assert len(land.x) == pytest.approx(len(expected.x), rel=0.1)
