"""The links between a station, the satellites and the regions, step by step (Choo 5.2.2)."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from recon.arrays import Bools, Floats, Ints
from recon.jit import kernel
from recon.memory import check_memory
from recon.visibility.coverage import in_view
from recon.visibility.packed_satellites import subpoints

# So many sets of failures are evaluated at once, as the bits of a signed integer.
_SETS_PER_BATCH = 63


class Network(NamedTuple):
    """All link configurations that occur, as one graph with a node for each satellite in each.

    Node n is satellite n % satellites. A *site group* is the part of the regions that sees exactly
    the same satellites in one configuration.
    """

    satellites: int
    # For each node, whether the station sees it.
    uplinked: Bools
    # Rows of a sending and a receiving node.
    crosslinks: Ints
    # Rows of a node and a site group that sees it.
    downlinks: Ints
    # Each site group's share of the regions' area and of the time.
    weights: Floats


def connectivity(network: Network, failed: Bools) -> Floats:
    """Return the share of the area and time with a path to the station, for rows of failures."""
    batches = np.split(failed, range(_SETS_PER_BATCH, len(failed), _SETS_PER_BATCH))
    shares = [_evaluate_batch(network, batch)[2] for batch in batches]
    # Summing the weights leaves a rounding error, which would set equal cases apart.
    return np.concatenate(shares).round(10)


def reach(network: Network, failed: Bools) -> tuple[Bools, Bools]:
    """Return which nodes and site groups have a path to the station, for one set of failures."""
    reached, served, _ = _evaluate_batch(network, failed[None])
    return reached != 0, served != 0


def _evaluate_batch(network: Network, failed: Bools) -> tuple[Ints, Ints, Floats]:
    """Return bit masks of the reached nodes and served site groups, and each set's connectivity."""
    working = (~failed).T @ (1 << np.arange(len(failed)))
    working = np.tile(working, len(network.uplinked) // network.satellites)
    reached, served = working * network.uplinked, np.zeros(len(network.weights), np.int64)
    shares = np.zeros(len(failed))
    _propagate(network, working, reached, served, shares)
    return reached, served, shares


@kernel
def _propagate(
    network: Network, working: Ints, reached: Ints, served: Ints, shares: Floats
) -> None:
    """Follow crosslinks until no more nodes are reached. Each bit is one set of failures."""
    growing = True
    while growing:
        growing = False
        for link in range(len(network.crosslinks)):
            sender, receiver = network.crosslinks[link, 0], network.crosslinks[link, 1]
            newly_reached = reached[sender] & working[receiver] & ~reached[receiver]
            reached[receiver] |= newly_reached
            growing |= newly_reached != 0
    for link in range(len(network.downlinks)):
        served[network.downlinks[link, 1]] |= reached[network.downlinks[link, 0]]
    for site_group in range(len(served)):
        bits, weight = served[site_group], network.weights[site_group]
        for bit in range(len(shares)):
            shares[bit] += weight * (bits >> bit & 1)


def network_of(
    packed: Floats,
    horizon_rad: Floats,
    station: Floats,
    sites: Floats,
    area_km2: Floats,
    times_s: Floats,
) -> Network:
    """Collect the configurations at evenly spaced times. Places are unit vectors.

    Two satellites see each other while the angle between them is less than the sum of their
    `horizon_rad`, the central angles at which their lines of sight graze the atmosphere.
    """
    satellites = packed.shape[1]
    cos_link = np.cos(horizon_rad[:, None] + horizon_rad)
    np.fill_diagonal(cos_link, np.inf)
    shares = area_km2 / area_km2.sum() / len(times_s)
    # By uplinks and crosslinks: the weight of each site group, by the satellites that it sees.
    configurations: dict[tuple[bytes, bytes], dict[bytes, float]] = defaultdict(
        lambda: defaultdict(float)
    )
    link_bytes = 0
    for time_s in times_s[:, None]:
        [nadirs] = subpoints(packed, time_s)
        uplinked = in_view(packed, nadirs, station)
        links = np.flatnonzero(nadirs @ nadirs.T > cos_link)
        site_groups = configurations[uplinked.tobytes(), links.tobytes()]
        if not site_groups:
            # The arrays that are built below take six times as much as the links found so far.
            link_bytes += links.nbytes
            purpose = f"the crosslinks of {satellites:,} satellites at {len(times_s):,} times"
            check_memory(6 * link_bytes, f"listing {purpose}", "coverage.steps_per_orbit")
        seen = np.ascontiguousarray(in_view(packed, nadirs, sites))
        views, site_view = np.unique(seen.view(f"V{satellites}").ravel(), return_inverse=True)
        for view, share in zip(views, np.bincount(site_view, shares), strict=True):
            site_groups[view.tobytes()] += share

    crosslinks, downlinks = [], []
    weights: list[float] = []
    for number, ((_, pairs), site_groups) in enumerate(configurations.items()):
        first = number * satellites
        crosslinks.append(first + np.column_stack(divmod(np.frombuffer(pairs, int), satellites)))
        for view, share in site_groups.items():
            nodes = first + np.flatnonzero(np.frombuffer(view, bool))
            downlinks.append(np.column_stack([nodes, np.full(len(nodes), len(weights))]))
            weights.append(share)
    uplinks = np.frombuffer(b"".join(seen for seen, _ in configurations), bool)
    links = np.vstack(crosslinks)
    # A satellite that the station sees gains nothing by a relay.
    links = links[~uplinks[links[:, 1]]]
    return Network(satellites, uplinks, links, np.vstack(downlinks), np.array(weights))
