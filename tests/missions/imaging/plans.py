"""The job and the plans that the tests of launch plans share."""

from recon.analysis.designs import read_designs
from recon.missions.catalogue import load_problem
from tests.support import ROOT

JOB, TABLE = (ROOT / "jobs" / "hardware" / name for name in ("plan.toml", "plan.csv"))
SERIES = "Transporter series"
FEW_DECKS = {"monte_carlo.final_decks": 3}


def launch(platform, satellites, way, date="", **cells):
    """Return a row of a plan's table."""
    row = {"plan": "A", "platform": platform, "satellites": satellites, "launch": way}
    return row | {"launch_date": date, **cells}


def plan_of(rows, settings=None):
    """Return the problem and the design of one plan."""
    [(_, problem, design)] = read_designs(load_problem(JOB, settings), rows)
    return problem, design


def columns_of(rows, settings=None):
    """Return the columns of a plan that need no deck."""
    problem, design = plan_of(rows, settings)
    return problem.describe(design).figures
