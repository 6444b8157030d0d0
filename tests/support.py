"""Paths and helpers that many tests share."""

import csv
import io
import re
import subprocess
import sys
from pathlib import Path

from typer.testing import CliRunner

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests" / "data"
SCENARIO_1 = ROOT / "jobs" / "legge2014" / "scenario-1.toml"
RECON = [sys.executable, "-m", "recon"]

# Scenario 1 cut down to a fraction of a second.
SMALL = {
    "search.max_evaluations": 300,
    "search.initial_population": 60,
    "monte_carlo.decks": 2,
    "monte_carlo.final_decks": 6,
    "spacecraft.lifetime_years": 1.0,
}
# The same for the jobs that `recon init` writes.
SMALL_TODAY = SMALL | {"monte_carlo.trial_decks": 0}


def set_options(settings):
    """Return settings as --set options."""
    return [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]


def mpiexec(ranks):
    """Return the words that start a command on so many ranks."""
    from recon.cluster.launcher import find_mpiexec

    return [find_mpiexec(), "-n", str(ranks)]


def recon_process(*words, ranks=None, code=0, **options):
    """Run the command line in a process of its own, under mpiexec if ranks are given."""
    command = [*(mpiexec(ranks) if ranks else []), *RECON, *map(str, words)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=600, **options)
    assert done.returncode == code, done.stderr
    return done


def recon_here(*words):
    """Run a command in this process, which is much quicker. Recon's errors are raised."""
    from recon.cli import app
    from recon.cluster.signals import StopRequest

    # `run` takes over the signals for good, and this gives them back.
    with StopRequest().listening():
        done = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
    assert done.exit_code == 0, done.stderr
    return done


def table_of(text):
    """Parse CSV output."""
    return list(csv.DictReader(io.StringIO(text)))


def documented(page, heading):
    """Return the cells of the first table under a heading of the docs, without its header."""
    text = (ROOT / "docs" / page).read_text(encoding="utf-8").split(f"# {heading}\n")[1]
    lines = re.search(r"(?m)(^\|.*\n)+", text.replace("−", "-"))[0].splitlines()[2:]
    return [[cell.strip(" *") for cell in line.split("|")[1:-1]] for line in lines]


def numbers_in(text):
    """Return the numbers in some text."""
    return [float(number) for number in re.findall(r"-?\d+\.?\d*", text)]
