"""Normalized sensitivity of the objectives to a job's parameters (Legge section 6.5.3)."""

import math
from collections.abc import Sequence

from recon.analysis.runs import Table
from recon.errors import InputError
from recon.files.jobs import flatten, nearest
from recon.problems.base import Architecture
from recon.problems.catalogue import restore_problem
from recon.problems.designs import Entry
from recon.problems.imaging.base import Imaging
from recon.problems.monte_carlo import Stage
from recon.problems.scoring import Scorer, draw_decks
from recon.search.variables import Design

# The model parameters of Legge's Table 5.2, and the daily window.
THESIS_PARAMETERS = (
    "events.revisit_hours",
    "events.resolution_m",
    "events.window_start_hour",
    "events.window_end_hour",
    "observation.min_elevation_deg",
    "observation.wavelength_nm",
    "observation.tolerated_niirs_loss",
    "observation.oversampling_exponent",
    "operations.penalty_gain",
    "operations.decision_gain",
    "operations.max_drift_offset_km",
    "operations.drift_step_km",
    "operations.max_drift_days",
    "spacecraft.lifetime_years",
    "spacecraft.specific_impulse_s",
    "spacecraft.propulsion_dry_fraction",
    "spacecraft.ballistic_coefficient_kg_m2",
    "spacecraft.injection_dv_mps",
    "spacecraft.station_keeping_mps_per_year",
    "spacecraft.disposal_perigee_km",
    "launch.max_deployment_dv_mps",
    "launch.deployment_days",
    "launch.packing_fraction",
    "cost.learning_factor",
)


def sensitivities(entries: Sequence[Entry], parameters: Sequence[str], step: float) -> Table:
    """Return the percent change of each objective per percent change of each parameter.

    The difference is central, with a relative `step` each way, or one-sided at a key's limit.
    All cases draw their decks from the same seed.
    """
    if not 0 < step <= 0.5:
        raise InputError(f"the step must be above 0 and at most 50 percent, not {100 * step:g}")
    studies = [_parameter_values(entry.problem, parameters) for entry in entries]
    table: Table = []
    for number, (entry, values) in enumerate(zip(entries, studies, strict=True), 1):
        nominal = _objectives(entry.problem, entry.design)
        for name, value in values.items():
            results = {1.0: nominal}
            for factor in (1 - step, 1 + step):
                if varied := _varied(entry.problem, name, value * factor):
                    results[factor] = _objectives(varied, entry.design)
            low, high = min(results), max(results)
            row = {"design": number, "parameter": name, "value": value}
            for objective, base in nominal.items():
                change = results[high][objective] - results[low][objective]
                slope = change / base / (high - low) if base and high > low else math.nan
                row[f"{objective.removesuffix('_musd')}_sensitivity"] = slope
            table.append(row)
    return table


def _parameter_values(problem: Architecture, parameters: Sequence[str]) -> dict[str, float]:
    reals = {
        name: value
        for name, value in flatten(problem.resolved_job())
        if isinstance(value, float) and not name.startswith(("search.", "monte_carlo."))
    }
    if not parameters and not isinstance(problem, Imaging):
        raise InputError("name the keys to vary with --parameter")
    for name in parameters:
        if name not in reals:
            raise InputError(f"{name} is not a real-valued model key; {nearest(name, reals)}")
        if reals[name] == 0:
            raise InputError(f"{name} is zero, so it has no relative change")
    return {name: reals[name] for name in parameters or THESIS_PARAMETERS if reals[name]}


def _varied(problem: Architecture, name: str, value: float) -> Architecture | None:
    """Return the problem with one key changed, or None if the key cannot take the value."""
    job = problem.resolved_job()
    changes: dict[str, object] = {name: value}
    section, _, key = name.partition(".")
    # Classes of event hold their own copies of what they ask for, so those are scaled too.
    if section == "events" and (classes := job[section]["classes"]) and key in classes[0]:
        factor = value / job[section][key]
        changes["events.classes"] = [kind | {key: kind[key] * factor} for kind in classes]
    try:
        return restore_problem(job, name, changes)
    except InputError:
        return None


def _objectives(problem: Architecture, design: Design) -> dict[str, float]:
    [row] = Scorer(problem, draw_decks(problem, Stage.FINAL)).score([design]).rows
    return {objective.name: row[objective.name] for objective in problem.objectives}
