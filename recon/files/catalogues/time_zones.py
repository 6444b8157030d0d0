"""From a catalogue's local times to UTC."""

import re
import zoneinfo
from datetime import datetime, timedelta, timezone, tzinfo

import numpy as np

from recon.arrays import Bools, Floats
from recon.names import closest

_OFFSET = re.compile(r"(?:UTC|GMT)? ?([+\-−])(0?\d|1[0-4])(?::?([0-5]\d))?", re.IGNORECASE)
# Clocks are changed only at whole quarters of an hour.
_QUARTER_HOUR_S = 900


def parse_zone(name: str) -> tzinfo:
    """Return the zone of a name such as `Asia/Tokyo`, or of an offset such as `+09:00`."""
    if match := _OFFSET.fullmatch(name):
        offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        return timezone(offset if match[1] == "+" else -offset)
    try:
        return zoneinfo.ZoneInfo(name)
    except (zoneinfo.ZoneInfoNotFoundError, OSError, ValueError):
        alike = closest(name, sorted(zoneinfo.available_timezones()))
        hint = f"; the nearest is {alike}" if alike and len(name) > 4 else ""
        raise ValueError(
            f'expected a zone such as "Asia/Tokyo" or "+09:00", not {name!r}{hint}'
        ) from None


def offsets_s(local_s: Floats, zone: tzinfo) -> tuple[Floats, Bools]:
    """Return how far some local times are ahead of UTC, and which fall into a change of the clocks.

    Those get the offset from before the change.
    """
    quarters, index = np.unique(np.nan_to_num(local_s) // _QUARTER_HOUR_S, return_inverse=True)
    moments = (quarters * _QUARTER_HOUR_S).astype("datetime64[s]").tolist()

    def offset_s(moment: datetime, fold: int) -> float:
        return (zone.utcoffset(moment.replace(fold=fold)) or timedelta()).total_seconds()

    before, after = (np.array([offset_s(moment, fold) for moment in moments]) for fold in (0, 1))
    return before[index], (before != after)[index]
