"""`recon repeat-track`."""

import math
from typing import Annotated

import typer

from recon.cli.output import note, print_table
from recon.errors import InputError

# Below this, drag brings a satellite down within weeks.
_LOWEST_FLYABLE_KM = 300.0


def repeat_track(
    semi_major_axis_km: Annotated[float, typer.Option(help="Radius of the circular orbit.")],
    inclination_deg: Annotated[float, typer.Option(help="Inclination, from 0 to 180.")],
    max_days: Annotated[int, typer.Option(help="Longest cycle, in nodal days.")] = 10,
) -> None:
    """Print the repeat track that is most like an orbit's own ground track."""
    from recon.orbits import tracks
    from recon.orbits.bodies import EARTH
    from recon.visibility.repeat_cycles import (
        MAX_RADIUS_KM,
        MAX_REPEAT_DAYS,
        cycles_above_ground,
        mean_separation_rad,
        nearest_cycle,
    )

    if 0 < semi_major_axis_km <= EARTH.radius_km:
        raise InputError(
            f"--semi-major-axis-km {semi_major_axis_km:g} is inside the Earth; is it an altitude?"
        )
    _check_in_range("semi_major_axis_km", semi_major_axis_km, EARTH.radius_km, MAX_RADIUS_KM)
    _check_in_range("inclination_deg", inclination_deg, 0, 180)
    _check_in_range("max_days", max_days, 1, MAX_REPEAT_DAYS)

    inclination_rad = math.radians(inclination_deg)
    possible = cycles_above_ground(inclination_rad, max_days)
    cycle = nearest_cycle(semi_major_axis_km, inclination_rad, possible)
    track = tracks.repeating_track(cycle, inclination_rad, 0.0)
    altitude_km = track.radius_km - EARTH.radius_km
    row = {
        "repeat_orbits": cycle.orbits,
        "repeat_days": cycle.days,
        "semi_major_axis_km": track.radius_km,
        "altitude_km": altitude_km,
        "inclination_deg": inclination_deg,
        "mean_separation_deg": math.degrees(mean_separation_rad(track, semi_major_axis_km)),
    }
    print_table([row])
    if altitude_km < _LOWEST_FLYABLE_KM:
        note(
            f"Warning: at {altitude_km:.0f} km this orbit is too low to fly. Below "
            f"{_LOWEST_FLYABLE_KM:.0f} km, drag soon brings down a satellite that does not thrust."
        )


def _check_in_range(name: str, value: float, low: float, high: float) -> None:
    from recon.settings import out_of_range

    if math.isnan(value):
        raise InputError(f"{name} is not a number")
    if not low <= value <= high:
        raise InputError(out_of_range(name, value, low if value < low else high))
