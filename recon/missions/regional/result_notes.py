"""What the row of a regional design says beside its figures. It is quick to import."""

from collections.abc import Mapping
from typing import Any

from recon.orbits.belts import radiation_belt_warning
from recon.orbits.bodies import EARTH


def orbit_remarks(row: Mapping[str, Any]) -> list[str]:
    """Note a radiation belt, and other orbits that need as few satellites."""
    remarks = [radiation_belt_warning(row["semi_major_axis_km"] - EARTH.radius_km)]
    if row.get("alternatives"):
        remarks.append(
            f"As few satellites do on orbits that are harder to launch to: {row['alternatives']}."
        )
    return list(filter(None, remarks))
