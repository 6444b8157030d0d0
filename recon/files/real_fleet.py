"""The satellites of a TLE or OMM file, and which of them can be propagated to a date."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from recon.files.satellite_choice import NamePatterns, choose
from recon.files.satellites import History, label_of, leave_out, read_satellites, warn_if_stale
from recon.orbits.bodies import DAY_S
from recon.orbits.element_sets import ElementSet, UnusableOrbit, require_propagatable
from recon.orbits.ephemerides import Sgp4Ephemeris

Result = TypeVar("Result")


class RealFleet:
    """Satellites that each have a history of element sets."""

    def __init__(self, origin: str, histories: list[History]) -> None:
        self.origin = origin
        self.satellites = [Sgp4Ephemeris(history) for history in histories]
        self.newest_epoch_s = max(history[-1].epoch_s for history in histories)

    @classmethod
    def read(cls, path: Path) -> "RealFleet | None":
        """Return the fleet of a TLE or OMM file, or None if it is neither."""
        histories = read_satellites(path)
        return cls(str(path), histories) if histories else None

    def chosen(self, select: NamePatterns, exclude: NamePatterns) -> "RealFleet":
        """Return those that are selected and not excluded."""
        indices = choose([one.history[-1] for one in self.satellites], select, exclude)
        return RealFleet(self.origin, [list(self.satellites[index].history) for index in indices])

    def without_drag(self, makes_up_drag: Callable[[ElementSet], bool]) -> "RealFleet":
        """Return the fleet without the drag terms of the sets that a function picks."""
        histories = [
            [one._replace(bstar=0.0) if makes_up_drag(one) else one for one in satellite.history]
            for satellite in self.satellites
        ]
        return RealFleet(self.origin, histories)

    def each(
        self, work: Callable[[Sgp4Ephemeris], Result], window_s: tuple[float, float]
    ) -> list[Result]:
        """Apply `work` to each satellite that can be propagated, and return the results.

        Warn of the satellites that are left out, and of those whose elements are stale.
        """
        results, causes, ages_days = [], [], []
        for satellite in self.satellites:
            label = label_of(satellite.history[-1])
            try:
                require_propagatable(satellite.nearest(window_s[0]), window_s[0])
                results.append(work(satellite))
                ages_days.append((satellite.greatest_age_s(*window_s) / DAY_S, label))
            except UnusableOrbit as error:
                causes.append(f"{label}: {error}")
        leave_out(self.origin, causes, len(results))
        warn_if_stale(self.origin, ages_days)
        return results
