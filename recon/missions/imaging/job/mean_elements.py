"""Real satellites as the circular orbits that a lifetime flies."""

import statistics

from recon.errors import InputError, warn
from recon.files.real_fleet import RealFleet
from recon.files.satellites import label_of, leave_out
from recon.missions.imaging.simulation.real_trajectories import fits_circular_orbit
from recon.missions.imaging.spacecraft.fleet import MAX_SATELLITES
from recon.orbits.bodies import EARTH
from recon.orbits.element_sets import (
    CircularState,
    ElementSet,
    UnusableOrbit,
    circular_state_of,
    drag_lead_s,
    require_propagatable,
)
from recon.visibility.passes import MAX_ALTITUDE_KM

# A low orbit then leaves its state by 70 km in height and by 18 s along the track.
MAX_ECCENTRICITY = 0.01
# About the length of a pass under a high mask.
_NOTABLE_LEAD_S = 60


def circular_states_of(
    fleet: RealFleet, utc_s: float, duration_s: float = 0.0
) -> list[tuple[ElementSet, CircularState]]:
    """Return the satellites that Recon's circular model can fly for some time from a date."""
    _check_satellite_count(fleet)
    states = fleet.each(
        lambda one: _checked_circular_state(one.nearest(utc_s), utc_s, duration_s), (utc_s,) * 2
    )
    leads_s = [abs(drag_lead_s(elements, utc_s, duration_s)) for elements, _ in states]
    if max(leads_s) > _NOTABLE_LEAD_S:
        warn(
            "the plans assume that each satellite makes up its drag from the first burn on. "
            f"If not, the median one is {statistics.median(leads_s) / 60:.1f} minutes off by "
            f"the end of the event, and the worst {max(leads_s) / 60:.1f}."
        )
    return states


def histories_for_replay(
    fleet: RealFleet, start_s: float, replay_s: tuple[float, float]
) -> list[list[ElementSet]]:
    """Return each satellite's set that is nearest to a start, and then the others of a replay.

    A satellite need only be in orbit at its own epochs, since it serves the events near those.
    """
    _check_satellite_count(fleet)
    histories, causes = [], []
    for satellite in fleet.satellites:
        first_s, last_s = (satellite.nearest(utc_s).epoch_s for utc_s in replay_s)
        needed = {satellite.nearest(start_s)}
        needed |= {one for one in satellite.history if first_s <= one.epoch_s <= last_s}
        usable = []
        for elements in sorted(needed, key=lambda one: (abs(one.epoch_s - start_s), one.epoch_s)):
            try:
                usable.append(_checked_circular_state(elements, elements.epoch_s, 0.0)[0])
            except UnusableOrbit as error:
                cause = f"{label_of(elements)}: {error}"
        if usable:
            histories.append(usable)
        else:
            causes.append(cause)
    leave_out(fleet.origin, causes, len(histories))
    return histories


def _check_satellite_count(fleet: RealFleet) -> None:
    if (count := len(fleet.satellites)) > MAX_SATELLITES:
        raise InputError(
            f"{fleet.origin}: {count} satellites are above the limit of {MAX_SATELLITES}"
        )


def _checked_circular_state(
    elements: ElementSet, utc_s: float, duration_s: float
) -> tuple[ElementSet, CircularState]:
    if elements.eccentricity > MAX_ECCENTRICITY:
        raise UnusableOrbit(
            f"its eccentricity of {elements.eccentricity:g} is above the circular model's limit "
            f"of {MAX_ECCENTRICITY}"
        )
    state = circular_state_of(elements, utc_s)
    if (altitude_km := state.orbit.radius_km - EARTH.radius_km) > MAX_ALTITUDE_KM:
        raise UnusableOrbit(
            f"its altitude of {altitude_km:.0f} km is above the model's limit of "
            f"{MAX_ALTITUDE_KM:.0f} km"
        )
    require_propagatable(elements, utc_s + duration_s)
    if not fits_circular_orbit(elements, utc_s):
        raise UnusableOrbit("its elements give out, as SGP4 cannot follow so large a drag term")
    return elements, state
