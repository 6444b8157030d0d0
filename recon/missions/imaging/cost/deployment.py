"""How a platform's shells get from their launches into their planes, for a given delta-v."""

import math
from typing import NamedTuple

import numpy as np

from recon.arrays import Floats, Ints, Record, Records
from recon.jit import allocating_kernel, kernel
from recon.missions.imaging.cost.launch import SEAT, Launch, book_launches, vehicle_seats
from recon.missions.imaging.cost.rideshare import (
    NO_RIDE,
    Detour,
    fare_musd,
    transfer_options,
    transfer_s,
)
from recon.missions.imaging.spacecraft.sizing import Mass, Platform
from recon.orbits.bodies import DAY_S, EARTH, TURN_RAD
from recon.orbits.secular import circular_orbit
from recon.orbits.spirals import plane_change_dv_mps, spiral_s
from recon.orbits.transfers import hohmann_dv_mps, radius_below_km
from recon.records import dtype_of

# A rideshare's inclination is known to two decimals.
_ROUNDED_RAD = math.radians(0.005)
# The vehicle index of a shell whose dedicated launches are on the cheapest vehicles.
ANY_VEHICLE = -1


class LaunchChoice(NamedTuple):
    """How one shell is launched."""

    ride: int = NO_RIDE
    # The node of the rideshare's flight. NaN if it goes to the shell's first plane.
    ride_raan_rad: float = math.nan
    vehicle: int = ANY_VEHICLE
    # Without a date, it is launched the deployment time before the life begins.
    is_dated: bool = False


LAUNCH_CHOICE = dtype_of(LaunchChoice)


class Launchers(NamedTuple):
    """The launches on offer, as records."""

    launch: Launch
    vehicles: Records
    rides: Records


class Cargo(NamedTuple):
    """The shells of one platform, each with its `LaunchChoice`."""

    platform: Platform
    shells: Records
    choices: Records
    satellites: Records
    # Within each shell: its nodes, sorted from 0 to 2π, and the satellite that has each.
    nodes_rad: Floats
    owners: Ints


class Booking(NamedTuple):
    """The launches of one platform's shells."""

    # The number of flights of each vehicle, and then of each rideshare.
    flights: Ints
    # By shell: the price of its dedicated flights. It is infinite if no vehicle will do.
    dedicated_musd: Floats


@allocating_kernel
def empty_booking(launchers: Launchers, cargo: Cargo) -> Booking:
    """Return a booking for `launch_musd` to fill in."""
    flights = np.zeros(len(launchers.vehicles) + len(launchers.rides), np.int64)
    return Booking(flights, np.zeros(len(cargo.shells)))


@allocating_kernel
def sorted_nodes(shells: Records, satellites: Records) -> tuple[Floats, Ints]:
    """Return each shell's nodes in ascending order, and the satellite that has each node."""
    nodes_rad, owners = np.empty(len(satellites)), np.empty(len(satellites), np.int64)
    for shell in shells:
        # An insertion sort, since patterns come nearly in order.
        for satellite in range(shell.first, shell.stop):
            node_rad, place = satellites[satellite].raan_rad % TURN_RAD, satellite
            while place > shell.first and nodes_rad[place - 1] > node_rad:
                nodes_rad[place], owners[place] = nodes_rad[place - 1], owners[place - 1]
                place -= 1
            nodes_rad[place], owners[place] = node_rad, satellite
    return nodes_rad, owners


@kernel
def ride_dv_mps(launchers: Launchers, cargo: Cargo, index: int) -> float:
    """Return the delta-v from a shell's rideshare to its height and inclination."""
    if cargo.choices[index].ride == NO_RIDE:
        return 0.0
    ride, shell = launchers.rides[cargo.choices[index].ride], cargo.shells[index]
    turn_rad = shell.inclination_rad - ride.inclination_rad
    turn_rad *= abs(turn_rad) > _ROUNDED_RAD
    acceleration_m_s2 = cargo.platform.thrust_n / cargo.platform.bare_mass_kg
    return plane_change_dv_mps(EARTH, ride.radius_km, shell.radius_km, turn_rad, acceleration_m_s2)


