"""Random failures of satellites and launches, and the spares or relaunches that replace them.

A replacement is one more satellite of its shell. Each random number depends only on the deck's seed
and on what it is drawn for. So the third satellite of every design gets the same one, however many
satellites the design has.
"""

import math
from typing import NamedTuple

import numpy as np

from recon.arrays import Floats, Ints, Records
from recon.hashing import hashed, share_of
from recon.jit import allocating_kernel, inline_kernel, kernel
from recon.missions.imaging.spacecraft.fleet import SATELLITE, Fleet
from recon.missions.imaging.spacecraft.reliability import LifetimeLaw, Replenishment
from recon.orbits.bodies import YEAR_S

# What a random number is drawn for.
_SATELLITE, _SPARE, _LAUNCH, _RELAUNCH = range(4)
# A sample of this many orbital slots gives the replacements of one to about 0.002.
_SAMPLED_SLOTS = 200_000
MONTH_S = YEAR_S / 12


class LaunchAssignment(NamedTuple):
    """A number for the launch of each satellite and, by shell, of each spare."""

    satellites: Ints
    spares: Ints
    # When each satellite begins to age. One from a rideshare ages during its transfer too.
    born_s: Floats


@inline_kernel
def _uniform(seed: int, purpose: int, shell: int, number: int, generation: int) -> float:
    """Return a uniform number above 0 and up to 1."""
    bits = np.uint64(seed)
    for word in (purpose, shell, number, generation):
        bits = hashed(bits, word)
    return share_of(bits) + 2.0**-53


@inline_kernel
def _life_s(law: LifetimeLaw, draw: float, is_lost: bool) -> float:
    """Return the age at which a satellite's chance to survive has fallen to a uniform draw."""
    if is_lost:
        return 0.0
    if math.isinf(law.weibull_scale_s):
        return law.design_life_s
    failure_s = law.weibull_scale_s * (-math.log(draw)) ** (1 / law.weibull_shape)
    return min(failure_s, law.design_life_s)


@kernel
def _successor(
    law: LifetimeLaw,
    policy: Replenishment,
    seed: int,
    shell: int,
    slot: int,
    generation: int,
    life_s: float,
) -> tuple[float, float]:
    """Return the wait for the replacement of a satellite that lasted `life_s`, and its life."""
    is_lost = _uniform(seed, _RELAUNCH, shell, slot, generation) <= policy.launch_failure_fraction
    gap_s = 0.0 if life_s == law.design_life_s else policy.delay_s
    return gap_s, _life_s(law, _uniform(seed, _SATELLITE, shell, slot, generation), is_lost)


@allocating_kernel
def with_failures(
    fleet: Fleet, launch_assignment: LaunchAssignment, policy: Replenishment, seed: int
) -> Fleet:
    """Apply one deck's failures to a fleet. Replacements come last in their shell."""
    shells = fleet.shells.copy()
    # For each satellite: the one whose slot it holds, its start, and its life.
    services = [(0, 0.0, 0.0) for _ in range(0)]
    for index, shell in enumerate(fleet.shells):
        platform, first = fleet.platforms[index], len(services)
        law = LifetimeLaw(platform.design_life_s, platform.weibull_shape, platform.weibull_scale_s)
        for number in range(shell.first, shell.stop):
            launch = _uniform(seed, _LAUNCH, 0, launch_assignment.satellites[number], 0)
            draw = _uniform(seed, _SATELLITE, index, number - shell.first, 0)
            life_s = _life_s(law, draw, launch <= policy.launch_failure_fraction)
            services.append((number, launch_assignment.born_s[number], life_s))
        if policy.relaunches:
            _relaunch(law, policy, seed, index, services, first)
        elif len(services) > first:
            _use_spares(law, policy, seed, index, launch_assignment.spares[index], services, first)
        shells[index].first, shells[index].stop = first, len(services)
    satellites: Records = np.empty(len(services), SATELLITE)
    for k, (number, start_s, life_s) in enumerate(services):
        satellites[k] = fleet.satellites[number]
        satellites[k].service_start_s = max(start_s, satellites[k].service_start_s)
        satellites[k].service_end_s = start_s + life_s
    return Fleet(shells, fleet.platforms, satellites)


@allocating_kernel
def _relaunch(
    law: LifetimeLaw,
    policy: Replenishment,
    seed: int,
    shell: int,
    services: list[tuple[int, float, float]],
    first: int,
) -> None:
    """For each of `services[first:]`, append its replacements that arrive within the life."""
    for slot in range(len(services) - first):
        (number, start_s, life_s), generation = services[first + slot], 1
        while True:
            gap_s, next_s = _successor(law, policy, seed, shell, slot, generation, life_s)
            start_s, life_s, generation = start_s + life_s + gap_s, next_s, generation + 1
            if start_s >= policy.lifetime_s:
                break
            if life_s > 0:
                services.append((number, start_s, life_s))


@allocating_kernel
def _use_spares(
    law: LifetimeLaw,
    policy: Replenishment,
    seed: int,
    shell: int,
    launches: Ints,
    services: list[tuple[int, float, float]],
    first: int,
) -> None:
    """Send each spare that still works to the earliest gap. It may fail on its way."""
    slots = services[first:]
    ends_s, born_s = np.array([start_s + life_s for _, start_s, life_s in slots]), slots[0][1]
    for spare, launch in enumerate(launches):
        is_lost = _uniform(seed, _LAUNCH, 0, launch, 0) <= policy.launch_failure_fraction
        end_s = born_s + _life_s(law, _uniform(seed, _SPARE, shell, spare, 0), is_lost)
        slot = ends_s.argmin()
        start_s = ends_s[slot] + policy.delay_s
        if start_s < min(end_s, policy.lifetime_s):
            services.append((slots[slot][0], start_s, end_s - start_s))
        ends_s[slot] = max(ends_s[slot], end_s)


@kernel
def expected_relaunches(
    law: LifetimeLaw, policy: Replenishment, discount_rate: float, by_month: Floats
) -> tuple[float, float]:
    """Return how many satellites a slot takes beyond its first, each discounted from its arrival.

    The first number is of those that go up together, after a design life or the loss of a first
    launch. The second is of those that go alone. The two rows of `by_month` gain the same,
    undiscounted, for each month from the first launch.
    """
    together = alone = 0.0
    for slot in range(_SAMPLED_SLOTS):
        start_s, generation = 0.0, 1
        _, life_s = _successor(law, policy, 0, 0, slot, 0, 0.0)
        while True:
            gap_s, next_s = _successor(law, policy, 0, 0, slot, generation, life_s)
            start_s += life_s + gap_s
            if start_s >= policy.lifetime_s:
                break
            discount_factor = (1 + discount_rate) ** (-start_s / YEAR_S)
            month = int(start_s / MONTH_S)
            if gap_s == 0 or (generation == 1 and life_s == 0):
                together += discount_factor
                by_month[0, month] += 1 / _SAMPLED_SLOTS
            else:
                alone += discount_factor
                by_month[1, month] += 1 / _SAMPLED_SLOTS
            life_s, generation = next_s, generation + 1
    return together / _SAMPLED_SLOTS, alone / _SAMPLED_SLOTS
