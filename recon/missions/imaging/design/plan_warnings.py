"""Warnings on given launch plans that are not flown as their table says."""

import math
from collections.abc import Iterator, Sequence

from recon.missions.imaging.design.hardware import PlannedShell
from recon.missions.imaging.design.pricer import FleetPricer
from recon.missions.imaging.design.service import ridden_flights, service_starts_s
from recon.orbits.bodies import YEAR_S
from recon.report import words


def plan_warnings(pricer: FleetPricer, shells: Sequence[PlannedShell]) -> Iterator[str]:
    """Point out each launch that its rideshare cannot carry, or that is too late to serve."""
    priced = pricer.price(shells)
    ridden = ridden_flights(pricer.launch, shells, priced)
    starts_s = service_starts_s(pricer.launch, shells, priced)
    spans, estimates = priced.bought.shells.tolist(), priced.estimates_by_shell()
    for index, shell in enumerate(shells):
        wet_kg, (*_, first, stop) = estimates[index].mass.wet_mass_kg, spans[index]
        if (ride := shell.rideshare) and index not in ridden and math.isfinite(wet_kg):
            hours = words.listing([f"{hour:g}" for hour in ride.flown_hours], len(ride.flown_hours))
            origin = f"from its node at {hours} h" if hours else "from its orbit"
            cause = f"cannot reach their plane {origin} within launch.max_transfer_days"
            if wet_kg > ride.max_mass_kg:
                cause = f"weigh {wet_kg:.0f} kg, above its max_mass_kg"
            yield (
                f"launch {index + 1} is priced on dedicated vehicles and not on {ride.name}, as "
                f"its satellites {cause}"
            )
        if starts_s[first:stop].min() >= pricer.job.spacecraft.lifetime_years * YEAR_S:
            yield (
                f"launch {index + 1} never serves: the life ends before its commissioning and its "
                "transfer do"
            )
