"""The details of the response to one event, for reports and analyses. A search keeps none."""

from typing import NamedTuple

import numpy as np

from recon.arrays import Floats, Record, Records
from recon.missions.imaging.events.timeline import counted_span
from recon.missions.imaging.metrics.figures import Figures


class Moves(NamedTuple):
    """What was decided on an event. Times count from the start of its response.

    Of an event with several stages, it has the options of all and the rest of the last.
    """

    # The options that were flown, and each satellite's propellant afterwards.
    moves: Records
    reserve_mps: Floats
    # When each satellite was free to leave its global orbit, and where it then was.
    depart_s: Floats
    bearing_rad: Floats
    anomaly_rad: Floats

    def after(self, earlier: "Moves | None") -> "Moves":
        """Return these together with those of the event's earlier stages, if it has any."""
        return self._replace(moves=np.concatenate([earlier.moves, self.moves])) if earlier else self


class Response(NamedTuple):
    """One event with its figures and images, followed by the fields of its `Moves`."""

    event: Record
    figures: Figures
    # The images that count for its performance.
    images: Records
    # The satellite that takes its first usable image, if any does. Those of the fleet, and then
    # those of the providers, count from -1 down.
    first_satellite: int | None
    moves: Records
    reserve_mps: Floats
    depart_s: Floats
    bearing_rad: Floats
    anomaly_rad: Floats


def response_of(event: Record, figures: Figures, images: Records, moves: Moves) -> Response:
    """Return a response, given all images from when the event happens, in order of time."""
    first = None if figures.missed_fraction else int(images[images["quality"] > 0][0]["satellite"])
    counted = images[images["time_s"] >= counted_span(event).start_s]
    return Response(event, figures, counted, first, *moves)
