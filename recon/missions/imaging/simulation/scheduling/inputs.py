"""What the scheduler is given: sensors, requests and satellites. Times count from life's start."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recon.arrays import Floats, Ints, Records
from recon.missions.imaging.manoeuvres.trajectories import Trajectories
from recon.missions.imaging.observation.patchy_cloud import CloudScales
from recon.missions.imaging.simulation.ground_segment import Links
from recon.missions.imaging.simulation.orders import OrderTerms
from recon.missions.imaging.simulation.schedule import PassLimit
from recon.missions.imaging.spacecraft.fleet import Fleet
from recon.missions.imaging.spacecraft.sensors import Sensor

# The index that stands for no row.
NONE = -1

# The fields of a `Mode`. The resolution is NaN for a sensor that has no modes of its own.
MODE = np.dtype(
    [(name, float) for name in ("width_km", "length_km", "longest_km", "seconds", "resolution_m")]
)
SENSOR = np.dtype(
    [
        ("limits_id", np.int64),
        # Its rows of MODE, the widest first.
        ("first_mode", np.int64),
        ("stop_mode", np.int64),
        ("finest_m", float),
        ("slew_s_per_rad", float),
        ("settle_s", float),
        # In seconds of imaging, and infinite if there is no limit.
        ("duty_s", float),
        ("storage_s", float),
        # The time to send one second of imaging.
        ("downlink_ratio", float),
    ]
)
# An event, or one interval of a survey.
REQUEST = np.dtype(
    [
        # Its row in the deck, or its survey and interval. The others are NONE.
        ("event", np.int64),
        ("survey", np.int64),
        ("interval", np.int64),
        # The higher is served first.
        ("rank", np.int64),
        ("resolution_m", float),
        # Its accesses lie in this `Span`, whose times count from `zero_s`.
        ("zero_s", float),
        ("start_s", float),
        ("end_s", float),
        ("daily_from_s", float),
        ("daily_to_s", float),
        ("day_start_s", float),
        # From when the operator knows of it, until when images and deliveries count, and when
        # images that are still on board are deleted.
        ("known_s", float),
        ("deadline_s", float),
        ("expiry_s", float),
        ("first_part", np.int64),
        ("stop_part", np.int64),
        ("cells", np.int64),
        ("area_km2", float),
        ("weather_seed", np.uint64),
        # Its weight in its survey's share.
        ("survey_weight", float),
    ]
)
# An `AreaPart` of a request.
PART = np.dtype(
    [
        ("latitude_deg", float),
        ("longitude_deg", float),
        ("radius_km", float),
        ("block_km", float),
        # Its rows of BLOCK, which other requests may share, and the first of its own of MOSAIC.
        ("first_block", np.int64),
        ("stop_block", np.int64),
        ("first_mosaic", np.int64),
        ("cloud_fraction", float),
    ]
)


class LifeDemand(NamedTuple):
    """All that is requested in one life.

    A *period* is a run of requests that overlap in time. Nothing carries over from one period to
    the next, so each is scheduled by itself. Period k has requests `periods[k]` to
    `periods[k + 1] - 1`.
    """

    requests: Records
    parts: Records
    blocks: Records
    periods: Ints
    # The number of MOSAIC rows that the parts have.
    mosaic_rows: int


class Settings(NamedTuple):
    """What a job fixes for all its schedules."""

    sensors: Records
    modes: Records
    links: Links
    pass_limit: PassLimit
    mapped_share: float
    tolerated_niirs_loss: float
    has_cloud: bool
    cloud: CloudScales
    # The Sun's Earth-fixed direction at each midnight, and the sine of the elevation it must have.
    sun: Floats
    min_sin_sun: float
    # Whether the satellites are a provider's. Those serve only events, and only under its terms.
    is_provider: bool = False
    terms: OrderTerms = OrderTerms(0.0, 1.0, 0)


class FlownFleet(NamedTuple):
    """The satellites of one life."""

    fleet: Fleet
    trajectories: Trajectories
    # Each shell's row of SENSOR.
    sensors: Ints


# A sensor without modes takes a point in no time. One that is fixed at nadir takes its swath.
_INSTANT = 0.01, 0.01, 0.01, 0.001, math.nan
_SHORTEST_SWEEP_KM, _LONGEST_SWEEP_KM = 2.0, 5000.0


class SensorTables(NamedTuple):
    """A job's different sensors in order of their `limits_id`, their modes, and those's names."""

    sensors: Records
    modes: Records
    mode_names: list[str]


def sensor_tables(sensors: Sequence[Sensor]) -> SensorTables:
    """Return the limits of some sensors in the form that kernels take."""
    rows, names = [], []
    modes: list[tuple[float, ...]] = []
    by_id = {sensor.limits_id(sensor.swath_km): sensor for sensor in sensors}
    for limits_id, sensor in sorted(by_id.items()):
        own = sorted(sensor.modes or (), key=lambda m: (-m.width_km, m.seconds / m.length_km))
        first = len(modes)
        modes += [(m.width_km, m.length_km, m.longest_km, m.seconds, m.resolution_m) for m in own]
        if not own:
            sweep = sensor.swath_km or 0.0, _SHORTEST_SWEEP_KM, _LONGEST_SWEEP_KM, 0.0, math.nan
            modes.append(sweep if sensor.swath_km else _INSTANT)
        names += [mode.name for mode in own] or [""]
        rows.append(
            (
                *(limits_id, first, len(modes), min((m.resolution_m for m in own), default=0.0)),
                1 / math.radians(sensor.slew_deg_per_s or math.inf),
                sensor.settle_s or 0.0,
                sensor.imaging_s_per_orbit or math.inf,
                sensor.storage_s,
                (sensor.imaging_mbps or 0.0) / (sensor.downlink_mbps or math.inf),
            )
        )
    return SensorTables(np.array(rows, SENSOR), np.array(modes, MODE), names)
