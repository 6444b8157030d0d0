"""Group planes into bins, and choose the cheapest vehicles for each (Legge section 3.4.3).

A bin is a range of nodes over which the satellites of one launch can spread by drifting.
"""

import math
from typing import Annotated, Self

import numpy as np
from pydantic import Field, ValidationInfo, model_validator

from recon.arrays import Floats, Ints, Records
from recon.jit import allocating_kernel, kernel
from recon.missions.imaging.cost.rideshare import Rideshare
from recon.missions.imaging.money import DollarYear, inflation
from recon.missions.imaging.shipped import Listed, check_names, names_shipped, or_shipped
from recon.orbits.bodies import EARTH, TURN_RAD
from recon.orbits.transfers import hohmann_dv_mps
from recon.settings import Section, key

# How one satellite is launched. `launch` numbers the flights of its shell, with 0 for the
# rideshare. `vehicle` is an index into the vehicles followed by the rideshares. `arrival_s` is when
# it is in its plane, counted from a dated launch or else from the start of the life.
SEAT = np.dtype([("launch", np.int64), ("vehicle", np.int64), ("arrival_s", float)])
DEDICATED = "dedicated"


class Vehicle(Listed):
    """One launch vehicle."""

    payload_kg: float = key(..., 1, 1e6)
    """Payload to the reference orbit."""
    volume_m3: float = key(..., 0.001, 1e4)
    """Volume of the fairing."""
    cost_musd: float = key(..., 0, 1e4)
    """Price of one launch."""
    falloff_mps: float = key(..., 100, 1e5)
    """Delta-v beyond the reference orbit that divides the payload by e."""
    dollar_year: DollarYear | None = None
    """Fiscal year of its price. Unset, it is 2010."""
    min_inclination_deg: float = key(0.0, 0, 180)
    """Lowest inclination that it reaches."""
    max_inclination_deg: float = key(180.0, 0, 180)
    """Highest inclination that it reaches."""

    @model_validator(mode="after")
    def _check_inclination_range(self) -> Self:
        if self.min_inclination_deg > self.max_inclination_deg:
            raise ValueError("min_inclination_deg is above max_inclination_deg")
        return self


def thesis_vehicles() -> list[Vehicle]:
    """Return the starred rows of Legge's Table 3.4. The fall-offs are estimates."""
    rows = [
        ("Pegasus XL", 443, 1.87, 30, 1000),
        ("Athena Ic", 700, 14.5, 41, 1000),
        ("Minotaur IV", 1650, 11.4, 50, 1500),
        ("Falcon 9", 10450, 146, 56.7, 2000),
        ("Falcon Heavy", 53000, 146, 100, 2500),
    ]
    names = "name", "payload_kg", "volume_m3", "cost_musd", "falloff_mps"
    return [Vehicle.model_validate(dict(zip(names, row, strict=True))) for row in rows]


class Launch(Section):
    """Launch, and the drift from a lower orbit that spreads one launch over several planes."""

    vehicles: Annotated[list[Vehicle], or_shipped("vehicles")] = Field(
        default_factory=thesis_vehicles
    )
    """The vehicles on offer: `"today"`, names from [that table](../hardware.md#launch), or tables
    of your own. They replace the five of Legge's Table 3.4."""
    rideshares: Annotated[list[Rideshare], or_shipped("rideshares")] = Field(default_factory=list)
    """Shared flights, given in the same ways. With any, each layer has the variable `launch`."""
    max_transfer_days: float = key(365.0, 0, 3650)
    """Longest way from a rideshare to a plane. Planes beyond that get dedicated launches."""
    commissioning_days: float = key(0.0, 0, 3650)
    """Time from a [dated launch](../launch-plans.md) until its satellites begin their transfer or
    their service. Satellites without a date are commissioned before the start."""
    reference_altitude_km: float = key(200.0, 100, 2000)
    """Altitude for which payloads are quoted."""
    reference_inclination_deg: float = key(28.5, 0, 90)
    """Inclination for which payloads are quoted. A lower one brings no gain and no loss."""
    packing_fraction: float = key(0.5, 0.01, 1)
    """Share of a fairing's volume that satellites can fill."""
    deployment_days: float = key(90.0, 0, 3650)
    """Time allowed for the planes to drift apart."""
    max_deployment_dv_mps: float = key(200.0, 0, 1000)
    """Most delta-v that a satellite may spend to climb from the deployment orbit."""
    deployment_dv_step_mps: float = key(10.0, 1, 1000)
    """Step in which that delta-v is traded against launch cost."""
    min_deployment_altitude_km: float = key(300.0, 100, 2000)
    """Lowest deployment orbit."""

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        if not (self.vehicles or self.rideshares):
            raise ValueError("there must be at least one of vehicles or rideshares")
        check_names([*self.vehicles, *self.rideshares], "vehicles")
        if any(ride.name.casefold() == DEDICATED for ride in self.rideshares):
            raise ValueError(f"no rideshare can be named {DEDICATED!r}")
        return self

    @model_validator(mode="before")
    @classmethod
    def _check_payload_orbit_of_shipped_vehicles(
        cls, given: object, info: ValidationInfo
    ) -> object:
        # A key such as launch.vehicles.Alpha.cost_musd turns the names in `given` into tables.
        table = info.context.tables.get("launch") if info.context else given
        if isinstance(table, dict) and names_shipped(table.get("vehicles", [])):
            for name in ("reference_altitude_km", "reference_inclination_deg"):
                if table.get(name, usual := cls.model_fields[name].default) != usual:
                    raise ValueError(f"the shipped vehicles are quoted for {name} = {usual:g}")
        return given

    @property
    def choices(self) -> list[str]:
        """The values of the variable `launch`."""
        return [DEDICATED] * bool(self.vehicles) + [ride.name for ride in self.rideshares]

    def vehicle_records(self, dollar_year: int | None = None) -> Records:
        """Return the vehicles for a kernel, with their prices in the dollars of some year."""
        records = Vehicle.records(self.vehicles)
        records["cost_musd"] *= [inflation(one.dollar_year, dollar_year) for one in self.vehicles]
        return records


