"""`recon evaluate` and `recon sensitivity` warn of what the given satellites use, and no more."""

import pytest

import recon
from tests.designs import SECOND_LAYER, STATIC
from tests.fleets import PAIR, saved
from tests.missions.imaging.test_search_warnings import DARK, FAILING, MEAN, warned_by
from tests.support import SCENARIO_1, SMALL

JOB = SMALL | DARK | FAILING | {"launch.vehicles": "today", "events.resolution_m": 3}


def design_with(platform):
    return {name: STATIC[name] for name in STATIC if name != "aperture_m"} | {"platform": platform}


def evaluated(designs, settings=JOB):
    return warned_by(lambda: recon.evaluate(SCENARIO_1, designs, settings=settings))


def test_a_real_fleet_gets_no_warning_on_prices_or_launches(tmp_path):
    said = evaluated(saved(tmp_path, PAIR))
    assert "no optical sensor can" in said
    assert not any(words in said for words in ("illustrative", "dollar", "launch"))


def test_a_fleet_is_warned_of_when_it_is_scored_and_not_for_its_decks(tmp_path):
    job = SMALL | {"fleet.file": str(saved(tmp_path, PAIR))}
    assert "sharp enough" in evaluated(None, job) and "sharp enough" in evaluated([STATIC], job)
    assert warned_by(lambda: recon.decks(SCENARIO_1, settings=job)) == ""


def test_a_fleet_of_radars_gets_none_on_the_dark(tmp_path):
    assert "optical" not in evaluated(saved(tmp_path, PAIR), JOB | {"fleet.sensor": "radar"})


@pytest.mark.parametrize(("used", "other"), [("radar", "microsat"), ("microsat", "radar")])
def test_designs_get_those_on_their_own_platforms_once(used, other):
    said = evaluated([design_with(used)] * 2)
    assert said.count(f"no quote: {used}") == said.count("loss of a launch") == 1
    assert other not in said
    assert ("no optical sensor can" in said) == (used == "microsat")


def test_an_empty_second_layer_uses_no_platform():
    empty = {"layer2_platform": "microsat", "layer2_satellites_per_plane": 0}
    assert "microsat" not in evaluated([design_with("radar") | SECOND_LAYER | empty])


def test_given_designs_need_only_enough_final_decks():
    job = SMALL | MEAN | {"reliability.launch_failure_fraction": 0.5}
    assert "Set monte_carlo.final_decks to 40" in evaluated([STATIC], job)
    assert "launch" not in evaluated([STATIC], job | {"monte_carlo.final_decks": 40})


def test_sensitivity_warns_of_prices_once():
    designs, keys = [design_with("radar")], ["events.revisit_hours"]
    said = warned_by(lambda: recon.sensitivity(SCENARIO_1, designs, parameters=keys, settings=JOB))
    assert said.count("no quote: radar") == 1
