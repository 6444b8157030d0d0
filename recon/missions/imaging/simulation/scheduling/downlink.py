"""Send the images in the recorders to the ground, in order of time.

A station has one antenna, which serves the satellite with the most urgent image. The relay serves
all at once, but takes an image only after its delay.
"""

import math

from recon.arrays import Record
from recon.jit import inline_kernel, kernel
from recon.missions.imaging.manoeuvres.trajectories import (
    earth_fixed_angles_rad,
    orbit_in,
    segment_at,
)
from recon.missions.imaging.simulation.links import next_contact_s
from recon.missions.imaging.simulation.scheduling.inputs import (
    NONE,
    FlownFleet,
    LifeDemand,
    Settings,
)
from recon.missions.imaging.simulation.scheduling.mosaic import record_delivery
from recon.missions.imaging.simulation.scheduling.recorder import most_urgent, oldest_unsent_s
from recon.missions.imaging.simulation.scheduling.state import OutOfRoom, State
from recon.orbits.bodies import DAY_S, EARTH
from recon.visibility.contacts import contact_left_s

# A long transfer is interrupted so often, to let a more urgent image go first.
_LONGEST_TRANSFER_S = 60.0
# Times this close are the same.
_INSTANT_S = 1e-3
# The search for a contact begins this long after the last has ended.
_AFTER_CONTACT_S = 1.0


@inline_kernel
def wake(satellite: Record, counts: Record, taken_s: float) -> None:
    """Have a satellite try to send a new image, unless it is waiting for a contact anyway."""
    if satellite.next_try_s == math.inf:
        satellite.next_try_s = taken_s
        counts.next_try_s = min(counts.next_try_s, taken_s)


@kernel
def send_until(
    settings: Settings, flight: FlownFleet, demand: LifeDemand, until_s: float, state: State
) -> None:
    """Begin all transfers that are due before a time. All images before it must be planned."""
    while state.counts.next_try_s < until_s:
        number = _next_to_try(len(flight.fleet.satellites), state)
        _try_to_send(settings, flight, demand, number, state)
        state.counts.next_try_s = math.inf
        for satellite in state.satellites[: len(flight.fleet.satellites)]:
            state.counts.next_try_s = min(state.counts.next_try_s, satellite.next_try_s)


@inline_kernel
def _next_to_try(satellites: int, state: State) -> int:
    """Return the satellite that is next. Of several at once, it is that with the most urgency."""
    best, now_s = NONE, state.counts.next_try_s + _INSTANT_S
    for number in range(satellites):
        if state.satellites[number].next_try_s <= now_s and (
            best == NONE or _urgency(number, state) > _urgency(best, state)
        ):
            best = number
    return best


@kernel
def _urgency(number: int, state: State) -> int:
    satellite = state.satellites[number]
    found = most_urgent(satellite, state.acquisitions, satellite.next_try_s, satellite.next_try_s)
    return NONE if found == NONE else state.acquisitions[found].rank


@kernel
def _try_to_send(
    settings: Settings, flight: FlownFleet, demand: LifeDemand, number: int, state: State
) -> None:
    """Make one transfer if a satellite can, and set when it tries next."""
    satellite, acquisitions = state.satellites[number], state.acquisitions
    now_s, relay_s = satellite.next_try_s, settings.links.relay_s
    ratio = settings.sensors[satellite.sensor].downlink_ratio
    urgent = most_urgent(satellite, acquisitions, now_s, now_s)
    if urgent == NONE:
        satellite.next_try_s = oldest_unsent_s(satellite, acquisitions, now_s)
        return
    if now_s >= satellite.contact_start_s and not _can_send(satellite, now_s, state):
        _find_contact(flight, number, now_s, ratio > 0, state)
    if _can_send(satellite, now_s, state):
        left_s = satellite.contact_end_s - now_s
        if ratio > 0 and left_s < _INSTANT_S:
            satellite.station, satellite.next_try_s = NONE, now_s + _AFTER_CONTACT_S
        else:
            _transfer(settings, demand, satellite, urgent, satellite.station, left_s, state)
        return
    satellite.next_try_s = satellite.contact_start_s
    if relay_s < math.inf:
        relayed = most_urgent(satellite, acquisitions, now_s, now_s - relay_s + _INSTANT_S)
        if relayed == NONE:
            relayed_s = oldest_unsent_s(satellite, acquisitions, now_s) + relay_s
            satellite.next_try_s = max(min(satellite.next_try_s, relayed_s), now_s + _INSTANT_S)
        else:
            satellite.next_try_s = now_s
            _transfer(settings, demand, satellite, relayed, NONE, math.inf, state)


@inline_kernel
def _can_send(satellite: Record, now_s: float, state: State) -> bool:
    """Return whether a satellite is in its contact, and that station's antenna is free."""
    return (
        satellite.station != NONE
        and satellite.contact_start_s <= now_s <= satellite.contact_end_s
        and state.stations[satellite.station].busy_until_s <= now_s + _INSTANT_S
    )


@kernel
def _find_contact(
    flight: FlownFleet, number: int, now_s: float, needs_end: bool, state: State
) -> None:
    """Find a satellite's next contact with a free antenna. Without one, it looks again in a day."""
    satellite, trajectories = state.satellites[number], flight.trajectories
    passes, until_s = state.scratch.passes, now_s + DAY_S
    start_s, satellite.station = next_contact_s(
        state.stations, flight.fleet, trajectories, number, now_s, until_s, passes
    )
    satellite.contact_start_s = satellite.contact_end_s = min(start_s, until_s)
    if needs_end and satellite.station != NONE:
        segment = trajectories.segments[number, segment_at(trajectories, number, start_s)]
        node_rad, anomaly_rad = earth_fixed_angles_rad(segment, start_s)
        station = state.stations[satellite.station]
        left_s = contact_left_s(EARTH, orbit_in(segment), node_rad, anomaly_rad, station, passes)
        satellite.contact_end_s = min(
            start_s + left_s, flight.fleet.satellites[number].service_end_s
        )


@kernel
def _transfer(
    settings: Settings,
    demand: LifeDemand,
    satellite: Record,
    number: int,
    station: int,
    longest_s: float,
    state: State,
) -> None:
    """Send as much of an acquisition as one transfer can, from the satellite's `next_try_s` on."""
    acquisition, start_s = state.acquisitions[number], satellite.next_try_s
    ratio = settings.sensors[satellite.sensor].downlink_ratio
    needed_s = acquisition.unsent_s * ratio
    length_s = min(needed_s, longest_s, _LONGEST_TRANSFER_S, acquisition.freed_s - start_s)
    satellite.next_try_s = start_s + length_s
    if station != NONE and length_s > 0:
        state.stations[station].busy_until_s = start_s + length_s
    if len(state.transfers):
        if state.counts.transfers == len(state.transfers):
            raise OutOfRoom("transfers")
        row = state.transfers[state.counts.transfers]
        row.acquisition, row.station = number, station
        row.start_s, row.end_s = start_s, start_s + length_s
        state.counts.transfers += 1
    if length_s < needed_s:
        acquisition.unsent_s -= length_s / ratio
        return
    acquisition.unsent_s = 0.0
    acquisition.down_s = acquisition.freed_s = start_s + length_s
    record_delivery(settings, demand, number, state)
