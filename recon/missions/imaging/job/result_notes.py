"""Remarks on a stored imaging job and on its scored designs. It is quick to import."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from recon.engine.readout import architecture_name
from recon.missions import architecture_homes
from recon.missions.imaging.money import THESIS_YEAR
from recon.missions.imaging.shipped import corrected_inclinations_deg

ILLUSTRATIVE = "Costs rest on illustrative defaults"
_GAINS, _ROUNDING = ("performance", "images_per_day"), 1e-9


def is_imaging(job: Mapping[str, Any]) -> bool:
    """Return whether a resolved job is this mission's."""
    return architecture_homes().get(architecture_name(job)) == "recon.missions.imaging"


def sees_nothing(row: Mapping[str, Any], baseline: Mapping[str, Any] | None = None) -> bool:
    """Return whether a design is on a front only because nothing is cheaper.

    Beside a fleet, that is one which adds nothing to the fleet's own figures.
    """
    if baseline:
        return all(row[name] <= baseline[name] + _ROUNDING for name in _GAINS)
    return row.get("performance") == 0 and not row.get("images_per_day")


def fleet_assumptions(job: Mapping[str, Any]) -> str:
    """Say what a resolved job takes its existing fleet to do; nothing if it has none."""
    if not (fleet := job.get("fleet", {})).get("elements"):
        return ""
    count, years = len(fleet["elements"]), job["spacecraft"]["lifetime_years"]
    phases = {
        "held": "each holds its slot. Elements do not predict phases that far; "
        'fleet.phases = "drawn" draws them anew for each deck',
        "drawn": "its place along its orbit is drawn anew for each deck",
    }[fleet["phases"]]
    when = f"from {fleet['start'][:10]}"
    if job["events"].get("replay"):
        when = f"of the replay, from {job['events']['replay_start']}"
    source = Path(fleet["file"]).name if fleet["file"] else "the job"
    lasting = "until drag would bring it down" if fleet["decay"] else "throughout"
    if any(table.get("end_of_service_date") for table in (fleet, *fleet["groups"])):
        lasting = f"until its stated end of service or, without one, {lasting}"
    motion = f"Each keeps its height and works {lasting}, and {phases}."
    if job["events"].get("replay"):
        away = "holds its slot" if fleet["phases"] == "held" else "has one drawn for each deck"
        motion = (
            f"Each works {lasting}. Near the epochs of its elements it flies its real orbit; at "
            f"other times its phase is not real, and it {away}."
        )
    return (
        f"The fleet is {count} satellite{'s' * (count != 1)} of {source}, "
        f"flown for {years:g} year{'s' * (years != 1)} {when}. {motion}"
    )


def row_warnings(job: Mapping[str, Any], rows: Sequence[Mapping[str, Any]]) -> list[str]:
    """Point out rows that claim too much: more than the ideal, or a launch that is impossible."""
    return [*_above_ideal(job, rows), *_impossible_launches(job, rows)]


def _impossible_launches(job: Mapping[str, Any], rows: Sequence[Mapping[str, Any]]) -> list[str]:
    vehicles = job.get("launch", {}).get("vehicles", ())
    return [
        f"This run let {name} launch below {lowest_deg:g}° of inclination, which it cannot, so "
        "such designs may cost more than is shown. `recon evaluate` on the run prices them again."
        for name, lowest_deg in corrected_inclinations_deg(vehicles).items()
        if any(
            name in row.get("launch_vehicles", "") and row.get(column, math.inf) < lowest_deg
            for row in rows
            for column in ("inclination_deg", "layer2_inclination_deg")
        )
    ]


def _above_ideal(job: Mapping[str, Any], rows: Sequence[Mapping[str, Any]]) -> list[str]:
    if job["observation"]["illumination"] != "solar_elevation":
        return []
    if (highest := max((row["performance"] for row in rows), default=0)) <= 1:
        return []
    return [
        f"Performance exceeds 1, and reaches {highest:.4g}. With observation.illumination = "
        '"solar_elevation", the ideal is one image at each events.revisit_hours around noon, and '
        "more images in bright hours can beat it. Compare designs, and do not read it as a share."
    ]


def dollar_year_of(job: Mapping[str, Any]) -> int:
    """Return the fiscal year of a resolved job's costs."""
    return job.get("cost", {}).get("dollar_year") or THESIS_YEAR


def offers_in(job: Mapping[str, Any]) -> list[Mapping[str, Any]]:
    """Return the platforms, vehicles and rideshares that a resolved job can buy."""
    launch = {} if architecture_name(job) == "rapid_launch" else job.get("launch", {})
    return [*job.get("platforms", ()), *launch.get("vehicles", ()), *launch.get("rideshares", ())]


def illustrative_costs(job: Mapping[str, Any]) -> str:
    """Name what a resolved job's costs rest on that is neither a quote nor confirmed."""
    by_part: dict[str, list[str]] = {}
    for offer in offers_in(job):
        by_part.setdefault(offer.get("illustrative", ""), []).append(offer["name"])
    parts = [f"{', '.join(names)} ({part})" for part, names in by_part.items() if part]
    if job.get("observation", {}).get("sensor") == "radar" and not job.get("platforms"):
        # Slow to import, and seldom needed.
        from recon.missions.imaging.spacecraft.sensors import RadarSatellite

        usual = RadarSatellite().model_dump(exclude={"dollar_year"})
        names = [f"radar.{name}" for name in usual if job["radar"][name] == usual[name]]
        parts += [", ".join(names)] * bool(names)
    text = f"{ILLUSTRATIVE}, which are no quote: {'; '.join(parts)}."
    return text * bool(parts)
