"""Sun-synchronous planes, spread over the daily window (Legge section 6.6.1)."""

import functools
import math

import numpy as np

from recon.files.tables import Row
from recon.missions.imaging.design.patterns import with_nodes_shifted
from recon.missions.imaging.design.space import node_names
from recon.missions.imaging.events.decks import one_event
from recon.missions.imaging.events.timeline import window_hours
from recon.missions.imaging.problem import Imaging
from recon.orbits import patterns
from recon.orbits.bodies import EARTH
from recon.orbits.secular import sun_synchronous_inclination_rad
from recon.orbits.shells import Shell
from recon.search.variables import Design


class SunSynchronous(Imaging):
    """The altitude fixes the inclination, and the window fixes the nodes."""

    def names(self, row: Row | None = None) -> list[str]:
        return [
            "altitude_km",
            "planes",
            "satellites_per_plane",
            *node_names(self.job, row),
            *self.hardware_names(),
            *self.launch_names(),
        ]

    @functools.cached_property
    def _window_hours(self) -> tuple[float, float]:
        """The earliest start and the latest end of any class's window."""
        hours = [window_hours(one_event(kind, 0.0, 0.0, 0.0)[0]) for kind in self.job.events.kinds]
        return float(np.min(hours)), float(np.max(hours))

    def shells(self, design: Design) -> list[Shell]:
        radius_km = EARTH.radius_km + design["altitude_km"]
        local_hours = np.linspace(*self._window_hours, design["planes"] + 2)[1:-1]
        footprint_rad = self.footprint_rad(radius_km, design)
        spacing_rad = touching_swaths_rad(radius_km, footprint_rad)
        angles = patterns.sun_synchronous(local_hours, design["satellites_per_plane"], spacing_rad)
        # On a rideshare, the first plane has the flight's local time.
        ride = self.space.hardware.rideshare(design)
        from_rad = ride.raan_rad - angles[0][0] if ride and ride.raan_rad is not None else 0.0
        inclination_rad = sun_synchronous_inclination_rad(radius_km)
        return [Shell(radius_km, inclination_rad, *with_nodes_shifted(angles, design, from_rad))]


def touching_swaths_rad(radius_km: float, footprint_rad: float) -> float:
    """Return the spacing in a plane at which swaths touch at the equator (Legge eq. 6.9).

    The Earth must turn by one swath between two satellites: spacing = 2 λ n / ω.
    """
    return 2 * footprint_rad * math.sqrt(EARTH.mu_km3_s2 / radius_km**3) / EARTH.rotation_rad_s


ARCHITECTURE = SunSynchronous
