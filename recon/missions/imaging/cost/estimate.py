"""The cost of a whole constellation, with deployment delta-v traded against launches."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from recon.arrays import Floats, Ints, Records
from recon.jit import allocating_kernel, kernel
from recon.missions.imaging.cost.deployment import (
    LAUNCH_CHOICE,
    Cargo,
    LaunchChoice,
    Launchers,
    empty_booking,
    launch_musd,
    ride_dv_mps,
    sorted_nodes,
)
from recon.missions.imaging.cost.launch import SEAT
from recon.missions.imaging.cost.relationships import Cost, production_units, satellite_musd
from recon.missions.imaging.spacecraft.fleet import Fleet
from recon.missions.imaging.spacecraft.sizing import (
    Mass,
    Platform,
    Spacecraft,
    Upkeep,
    mass_of,
    upkeep,
)

_NO_MANIFEST = np.zeros(0, SEAT)


class CostModel(NamedTuple):
    """The job's tables as records. `inflation` turns the relationships' dollars into the job's."""

    spacecraft: Spacecraft
    cost: Cost
    launchers: Launchers
    max_propulsion_fraction: float
    inflation: float = 1.0


class Estimate(NamedTuple):
    """What the satellites of one platform weigh and cost."""

    upkeep: Upkeep
    deployment_dv_mps: float
    total_dv_mps: float
    mass: Mass
    development_cost_musd: float
    # How many first units the production costs: with a learning curve, fewer than the satellites.
    production_units: float
    first_unit_cost_musd: float
    launch_cost_musd: float
    # Development + production + launch, which the deployment minimizes.
    cost_musd: float
    # The two fields of the `Booking` for the chosen deployment.
    launches: Ints
    dedicated_musd: Floats


def shells_by_platform(fleet: Fleet) -> list[list[int]]:
    """Return the shells of each different platform, in the order of their first."""
    groups = defaultdict(list)
    for shell, platform in enumerate(fleet.platforms.tolist()):
        groups[platform].append(shell)
    return list(groups.values())


def estimates(
    model: CostModel, fleet: Fleet, choices: Records | None = None, manifest: Records = _NO_MANIFEST
) -> list[Estimate]:
    """Return an estimate for each different platform. Fill in any rows of `manifest`.

    Each platform is developed, built and launched by itself, so a fleet costs their sum.
    `choices` has each shell's `LaunchChoice`. By default all have dedicated launches.
    """
    if choices is None:
        choices = np.array([LaunchChoice()] * len(fleet.shells), LAUNCH_CHOICE)
    shells, platforms, satellites = fleet
    return [
        _estimate(
            model, platforms[own[0]], shells.take(own), choices.take(own), satellites, manifest
        )
        for own in shells_by_platform(fleet)
    ]


@kernel
def _worst_upkeep(spacecraft: Spacecraft, platform: Platform, shells: Records) -> Upkeep:
    """Return the upkeep of the shell that needs most, as all share one tank size."""
    worst = upkeep(spacecraft, platform, shells[0].radius_km)
    for shell in shells[1:]:
        needs = upkeep(spacecraft, platform, shell.radius_km)
        if sum(needs) > sum(worst):
            worst = needs
    return worst


@kernel
def _prices_musd(model: CostModel, platform: Platform, mass: Mass) -> tuple[float, float]:
    """Return the non-recurring and the first-unit cost, as stated or else by the model."""
    if platform.is_priced and math.isfinite(mass.dry_mass_kg):
        return platform.development_cost_musd, platform.unit_cost_musd
    development_musd, unit_musd = satellite_musd(model.cost, platform.aperture_m, mass.dry_mass_kg)
    return model.inflation * development_musd, model.inflation * unit_musd


@allocating_kernel
def _estimate(
    model: CostModel,
    platform: Platform,
    shells: Records,
    choices: Records,
    satellites: Records,
    manifest: Records,
) -> Estimate:
    """Return the deployment with the least development + production + launch (Legge eq. 3.52).

    More delta-v for deployment makes satellites heavier and launches fewer. It never takes a
    satellite over the propulsion limit, or beyond its tank; one that is over it already is
    launched straight into its orbit.
    """
    needs = _worst_upkeep(model.spacecraft, platform, shells)
    nodes_rad, owners = sorted_nodes(shells, satellites)
    launchers, cargo = (
        model.launchers,
        Cargo(platform, shells, choices, satellites, nodes_rad, owners),
    )
    count, ride_mps, best_mps = 0, 0.0, 0.0
    for index, shell in enumerate(shells):
        count += shell.stop - shell.first
        ride_mps = max(ride_mps, ride_dv_mps(launchers, cargo, index))
    units = count if platform.is_bought else production_units(model.cost, count)
    step_mps, most_mps = (
        launchers.launch.deployment_dv_step_mps,
        launchers.launch.max_deployment_dv_mps,
    )
    for step in range(math.ceil(most_mps / step_mps) + 1):
        dv_mps = min(step * step_mps, most_mps)
        total_dv_mps = sum(needs) + platform.reserve_mps + (ride_mps + dv_mps)
        mass = mass_of(platform, total_dv_mps)
        too_heavy = mass.propulsion_fraction > model.max_propulsion_fraction
        if step > 0 and (total_dv_mps > platform.tank_mps if platform.is_bought else too_heavy):
            break
        development_musd, first_unit_musd = _prices_musd(model, platform, mass)
        booking = empty_booking(launchers, cargo)
        launches_musd = launch_musd(launchers, cargo, dv_mps, mass, booking, manifest[:0])
        candidate = Estimate(
            needs,
            ride_mps + dv_mps,
            total_dv_mps,
            mass,
            development_musd,
            float(units),
            first_unit_musd,
            launches_musd,
            development_musd + units * first_unit_musd + launches_musd,
            booking.flights,
            booking.dedicated_musd,
        )
        if step == 0:
            best = candidate
        if candidate.cost_musd < best.cost_musd:
            best, best_mps = candidate, dv_mps
        # Once all satellites are on rideshares, more delta-v only adds mass.
        if sum(booking.dedicated_musd) == 0:
            break
    if len(manifest):
        launch_musd(
            launchers, cargo, best_mps, best.mass, empty_booking(launchers, cargo), manifest
        )
    return best
