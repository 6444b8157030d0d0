"""The satellite failures that reduce a network's connectivity the most (Choo eqs. 80-88).

The programme picks a given number of satellites to fail, so as to minimize the flow from the
station to the regions, averaged over time. That flow is the capacity of the minimum cut, and β
marks the links that are cut.

The thesis gives every link but those from a region to the sink a capacity so high that no minimum
cut includes it, so their β are left out here. What remains says that a working satellite is reached
if the station or a reached satellite sees it, and that a site group is served if it sees a reached
one. If the failures are integers, the other variables come out as integers too.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from recon.arrays import Bools
from recon.missions.regional.analyses.network import Network, connectivity, reach
from recon.missions.regional.programme import Session, Solver, Stop, rows_of

# HiGHS's tolerances are absolute, and one site group's weight can be tiny.
_SCALE = 1e6


class Outage(NamedTuple):
    """Failed satellites, the connectivity left, and a lower bound on it for as many failures."""

    failed: Bools
    connectivity: float
    lower_bound: float
    stop: Stop


def worst_outages(network: Network, limits: Solver, max_enumerated_sets: int) -> list[Outage]:
    """Return the worst case for each number of failures, from none to all.

    Where the sets are few, trying each is exact and far quicker than the programme.
    """
    size, session = network.satellites, Session(limits)
    exact = {
        failures: _worst_by_enumeration(network, failures)
        for failures in range(size + 1)
        if math.comb(size, failures) <= max(max_enumerated_sets, 1)
    }
    # Starting both from one failure fewer and from one more helps the local search over plateaus.
    guesses, one_hot = dict(exact), np.eye(size, dtype=bool)
    for failures in sorted(set(range(size)) - set(exact)):
        fewer = guesses[failures - 1]
        guesses[failures] = _worst_by_swapping(network, fewer | one_hot[~fewer])
    for failures in sorted(set(range(size)) - set(exact), reverse=True):
        more = guesses[failures + 1]
        from_above = _worst_by_swapping(network, more & ~one_hot[more])
        guesses[failures], _ = _worst_of(network, np.array([guesses[failures], from_above]))

    outages = []
    for failures in range(size + 1):
        failed, remaining = _worst_of(network, guesses[failures][None])
        proven = failures in exact or remaining == 0
        outages.append(
            Outage(failed, remaining, remaining, "optimal")
            if proven
            else solve(network, failed, session)
        )
    # Fewer failures leave at least as much, so a bound also holds for all before it.
    bounds = np.maximum.accumulate([outage.lower_bound for outage in outages[::-1]])[::-1].tolist()
    return [
        Outage(failed, remaining, min(bound, remaining), "optimal" if bound >= remaining else stop)
        for (failed, remaining, _, stop), bound in zip(outages, bounds, strict=True)
    ]


def _worst_of(network: Network, candidates: Bools) -> tuple[Bools, float]:
    """Return the set of failures that leaves the least connectivity, and that connectivity."""
    remaining = connectivity(network, candidates)
    return candidates[remaining.argmin()], float(remaining.min())


def _worst_by_enumeration(network: Network, failures: int) -> Bools:
    """Try every set of so many failures, and return the worst."""
    sets = np.array(list(itertools.combinations(range(network.satellites), failures)), int)
    candidates = np.zeros((len(sets), network.satellites), bool)
    np.put_along_axis(candidates, sets, True, axis=1)
    return _worst_of(network, candidates)[0]


def _worst_by_swapping(network: Network, candidates: Bools) -> Bools:
    """From the worst candidate, swap failed and working satellites while connectivity falls."""
    failed, remaining = _worst_of(network, candidates)
    one_hot = np.eye(network.satellites, dtype=bool)
    while True:
        swaps = failed ^ one_hot[failed][:, None] ^ one_hot[~failed]
        swapped, after_swap = _worst_of(network, swaps.reshape(-1, network.satellites))
        if after_swap >= remaining:
            return failed
        failed, remaining = swapped, after_swap


def solve(network: Network, guess: Bools, session: Session) -> Outage:
    """Return the programme's worst case of as many failures as the guess has."""
    # The variables say whether each satellite fails, each node is reached and each site group is
    # served.
    satellites, nodes = network.satellites, len(network.uplinked)
    cost = np.r_[np.zeros(satellites + nodes), _SCALE * network.weights]
    [seen] = np.nonzero(network.uplinked)
    sender, receiver = network.crosslinks.T
    relayed = np.column_stack([satellites + receiver, receiver % satellites, satellites + sender])
    blocks = [
        rows_of(np.arange(satellites)[None], 1, guess.sum(), guess.sum()),
        rows_of(np.column_stack([satellites + seen, seen % satellites]), 1, 1),
        rows_of(relayed, [1, 1, -1], 0),
        rows_of(network.downlinks + np.array([satellites, satellites + nodes]), [-1, 1], 0),
    ]
    reached, served = reach(network, guess)
    ranges = np.zeros(len(cost)), np.ones(len(cost))
    is_integer = np.arange(len(cost)) < satellites
    start = np.r_[guess, reached, served].astype(float)
    solution = session.minimize(cost, ranges, is_integer, blocks, start)
    failed, remaining = _worst_of(network, solution.values[None, :satellites] > 0.5)
    proven = solution.stop == "optimal"
    bound = remaining if proven else min(max(solution.bound / _SCALE, 0.0), remaining)
    return Outage(failed, remaining, bound, solution.stop)
