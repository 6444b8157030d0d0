"""What an architecture tells of its orbits, so that they can be listed, exported and watched."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

from recon.orbits.bodies import EARTH, Body
from recon.orbits.element_sets import ElementSet
from recon.orbits.shells import Shell


class Occasion(NamedTuple):
    """When and where satellites are wanted, for designs whose orbits depend on that."""

    time_days: float
    latitude_deg: float
    longitude_deg: float


class NoFixedOrbits(ValueError):
    """A design has no orbits without an occasion. The message says how to give one."""


class Listing(NamedTuple):
    """A shell, and what a list of its satellites says of them beside their orbits."""

    shell: Shell
    columns: Mapping[str, Any] = MappingProxyType({})
    # Follows the name of each satellite.
    suffix: str = ""
    # What to mind when they are put on the calendar.
    caveat: str = ""
    # The midnight that is its time zero, if its design has dates. Others begin on any day.
    zero_utc_s: float | None = None


class Companions(NamedTuple):
    """Real satellites beside which designs fly, and the date against which those are placed."""

    element_sets: list[ElementSet]
    start_s: float


class Orbiting(ABC):
    """Gives an architecture `recon elements`, `recon passes` and `recon export`."""

    body_name = "earth"
    body: Body = EARTH

    @abstractmethod
    def shells(self, design: dict[str, Any]) -> list[Shell]:
        """Return a design's satellites."""

    def listings(self, design: dict[str, Any], occasion: Occasion | None) -> list[Listing]:
        """Return a design's shells, each with what a list of its satellites says of them."""
        return [Listing(shell) for shell in self.shells(design)]

    def companions(self) -> Companions | None:
        """Return the job's existing fleet, if it has one."""
        return None
