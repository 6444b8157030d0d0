"""Which shells of a design share a rideshare's flight, and whether a year has enough flights."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from recon.missions.imaging.cost.payments import year_of
from recon.missions.imaging.design.hardware import PlannedShell


class Flight(NamedTuple):
    """One flight of a rideshare. Shells with equal flights fly together."""

    rideshare_name: str
    node_hour: float | None
    # None for a flight before the start.
    launch_years: float | None = None
    # A layer whose rideshare has no node of its own shares its flight with no other.
    layer: int | None = None

    @property
    def year(self) -> int:
        """The year of the life in which it flies."""
        return 0 if self.launch_years is None else year_of(self.launch_years)


def flights_of(shells: Sequence[PlannedShell]) -> dict[int, Flight]:
    """Return the flight of each shell that names a rideshare, by the shell's index."""
    flights = {}
    for index, shell in enumerate(shells):
        if (ride := shell.rideshare) and (launch := shell.launch):
            flights[index] = Flight(ride.name, launch.node_hour, launch.time_years)
        elif ride and ride.flown_hours:
            flights[index] = Flight(ride.name, ride.flown_hours[0])
        elif ride:
            flights[index] = Flight(ride.name, None, layer=index)
    return flights


def overbooked(shells: Sequence[PlannedShell]) -> dict[int, Flight]:
    """Return the shells whose flight is beyond its rideshare's `flights_per_year`, by index.

    Earlier shells are booked first.
    """
    booked: dict[tuple[str, int], set[Flight]] = defaultdict(set)
    excess = {}
    for index, flight in flights_of(shells).items():
        ride, same_year = shells[index].rideshare, booked[flight.rideshare_name, flight.year]
        if ride and len(same_year) == ride.flights_per_year and flight not in same_year:
            excess[index] = flight
        else:
            same_year.add(flight)
    return excess
