"""Timing an acquisition in among those of a pass, within the limits of slewing, duty and storage.

`plan.planned[0]` is the satellite's last acquisition before the pass. Each of the others starts as
early as it can, so an insertion can only push them later.
"""

import math
from typing import NamedTuple

from recon.arrays import Record, Records
from recon.jit import inline_kernel, kernel
from recon.missions.imaging.simulation.scheduling.blocks import Strip
from recon.missions.imaging.simulation.scheduling.inputs import NONE
from recon.missions.imaging.simulation.scheduling.pass_frame import Vector, dot, look_direction
from recon.missions.imaging.simulation.scheduling.strips import Opening, SceneSize, lead_at_km
from recon.orbits.bodies import EARTH

# Starts are found to about this precision.
_STEP_S, _ROUNDING_S = 0.02, 1e-6
_MAX_STEPS, _MAX_TRIMS = 8, 5
# The acquisitions of a fixed sensor overlap, and so are out of order by up to this time.
_DISORDER_S = 1000.0


class Timeline(NamedTuple):
    """One satellite's limits, and its acquisitions before the pass that is being planned."""

    sensor: Record
    period_s: float
    acquisitions: Records
    last: int


class Timing(NamedTuple):
    """By how long an acquisition starts too late, and makes a later one do so."""

    late_s: float
    delay_s: float
    # When the last acquisition of the pass would end.
    finish_s: float


@inline_kernel
def end_s(acquisition: Record) -> float:
    """Return when an acquisition ends."""
    return acquisition.start_s + acquisition.seconds


@inline_kernel
def abeam_start_s(acquisition: Record) -> float:
    """Return the start with which the middle of an acquisition is taken abeam."""
    middle_km = (acquisition.from_km + acquisition.to_km) / 2
    return acquisition.pass_s + middle_km / acquisition.speed_km_s - acquisition.seconds / 2


@kernel
def aim(trial: Record, view: Record, size: SceneSize, strip: Strip) -> None:
    """Give an acquisition its footprint, and the starts with which both its ends are in view.

    If there are none, as always for a radar, its middle is taken abeam.
    """
    trial.access, trial.rank, trial.mode = view.access, view.rank, size.mode
    trial.pass_s, trial.speed_km_s, trial.radius_km = view.pass_s, view.speed_km_s, view.radius_km
    trial.from_km, trial.to_km, trial.right_km, trial.left_km = strip
    length_km = strip.to_km - strip.from_km
    trial.seconds = length_km / size.scan_km_s
    lead_s = lead_at_km(view, (strip.right_km + strip.left_km) / 2) / view.speed_km_s
    slack_s = max(lead_s - abs(trial.seconds - length_km / view.speed_km_s) / 2, 0.0)
    trial.earliest_s = max(abeam_start_s(trial) - slack_s, view.start_s)
    trial.latest_s = abeam_start_s(trial) + slack_s


@kernel
def start_after_s(
    sensor: Record, before: Record, before_start_s: float, acquisition: Record, from_s: float
) -> float:
    """Return the first start from `from_s` on that leaves time to turn and settle after another.

    The angle to turn depends on that start, so it is found by the secant method.
    """
    before_end_s = before_start_s + before.seconds
    settled_s = before_end_s + sensor.settle_s
    low_s = max(from_s, settled_s)
    if low_s - settled_s >= math.pi * sensor.slew_s_per_rad or low_s > acquisition.latest_s:
        return low_s
    look = look_direction(before, before.to_km, before_end_s)
    low_lack_s = _lack_s(sensor, look, settled_s, acquisition, low_s)
    if low_lack_s <= 0:
        return low_s
    found_s, start_s = math.inf, low_s + low_lack_s
    for _ in range(_MAX_STEPS):
        lack_s = _lack_s(sensor, look, settled_s, acquisition, start_s)
        if lack_s <= 0:
            found_s = min(found_s, start_s)
            if lack_s > -4 * _STEP_S:
                break
        elif start_s > acquisition.latest_s:
            return min(found_s, start_s + lack_s)
        slope = max((low_lack_s - lack_s) / (start_s - low_s), 0.2)
        low_s, low_lack_s = start_s, lack_s
        start_s = max(start_s + lack_s / slope + _STEP_S, from_s)
    return found_s


@inline_kernel
def _lack_s(
    sensor: Record, look: Vector, settled_s: float, acquisition: Record, start_s: float
) -> float:
    """Return how much time is lacking to turn from `look` to an acquisition that starts then."""
    cosine = min(dot(look, look_direction(acquisition, acquisition.from_km, start_s)), 1.0)
    return settled_s + sensor.slew_s_per_rad * math.acos(cosine) - start_s


