import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recon.missions.imaging.cost.deployment import Launchers
from recon.missions.imaging.cost.estimate import CostModel, estimates
from recon.missions.imaging.cost.launch import SEAT, Launch, book_launches, vehicle_seats
from recon.missions.imaging.cost.relationships import (
    Cost,
    payload_musd,
    production_units,
    satellite_musd,
)
from recon.missions.imaging.cost.rideshare import ride_records
from recon.missions.imaging.spacecraft.fleet import fleet_of
from recon.missions.imaging.spacecraft.sizing import Spacecraft, mass_of, upkeep
from recon.orbits.bodies import EARTH
from recon.orbits.patterns import walker
from recon.orbits.shells import Shell
from tests.designs import platform_of

SPACECRAFT, COST, LAUNCH = Spacecraft().record(), Cost().record(), Launch().record()
VEHICLES = Launch().vehicle_records()
NO_RIDES, UNSEATED = ride_records([], None), np.zeros(0, SEAT)

# Satellites, aperture, total delta-v, wet mass, total cost and launch cost.
TABLE_6_10 = [
    (14, 0.31, 943, 435, 666.8, 277),
    (36, 0.225, 590, 251, 652.7, 170.3),
    (14, 0.57, 866, 1038, 1131, 283.8),
    (36, 0.38, 812, 536, 1166, 170.3),
    (29, 0.31, 937, 432, 1005, 340.5),
    (48, 0.28, 455, 289, 1015, 220.3),
    (35, 0.61, 948, 1208, 2201, 397.3),
    (48, 0.56, 396, 759, 2275, 340.5),
]


@pytest.mark.parametrize(("count", "aperture_m", "dv_mps", "wet_kg", "total", "launch"), TABLE_6_10)
def test_table_6_10(count, aperture_m, dv_mps, wet_kg, total, launch):
    mass = mass_of(platform_of(aperture_m), float(dv_mps))
    assert mass.wet_mass_kg == pytest.approx(wet_kg, rel=0.02)
    development, first_unit = satellite_musd(COST, aperture_m, mass.dry_mass_kg)
    space_segment = development + first_unit * production_units(COST, count)
    assert space_segment == pytest.approx(total - launch, rel=0.025)


def test_equation_3_38_and_the_propulsion_limit():
    assert payload_musd(COST, 0.5) == pytest.approx(38 * 0.5**1.6 + 60.615 * 0.5**2.67, rel=1e-4)
    # Section 6.1.2: a fraction of 42% is about 980 m/s.
    assert mass_of(platform_of(), 980.0).propulsion_fraction == pytest.approx(0.42, abs=0.005)


def test_the_upkeep_at_500_km_written_out():
    radius_km, perigee_km, mu = EARTH.radius_km + 500, EARTH.radius_km + 75, EARTH.mu_km3_s2
    speed_mps = 1000 * math.sqrt(mu / radius_km)
    apogee_mps = 1000 * math.sqrt(2 * mu / radius_km - 2 * mu / (radius_km + perigee_km))
    drag_mps = 4.89e-13 * speed_mps**2 / (2 * 75) * 5 * 365.25 * 86400
    expected_mps = 22, drag_mps, 5 * 20, speed_mps - apogee_mps
    assert upkeep(SPACECRAFT, platform_of(), radius_km) == pytest.approx(expected_mps)


PLANES = (1, 2, 3, 4, 6, 8, 12, 24)
TABLE_3_5 = {
    (0.15, 155): (57, 114, 170, 200, 300, 328, 300, 328),
    (0.6, 793): (170, 214, 170, 227, 341, 454, 341, 454),
}


