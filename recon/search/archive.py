"""The ε-box archive (Legge Algorithm 3). All objectives are minimized."""

from enum import IntEnum

import numpy as np

from recon.arrays import Floats, Ints

# An update takes memory in the square of its number of rows.
_BATCH = 500


class Update(IntEnum):
    """What an evaluation did to the archive."""

    NONE = 0
    SAME_BOX = 1
    NEW_BOX = 2


def update_archive(
    members: Ints, newcomers: Ints, objectives: Floats, epsilons: Floats
) -> tuple[Ints, Ints]:
    """Try to add each newcomer in turn. Return the new members, and each newcomer's `Update`.

    `members` and `newcomers` are row numbers in `objectives`.
    """
    candidates = np.concatenate([members, newcomers])
    scaled = objectives[candidates] / epsilons
    boxes = np.floor(scaled)
    # In units of ε, so that no objective's unit decides within a box.
    from_corner = np.square(scaled - boxes).sum(axis=1)

    no_worse = np.ones((len(candidates), len(candidates)), bool)
    for column in boxes.T:
        no_worse &= column[:, None] <= column
    same_box = no_worse & no_worse.T
    excludes = no_worse & (~same_box | (from_corner[:, None] <= from_corner))

    inside = np.arange(len(candidates)) < len(members)
    updates = np.zeros(len(newcomers), np.int64)
    # A design that replaces a member excludes all that the member did. So newcomers that are
    # excluded at the outset, which is most of them, need no further test.
    for place in np.flatnonzero(~inside & ~excludes[inside].any(axis=0)):
        if not excludes[inside, place].any():
            shared = same_box[inside, place].any()
            updates[place - len(members)] = Update.SAME_BOX if shared else Update.NEW_BOX
            inside &= ~no_worse[place]
            inside[place] = True
    return candidates[inside], updates


def archive_of(rows: Ints, objectives: Floats, epsilons: Floats) -> Ints:
    """Return the archive of any number of rows."""
    members = rows[:0]
    for first in range(0, len(rows), _BATCH):
        members, _ = update_archive(members, rows[first : first + _BATCH], objectives, epsilons)
    return members
