"""Every command on the pinned runs, as text. It runs under the release too, which wrote them."""

import json
import re
import shlex
import warnings
from pathlib import Path

import numpy as np

import recon
from tests.support import DATA, recon_here, recon_process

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


def transcript(name):
    """Run a case's commands in the working folder, and return all that they say."""
    return "".join(f"$ recon {line}\n{_steady(_said(line))}\n" for line in COMMANDS[name])


def _said(line):
    command, *words = shlex.split(line)
    if command == "run":
        # It takes over the process's signals, so it gets one of its own.
        done = recon_process(command, *words)
        return done.stdout + done.stderr
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
        try:
            done = recon_here(command, *words)
        except recon.InputError as error:
            return f"Refused: {error}\n"
    remarks = dict.fromkeys(f"Warning: {warning.message}\n" for warning in caught)
    said = done.stdout + done.stderr + "".join(remarks)
    if command == "init":
        return said + Path(words[0]).read_text(encoding="utf-8")
    return said + _essence(Path("report.html")) if command == "report" else said


def _essence(report):
    """Return a page's words, and the count and the sum of the numbers in its charts."""
    page = report.read_text(encoding="utf-8")
    charts = json.loads(re.search(r'id="store">(.*?)</script>', page, re.DOTALL)[1])
    numbers = [
        abs(number)
        for item in charts
        if isinstance(item, list)
        for number in item
        if isinstance(number, int | float)
    ]
    text = re.sub(r"<(script|style)\b.*?</\1>|<[^>]*>", " ", page, flags=re.DOTALL)
    lines = [" ".join(line.split()) for line in text.splitlines() if line.strip()]
    return "\n".join([*lines, f"Charts: {len(numbers)} numbers, {sum(numbers):.5g} in all\n"])


def _steady(text):
    """Take out what depends on the clock, the cache, the folder or the version."""
    for pattern, stand_in in (
        (r"(?m)^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d .*\n", ""),
        (r"(?m)^Compil(ing|ed)\b.*\n", ""),
        (r"<CREATION_DATE>[^<]*", "<CREATION_DATE>"),
        (r"exec .* -P -m recon", "exec recon"),
        (re.escape(str(Path.cwd())), "FOLDER"),
        (r"Made by Recon \S+", "Made by Recon."),
        (r"Warning: Recon .* have worked on .*\n", ""),
    ):
        text = re.sub(pattern, stand_in, text)
    return text.replace("\r\n", "\n")
