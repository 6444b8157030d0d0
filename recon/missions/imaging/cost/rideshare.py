"""A shared launch: its price, and the transfer from its orbit to a design's planes."""

import functools
import math
from collections.abc import Sequence
from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from recon.arrays import Records
from recon.jit import kernel
from recon.missions.imaging.money import DollarYear, inflation
from recon.missions.imaging.shipped import Listed
from recon.orbits.bodies import EARTH, TURN_RAD
from recon.orbits.drag import drag_m_s2
from recon.orbits.secular import circular_orbit, sun_synchronous_inclination_rad
from recon.orbits.spirals import spiral_s
from recon.orbits.transfers import hohmann_dv_mps, radius_below_km
from recon.records import dtype_of
from recon.settings import as_list, key

# The rideshare index of a shell that has only dedicated launches.
NO_RIDE = -1
# The search rounds angles to about this.
_SAME_PLANE_RAD = math.radians(0.05)
# Enough to find a radius to about 100 m.
_HALVINGS = 12
NOON_HOUR, DAY_HOURS, DEG_AN_HOUR = 12.0, 24.0, 15

_Hours = Annotated[
    list[Annotated[float, Field(ge=0, le=24)]], BeforeValidator(as_list), Field(min_length=1)
]


class Ride(NamedTuple):
    """A rideshare in the form that kernels take."""

    radius_km: float
    inclination_rad: float
    min_cost_musd: float
    included_kg: float
    cost_musd_per_kg: float
    max_mass_kg: float


class Rideshare(Listed):
    """A flight that goes to its own orbit, and sells seats by mass."""

    altitude_km: float = key(..., 100, 2000)
    """Where it releases its satellites."""
    inclination_deg: float | None = key(None, 0, 180)
    """Unset, it is sun-synchronous."""
    node_hour: float | None = key(None, 0, 24)
    """If sun-synchronous: the local time at which it crosses the equator northward. Unset, it goes
    to a layer's first plane."""
    node_hours: _Hours | None = None
    """In place of `node_hour`, if its flights differ in it. Each launch of a
    [plan](../launch-plans.md) takes one of these flights. Other patterns take the first."""
    flights_per_year: int | None = key(None, 1, 1000)
    """Most of its flights that a design can take in one year of the life. Launches without a date
    count as one year's. Unset, there is no limit."""
    min_cost_musd: float = key(..., 0, 1e3)
    """Price of each satellite up to `included_kg`."""
    included_kg: float = key(0.0, 0, 1e5)
    """Mass that this price covers."""
    cost_musd_per_kg: float = key(..., 0, 1)
    """Price of each further kilogram. 7,000 $/kg is 0.007."""
    max_mass_kg: float = key(1e5, 0.1, 1e5)
    """Heaviest satellite that it takes."""
    dollar_year: DollarYear
    """Fiscal year of these two prices."""

    @model_validator(mode="after")
    def _check_node_hours(self) -> Self:
        if self.node_hour is not None and self.node_hours:
            raise ValueError("give node_hour or node_hours, not both")
        if self.flown_hours and self.inclination_deg is not None:
            name = "node_hours" if self.node_hours else "node_hour"
            raise ValueError(f"{name} is for a sun-synchronous flight; leave inclination_deg out")
        return self

    @property
    def flown_hours(self) -> list[float]:
        """The node hours of its flights; none if it goes to a design's first plane."""
        return self.node_hours or ([] if self.node_hour is None else [self.node_hour])

    @property
    def flown_inclination_deg(self) -> float:
        """Its inclination. A sun-synchronous one is rounded to two decimals, as a design's is."""
        if self.inclination_deg is not None:
            return self.inclination_deg
        return sun_synchronous_deg(EARTH.radius_km + self.altitude_km)

    @property
    def raan_rad(self) -> float | None:
        """The node of its first flight at time zero, if it has one of its own."""
        return node_rad(hours[0]) if (hours := self.flown_hours) else None


@functools.lru_cache(maxsize=256)
def sun_synchronous_deg(radius_km: float) -> float:
    """Return the sun-synchronous inclination, to two decimals."""
    return round(math.degrees(sun_synchronous_inclination_rad(radius_km)), 2)


def node_rad(node_hour: float) -> float:
    """Return the node with some local time at time zero, when the mean Sun is at the equinox."""
    return math.radians(DEG_AN_HOUR * (node_hour - NOON_HOUR))


def hours_apart(one_hour: float, other_hour: float) -> float:
    """Return the time between two local times, the shorter way round the clock."""
    return abs(math.remainder(one_hour - other_hour, DAY_HOURS))


