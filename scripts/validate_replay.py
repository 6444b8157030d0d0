"""Compare a replay's images with the passes that SGP4 gives, for any files of real satellites.

    python scripts/validate_replay.py FLEET.tle [MORE.tle ...]

Events are drawn evenly over the Earth within 70° of the equator, and from a week before each
file's newest epoch to a week after. Up to 20 satellites of the file are drawn too.
"""

import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np

import recon
from recon.engine.monte_carlo import DeckSet
from recon.engine.scoring import draw_decks
from recon.files.dates import parse_utc
from recon.files.real_fleet import RealFleet
from recon.missions.catalogue import restore_problem
from recon.missions.imaging.problem import Imaging
from recon.orbits.bodies import DAY_S
from recon.orbits.utc import utc_text

EVENTS, SATELLITES, DAYS, MIN_ELEVATION_DEG = 60, 20, 3, 50.0
# An image and a pass of one satellite are the same if they are this close.
SAME_PASS_S = 600


def replay_of(path: Path, catalogue: Path, numbers: list[int | None]) -> Imaging:
    """Return a replay in which every pass above the elevation limit gives an image."""
    events = {"locations": str(catalogue), "replay": True, "overlap": True, "duration_days": DAYS}
    events |= {"window_start_hour": 0.0, "window_end_hour": 24.0, "tasking_delay_hours": 0.0}
    job = {
        "constellation": {"architecture": "static"},
        "events": events,
        "observation": {"min_elevation_deg": MIN_ELEVATION_DEG},
        "fleet": {"file": str(path), "select": numbers},
    }
    problem = restore_problem(job, "the replay")
    assert isinstance(problem, Imaging)
    return problem


def compare(path: Path, catalogue: Path, rng: np.random.Generator) -> list[str]:
    """Return the cells of one file's row."""
    fleet = RealFleet.read(path)
    assert fleet, f"{path} is no TLE or OMM file"
    numbers = [one.history[-1].norad_id for one in fleet.satellites]
    times_s = np.sort(fleet.newest_epoch_s + DAY_S * rng.uniform(-7, 7, EVENTS)).round()
    latitudes_deg = np.degrees(np.arcsin(rng.uniform(-1, 1, EVENTS) * np.sin(np.radians(70))))
    places = list(zip(latitudes_deg.tolist(), rng.uniform(-180, 180, EVENTS).tolist(), strict=True))
    rows = [f"{utc_text(t)},{lat},{lon}" for t, (lat, lon) in zip(times_s, places, strict=True)]
    catalogue.write_text("\n".join(["time,latitude,longitude", *rows]), encoding="utf-8")
    problem = replay_of(
        path, catalogue, [numbers[k] for k in rng.permutation(len(numbers))][:SATELLITES]
    )
    flown = [one.norad_id for one in problem.job.fleet.elements or ()]
    [deck] = draw_decks(problem, DeckSet.FINAL)
    errors_s, margins_deg, extra, same_first = [], [], 0, 0
    responses = problem.trace(problem.prepare_empty_design(), deck)
    for utc_s, place, response in zip(times_s, places, responses, strict=True):
        found = recon.passes(
            path,
            target=place,
            start=utc_text(utc_s),
            days=DAYS,
            min_elevation_deg=MIN_ELEVATION_DEG,
            select=flown,
        )
        passes = sorted(
            (
                parse_utc(row["closest_utc"]).timestamp() - utc_s,
                row["norad_id"],
                row["peak_elevation_deg"],
            )
            for row in found
        )
        passes = [one for one in passes if 0 <= one[0] < DAYS * DAY_S]
        # A fleet's satellites are numbered from -1 down.
        image_numbers = np.array(flown)[-1 - response.images["satellite"]]
        images_s, matched = response.images["time_s"], len(errors_s)
        for time_s, number, peak_deg in passes:
            error_s = abs(images_s[image_numbers == number] - time_s).min(initial=np.inf)
            if error_s < SAME_PASS_S:
                errors_s.append(error_s)
            else:
                margins_deg.append(peak_deg - MIN_ELEVATION_DEG)
        extra += len(images_s) - (len(errors_s) - matched)
        firsts_s = images_s.min(initial=DAYS * DAY_S), passes[0][0] if passes else DAYS * DAY_S
        same_first += abs(firsts_s[0] - firsts_s[1]) < 60
    return [
        path.name,
        f"{len(errors_s) + len(margins_deg):,}",
        f"{len(margins_deg)}, at most {max(margins_deg, default=0):.1f}° above the limit",
        str(extra),
        f"{np.median(errors_s):.1f} / {max(errors_s):.0f}",
        f"{same_first} of {EVENTS}",
    ]


def main() -> None:
    """Print a table with a row for each file."""
    warnings.simplefilter("ignore", UserWarning)
    print("| File | Passes | Missed | Extra | Time error, s | First image within a minute |")
    print("|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for seed, name in enumerate(sys.argv[1:]):
            cells = compare(Path(name), Path(folder) / f"{seed}.csv", np.random.default_rng(seed))
            print(f"| {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
