"""What the rows of imaging designs say at a glance. It is quick to import."""

from collections.abc import Mapping, Sequence
from typing import Any

from recon.engine.readout import architecture_name
from recon.missions import architecture_homes

# What a narrow screen shows beside the objectives and the requirements, the first most surely.
AT_A_GLANCE = (
    "satellites",
    "performance",
    "cost_musd",
    "first_image_hours",
    "images_per_day",
    "global_altitude_km",
    "inclination_deg",
    "aperture_m",
    "planes",
)


def is_imaging(job: Mapping[str, Any]) -> bool:
    """Return whether a resolved job is this mission's."""
    return architecture_homes().get(architecture_name(job)) == __package__


def sees_nothing(row: Mapping[str, Any]) -> bool:
    """Return whether a design is on a front only because nothing is cheaper."""
    return row.get("performance") == 0 and not row.get("images_per_day")


def excess_remarks(job: Mapping[str, Any], rows: Sequence[Mapping[str, Any]]) -> list[str]:
    """Say so if weighing by sunlight has let designs beat the ideal."""
    if not is_imaging(job) or job["observation"]["illumination"] != "solar_elevation":
        return []
    if (highest := max((row["performance"] for row in rows), default=0)) <= 1:
        return []
    return [
        f"Performance exceeds 1, and reaches {highest:.4g}. With observation.illumination = "
        '"solar_elevation", the ideal is one image at each events.revisit_hours around noon, and '
        "more images in bright hours can beat it. Compare designs, and do not read it as a share."
    ]