def ride_records(rideshares: Sequence[Rideshare], dollar_year: int | None) -> Records:
    """Return rideshares for a kernel, with their prices in the dollars of some year."""
    rows = [
        Ride(
            EARTH.radius_km + one.altitude_km,
            math.radians(one.flown_inclination_deg),
            growth * one.min_cost_musd,
            one.included_kg,
            growth * one.cost_musd_per_kg,
            one.max_mass_kg,
        )
        for one in rideshares
        for growth in [inflation(one.dollar_year, dollar_year)]
    ]
    return np.array(rows, dtype_of(Ride))


@kernel
def fare_musd(ride: Ride, wet_mass_kg: float) -> float:
    """Return the price of one seat; infinite for a satellite that is too heavy."""
    if wet_mass_kg > ride.max_mass_kg:
        return math.inf
    return ride.min_cost_musd + ride.cost_musd_per_kg * max(wet_mass_kg - ride.included_kg, 0.0)


class TransferOptions(NamedTuple):
    """How fast the node drifts relative to the final orbit's while waiting, and the thrust times.

    A satellite waits where it was released, or makes a detour to a lower or a higher orbit.
    """

    released_rad_s: float
    lower_rad_s: float
    higher_rad_s: float
    direct_s: float
    detour_s: float


class Detour(NamedTuple):
    """The delta-v for a detour to a waiting orbit, and the limits on that orbit."""

    dv_mps: float
    longest_s: float
    floor_km: float
    ballistic_coefficient_kg_m2: float


@kernel
def transfer_options(
    ride: Ride,
    radius_km: float,
    inclination_rad: float,
    direct_mps: float,
    detour: Detour,
    acceleration_m_s2: float,
) -> TransferOptions:
    """Return how a satellite can get from a rideshare to a shell.

    A detour upward spends half of its delta-v on the climb, and half on the return.
    """
    low_km, high_km = min(ride.radius_km, radius_km), max(ride.radius_km, radius_km)
    rise_km = high_km - radius_below_km(EARTH, high_km, detour.dv_mps / 2) if detour.dv_mps else 0.0
    final_rad_s = circular_orbit(EARTH, radius_km, inclination_rad).raan_rate_rad_s
    released = circular_orbit(EARTH, ride.radius_km, ride.inclination_rad)
    lower = circular_orbit(EARTH, _lowest_km(low_km, detour), ride.inclination_rad)
    higher = circular_orbit(EARTH, high_km + rise_km, ride.inclination_rad)
    return TransferOptions(
        released.raan_rate_rad_s - final_rad_s,
        lower.raan_rate_rad_s - final_rad_s,
        higher.raan_rate_rad_s - final_rad_s,
        spiral_s(EARTH, radius_km, direct_mps, acceleration_m_s2),
        spiral_s(EARTH, radius_km, direct_mps + detour.dv_mps, acceleration_m_s2),
    )


@kernel
def _lowest_km(from_km: float, detour: Detour) -> float:
    """Return the lowest waiting orbit whose descent, climb and extra drag the delta-v covers."""
    low_km, high_km = min(detour.floor_km, from_km), from_km
    usual_m_s2 = drag_m_s2(from_km, detour.ballistic_coefficient_kg_m2)
    for _ in range(_HALVINGS):
        middle_km = (low_km + high_km) / 2
        extra_m_s2 = drag_m_s2(middle_km, detour.ballistic_coefficient_kg_m2) - usual_m_s2
        if (
            2 * hohmann_dv_mps(EARTH, middle_km, from_km) + extra_m_s2 * detour.longest_s
            > detour.dv_mps
        ):
            low_km = middle_km
        else:
            high_km = middle_km
    return high_km


@kernel
def transfer_s(options: TransferOptions, ahead_rad: float) -> float:
    """Return the least time from the release to a plane that is some angle to the east."""
    ahead_rad %= TURN_RAD
    if min(ahead_rad, TURN_RAD - ahead_rad) <= _SAME_PLANE_RAD:
        return options.direct_s
    detour_s = min(
        _drift_s(options.lower_rad_s, ahead_rad), _drift_s(options.higher_rad_s, ahead_rad)
    )
    return min(
        options.direct_s + _drift_s(options.released_rad_s, ahead_rad), options.detour_s + detour_s
    )


@kernel
def _drift_s(rate_rad_s: float, ahead_rad: float) -> float:
    if rate_rad_s == 0:
        return math.inf
    return (ahead_rad if rate_rad_s > 0 else ahead_rad - TURN_RAD) / rate_rad_s
