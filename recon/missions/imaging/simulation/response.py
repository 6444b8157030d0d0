"""The details of the response to one event, for reports and analyses. A search keeps none."""

from typing import NamedTuple

from recon.arrays import Floats, Record, Records
from recon.missions.imaging.metrics.figures import Figures


class Moves(NamedTuple):
    """What was decided on an event. Times count from the start of its response."""

    # The options that were flown, and each satellite's propellant afterwards.
    moves: Records
    reserve_mps: Floats
    # When each satellite was free to leave its global orbit, and where it then was.
    depart_s: Floats
    bearing_rad: Floats
    anomaly_rad: Floats


class Response(NamedTuple):
    """One event with its figures and images, followed by the fields of its `Moves`."""

    event: Record
    figures: Figures
    # The images that count for its performance.
    images: Records
    moves: Records
    reserve_mps: Floats
    depart_s: Floats
    bearing_rad: Floats
    anomaly_rad: Floats
