"""How good a search's designs were after each generation."""

import numpy as np

from recon.arrays import Floats, Ints
from recon.search.archive import Update
from recon.search.state import SearchState

# The exact hypervolume takes a time that is exponential in the objectives.
MAX_HYPERVOLUME_OBJECTIVES = 4


def generation_ends(state: SearchState) -> Ints:
    """Return the evaluations after each generation, also after one that the cap cut short."""
    ends = np.union1d(state.history["evaluations"], [len(state.evaluations)])
    return ends[ends > 0]


def survivors(state: SearchState) -> Ints:
    """Return the size of ε-NSGA-II's population after each generation's selection.

    The history has the size after any restart instead. There are as many survivors as children,
    plus the members that a restart has just kept.
    """
    history = state.history
    kept = np.where(history["restart"], history["population"], 0)
    return np.diff(history["evaluations"], prepend=0) + np.append(0, kept)[:-1]


def best_so_far(state: SearchState) -> Floats:
    """Return the least first objective of any feasible design; NaN until there is one."""
    evaluations = state.evaluations
    feasible = np.where(evaluations["violation"] == 0, evaluations["objectives"][:, 0], np.nan)
    return np.fmin.accumulate(feasible)[generation_ends(state) - 1]


def least_violation(state: SearchState) -> Floats:
    """Return, after each generation, the smallest violation of any design so far."""
    return np.fmin.accumulate(state.evaluations["violation"])[generation_ends(state) - 1]


def hypervolume_shares(state: SearchState) -> Floats:
    """Return, after each generation, the hypervolume so far as a share of the final one.

    Each objective is scaled to the range of the final archive, and counts to 10% beyond it.
    """
    # pymoo is slow to import.
    from pymoo.indicators.hv import HV

    evaluations = state.evaluations
    final = evaluations["objectives"][state.archive]
    numbers = np.flatnonzero(evaluations["archive_update"] != Update.NONE)
    extent = np.ptp(final, axis=0)
    scaled = (evaluations["objectives"][numbers] - final.min(axis=0)) / np.where(extent, extent, 1)
    volume = HV(ref_point=np.full(len(extent), 1.1))
    counts, places = np.unique(
        np.searchsorted(numbers, generation_ends(state)), return_inverse=True
    )
    volumes = np.array([volume(scaled[:count]) if count else 0.0 for count in counts])
    return volumes[places] / volumes[-1]
