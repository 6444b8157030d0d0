"""A design in the form that the simulator takes."""

from typing import NamedTuple

from recon.missions.imaging.manoeuvres.routes import Routes
from recon.missions.imaging.spacecraft.fleet import Fleet


class System(NamedTuple):
    """A fleet, its routes to the repeat tracks, and the initial weight α₀ on saving propellant."""

    fleet: Fleet
    routes: Routes
    decision_weight: float
