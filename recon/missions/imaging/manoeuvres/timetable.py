"""What each option would add to the passes that are already booked.

The predicted utility is the persistence metric without its resolution term. A pass adds an
amount that depends only on its gaps to the booked passes before and after it. Those gaps are
kept for every slot and day, and capped at the desired revisit time. So booking an option changes
only the few slots that are *near* it: those with a pass within that time of one of its own.

A pass's *phase* is its time less a nodal day for each day gone by. It hardly changes within a
slot, so two ranges of phases tell whether slots may be near.

If the desired revisit is *long*, which is more than a day, a pass's neighbours may be on any day.
Then all slots are near, and the passes of one slot also take from each other.
"""

import math
from typing import NamedTuple

import numpy as np

from recon.arrays import Floats, Ints, Record, Records
from recon.jit import inline_kernel, kernel
from recon.missions.imaging.manoeuvres.options import NO_PASS
from recon.missions.imaging.metrics.temporal_utility import temporal_utility
from recon.orbits.bodies import DAY_S

CELL = np.dtype(
    [
        # In desired revisit times.
        ("gap_before", float),
        ("gap_after", float),
        # The utility that the slot would add from this day on.
        ("gain", float),
    ]
)
PHASES = np.dtype([("earliest_s", float), ("latest_s", float)])
# Far above the rounding in a phase.
_NEAR_MARGIN_S = 1.0


class TimetableBuffer(NamedTuple):
    """The memory of a timetable."""

    # By slot and day, with one more day that gains nothing.
    cells: Records
    phases: Records
    # The passes of the last booking by day, and the slots near it.
    booked_s: Floats
    near: Ints
    # By day, what is left of an image's worth.
    worth: Floats


class Timetable(NamedTuple):
    """One event's passes by slot and day. `nodal_day_s` bears on speed alone."""

    days: int
    slots: int
    revisit_s: float
    exponent: float
    nodal_day_s: float
    pass_s: Floats
    ledger: TimetableBuffer


def empty_ledger(slots: int, days: int) -> TimetableBuffer:
    """Return memory for up to so many slots and days."""
    cells, phases = np.zeros((slots, days + 1), CELL), np.zeros(slots, PHASES)
    return TimetableBuffer(cells, phases, np.zeros(days), np.zeros(slots, np.int64), np.ones(days))


@kernel
def clear(table: Timetable) -> None:
    """Cancel all bookings, so that every pass would add one."""
    for slot in range(table.slots):
        cells, pass_s = table.ledger.cells[slot], table.pass_s[slot]
        gain, earliest_s, latest_s = 0.0, math.inf, -math.inf
        cells[table.days].gain = gain
        for back in range(table.days):
            day = table.days - 1 - back
            time_s, cell = pass_s[np.uint64(day)], cells[np.uint64(day)]
            free = 0.0 if time_s == NO_PASS else 1.0
            gain += free * table.ledger.worth[np.uint64(day)]
            cell.gap_before, cell.gap_after, cell.gain = free, free, gain
            phase_s = time_s - day * table.nodal_day_s
            # NO_PASS is too early to be the latest, and its negative too late to be the earliest.
            latest_s = max(latest_s, phase_s)
            earliest_s = min(earliest_s, abs(time_s) - day * table.nodal_day_s)
        phases = table.ledger.phases[slot]
        phases.earliest_s, phases.latest_s = earliest_s, latest_s
        if table.revisit_s > DAY_S:
            _sum_long_gains(table, slot)


@inline_kernel
def gain_of(table: Timetable, option: Record) -> float:
    """Return the utility that an option would add."""
    return table.ledger.cells[np.uint64(option.slot), np.uint64(option.first_day)].gain


@inline_kernel
def close(table: Timetable, slot: int) -> None:
    """Spare later bookings the work on a slot whose gains are no longer wanted."""
    table.ledger.phases[slot].earliest_s = math.inf


@inline_kernel
def book(table: Timetable, option: Record) -> int:
    """Book an option's passes, and return how many slots it leaves in `table.ledger.near`."""
    ledger = table.ledger
    for day in range(table.days):
        booked = day >= option.first_day
        ledger.booked_s[day] = table.pass_s[option.slot, day] if booked else NO_PASS
    own, is_long = ledger.phases[option.slot], table.revisit_s > DAY_S
    reach_s = math.inf if is_long else table.revisit_s + _NEAR_MARGIN_S
    from_s, to_s, count = own.earliest_s - reach_s, own.latest_s + reach_s, 0
    for slot in range(table.slots):
        # Always write and sometimes advance: a branch here could not be predicted.
        ledger.near[np.uint64(count)] = slot
        count += (ledger.phases[slot].earliest_s < to_s) & (ledger.phases[slot].latest_s > from_s)
    for slot in ledger.near[:count]:
        if is_long:
            _narrow_long_gaps(table, slot)
        else:
            _narrow_gaps(table, slot)
    return count


@inline_kernel
def _narrow_gaps(table: Timetable, slot: int) -> None:
    """Bring one slot up to date with the last booking. NO_PASS is too far off to narrow a gap."""
    cells, pass_s, booked_s = table.ledger.cells[slot], table.pass_s[slot], table.ledger.booked_s
    per_second, gain = 1 / table.revisit_s, 0.0
    for back in range(table.days):
        day = np.uint64(table.days - 1 - back)
        cell = cells[day]
        before, after = _narrowed(cell, (pass_s[day] - booked_s[day]) * per_second)
        gain += _split_gain(before, after, table.exponent) * table.ledger.worth[day]
        cell.gap_before, cell.gap_after, cell.gain = before, after, gain


@inline_kernel
def _narrowed(cell: Record, later: float) -> tuple[float, float]:
    """Return a pass's gaps once another is booked, after which it comes so many revisits later."""
    before = min(cell.gap_before, later if later >= 0 else 1.0)
    return before, min(cell.gap_after, -later if later <= 0 else 1.0)


@kernel
def _narrow_long_gaps(table: Timetable, slot: int) -> None:
    """Do as `_narrow_gaps`, with the last booking's passes of all days."""
    for day, time_s in enumerate(table.pass_s[slot, : table.days]):
        cell = table.ledger.cells[slot, day]
        for booked_s in table.ledger.booked_s[: table.days]:
            cell.gap_before, cell.gap_after = _narrowed(cell, (time_s - booked_s) / table.revisit_s)
    _sum_long_gains(table, slot)


@kernel
def _sum_long_gains(table: Timetable, slot: int) -> None:
    """Add a slot's passes from the last to the first. Each is discounted by its own day."""
    gain, next_s = 0.0, math.inf
    for day in range(table.days - 1, -1, -1):
        cell, time_s = table.ledger.cells[slot, day], table.pass_s[slot, day]
        if time_s != NO_PASS:
            after = min(cell.gap_after, (next_s - time_s) / table.revisit_s)
            gain += _split_gain(cell.gap_before, after, table.exponent) * table.ledger.worth[day]
            next_s = time_s
        cell.gain = gain


@inline_kernel
def _split_gain(before: float, after: float, exponent: float) -> float:
    """Return the utility won by cutting one gap in two."""
    if exponent == 1:
        return before + after - temporal_utility(before + after, 1.0)
    parts = temporal_utility(before, exponent) + temporal_utility(after, exponent)
    return parts - temporal_utility(before + after, exponent)
