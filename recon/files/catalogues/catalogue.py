"""The events of one or more catalogues."""

from typing import NamedTuple

import numpy as np

from recon.arrays import Floats


class Catalogue(NamedTuple):
    """Events that have happened. A weight or a time is NaN if it is unknown, or not needed."""

    latitude_deg: Floats
    longitude_deg: Floats
    weight: Floats
    time_s: Floats

    def only(self, which: np.ndarray) -> "Catalogue":
        """Return some of the events."""
        if which.dtype == bool and which.all():
            return self
        return Catalogue(*(column[which] for column in self))
