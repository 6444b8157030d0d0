"""How long the satellites of a job's fleet serve, and what awkward element files come to."""

import warnings
from pathlib import Path

import pytest

import recon
from recon.errors import InputError
from tests import fleets
from tests.designs import figures
from tests.fleets import FALLING, POLAR, saved

INPUTS = Path(__file__).parents[2] / "data" / "inputs"
FEW = {"monte_carlo.final_decks": 4, "spacecraft.lifetime_years": 2.0, "fleet.aperture_m": 0.3}
ROUGH = "can be ten times too long or too short"


def scored(path, **fleet):
    """Return a fleet's row, and its warnings as one text."""
    settings = FEW | {f"fleet.{name}": value for name, value in fleet.items()}
    with warnings.catch_warnings(record=True, action="always") as caught:
        [row] = recon.evaluate(INPUTS / "job.toml", path, settings=settings)
    return row, "\n".join(str(warning.message) for warning in caught)


def images_per_day(path, **fleet):
    return scored(path, **fleet)[0]["images_per_day"]


@pytest.mark.parametrize("decay", [False, True])
def test_a_climbing_satellite_serves_and_is_not_said_to_come_down(decay):
    row, said = scored(path := INPUTS / "climbing.tle", decay=decay)
    assert row["satellites"] == 2 and figures(row) == figures(scored(path)[0])
    assert row["images_per_day"] > images_per_day(path, select="STEADY")
    [remark] = [line for line in said.splitlines() if "CLIMBER" in line]
    assert "give out" in remark and "CLIMBER (2027-03-0" in remark
    assert "decay" not in remark and "down" not in remark


def test_elements_that_give_out_before_the_start_do_not_stop_the_fleet():
    row, said = scored(path := INPUTS / "climbing.tle", start="2027-03-20")
    assert row["satellites"] == 2 and "give out before fleet.start: CLIMBER" in said
    assert "decays" not in said
    assert scored(path, start="2027-03-20", drag_until_start=False)[0]["satellites"] == 2


def test_a_renamed_satellite_counts_once():
    assert scored(INPUTS / "renamed.tle")[0]["satellites"] == 1


def test_of_two_sets_the_one_nearest_to_the_start_is_flown(tmp_path):
    newest = "".join((path := INPUTS / "handover-lost.tle").read_text().splitlines(True)[3:])
    assert scored(path)[0] == scored(saved(tmp_path, newest))[0]


def test_an_alpha5_number_selects_and_groups():
    path = INPUTS / "alpha5.tle"
    assert images_per_day(path, select="A0123") == images_per_day(path, select=100123) > 0
    assert images_per_day(path, groups=[{"select": "A0123", "aperture_m": 0.001}]) == 0


def test_a_formation_is_named_with_a_way_to_count_it_once():
    pair, said = scored(path := INPUTS / "formation.tle")
    assert "fly in formation: TWIN-A with TWIN-B" in said and "fleet.exclude" in said
    one, said = scored(path, exclude="TWIN-B")
    assert pair["images_per_day"] == pytest.approx(2 * one["images_per_day"], rel=0.02)
    assert "formation" not in said.replace("formation.tle", "")


def test_satellites_that_only_share_a_plane_are_no_formation(tmp_path):
    path = saved(tmp_path, POLAR + fleets.tle("BEHIND", 2, anomaly=5))
    assert "formation" not in scored(path)[1].replace(str(tmp_path), "")


def test_every_use_of_a_drag_term_for_a_lifetime_says_how_rough_that_is(tmp_path):
    falling, lasting = saved(tmp_path, FALLING), saved(tmp_path, POLAR, "lasting.tle")
    assert ROUGH in scored(falling)[1] and ROUGH in scored(falling, decay=True)[1]
    assert ROUGH in scored(lasting, decay=True)[1] and ROUGH not in scored(lasting)[1]
    assert ROUGH not in scored(falling, decay=True, end_of_service_date="2025-01-01")[1]


def test_a_stated_end_of_service_acts_as_a_reported_decay_does(tmp_path):
    path = saved(tmp_path, POLAR)
    text = fleets.space_track_json(fleets.messages(POLAR, DECAY_DATE="2025-02-28"))
    reported = saved(tmp_path, text, "reported.json")
    stated = images_per_day(path, end_of_service_date="2025-03-01")
    assert 0 < stated == pytest.approx(images_per_day(reported)) and stated < images_per_day(path)
    # What has come down stays down.
    assert images_per_day(reported, end_of_service_date="2030-01-01") == pytest.approx(stated)


def test_a_group_has_its_own_end_of_service_or_else_that_of_the_fleet(tmp_path):
    path, ended = saved(tmp_path, fleets.PAIR), {"end_of_service_date": "2024-01-01"}
    polar = images_per_day(path, select="POLAR-1")
    row, said = scored(path, groups=[{"select": "STATION*", **ended}])
    assert row["images_per_day"] == polar and "before the life begins" in said
    lasting = {"select": "POLAR-1", "end_of_service_date": "2040-01-01"}
    assert images_per_day(path, groups=[lasting, {"select": "STATION*"}], **ended) == polar


def test_a_stated_end_of_service_outranks_the_drag_term(tmp_path):
    fallen = fleets.tle("FALLEN", 3, per_day=16.9)
    path, stated = saved(tmp_path, FALLING + POLAR + fallen), {"end_of_service_date": "2040-01-01"}
    assert images_per_day(path, decay=True, **stated) == images_per_day(path)
    assert scored(path, start="2024-06-01", **stated)[0]["satellites"] == 2


def test_an_end_of_service_must_be_a_date(tmp_path):
    with pytest.raises(InputError, match=r"groups\[1\].end_of_service_date.*not a date"):
        scored(saved(tmp_path, POLAR), groups=[{"select": "*", "end_of_service_date": "soon"}])


def test_a_stated_resolution_decides_for_which_events_images_count(tmp_path):
    # As Landsat 8: 15 m and a swath of 185 km, from 705 km.
    path = saved(tmp_path, fleets.tle("WIDE", 1, tilt=98.2, per_day=14.571))
    settings = {"monte_carlo.final_decks": 4, "fleet.nadir_resolution_m": 15, "fleet.swath_km": 185}
    with pytest.warns(UserWarning, match="too coarse"):
        fine, coarse = (
            recon.evaluate(INPUTS / "job.toml", path, settings=settings | asked)[0]
            for asked in ({"events.resolution_m": 3}, {"events.resolution_m": 15})
        )
    assert fine["performance"] == 0 < coarse["performance"]


def test_a_satellite_whose_service_has_ended_is_in_no_formation():
    ended = [{"select": "TWIN-A", "end_of_service_date": "2020-01-01"}]
    assert "fly in formation" in scored(INPUTS / "formation.tle")[1]
    assert "fly in formation" not in scored(INPUTS / "formation.tle", groups=ended)[1]
