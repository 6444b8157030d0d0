"""Set `recon passes` beside images that were really taken.

    python scripts/validate_acquisitions.py ACQUISITIONS.csv ELEMENTS.tle

The table needs the columns platform, time_utc, latitude_deg and longitude_deg. A platform is a
satellite's name or catalogue number in the TLE or OMM file, or one of Maxar's codes. Only the rows
of the calendar month of the newest epoch are used, since elements hold for weeks at best.
It prints the table of docs/validation.md, and exits with 1 if an image has no pass in time.
"""

import argparse
import math
import statistics
import sys
import warnings
from collections import defaultdict
from datetime import datetime, timedelta
from pathlib import Path

import recon
from recon.errors import InputError
from recon.files.dates import parse_utc
from recon.files.real_fleet import RealFleet
from recon.files.tables import Row, read_table
from recon.orbits.utc import date_of

COLUMNS = ("platform", "time_utc", "latitude_deg", "longitude_deg")
MAXAR_NUMBERS = {"WV01": 32060, "GE01": 33331, "WV02": 35946, "WV03": 40115}
SEARCHED = timedelta(minutes=30)


def time_of(acquisition: Row) -> datetime:
    """Return when an image was taken."""
    try:
        return parse_utc(acquisition.text("time_utc"))
    except ValueError as error:
        raise acquisition.error(f"time_utc: {error}") from None


def offset_s(acquisition: Row, elements: Path) -> float:
    """Return how far an image is from the nearest closest approach; infinity if there is none."""
    platform, taken = acquisition.text("platform"), time_of(acquisition)
    passes = recon.passes(
        elements,
        target=(acquisition.number("latitude_deg"), acquisition.number("longitude_deg")),
        start=taken - SEARCHED,
        days=2 * SEARCHED / timedelta(days=1),
        select=MAXAR_NUMBERS.get(platform, platform),
    )
    offsets = (parse_utc(one["closest_utc"]) - taken for one in passes)
    return min((abs(offset.total_seconds()) for offset in offsets), default=math.inf)


def offsets_by_platform(acquisitions: Path, elements: Path) -> dict[str, list[float]]:
    """Return the offsets of the images of the elements' month."""
    if (fleet := RealFleet.read(elements)) is None:
        raise InputError(f"{elements} is no TLE or OMM file")
    month = f"{date_of(fleet.newest_epoch_s):%Y-%m}"
    offsets_s = defaultdict(list)
    for row in read_table(acquisitions, COLUMNS):
        if f"{time_of(row):%Y-%m}" == month:
            offsets_s[row.text("platform")].append(offset_s(row, elements))
    if not offsets_s:
        raise InputError(f"{acquisitions} has no image of {month}, the month of the elements")
    return dict(sorted(offsets_s.items()))


def main() -> int:
    """Print a row for each platform, and one for all."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("acquisitions", type=Path)
    parser.add_argument("elements", type=Path)
    parser.add_argument("--within-s", type=float, default=100.0, help="what counts as in time")
    options = parser.parse_args()
    try:
        with warnings.catch_warnings():
            # What the age of the elements costs is a part of what is measured.
            warnings.filterwarnings("ignore", ".* days from their epochs")
            by_platform = offsets_by_platform(options.acquisitions, options.elements)
    except InputError as error:
        parser.error(str(error))
    everything = [offset for offsets_s in by_platform.values() for offset in offsets_s]
    print(f"| Satellite | Images | With a pass within {options.within_s:g} s ", end="")
    print("| Median offset, s | Largest, s |\n|---|---|---|---|---|")
    for platform, offsets_s in [*by_platform.items(), ("All", everything)]:
        found = sum(offset <= options.within_s for offset in offsets_s)
        spread = f"{statistics.median(offsets_s):.0f} | {max(offsets_s):.0f}"
        print(f"| {platform} | {len(offsets_s)} | {found} | {spread} |")
    return int(max(everything) > options.within_s)


if __name__ == "__main__":
    sys.exit(main())
