"""The commands that each release ran on its own files. This module runs under the releases too."""

import re
import shlex
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np

import recon
from tests.support import DATA, recon_here

PINNED = DATA / "release-1"
IMAGING = ["reconfigurable", "static", "sun_synchronous", "rapid_launch", "layered"]
REGIONAL = ["single_orbit", "string_of_pearls", "regional_walker"]
JOBS = [*IMAGING, *REGIONAL, "staged_deployment", "single_target"]
OWN_SETTINGS = {
    "search.initial_population": 40,
    "search.max_evaluations": 200,
    "monte_carlo.decks": 3,
    "monte_carlo.final_decks": 6,
}
_WHEN = "--start 2025-03-01"
_WHERE = "--target 12,40"


class Wells(recon.Problem):
    """A user's own problem, as a program written for the release has it."""

    variables = (
        recon.Integer("wells", 1, 8),
        recon.Real("depth_m", 10, 100, decimals=1),
        recon.Choice("pump", ["hand", "solar"]),
    )
    objectives = (
        recon.Objective("water_m3", epsilon=20.0, maximize=True, simulated=True),
        recon.Objective("price", epsilon=5.0),
    )

    def screen(self, design):
        price = design["wells"] * (design["depth_m"] / 10 + 4 * (design["pump"] == "solar"))
        return recon.Screening({"price": price, "crew": design["wells"] // 2}, {"cap": price - 90})

    def draw_deck(self, rng):
        return rng.uniform(0, 100, (rng.integers(3, 6), 8))

    def simulate(self, design, deck):
        heads_m = np.maximum(design["depth_m"] - deck[:, : design["wells"]], 0)
        return heads_m.sum(axis=1).mean() * (1 + (design["pump"] == "solar") / 2)


def _job_commands(name):
    job, run = f"{name}.toml", f"{name}.h5"
    yield from _run_commands(name)
    yield f"run {job} --out {run} --ranks 1"
    yield f"run {job} --out {name}-stopped.h5 --ranks 1"
    yield f"submit {job} --out new.h5 --dry-run"
    yield f"evaluate {job} {name}.csv" + " --by-day" * (name in IMAGING)
    yield f"decks {job} --final"
    yield f"sensitivity {job} {name}.csv --parameter " + (
        "observation.min_elevation_deg --parameter spacecraft.specific_impulse_s"
        if name in IMAGING
        else "coverage.min_elevation_deg"
    )
    yield f"elements {job} {name}.csv"
    yield f"passes {name}.csv --job {job} {_WHERE} {_WHEN} --days 1.5 --min-elevation-deg 50"
    for kind in ("tle", "omm", "czml --days 0.01"):
        yield f"export {job} {name}.csv {_WHEN} {_WHERE} --format {kind}"
    yield f"respond {job} {name}.csv {_WHERE} --time-days 30"
    yield f"robustness {job} {name}.csv"
    yield f"robustness {job} {name}.csv --sunlight"
    if name != "layered":
        yield f"init new.toml --architecture {name}"


def _run_commands(name):
    for run in (f"{name}.h5", f"{name}-stopped.h5"):
        yield from (f"status {run}", f"status {run} --json", f"front {run}")
    yield f"report {name}.h5"


COMMANDS = {name: list(_job_commands(name)) for name in JOBS} | {
    "own": [*_run_commands("own"), "report own-stopped.h5"],
    "study": [
        "status study",
        "status study --json",
        "report study",
        "submit study.toml --dry-run",
        "run study.toml --ranks 1 --only 4",
        "front study/reconfigurable_static_revisit_hours-2.0.h5",
    ],
    "together": [
        "compare reconfigurable.h5 static.h5",
        "compare layered-stopped.h5 static.h5 --add-run reconfigurable.h5 "
        "--add-baseline rapid_launch.h5 --mean",
        "compare own.h5 static.h5",
        "report single_target.h5 static.h5 own.h5 reconfigurable-stopped.h5 sun_synchronous.h5",
        f"export static.toml static.csv {_WHEN} --format tle --out fleet.tle",
        f"passes fleet.tle {_WHERE} {_WHEN} --min-elevation-deg 50",
        f"respond reconfigurable.toml fleet.tle {_WHERE} "
        "--set operations.reconfigurable_fraction=0.2",
        "repeat-track --semi-major-axis-km 7000 --inclination-deg 55",
    ],
}


def _later_job_commands(name):
    job, design = f"{name}.toml", f"{name}.csv"
    yield from _run_commands(name)
    yield f"evaluate {job} {design} --classic --percentile 75"
    yield f"evaluate {name}.h5"
    yield f"decks {job} --final"
    yield f"elements {job} {design}"
    yield f"respond {job} {design} {_WHERE} --time-days 30"


class Release(NamedTuple):
    """A release's folder of files, its jobs, and by name the commands of each transcript."""

    folder: Path
    jobs: list
    commands: dict


_LATER_JOBS = ["hardware", "failures", "spirals", "stations", "fleet"]
RELEASES = {
    "bd8e6f4": Release(PINNED, JOBS, COMMANDS),
    "aa8b5e8": Release(
        DATA / "release-2",
        _LATER_JOBS,
        {name: list(_later_job_commands(name)) for name in _LATER_JOBS}
        | {
            "real": [
                "evaluate fleet.toml",
                "evaluate stations.toml fleet.tle",
                f"coverage fleet.tle {_WHERE} --days 3",
            ]
        },
    ),
}


def output_of(line):
    """Run a command in the working folder, and return its standard output or its refusal."""
    command, *words = shlex.split(line)
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        try:
            return _steady(recon_here(command, *words).stdout)
        except recon.InputError as error:
            return f"Refused: {error}\n"


def _steady(text):
    """Take out what depends on the clock or the folder."""
    for pattern, stand_in in (
        (r"<CREATION_DATE>[^<]*", "<CREATION_DATE>"),
        (r"exec .* -P -m recon", "exec recon"),
        (re.escape(str(Path.cwd())), "FOLDER"),
    ):
        text = re.sub(pattern, stand_in, text)
    return text.replace("\r\n", "\n")
