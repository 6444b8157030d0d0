"""Set `recon coverage` beside published figures: python scripts/validate_revisit.py FLEET.tle

The file may be any TLE or OMM that has Landsat 8 with Sentinel-2A and 2B, or ICEYE's satellites.
It prints the tables of docs/validation.md.
"""

import sys
import warnings
from pathlib import Path

import numpy as np

from recon.analysis.coverage.computation import CoverageCase, compute_coverage
from recon.analysis.coverage.places import CoveragePlaces
from recon.analysis.coverage.sensors import Swath, sensors_of
from recon.analysis.coverage.summary import summary_rows
from recon.analysis.real_flights import real_flights
from recon.analysis.view_options import view_limits
from recon.cluster.launcher import usable_cores
from recon.errors import InputError
from recon.files.real_fleet import RealFleet
from recon.files.satellite_choice import NamePatterns
from recon.orbits.bodies import DAY_S, EARTH
from recon.visibility.accesses import ViewLimits

# By catalogue number: Landsat 8, Sentinel-2A and 2B.
SWATHS_KM = {39084: 185, 40697: 290, 42063: 290}
# Their cycles of 16 and 10 days close together after this.
CYCLE_DAYS = 80
LI_AND_ROY_DAYS = 2.9
NOBODY = NamePatterns("", ())


def statistics(
    fleet: RealFleet, ground: CoveragePlaces, days: float, limits: ViewLimits, swaths: list[Swath]
) -> dict[str, dict[str, float]]:
    """Return the summary of `recon coverage` from the newest epoch on."""
    window_s = fleet.newest_epoch_s, fleet.newest_epoch_s + days * DAY_S
    sensors = sensors_of(real_flights(fleet, window_s), window_s, EARTH, swaths, False)
    found = compute_coverage(CoverageCase(sensors, ground, window_s, limits), usable_cores())
    return {row["statistic"]: row for row in summary_rows(found)}


def landsat_and_sentinel(whole: RealFleet) -> None:
    """Both take their images on the descending side, which is by day."""
    fleet = whole.chosen(NamePatterns("Landsat 8 and Sentinel-2", list(SWATHS_KM)), NOBODY)
    swaths = [Swath(str(number), km) for number, km in SWATHS_KM.items()]
    limits = view_limits(0, 90, None, "descending")
    median = statistics(fleet, CoveragePlaces([], ["land"]), CYCLE_DAYS, limits, swaths)["median"]
    mean_days, longest_days = median["mean_gap_hours"] / 24, median["longest_gap_hours"] / 24
    print("| Median over land | Recon | Li and Roy | Ratio |\n|---|---|---|---|")
    print(f"| Mean gap, days | {mean_days:.2f} | 2.9 | {mean_days / LI_AND_ROY_DAYS:.2f} |")
    print(f"| Longest gap, days | {longest_days:.2f} | 7.0 | {longest_days / 7:.2f} |\n")


def iceye(whole: RealFleet) -> None:
    """An incidence of 15° to 35° is an elevation of 55° to 75°. Older satellites are left out."""
    fleet = whole.chosen(NamePatterns("ICEYE", ["ICEYE*"]), NOBODY)
    by_age = sorted(one.history[-1].norad_id or 0 for one in fleet.satellites)
    equator = CoveragePlaces([(0.0, longitude) for longitude in np.arange(-180.0, 180.0)], [])
    print("| Satellites | Mean gap, h | Mean wait, h |\n|---|---|---|")
    for count in sorted({len(by_age), min(len(by_age), 10), min(len(by_age), 6), 4}, reverse=True):
        newest = fleet.chosen(NamePatterns("ICEYE", by_age[-count:]), NOBODY)
        mean = statistics(newest, equator, 30, view_limits(55, 75, None, None), [])["mean"]
        which = f"All {count}" if count == len(by_age) else f"The newest {count}"
        print(f"| {which} | {mean['mean_gap_hours']:.1f} | {mean['mean_wait_hours']:.1f} |")
    print("| Published | 20 | 12 |\n")


def main() -> None:
    """Print each table for which the file has the satellites."""
    if len(sys.argv) != 2 or (whole := RealFleet.read(Path(sys.argv[1]))) is None:
        sys.exit(__doc__)
    # Where the satellites truly were matters little to these statistics.
    warnings.filterwarnings("ignore", ".* days from their epochs")
    for table in (landsat_and_sentinel, iceye):
        try:
            table(whole)
        except InputError as error:
            print(f"Left out: {error}\n", file=sys.stderr)


if __name__ == "__main__":
    main()
