"""What `recon front` says of an imaging run beside its table. It is quick to import."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from recon.missions.imaging.job.front_tables import FrontTables
from recon.missions.imaging.job.layers import layers_of, owns_nothing
from recon.missions.imaging.shipped import corrected_inclinations_deg

if TYPE_CHECKING:
    from recon.missions.imaging.job.schema import ImagingJob

_GAINS, _ROUNDING = ("performance", "images_per_day", "survey_fraction"), 1e-9


def sees_nothing(row: Mapping[str, Any], baseline: Mapping[str, Any] | None = None) -> bool:
    """Return whether a design is on a front only because nothing is cheaper.

    Beside a fleet, that is one which adds nothing to the fleet's own figures.
    """
    if baseline:
        return all(row[name] <= baseline[name] + _ROUNDING for name in _GAINS if name in row)
    return row.get("performance") == 0 and not any(map(row.get, _GAINS))


def fleet_assumptions(job: "ImagingJob | FrontTables") -> str:
    """Say what a job takes its existing fleet to do; nothing if it has none."""
    fleet = job.fleet
    if not fleet.elements:
        return ""
    count, years = len(fleet.elements), job.spacecraft.lifetime_years
    phases = {
        "held": "each holds its slot. Elements do not predict phases that far; "
        'fleet.phases = "drawn" draws them anew for each deck',
        "drawn": "its place along its orbit is drawn anew for each deck",
    }[fleet.phases]
    when = f"from {str(fleet.start)[:10]}"
    if job.events.replay:
        when = f"of the replay, from {job.events.replay_start}"
    source = Path(fleet.file).name if fleet.file else "the job"
    lasting = "until drag would bring it down" if fleet.decay else "throughout"
    if fleet.end_of_service_date or any(group.end_of_service_date for group in fleet.groups):
        lasting = f"until its stated end of service or, without one, {lasting}"
    motion = f"Each keeps its height and works {lasting}, and {phases}."
    if job.events.replay:
        away = "holds its slot" if fleet.phases == "held" else "has one drawn for each deck"
        motion = (
            f"Each works {lasting}. Near the epochs of its elements it flies its real orbit; at "
            f"other times its phase is not real, and it {away}."
        )
    return (
        f"The fleet is {count} satellite{'s' * (count != 1)} of {source}, "
        f"flown for {years:g} year{'s' * (years != 1)} {when}. {motion}"
    )


def row_warnings(job: "ImagingJob | FrontTables", rows: Sequence[Mapping[str, Any]]) -> list[str]:
    """Point out rows that claim more than the ideal or an impossible launch, or get no image."""
    found = [*_above_ideal_warnings(job, rows), *_impossible_launch_warnings(job, rows)]
    if any(owns_nothing(row) and row.get("images_bought") == 0 for row in rows):
        found.append(
            "A design that owns nothing buys no image either. Its providers' images are too late, "
            "too coarse or of the wrong sensor for the events, or a fleet has them as soon."
        )
    return found


def _impossible_launch_warnings(
    job: "ImagingJob | FrontTables", rows: Sequence[Mapping[str, Any]]
) -> list[str]:
    vehicles = [dict(vehicle) for vehicle in job.launch.vehicles]
    return [
        f"This run let {name} launch below {lowest_deg:g}° of inclination, which it cannot, so "
        "such designs may cost more than is shown. `recon evaluate` on the run prices them again."
        for name, lowest_deg in corrected_inclinations_deg(vehicles).items()
        if any(
            name in row.get("launch_vehicles", "")
            and layer.get("inclination_deg", math.inf) < lowest_deg
            for row in rows
            for layer in layers_of(row)
        )
    ]


def _above_ideal_warnings(
    job: "ImagingJob | FrontTables", rows: Sequence[Mapping[str, Any]]
) -> list[str]:
    if job.observation.illumination != "solar_elevation":
        return []
    if (highest := max((row["performance"] for row in rows), default=0)) <= 1:
        return []
    return [
        f"Performance exceeds 1, and reaches {highest:.4g}. With observation.illumination = "
        '"solar_elevation", the ideal is one image at each events.revisit_hours around noon, and '
        "more images in bright hours can beat it. Compare designs, and do not read it as a share."
    ]