@allocating_kernel
def launch_musd(
    launchers: Launchers,
    cargo: Cargo,
    dv_mps: float,
    mass: Mass,
    booking: Booking,
    manifest: Records,
) -> float:
    """Fill in `booking` and any rows of `manifest`, and return the price of all launches.

    `dv_mps` is what satellites have for spreading over their planes.
    """
    total_musd, acceleration_m_s2 = 0.0, cargo.platform.thrust_n / mass.wet_mass_kg
    for index, shell in enumerate(cargo.shells):
        nodes_rad = cargo.nodes_rad[shell.first : shell.stop]
        owners = cargo.owners[shell.first : shell.stop]
        choice = cargo.choices[index]
        if choice.ride != NO_RIDE:
            fare = fare_musd(launchers.rides[choice.ride], mass.wet_mass_kg)
            arrivals_s = _arrivals_s(launchers, cargo, index, dv_mps, acceleration_m_s2)
            vehicle = len(launchers.vehicles) + choice.ride
            # Those that cannot ride are left for dedicated vehicles. Masks would compile slowly.
            left, left_rad, left_owners = 0, np.empty(len(owners)), np.empty(len(owners), np.int64)
            for k in range(len(owners)):
                if arrivals_s[k] < math.inf and fare < math.inf:
                    total_musd += fare
                    if len(manifest):
                        seat = manifest[owners[k]]
                        seat.launch, seat.vehicle, seat.arrival_s = 0, vehicle, arrivals_s[k]
                else:
                    left_rad[left], left_owners[left] = nodes_rad[k], owners[k]
                    left += 1
            booking.flights[vehicle] += left < len(owners)
            nodes_rad, owners = left_rad[:left], left_owners[:left]
        low_km, width_rad = _deployment_orbit(launchers.launch, shell, dv_mps, acceleration_m_s2)
        seats = vehicle_seats(
            launchers.launch,
            launchers.vehicles,
            low_km,
            shell.inclination_rad,
            mass.wet_mass_kg,
            mass.stowed_volume_m3,
        )
        keep_chosen_vehicle(seats, choice.vehicle)
        own = np.zeros(len(owners), SEAT) if len(manifest) else manifest
        booking.dedicated_musd[index] = book_launches(
            launchers.vehicles, seats, nodes_rad, width_rad, booking.flights, own
        )
        total_musd += booking.dedicated_musd[index]
        if choice.is_dated:
            climb_mps = hohmann_dv_mps(EARTH, low_km, shell.radius_km)
            climb_s = spiral_s(EARTH, shell.radius_km, climb_mps, acceleration_m_s2)
            _set_arrivals(own, nodes_rad, climb_s, launchers.launch.deployment_days * DAY_S)
        for place in range(len(own)):
            manifest[owners[place]] = own[place]
    return total_musd


@kernel
def keep_chosen_vehicle(seats: Ints, vehicle: int) -> None:
    """Leave no seats on the other vehicles, if a launch names one."""
    for index in range(len(seats)):
        seats[index] *= vehicle in (ANY_VEHICLE, index)


@kernel
def _set_arrivals(seats: Records, nodes_rad: Floats, climb_s: float, deployment_s: float) -> None:
    """Give dedicated seats the deployment time if their flight fills several planes."""
    for place, seat in enumerate(seats):
        seat.arrival_s = climb_s
        for other in range(len(seats)):
            if seats[other].launch == seat.launch and nodes_rad[other] != nodes_rad[place]:
                seat.arrival_s = deployment_s


@kernel
def _deployment_orbit(
    launch: Launch, shell: Record, dv_mps: float, acceleration_m_s2: float
) -> tuple[float, float]:
    """Return the orbit into which a shell is launched, and the span of nodes one launch reaches.

    A lower orbit's node drifts faster, so they span: difference of the rates × deployment time
    (Legge eq. 3.44). With low thrust, the time of the climb is taken off the deployment time.
    """
    time_s = launch.deployment_days * DAY_S
    if spiral_s(EARTH, shell.radius_km, dv_mps, acceleration_m_s2) > time_s:
        dv_mps = acceleration_m_s2 * time_s
    floor_km = min(EARTH.radius_km + launch.min_deployment_altitude_km, shell.radius_km)
    low_km = max(radius_below_km(EARTH, shell.radius_km, dv_mps), floor_km)
    low = circular_orbit(EARTH, low_km, shell.inclination_rad)
    final = circular_orbit(EARTH, shell.radius_km, shell.inclination_rad)
    if acceleration_m_s2:
        climb_mps = hohmann_dv_mps(EARTH, low_km, shell.radius_km)
        time_s -= spiral_s(EARTH, shell.radius_km, climb_mps, acceleration_m_s2)
    return low_km, abs(low.raan_rate_rad_s - final.raan_rate_rad_s) * max(time_s, 0.0)


@allocating_kernel
def _arrivals_s(
    launchers: Launchers, cargo: Cargo, index: int, detour_mps: float, acceleration_m_s2: float
) -> Floats:
    """Return when a rideshare's satellite reaches each of a shell's sorted nodes, or infinity."""
    launch, choice, shell = launchers.launch, cargo.choices[index], cargo.shells[index]
    ride = launchers.rides[choice.ride]
    detour = Detour(
        detour_mps,
        launch.max_transfer_days * DAY_S,
        EARTH.radius_km + launch.min_deployment_altitude_km,
        cargo.platform.ballistic_coefficient_kg_m2,
    )
    direct_mps = ride_dv_mps(launchers, cargo, index)
    options = transfer_options(
        ride, shell.radius_km, shell.inclination_rad, direct_mps, detour, acceleration_m_s2
    )
    flight_rad = choice.ride_raan_rad
    if math.isnan(flight_rad):
        flight_rad = cargo.satellites[shell.first].raan_rad
    head_start_s = 0.0 if choice.is_dated else launch.deployment_days * DAY_S
    arrivals_s = np.full(shell.stop - shell.first, math.inf)
    for k in range(len(arrivals_s)):
        time_s = transfer_s(options, cargo.nodes_rad[shell.first + k] - flight_rad)
        if time_s <= detour.longest_s:
            arrivals_s[k] = max(time_s - head_start_s, 0.0)
    return arrivals_s
