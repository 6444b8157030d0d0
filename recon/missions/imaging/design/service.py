"""A priced design as it is launched: its flights, and when each satellite enters service."""

from collections.abc import Sequence

import numpy as np

from recon.arrays import Floats, Ints, Records
from recon.missions.imaging.cost.launch import SEAT, Launch
from recon.missions.imaging.design.flights import Flight, flights_of
from recon.missions.imaging.design.hardware import PlannedShell
from recon.missions.imaging.design.pricer import PricedFleet
from recon.missions.imaging.spacecraft.failures import LaunchAssignment
from recon.missions.imaging.spacecraft.fleet import Fleet
from recon.orbits.bodies import DAY_S, YEAR_S

# More launches than a shell can have, spares included.
_LAUNCHES_BY_SHELL = 4096


def ridden_flights(
    launch: Launch, shells: Sequence[PlannedShell], priced: PricedFleet
) -> dict[int, Flight]:
    """Return the flight of each shell that has a satellite on a rideshare, by the shell's index."""
    vehicles, spans = priced.manifest["vehicle"].tolist(), priced.bought.shells.tolist()
    return {
        index: flight
        for index, flight in flights_of(shells).items()
        if max(vehicles[slice(*spans[index][-2:])], default=-1) >= len(launch.vehicles)
    }


def flight_counts(launch: Launch, shells: Sequence[PlannedShell], priced: PricedFleet) -> list[int]:
    """Return the number of flights of each vehicle, and then of each rideshare."""
    booked = np.asarray(sum(estimate.launches for estimate in priced.estimates))
    names = [one.rideshare_name for one in set(ridden_flights(launch, shells, priced).values())]
    shared = [names.count(ride.name) for ride in launch.rideshares]
    return booked[: len(launch.vehicles)].tolist() + shared


def service_starts_s(launch: Launch, shells: Sequence[PlannedShell], priced: PricedFleet) -> Floats:
    """Return when each satellite of `priced.bought` is commissioned and in its plane."""
    commissioning_s, spans = launch.commissioning_days * DAY_S, priced.bought.shells
    ready_s = [
        0.0 if shell.launch_years is None else shell.launch_years * YEAR_S + commissioning_s
        for shell in shells
    ]
    return np.repeat(ready_s, spans["stop"] - spans["first"]) + _seats(priced)["arrival_s"]


def as_launched(
    launch: Launch, shells: Sequence[PlannedShell], priced: PricedFleet
) -> tuple[Fleet, LaunchAssignment]:
    """Return the working fleet with its accelerations and arrivals, and who shares a launch."""
    fleet = priced.working
    platforms, satellites = fleet.platforms.copy(), fleet.satellites.copy()
    wet_kg = [estimate.mass.wet_mass_kg for estimate in priced.estimates_by_shell()]
    # An infinite mass would give zero acceleration, which stands for impulsive burns.
    platforms["acceleration_m_s2"] = platforms["thrust_n"] / np.minimum(wet_kg, 1e12)
    launches = _launch_numbers(launch, shells, priced)
    spares = (len(priced.bought.satellites) - len(satellites)) // len(shells)
    spare = priced.bought.shells["stop"][:, None] + np.arange(-spares, 0)
    arrivals_s = np.delete(service_starts_s(launch, shells, priced), spare.ravel())
    launched_s = np.repeat(
        [(shell.launch_years or 0.0) * YEAR_S for shell in shells],
        fleet.shells["stop"] - fleet.shells["first"],
    )
    born_s = np.maximum(satellites["service_start_s"], launched_s)
    assignment = LaunchAssignment(np.delete(launches, spare.ravel()), launches[spare], born_s)
    satellites["service_start_s"] = np.maximum(satellites["service_start_s"], arrivals_s)
    return Fleet(fleet.shells, platforms, satellites), assignment


def _seats(priced: PricedFleet) -> Records:
    """Return the manifest, or blank seats if the job needs none."""
    count = len(priced.bought.satellites)
    return priced.manifest if len(priced.manifest) else np.zeros(count, SEAT)


def _launch_numbers(launch: Launch, shells: Sequence[PlannedShell], priced: PricedFleet) -> Ints:
    """Return a number for each seat's flight, by which a deck decides whether that fails."""
    spans, seats, vehicles = priced.bought.shells, _seats(priced), len(launch.vehicles)
    first_numbers = vehicles + len(launch.rideshares) + _LAUNCHES_BY_SHELL * np.arange(len(spans))
    numbers = np.repeat(first_numbers, spans["stop"] - spans["first"]) + seats["launch"]
    # The first flight to a rideshare's own node has the same luck in every design.
    usual = {r.name: k for k, r in enumerate(launch.rideshares, vehicles) if r.flown_hours}
    known: dict[Flight, int] = {}
    for index, flight in ridden_flights(launch, shells, priced).items():
        if flight not in known:
            known[flight] = usual.pop(flight.rideshare_name, first_numbers[index])
        own = slice(spans["first"][index], spans["stop"][index])
        numbers[own][seats["vehicle"][own] >= vehicles] = known[flight]
    return numbers
