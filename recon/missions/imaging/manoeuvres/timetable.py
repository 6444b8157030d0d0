"""The utility that each option would add to the passes of the options already chosen.

The predicted utility is the persistence metric without its resolution term. A pass adds an amount
that depends only on its gaps to the chosen passes before and after it. Those gaps are kept for
every slot and day, and capped at the desired revisit time. So choosing an option changes only the
few slots that are *near* it: those with a pass within that time of one of its own.

A pass's *phase* is its time less a nodal day for each day gone by. It hardly changes within a slot,
so two ranges of phases tell whether slots may be near.

If the desired revisit is *long*, which is more than a day, a pass's neighbours may be on any day.
Then all slots are near, and the passes of one slot also reduce each other's utility.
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
    """The arrays of a timetable that change as options are chosen."""

    # By slot and day, with one more day that gains nothing.
    cells: Records
    phases: Records
    # The passes of the option that was added last, by day, and the slots near it.
    added_s: Floats
    near: Ints
    # By day, the factor by which the daily discount scales an image's utility.
    day_weight: Floats


class Timetable(NamedTuple):
    """One event's passes by slot and day. `nodal_day_s` affects only the speed."""

    days: int
    slots: int
    revisit_s: float
    exponent: float
    nodal_day_s: float
    pass_s: Floats
    buffer: TimetableBuffer


def empty_timetable_buffer(slots: int, days: int) -> TimetableBuffer:
    """Return memory for up to so many slots and days."""
    cells, phases = np.zeros((slots, days + 1), CELL), np.zeros(slots, PHASES)
    return TimetableBuffer(cells, phases, np.zeros(days), np.zeros(slots, np.int64), np.ones(days))


@kernel
def clear_passes(table: Timetable) -> None:
    """Remove all chosen passes, so that every pass would add its full utility."""
    for slot in range(table.slots):
        cells, pass_s = table.buffer.cells[slot], table.pass_s[slot]
        gain, earliest_s, latest_s = 0.0, math.inf, -math.inf
        cells[table.days].gain = gain
        for back in range(table.days):
            day = table.days - 1 - back
            time_s, cell = pass_s[np.uint64(day)], cells[np.uint64(day)]
            free = 0.0 if time_s == NO_PASS else 1.0
            gain += free * table.buffer.day_weight[np.uint64(day)]
            cell.gap_before, cell.gap_after, cell.gain = free, free, gain
            phase_s = time_s - day * table.nodal_day_s
            # NO_PASS is too early to be the latest, and its negative too late to be the earliest.
            latest_s = max(latest_s, phase_s)
            earliest_s = min(earliest_s, abs(time_s) - day * table.nodal_day_s)
        phases = table.buffer.phases[slot]
        phases.earliest_s, phases.latest_s = earliest_s, latest_s
        if table.revisit_s > DAY_S:
            _sum_long_gains(table, slot)


@inline_kernel
def gain_of(table: Timetable, option: Record) -> float:
    """Return the utility that an option would add."""
    return table.buffer.cells[np.uint64(option.slot), np.uint64(option.first_day)].gain


@inline_kernel
def exclude_slot(table: Timetable, slot: int) -> None:
    """Exclude a slot from later updates, since its gains will not be read again."""
    table.buffer.phases[slot].earliest_s = math.inf


@inline_kernel
def add_passes(table: Timetable, option: Record) -> int:
    """Add an option's passes, and update the gains of the slots near it.

    Return the number of those slots, which are listed at the front of `table.buffer.near`.
    """
    buffer = table.buffer
    for day in range(table.days):
        flown = day >= option.first_day
        buffer.added_s[day] = table.pass_s[option.slot, day] if flown else NO_PASS
    own, is_long = buffer.phases[option.slot], table.revisit_s > DAY_S
    near_s = math.inf if is_long else table.revisit_s + _NEAR_MARGIN_S
    from_s, to_s, count = own.earliest_s - near_s, own.latest_s + near_s, 0
    for slot in range(table.slots):
        # Always write and sometimes advance: a branch here could not be predicted.
        buffer.near[np.uint64(count)] = slot
        count += (buffer.phases[slot].earliest_s < to_s) & (buffer.phases[slot].latest_s > from_s)
    for slot in buffer.near[:count]:
        if is_long:
            _narrow_long_gaps(table, slot)
        else:
            _narrow_gaps(table, slot)
    return count


@inline_kernel
def _narrow_gaps(table: Timetable, slot: int) -> None:
    """Update a slot's gaps and gains for the passes just added. NO_PASS is too far off to count."""
    cells, pass_s, added_s = table.buffer.cells[slot], table.pass_s[slot], table.buffer.added_s
    per_second, gain = 1 / table.revisit_s, 0.0
    for back in range(table.days):
        day = np.uint64(table.days - 1 - back)
        cell = cells[day]
        before, after = _narrowed(cell, (pass_s[day] - added_s[day]) * per_second)
        gain += _split_gain(before, after, table.exponent) * table.buffer.day_weight[day]
        cell.gap_before, cell.gap_after, cell.gain = before, after, gain


@inline_kernel
def _narrowed(cell: Record, later: float) -> tuple[float, float]:
    """Return a pass's gaps, given an added pass that it follows by `later` desired revisits."""
    before = min(cell.gap_before, later if later >= 0 else 1.0)
    return before, min(cell.gap_after, -later if later <= 0 else 1.0)


@kernel
def _narrow_long_gaps(table: Timetable, slot: int) -> None:
    """Update a slot's gaps and gains for a long revisit, against the added passes of all days."""
    for day, time_s in enumerate(table.pass_s[slot, : table.days]):
        cell = table.buffer.cells[slot, day]
        for added_s in table.buffer.added_s[: table.days]:
            cell.gap_before, cell.gap_after = _narrowed(cell, (time_s - added_s) / table.revisit_s)
    _sum_long_gains(table, slot)


@kernel
def _sum_long_gains(table: Timetable, slot: int) -> None:
    """Set a slot's gain from each day on, for a long revisit. A pass has its own day's discount."""
    gain, next_s = 0.0, math.inf
    for day in range(table.days - 1, -1, -1):
        cell, time_s = table.buffer.cells[slot, day], table.pass_s[slot, day]
        if time_s != NO_PASS:
            after = min(cell.gap_after, (next_s - time_s) / table.revisit_s)
            gain += (
                _split_gain(cell.gap_before, after, table.exponent) * table.buffer.day_weight[day]
            )
            next_s = time_s
        cell.gain = gain


@inline_kernel
def _split_gain(before: float, after: float, exponent: float) -> float:
    """Return the utility won by cutting one gap in two."""
    if exponent == 1:
        return before + after - temporal_utility(before + after, 1.0)
    parts = temporal_utility(before, exponent) + temporal_utility(after, exponent)
    return parts - temporal_utility(before + after, exponent)
