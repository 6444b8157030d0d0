"""The satellites of a TLE or OMM file, and which of them a model can fly on a date."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from recon.errors import warn
from recon.files.satellite_choice import NamePatterns, choose
from recon.files.satellites import History, label_of, leave_out, read_satellites
from recon.orbits.bodies import DAY_S
from recon.orbits.element_sets import (
    ElementSet,
    UnusableOrbit,
    last_flying_s,
    require_flying,
)
from recon.orbits.ephemerides import Sgp4Ephemeris
from recon.orbits.utc import utc_text

Result = TypeVar("Result")

STALE_DAYS = 7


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
        places = choose([one.history[-1] for one in self.satellites], select, exclude)
        return RealFleet(self.origin, [list(self.satellites[place].history) for place in places])

    def without_drag(self, makes_up_drag: Callable[[ElementSet], bool]) -> "RealFleet":
        """Return the fleet without the drag terms of the sets that a function picks."""
        histories = [
            [one._replace(bstar=0.0) if makes_up_drag(one) else one for one in satellite.history]
            for satellite in self.satellites
        ]
        return RealFleet(self.origin, histories)

    def each_while_flying(
        self,
        work: Callable[[Sgp4Ephemeris, tuple[float, float]], Result],
        window_s: tuple[float, float],
        margin_s: Callable[[Sgp4Ephemeris], float] = lambda satellite: 0.0,
    ) -> list[Result]:
        """Do as `each`, but give the work the part of a widened window that the orbit lasts."""
        (start_s, end_s), decays = window_s, []

        def within_life(satellite: Sgp4Ephemeris) -> Result:
            first_s, last_s = (
                last_flying_s(satellite.nearest(utc_s), utc_s)
                for utc_s in (start_s - margin_s(satellite), end_s + margin_s(satellite))
            )
            if last_s < end_s:
                decays.append(f"\n  {label_of(satellite.history[-1])}: {utc_text(last_s)[:10]}")
            return work(satellite, (first_s, last_s))

        results = self.each(within_life, window_s)
        if decays:
            warn(f"{self.origin}: these decay, and have no passes from then on.{''.join(decays)}")
        return results

    def each(
        self, work: Callable[[Sgp4Ephemeris], Result], window_s: tuple[float, float]
    ) -> list[Result]:
        """Return some work's result for each satellite. Name those that fail, and stale ones."""
        results, causes, ages_days = [], [], []
        for satellite in self.satellites:
            label = label_of(satellite.history[-1])
            try:
                require_flying(satellite.nearest(window_s[0]), window_s[0])
                results.append(work(satellite))
                ages_days.append((satellite.greatest_age_s(*window_s) / DAY_S, label))
            except UnusableOrbit as error:
                causes.append(f"{label}: {error}")
        leave_out(self.origin, causes, len(results))
        if stale := [age for age in ages_days if age[0] > STALE_DAYS]:
            age_days, label = max(stale)
            warn(
                f"{self.origin}: {len(stale)} of {len(results)} satellites are flown more than "
                f"{STALE_DAYS} days from their epochs, and {label} {age_days:.1f} days. Drag and "
                "manoeuvres can put a low satellite minutes off by then; use fresher elements."
            )
        return results
