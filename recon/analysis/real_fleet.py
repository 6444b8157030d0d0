"""The satellites of a TLE or OMM file, and which of them a model can fly on a date."""

import statistics
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from recon.errors import InputError, warn
from recon.files.satellites import History, label_of, leave_out, read_satellites
from recon.orbits.bodies import DAY_S, EARTH
from recon.orbits.element_sets import (
    Circle,
    ElementSet,
    UnusableOrbit,
    circle_of,
    drag_lead_s,
    require_flying,
)
from recon.orbits.ephemerides import Sgp4Ephemeris
from recon.orbits.passes import MAX_ALTITUDE_KM
from recon.problems.imaging.job import MAX_SATELLITES

Result = TypeVar("Result")

STALE_DAYS = 7
# A low orbit then leaves its circle by 70 km in height and by 18 s along the track.
MAX_ECCENTRICITY = 0.01
# About the length of a pass under a high mask.
_NOTABLE_LEAD_S = 60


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

    def circles(self, utc_s: float, duration_s: float) -> list[tuple[ElementSet, Circle]]:
        """Return the satellites that Recon's circular model can fly from a time on."""
        if (count := len(self.satellites)) > MAX_SATELLITES:
            raise InputError(
                f"{self.origin}: {count} satellites are above the limit of {MAX_SATELLITES}"
            )
        circles = self.each(
            lambda one: _circular(one.nearest(utc_s), utc_s, duration_s), (utc_s,) * 2
        )
        leads_s = [abs(drag_lead_s(elements, utc_s, duration_s)) for elements, _ in circles]
        if max(leads_s) > _NOTABLE_LEAD_S:
            warn(
                "the plans assume that each satellite makes up its drag from the first burn on. "
                f"If not, the median one is {statistics.median(leads_s) / 60:.1f} minutes off by "
                f"the end of the event, and the worst {max(leads_s) / 60:.1f}."
            )
        return circles


def _circular(elements: ElementSet, utc_s: float, duration_s: float) -> tuple[ElementSet, Circle]:
    if elements.eccentricity > MAX_ECCENTRICITY:
        raise UnusableOrbit(
            f"its eccentricity of {elements.eccentricity:g} is above the circular model's limit "
            f"of {MAX_ECCENTRICITY}"
        )
    circle = circle_of(elements, utc_s)
    if (altitude_km := circle.orbit.radius_km - EARTH.radius_km) > MAX_ALTITUDE_KM:
        raise UnusableOrbit(
            f"its altitude of {altitude_km:.0f} km is above the model's limit of "
            f"{MAX_ALTITUDE_KM:.0f} km"
        )
    require_flying(elements, utc_s + duration_s)
    return elements, circle