@allocating_kernel
def vehicle_seats(
    launch: Launch,
    vehicles: Records,
    radius_km: float,
    inclination_rad: float,
    wet_mass_kg: float,
    volume_m3: float,
) -> Ints:
    """Return how many satellites each vehicle lifts to an orbit (Legge eq. 3.47).

    That is the lesser of payload / wet mass and usable volume / stowed volume, rounded down.
    The payload falls as exp(−Δv / falloff), with Δv the climb and the Earth's spin that is lost.
    """
    reference_km = EARTH.radius_km + launch.reference_altitude_km
    climb_mps = hohmann_dv_mps(EARTH, reference_km, max(radius_km, reference_km))
    lost_spin = math.cos(math.radians(launch.reference_inclination_deg)) - math.cos(inclination_rad)
    extra_mps = climb_mps + 1000 * EARTH.radius_km * EARTH.rotation_rad_s * max(lost_spin, 0.0)
    seats = np.empty(len(vehicles), np.int64)
    for index, vehicle in enumerate(vehicles):
        by_mass = vehicle.payload_kg * math.exp(-extra_mps / vehicle.falloff_mps) / wet_mass_kg
        seats[index] = int(min(by_mass, vehicle.volume_m3 * launch.packing_fraction / volume_m3))
        # The allowance is for the rounding in radians.
        lowest_deg, highest_deg = (
            vehicle.min_inclination_deg - 1e-9,
            vehicle.max_inclination_deg + 1e-9,
        )
        seats[index] *= lowest_deg <= math.degrees(inclination_rad) <= highest_deg
    return seats


@allocating_kernel
def _cheapest_covers(vehicles: Records, seats: Ints, most: int) -> tuple[Floats, Ints]:
    """Return, for each bin size, the least cost and one vehicle of that cheapest set.

    This covering knapsack gives what Legge's Algorithm 2 finds by trying every mix of vehicles.
    """
    cost_musd, last_vehicle = np.zeros(most + 1), np.zeros(most + 1, np.int64)
    for satellites in range(1, most + 1):
        cost_musd[satellites] = math.inf
        for index, vehicle in enumerate(vehicles):
            total_musd = vehicle.cost_musd + cost_musd[max(satellites - seats[index], 0)]
            if total_musd < cost_musd[satellites]:
                cost_musd[satellites], last_vehicle[satellites] = total_musd, index
    return cost_musd, last_vehicle


@kernel
def _bin_sizes(raan_rad: Floats, width_rad: float, first: int, sizes: Ints) -> int:
    """Lay bins over sorted nodes, starting at `first`. Fill in their sizes and count them."""
    bins, edge_rad = 0, -math.inf
    for index in range(first, first + len(raan_rad)):
        wrapped = index >= len(raan_rad)
        node_rad = raan_rad[index - len(raan_rad)] + TURN_RAD if wrapped else raan_rad[index]
        if node_rad > edge_rad:
            # The allowance keeps rounding from splitting one plane in two.
            edge_rad = node_rad + width_rad + 1e-9
            sizes[bins] = 0
            bins += 1
        sizes[bins - 1] += 1
    return bins


@allocating_kernel
def book_launches(
    vehicles: Records,
    seats: Ints,
    raan_rad: Floats,
    width_rad: float,
    launches: Ints,
    manifest: Records,
) -> float:
    """Add the vehicles for one shell to `launches`, and return their cost; infinite if none fits.

    `raan_rad` is sorted and within one turn. Of the layouts with the fewest bins (Legge's
    Algorithm 1) the cheapest is taken. If `manifest` has rows, each gets the seat of one node.
    """
    if len(raan_rad) == 0:
        return 0.0
    cost_musd, last_vehicle = _cheapest_covers(vehicles, seats, len(raan_rad))
    if math.isinf(cost_musd[1]):
        return math.inf
    sizes = np.empty(len(raan_rad), np.int64)
    best, best_first = (len(raan_rad) + 1, math.inf), 0
    for first in range(len(raan_rad)):
        if first > 0 and raan_rad[first] == raan_rad[first - 1]:
            continue
        bins = _bin_sizes(raan_rad, width_rad, first, sizes)
        total_musd = 0.0
        for satellites in sizes[:bins]:
            total_musd += cost_musd[satellites]
        if (bins, total_musd) < best:
            best, best_first = (bins, total_musd), first
    seated, launch = best_first, 0
    for satellites in sizes[: _bin_sizes(raan_rad, width_rad, best_first, sizes)]:
        while satellites > 0:
            vehicle, launch = last_vehicle[satellites], launch + 1
            launches[vehicle] += 1
            for _ in range(min(seats[vehicle], satellites) if len(manifest) else 0):
                seat = manifest[seated % len(manifest)]
                seat.launch, seat.vehicle, seat.arrival_s = launch, vehicle, 0.0
                seated += 1
            satellites -= seats[vehicle]
    return best[1]