@kernel
def imaging_left_s(timeline: Timeline, view: Record, planned: Records, until_s: float) -> float:
    """Return the imaging that duty and storage leave for an acquisition that ends at a time."""
    duty_s, number, since_s = timeline.sensor.duty_s, timeline.last, until_s - timeline.period_s
    while number != NONE and duty_s < math.inf:
        earlier = timeline.acquisitions[number]
        if end_s(earlier) < since_s - _DISORDER_S * view.is_fixed:
            break
        duty_s -= min(max(end_s(earlier) - since_s, 0.0), earlier.seconds)
        number = earlier.previous
    left_s = min(duty_s, view.storage_s) + _ROUNDING_S
    for k in range(1, len(planned)):
        left_s -= planned[k].seconds
    return left_s


@kernel
def opening_at(timeline: Timeline, view: Record, planned: Records, place: int) -> Opening:
    """Return what is known of the opening before `planned[place]`, or after the last."""
    sensor, before = timeline.sensor, planned[place - 1]
    seconds = imaging_left_s(timeline, view, planned, view.end_s)
    if view.is_fixed:
        return Opening(view.start_s, math.inf, math.nan, 0.0, 0.0, seconds)
    from_s = end_s(before) + sensor.settle_s
    until_s = planned[place].latest_s - sensor.settle_s if place < len(planned) else math.inf
    across_km = (before.left_km + before.right_km) / 2 if from_s > view.start_s else math.nan
    slew_s_per_km = sensor.slew_s_per_rad / (view.radius_km - EARTH.radius_km)
    from_s = max(from_s, view.start_s)
    return Opening(from_s, until_s, across_km, slew_s_per_km, sensor.settle_s, seconds)


@kernel
def try_at(sensor: Record, view: Record, trial: Record, planned: Records, place: int) -> Timing:
    """Give `trial` its start at a place in the sequence, and the later ones their `pushed_s`."""
    if view.is_fixed:
        trial.start_s = trial.earliest_s
        return Timing(trial.start_s - trial.latest_s, 0.0, end_s(trial))
    before = planned[place - 1]
    trial.start_s = start_after_s(sensor, before, before.start_s, trial, trial.earliest_s)
    if trial.start_s > trial.latest_s:
        return Timing(trial.start_s - trial.latest_s, 0.0, math.inf)
    before, start_s, is_pushed = trial, trial.start_s, True
    for k in range(place, len(planned)):
        own = planned[k]
        own.pushed_s = own.start_s
        if is_pushed:
            own.pushed_s = start_after_s(sensor, before, start_s, own, own.start_s)
        if own.pushed_s > own.latest_s:
            return Timing(0.0, own.pushed_s - own.latest_s, math.inf)
        before, start_s, is_pushed = own, own.pushed_s, own.pushed_s > own.start_s
    return Timing(0.0, 0.0, start_s + before.seconds)


@kernel
def trim_to_fit(
    timeline: Timeline,
    view: Record,
    size: SceneSize,
    strip: Strip,
    trial: Record,
    planned: Records,
    place: int,
) -> bool:
    """Make `trial` as much of a strip as fits at a place. Return whether a whole scene does."""
    from_km, to_km = strip.from_km, strip.to_km
    # Cutting one end of a strip that is taken abeam moves its time at this speed.
    abeam_km_s = 2 / (1 / view.speed_km_s + 1 / size.scan_km_s)
    for _ in range(_MAX_TRIMS):
        aim(trial, view, size, Strip(from_km, to_km, strip.right_km, strip.left_km))
        fit = try_at(timeline.sensor, view, trial, planned, place)
        if fit.late_s + fit.delay_s == math.inf:
            return False
        if fit.late_s > 0:
            from_km += (fit.late_s + _STEP_S) * max(abeam_km_s, view.speed_km_s)
            to_km = max(to_km, from_km + size.length_km)
            continue
        excess_s = trial.seconds - imaging_left_s(timeline, view, planned, end_s(trial))
        if fit.delay_s <= 0 and excess_s <= 0:
            return True
        if to_km - from_km < size.length_km + 1e-6:
            return False
        end_km_s = size.scan_km_s if trial.latest_s > trial.earliest_s else abeam_km_s
        cut_km = max((fit.delay_s + _STEP_S) * end_km_s, (excess_s + _STEP_S) * size.scan_km_s)
        to_km = max(to_km - cut_km, from_km + size.length_km)
    return False


@kernel
def insert(trials: Records, planned: Records, count: int, place: int) -> None:
    """Put the acquisition that was last tried at a place among the first `count`."""
    for k in range(count, place, -1):
        planned[k] = planned[k - 1]
        planned[k].start_s = planned[k].pushed_s
    planned[place] = trials[0]