def test_table_3_5():
    """The table states no orbit, and its launch counts imply bins of 30 to 45 degrees."""
    misses = []
    for (aperture_m, wet_kg), printed in TABLE_3_5.items():
        volume_m3 = wet_kg / (181.7 - 98.7 * aperture_m)
        orbit = EARTH.radius_km + 500, math.radians(60)
        seats = vehicle_seats(LAUNCH, VEHICLES, *orbit, float(wet_kg), volume_m3)
        for planes, printed_musd in zip(PLANES, printed, strict=True):
            raan_rad, _ = walker(planes, 24 // planes, 0, 1.0)
            cost = book_launches(
                VEHICLES, seats, raan_rad, math.radians(35), np.zeros(5, int), UNSEATED
            )
            if abs(cost - printed_musd) > 1:
                misses.append((aperture_m, planes, round(cost)))
    # Here the table puts 6.5 m³ on a Minotaur IV, which holds 5.7 m³ by equation 3.47.
    assert misses == [(0.6, 2, 227)]


@given(st.lists(st.integers(0, 9), min_size=5, max_size=5).filter(any), st.integers(1, 12))
def test_one_bin_against_the_enumeration_of_algorithm_2(seats, satellites):
    counts = [range(math.ceil(satellites / s) + 1 if s else 1) for s in seats]
    sets = np.array(list(itertools.product(*counts)))
    cheapest = (sets[sets @ seats >= satellites] @ VEHICLES["cost_musd"]).min()
    launches = np.zeros(5, int)
    cost = book_launches(VEHICLES, np.array(seats), np.zeros(satellites), 0.0, launches, UNSEATED)
    assert cost == pytest.approx(cheapest) == launches @ VEHICLES["cost_musd"]
    assert launches @ seats >= satellites


@given(st.lists(st.integers(0, 359), min_size=1, max_size=7), st.integers(0, 200))
def test_the_fewest_bins_against_enumeration(nodes_deg, width_deg):
    fewest = min(
        len(starts)
        for count in range(1, len(nodes_deg) + 1)
        for starts in itertools.combinations(nodes_deg, count)
        if all(any((node - start) % 360 <= width_deg for start in starts) for node in nodes_deg)
    )
    launches, large = np.zeros(5, int), np.array([99, 0, 0, 0, 0])
    raan_rad = np.radians(sorted(nodes_deg))
    book_launches(VEHICLES, large, raan_rad, math.radians(width_deg), launches, UNSEATED)
    assert launches.sum() == fewest


def estimate_for(altitude_km=600, reserve_mps=0.0, aperture_m=0.2, **launch):
    model = CostModel(
        SPACECRAFT, COST, Launchers(Launch(**launch).record(), VEHICLES, NO_RIDES), 0.42
    )
    shell = Shell(EARTH.radius_km + altitude_km, math.radians(55), *walker(24, 1, 0, 1.0))
    [budget] = estimates(model, fleet_of([shell], [platform_of(aperture_m, reserve_mps)]))
    return budget


def test_deployment_delta_v_buys_fewer_launches():
    direct, drifted = estimate_for(max_deployment_dv_mps=0.0), estimate_for()
    assert direct.launches.sum() == 24 > drifted.launches.sum()
    assert drifted.cost_musd < direct.cost_musd
    assert drifted.total_dv_mps == pytest.approx(sum(drifted.upkeep) + drifted.deployment_dv_mps)


def test_deployment_respects_the_floor_and_the_propulsion_limit():
    assert estimate_for(min_deployment_altitude_km=600.0).launches.sum() == 24
    tight = estimate_for(reserve_mps=600.0)
    assert tight.mass.propulsion_fraction <= 0.42
    assert 0 < tight.deployment_dv_mps < estimate_for().deployment_dv_mps


@pytest.mark.parametrize("impossible", [{"reserve_mps": 9000.0}, {"aperture_m": 2.5}])
def test_what_cannot_be_built_or_launched_costs_infinitely_much(impossible):
    assert estimate_for(**impossible).cost_musd == math.inf


def estimate_of(*shells):
    model = CostModel(SPACECRAFT, COST, Launchers(LAUNCH, VEHICLES, NO_RIDES), 0.42)
    [budget] = estimates(model, fleet_of(shells, [platform_of()] * len(shells)))
    return budget


def test_shells_of_one_platform_are_built_for_the_neediest_orbit():
    # Drag is some fifty times as strong at 350 km.
    low, high = (Shell(EARTH.radius_km + km, 1.0, *walker(2, 2, 0, 1.0)) for km in (350, 600))
    assert sum(estimate_of(low).upkeep) > sum(estimate_of(high).upkeep)
    assert estimate_of(low, high).upkeep == estimate_of(high, low).upkeep == estimate_of(low).upkeep


def test_planes_share_a_launch_in_whatever_order_they_are_listed():
    raan_rad = np.radians([180, 1, 181, 359, -178, 360])
    budget = estimate_of(Shell(EARTH.radius_km + 600, 1.0, raan_rad, np.zeros(6)))
    assert budget.launches.sum() == 2
