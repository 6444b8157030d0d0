"""`ground.order_lead_minutes`. test_delivery.py checks it against Skyfield for a real fleet."""

import numpy as np
import pytest

import recon
from recon.errors import InputError
from recon.orbits.bodies import HOUR_S
from tests.designs import RECONFIGURABLE, STATIC, flown
from tests.support import SCENARIO_1, SMALL

WAITING = {"events.tasking_delay_hours": 0, "ground.commands_wait": True}
RELAY = WAITING | {"ground.relay_minutes": 20}
AT_THE_EVENTS = {
    "events.locations": {"south_deg": 23, "north_deg": 24, "west_deg": 90, "east_deg": 91},
    "ground.stations": [{"latitude_deg": 23.5, "longitude_deg": 90.5}],
}


@pytest.mark.parametrize("lead_minutes", [0, 45, 700])
def test_images_are_those_after_the_uplink_and_the_lead(lead_minutes):
    free = flown(STATIC, {"events.tasking_delay_hours": 0})[3]
    ordered = flown(STATIC, RELAY | {"ground.order_lead_minutes": lead_minutes})[3]
    for every, kept in zip(free, ordered, strict=True):
        expected_s = [t for t in every.images["time_s"] if t >= 60 * (20 + lead_minutes)]
        assert np.sort(kept.images["time_s"]) == pytest.approx(sorted(expected_s))


def test_burns_wait_for_the_lead_too():
    responses = flown(RECONFIGURABLE, RELAY | {"ground.order_lead_minutes": 100})[3]
    assert sum(len(one.moves) for one in responses) > 20
    for one in responses:
        assert one.depart_s == pytest.approx(2 * HOUR_S)
        assert one.images["time_s"].min() >= 2 * HOUR_S


def delivery_hours(settings):
    fewer = {"monte_carlo.final_decks": 8, "monte_carlo.statistic": "mean"}
    settings = WAITING | AT_THE_EVENTS | fewer | settings
    return recon.evaluate(SCENARIO_1, [STATIC], settings=settings)[0]["delivery_hours"]


@pytest.mark.filterwarnings("ignore:A satellite may take its order")
def test_one_station_does_as_well_as_37_only_without_a_lead():
    many, lead = {"ground.networks": "KSAT"}, {"ground.order_lead_minutes": 30}
    assert delivery_hours({}) == delivery_hours({"ground.order_lead_minutes": 0})
    assert delivery_hours({}) == pytest.approx(delivery_hours(many))
    assert delivery_hours(lead) > delivery_hours(lead | many) + 1


@pytest.mark.parametrize(
    "settings",
    [
        {"ground.networks": "AWS"},
        RELAY | {"constellation.architecture": "static", "observation.swath_km": 500},
    ],
    ids=["orders do not wait", "a fixed sensor takes none"],
)
def test_a_lead_without_effect_gets_a_warning(settings):
    with pytest.warns(UserWarning, match="order_lead_minutes has no effect"):
        recon.decks(SCENARIO_1, settings=SMALL | settings | {"ground.order_lead_minutes": 30})


def test_a_negative_lead_is_refused():
    with pytest.raises(InputError, match="order_lead_minutes"):
        recon.decks(SCENARIO_1, settings=RELAY | {"ground.order_lead_minutes": -1})
