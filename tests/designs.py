"""Designs that many tests fly."""

import numpy as np

from recon.analysis.designs import read_designs
from recon.files.tables import write_csv
from recon.missions.catalogue import load_problem
from recon.missions.imaging.spacecraft.operations import Observation
from recon.missions.imaging.spacecraft.sizing import Spacecraft, telescope_platform
from tests.fleets import START, saved
from tests.support import SCENARIO_1, recon_here

WALKER = {"inclination_deg": 58, "planes": 12, "satellites_per_plane": 1, "phasing": 7}
STATIC = {"architecture": "static", "altitude_km": 500, **WALKER, "aperture_m": 0.3}
RECONFIGURABLE = {
    "repeat_orbits": 15,
    "repeat_days": 1,
    "altitude_offset_km": 12,
    **WALKER,
    "aperture_m": 0.3,
    "reconfiguration_dv_mps": 450,
    "decision_weight": 0.02,
}
SECOND_LAYER = {
    "pattern": "layered",
    "layer2_altitude_km": 700,
    "layer2_altitude_offset_km": -20,
    "layer2_inclination_deg": 130,
    "layer2_planes": 2,
    "layer2_satellites_per_plane": 2,
    "layer2_phasing": 1,
    "layer2_raan_offset_deg": 40,
    "layer2_anomaly_offset_deg": 100,
}


def entry_of(row, settings=None):
    """Return a design with its problem, under scenario 1 with some settings."""
    return read_designs(load_problem(SCENARIO_1, settings), [row])[0]


def platform_of(aperture_m=0.3, reserve_mps=0.0):
    """Return the thesis's satellite under the default job."""
    return telescope_platform(Spacecraft(), Observation(), aperture_m, reserve_mps)


def exported(folder, design, name="design.tle"):
    """Return a TLE file of a design's satellites."""
    table = table_with(folder, design)
    text = recon_here("export", SCENARIO_1, table, "--format", "tle", "--start", START).stdout
    return saved(folder, text, name)


def figures(row):
    """Return the main simulated figures of a row."""
    return [
        row[name]
        for name in ("performance", "images_per_day", "first_image_hours", "longest_gap_hours")
    ]


def trajectories_of(problem, prepared, deck):
    """Return each satellite's segments."""
    flier, system = problem.simulator, prepared.system
    workspace = flier.start_life(system, deck)
    flier.plan_life(system, deck, workspace)
    trajectories = workspace.trajectories
    return [
        trajectories.segments[k, : trajectories.written[k]]
        for k in range(len(system.fleet.satellites))
    ]


def table_with(folder, design):
    """Return a file that holds one design."""
    with (table := folder / "design.csv").open("w") as file:
        write_csv([design], file)
    return table


def flown(row, settings, seed=0):
    """Return a design's problem, itself made ready, a deck, and its responses to that."""
    _, problem, design = entry_of(row, settings)
    deck, prepared = problem.draw_deck(np.random.default_rng(seed)), problem.prepare(design)
    return problem, prepared, deck, list(problem.trace(prepared, deck))
