"""Single design variables: their bounds in a search, and how they are read from a table."""

import functools
import math
import re
from collections.abc import Iterable
from typing import Any

from recon.engine.architecture import read_variable
from recon.files.tables import Row
from recon.missions.imaging.cost.launch import DEDICATED
from recon.missions.imaging.job.bounds import OFFERS, ImagingVariables, parse_repeat_track
from recon.missions.imaging.job.calendar import MONTHS_A_YEAR
from recon.missions.imaging.job.layers import LAUNCH_PLAN, split_launch_name
from recon.missions.imaging.job.schema import ImagingJob
from recon.names import hint_for
from recon.search.variables import Choice, Design, Integer, Real, Variable

# What is assumed of manoeuvring satellites whose table does not say.
_ASSUMED_MANOEUVRES = {"reconfiguration_dv_mps": 100.0, "decision_weight": 0.1}


@functools.lru_cache(maxsize=4096)
def job_key(name: str) -> str:
    """Return the key of `[variables]` for a name such as `anomaly_3_deg` or `launch2_planes`."""
    return re.sub(r"_\d+", "", split_launch_name(name)[1])


def unused_keys(design: Iterable[str]) -> list[str]:
    """Return the keys of `[variables]` that do not apply to a design."""
    used = set(map(job_key, design))
    return [key for key in ImagingVariables.model_fields if key not in used]


def _unset_bounds(job: ImagingJob, key: str) -> list[Any]:
    """Return the thesis's bounds for the keys whose default depends on the rest of the job."""
    most = job.constraints.max_satellites
    if key == "inclination_deg":
        layered = job.constellation.pattern.startswith(("layered", LAUNCH_PLAN))
        return [0.0, 180.0] if layered else [50.0, 130.0]
    if key == "satellites_per_plane":
        return [1, 36 if job.constellation.architecture == "sun_synchronous" else 24]
    if key == "month":
        return [0, last_month(job)]
    if key.endswith("phasing"):
        return [0, bounds_of(job, key.replace("phasing", "planes"))[1] - 1]
    return [1, most]


def last_month(job: ImagingJob) -> int:
    """Return the most whole months from the start to a launch within the life."""
    # A date's time in the life differs from its month's by a few days at most.
    return math.ceil(MONTHS_A_YEAR * job.spacecraft.lifetime_years - 0.5) - 1


def bounds_of(job: ImagingJob, name: str) -> list[Any]:
    """Return the lowest and highest value that the search gives a number."""
    key = job_key(name)
    return getattr(job.variables, key) or _unset_bounds(job, key)


def within_bounds(job: ImagingJob, name: str, value: Any) -> Any:
    """Return the nearest value that the search can give a number."""
    low, high = bounds_of(job, name)
    return min(max(value, low), high)


def assumed_manoeuvres(job: ImagingJob) -> Design:
    """Return a usual reserve and decision weight, within the job's bounds."""
    return {name: within_bounds(job, name, value) for name, value in _ASSUMED_MANOEUVRES.items()}


def variable_of(job: ImagingJob, name: str) -> Variable:
    """Return a variable with the job's bounds."""
    if name == "repeat_track":
        return Choice(name, job.variables.repeat_track)
    if name.endswith(OFFERS):
        narrowed = getattr(job.variables, job_key(name))
        return Choice(name, list(dict.fromkeys(narrowed or job.choices_for(name))))
    low, high = bounds_of(job, name)
    if ImagingVariables.is_whole(job_key(name)):
        return Integer(name, low, high)
    return Real(name, low, high, ImagingVariables.facts(job_key(name))["decimals"])


def read_value(row: Row, name: str) -> Any:
    """Read a variable from a row, in which a repeat track takes two columns."""
    if name == "repeat_track":
        track = f"{row.whole_number('repeat_orbits')}/{row.whole_number('repeat_days')}"
        try:
            parse_repeat_track(track)
        except ValueError as error:
            raise row.error(f"repeat_orbits and repeat_days: {error}") from None
        return track
    return read_variable(row, ImagingVariables, job_key(name), name)


def read_offer(row: Row, name: str, offered: list[str]) -> str:
    """Read a layer's platform or launch. An empty cell means `dedicated`, or the only offer."""
    text = row.text(name)
    if not text and (len(offered) == 1 or offered[0] == DEDICATED):
        return offered[0]
    for choice in offered:
        if choice.casefold() == text.casefold():
            return choice
    if not text:
        raise row.error(f"{name} is missing; choose from {', '.join(offered)}")
    raise row.error(f"{name} = {text!r} is not on offer; {hint_for(text, offered)}")


def design_columns(design: Design) -> dict[str, Any]:
    """Return a design as it stands in a table."""
    columns = dict(design)
    if track := columns.pop("repeat_track", None):
        orbits, days = parse_repeat_track(track)
        return {"repeat_orbits": orbits, "repeat_days": days, **columns}
    return columns
