"""The cost of a whole constellation, with deployment delta-v traded against launches."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from recon.arrays import Floats, Ints, Records
from recon.jit import allocating_kernel, kernel
from recon.missions.imaging.cost.launch import Launch, Vehicle, book_launches, vehicle_seats
from recon.missions.imaging.cost.relationships import Cost, production_units, satellite_musd
from recon.missions.imaging.fleet import Fleet
from recon.missions.imaging.spacecraft import Mass, Platform, Spacecraft, Upkeep, mass_of, upkeep
from recon.orbits.bodies import DAY_S, EARTH, TURN_RAD
from recon.orbits.secular import circular_orbit
from recon.orbits.transfers import radius_below_km


class CostModel(NamedTuple):
    """The job's tables as records."""

    spacecraft: Spacecraft
    cost: Cost
    launch: Launch
    vehicles: Records
    max_propulsion_fraction: float


class Estimate(NamedTuple):
    """What the satellites of one platform weigh and cost."""

    upkeep: Upkeep
    deployment_dv_mps: float
    total_dv_mps: float
    mass: Mass
    development_cost_musd: float
    production_cost_musd: float
    launch_cost_musd: float
    cost_musd: float
    launches: Ints


def estimates(model: CostModel, fleet: Fleet) -> list[Estimate]:
    """Return an estimate for each different platform, in the order of their first shells.

    Each is developed, built and launched by itself, so a fleet costs their sum.
    """
    shells_by_platform = defaultdict(list)
    for shell, platform in enumerate(fleet.platforms.tolist()):
        shells_by_platform[platform].append(shell)
    return [
        _estimate(model, fleet.platforms[own[0]], fleet.shells.take(own), fleet.satellites)
        for own in shells_by_platform.values()
    ]


def cost_columns(
    budgets: Sequence[Estimate], satellites: int, vehicles: Sequence[Vehicle]
) -> dict[str, Any]:
    """Return the costs of a whole fleet, with the masses and the delta-v of its first platform."""
    first = budgets[0]
    parts = {
        name: sum(getattr(budget, name) for budget in budgets)
        for name in ("development_cost_musd", "production_cost_musd", "launch_cost_musd")
    }
    launches = np.sum([budget.launches for budget in budgets], axis=0).tolist()
    booked = zip(vehicles, launches, strict=True)
    return {
        "cost_musd": sum(budget.cost_musd for budget in budgets),
        **first.mass._asdict(),
        **first.upkeep._asdict(),
        "deployment_dv_mps": first.deployment_dv_mps,
        "total_dv_mps": first.total_dv_mps,
        **parts,
        "cost_per_satellite_musd": (
            (parts["development_cost_musd"] + parts["production_cost_musd"]) / satellites
        ),
        "launches": sum(launches),
        "launch_vehicles": " + ".join(f"{n} {vehicle.name}" for vehicle, n in booked if n),
    }


@kernel
def _worst_upkeep(spacecraft: Spacecraft, platform: Platform, shells: Records) -> Upkeep:
    worst = upkeep(spacecraft, platform, shells[0].radius_km)
    for shell in shells[1:]:
        needs = upkeep(spacecraft, platform, shell.radius_km)
        if sum(needs) > sum(worst):
            worst = needs
    return worst


@allocating_kernel
def _sorted_nodes_rad(shells: Records, satellites: Records) -> Floats:
    """Return the nodes within one turn, sorted within each shell."""
    nodes_rad = np.empty(len(satellites))
    for shell in shells:
        # An insertion sort, since patterns come nearly in order.
        for satellite in range(shell.first, shell.stop):
            node_rad, place = satellites[satellite].raan_rad % TURN_RAD, satellite
            while place > shell.first and nodes_rad[place - 1] > node_rad:
                nodes_rad[place] = nodes_rad[place - 1]
                place -= 1
            nodes_rad[place] = node_rad
    return nodes_rad


@allocating_kernel
def _launch_musd(
    model: CostModel, shells: Records, nodes_rad: Floats, dv_mps: float, mass: Mass, launches: Ints
) -> float:
    """Launch each shell into a lower orbit, whose node drifts faster (Legge eq. 3.44).

    One launch reaches the nodes within: difference of the node rates × deployment time.
    """
    launch = model.launch
    total_musd = 0.0
    for shell in shells:
        floor_km = min(EARTH.radius_km + launch.min_deployment_altitude_km, shell.radius_km)
        low_km = max(radius_below_km(EARTH, shell.radius_km, dv_mps), floor_km)
        low = circular_orbit(EARTH, low_km, shell.inclination_rad)
        final = circular_orbit(EARTH, shell.radius_km, shell.inclination_rad)
        drift_rad_s = abs(low.raan_rate_rad_s - final.raan_rate_rad_s)
        seats = vehicle_seats(
            launch,
            model.vehicles,
            low_km,
            shell.inclination_rad,
            mass.wet_mass_kg,
            mass.stowed_volume_m3,
        )
        width_rad = drift_rad_s * launch.deployment_days * DAY_S
        shell_nodes_rad = nodes_rad[shell.first : shell.stop]
        total_musd += book_launches(model.vehicles, seats, shell_nodes_rad, width_rad, launches)
    return total_musd


@kernel
def _prices_musd(cost: Cost, platform: Platform, mass: Mass) -> tuple[float, float]:
    """Return the non-recurring and the first-unit cost, as stated or else by the model."""
    if platform.is_priced and math.isfinite(mass.dry_mass_kg):
        return platform.development_cost_musd, platform.unit_cost_musd
    return satellite_musd(cost, platform.aperture_m, mass.dry_mass_kg)


@allocating_kernel
def _estimate(
    model: CostModel, platform: Platform, shells: Records, satellites: Records
) -> Estimate:
    """Return the deployment with the least development + production + launch (Legge eq. 3.52).

    More delta-v for deployment makes satellites heavier and launches fewer. It never takes a
    satellite over the propulsion limit; one that is over it already is launched straight into
    its orbit.
    """
    needs = _worst_upkeep(model.spacecraft, platform, shells)
    nodes_rad = _sorted_nodes_rad(shells, satellites)
    count = 0
    for shell in shells:
        count += shell.stop - shell.first
    units = production_units(model.cost, count)
    step_mps, most_mps = model.launch.deployment_dv_step_mps, model.launch.max_deployment_dv_mps
    for step in range(math.ceil(most_mps / step_mps) + 1):
        dv_mps = min(step * step_mps, most_mps)
        total_dv_mps = sum(needs) + platform.reserve_mps + dv_mps
        mass = mass_of(platform, total_dv_mps)
        if step > 0 and mass.propulsion_fraction > model.max_propulsion_fraction:
            break
        development_musd, first_unit_musd = _prices_musd(model.cost, platform, mass)
        launches = np.zeros(len(model.vehicles), np.int64)
        launch_musd = _launch_musd(model, shells, nodes_rad, dv_mps, mass, launches)
        production_musd = units * first_unit_musd
        candidate = Estimate(
            needs,
            dv_mps,
            total_dv_mps,
            mass,
            development_musd,
            production_musd,
            launch_musd,
            development_musd + production_musd + launch_musd,
            launches,
        )
        if step == 0:
            best = candidate
        if candidate.cost_musd < best.cost_musd:
            best = candidate
    return best
