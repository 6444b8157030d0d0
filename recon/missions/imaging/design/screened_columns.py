"""The columns of a result that need no deck: size, masses, delta-v, costs and launches."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

from recon.arrays import Records
from recon.missions.imaging.cost.bill import CostCategory, cost_columns, peak_year_musd
from recon.missions.imaging.design.hardware import PlannedShell
from recon.missions.imaging.design.imagery import IMAGES_BOUGHT
from recon.missions.imaging.design.pricer import FleetPricer, PricedFleet
from recon.missions.imaging.design.service import flight_counts, service_starts_s
from recon.missions.imaging.job.layers import LAUNCH_PLAN
from recon.missions.imaging.job.objectives import PEAK_YEAR, named_columns
from recon.missions.imaging.job.schema import ImagingJob
from recon.missions.imaging.money import THESIS_YEAR
from recon.missions.imaging.spacecraft.sizing import Mass, Upkeep
from recon.orbits.bodies import DAY_S, EARTH, YEAR_S
from recon.report import words

_UPFRONT = (CostCategory.DEVELOPMENT, CostCategory.PRODUCTION, CostCategory.LAUNCH)


def screened_columns(
    pricer: FleetPricer, shells: Sequence[PlannedShell], priced: PricedFleet, providers: list[str]
) -> dict[str, Any]:
    """Return the columns of a design with some providers, before it has bought any image.

    The altitude, masses and delta-v are those of its first shell.
    """
    job, launch, costs = pricer.job, pricer.launch, cost_columns(priced.bill)
    is_plan = bool(shells[0].launch) if shells else job.constellation.pattern == LAUNCH_PLAN
    columns = _hardware_columns(pricer, shells, priced, costs) if shells else _no_hardware(job)
    # This appends the costs of operations and replacements, if the job has any.
    columns |= costs
    if is_plan or job.cost.build_years or PEAK_YEAR in named_columns(job):
        columns[PEAK_YEAR] = peak_year_musd(priced.bill)
    if job.cost.dollar_year or job.has_later_prices:
        columns["dollar_year"] = job.cost.dollar_year or THESIS_YEAR
    if spares := job.reliability.spares_by_layer:
        columns["spares"] = spares * len(shells)
    if launch.rideshares or is_plan:
        last_s = float(service_starts_s(launch, shells, priced).max()) if shells else 0.0
        columns["last_arrival_days"] = max(last_s, 0.0) / DAY_S
    if job.constraints.max_disposal_years:
        columns["disposal_years"] = priced.disposal_s / YEAR_S
    if job.providers:
        columns |= {CostCategory.IMAGERY.value: costs.get(CostCategory.IMAGERY, 0.0)}
        columns[IMAGES_BOUGHT] = 0.0
    if job.platforms or launch.rideshares or is_plan or job.providers:
        parts = [
            _shell_text(pricer, shell, priced.manifest[start:stop], estimate.launch_cost_musd)
            for shell, (*_, start, stop), estimate in zip(
                shells, priced.bought.shells.tolist(), priced.estimates_by_shell(), strict=True
            )
        ]
        sellers = [f"images from {words.listing(providers)}"] if providers else []
        columns["description"] = "; ".join([*parts, *sellers])
    return columns


def _hardware_columns(
    pricer: FleetPricer,
    shells: Sequence[PlannedShell],
    priced: PricedFleet,
    costs: dict[str, float],
) -> dict[str, Any]:
    launch, first = pricer.launch, priced.estimates[0]
    hardware_musd = costs[CostCategory.DEVELOPMENT] + costs[CostCategory.PRODUCTION]
    flights = flight_counts(launch, shells, priced)
    booked = zip([*launch.vehicles, *launch.rideshares], flights, strict=True)
    return {
        "satellites": len(priced.working.satellites),
        "global_altitude_km": float(shells[0].orbits.radius_km) - EARTH.radius_km,
        "cost_musd": costs["cost_musd"],
        **first.mass._asdict(),
        **first.upkeep._asdict(),
        "deployment_dv_mps": first.deployment_dv_mps,
        "total_dv_mps": first.total_dv_mps,
        **{category.value: costs[category] for category in _UPFRONT},
        "cost_per_satellite_musd": hardware_musd / len(priced.bought.satellites),
        "launches": sum(flights),
        "launch_vehicles": " + ".join(f"{n} {vehicle.name}" for vehicle, n in booked if n),
    }


def _no_hardware(job: ImagingJob) -> dict[str, Any]:
    """Return the same columns for a design that owns nothing."""
    zeros = ["cost_musd", *Mass._fields, *Upkeep._fields, "deployment_dv_mps", "total_dv_mps"]
    zeros += [*(category.value for category in _UPFRONT), "cost_per_satellite_musd"]
    later = [CostCategory.OPERATIONS.value] * job.cost.has_operations
    later += [CostCategory.REPLACEMENT.value] * (job.reliability.replacement == "relaunch")
    columns = {"satellites": 0, "global_altitude_km": math.nan, **dict.fromkeys(zeros, 0.0)}
    return columns | {"launches": 0, "launch_vehicles": ""} | dict.fromkeys(later, 0.0)


def _shell_text(
    pricer: FleetPricer, shell: PlannedShell, seats: Records, launch_musd: float
) -> str:
    """Return a text such as `8 microsat, 4 on the Transporter rideshare and 4 on 2 Electron`."""
    launch, spares = pricer.launch, pricer.job.reliability.spares_by_layer
    what = f"{len(seats) - spares} {shell.platform_name or 'satellites'}"
    if spares:
        what += f" and {words.count(spares, 'spare')}"
    if not math.isfinite(launch_musd):
        return f"{what}, which nothing launches"
    vehicles, parts = [*launch.vehicles, *launch.rideshares], []
    riders = Counter(sorted(seats["vehicle"].tolist(), reverse=True))
    for vehicle, count in riders.items():
        flights = len(set(seats["launch"][seats["vehicle"] == vehicle].tolist()))
        way = f"{flights} {vehicles[vehicle].name}"
        if vehicle >= len(launch.vehicles):
            way = f"the {vehicles[vehicle].name} rideshare"
        parts.append(f"{count} on {way}" if len(riders) > 1 else f"on {way}")
    when = f" on {shell.launch.date}" if shell.launch and shell.launch.date else ""
    return f"{what}{',' * (len(riders) > 1)} {words.listing(parts)}{when}"
