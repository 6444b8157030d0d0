"""The front of runs that differ in the availability that they ask for."""

import math
from collections.abc import Sequence
from pathlib import Path

from recon.analysis.runs import front_scores
from recon.engine.run_file import load_run
from recon.errors import InputError, warn
from recon.files.tables import Table
from recon.report.trade import TradePoint, non_dominated_points

_OBJECTIVES = ("satellites", "expected_cost_musd")


def trade_table(paths: Sequence[Path]) -> Table:
    """Return the design of each run that no stricter one matches in price, the strictest first."""
    points = []
    for path in paths:
        data = load_run(path)
        objective = data.problem["objectives"][0]["name"]
        if "coverage" not in data.job or objective not in _OBJECTIVES:
            raise InputError(
                f"{path}: not a run of string_of_pearls, regional_walker or staged_deployment"
            )
        if data.front is None:
            warn(f"{path} has not finished")
        if rows := front_scores(data, str(path)).rows:
            points.append(TradePoint.of(path.stem, data, rows[-1]))
        else:
            warn(f"{path} has no feasible design")
    for one in points[1:]:
        ours, theirs = one.other_inputs, points[0].other_inputs
        if others := [key for key in ours if ours[key] != theirs.get(key, ours[key])]:
            raise InputError(
                f"{one.run} and {points[0].run} differ in {others[0]}, "
                "and not in availability alone"
            )
    return [
        {
            "run": one.run,
            "max_gap_s": gap_s if gap_s < math.inf else None,
            "min_fraction": share or None,
        }
        | {one.objective: one.row[one.objective], **one.row}
        for one in (non_dominated_points(points) if points else ())
        for gap_s, share in [one.limits]
    ]
