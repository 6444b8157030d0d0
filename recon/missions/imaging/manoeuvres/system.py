"""A design in the form that a lifetime flies."""

from typing import NamedTuple

from recon.missions.imaging.manoeuvres.routes import Routes
from recon.missions.imaging.spacecraft.fleet import Fleet


class System(NamedTuple):
    """A fleet, its ways onto repeat tracks, and its first weight on saving propellant."""

    fleet: Fleet
    routes: Routes
    decision_weight: float
