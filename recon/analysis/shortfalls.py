"""Why a run has no design, and what came nearest."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from recon.analysis.runs import final_scorer
from recon.engine.final_front import near_misses
from recon.engine.readout import space_of
from recon.engine.requirements import Requirement
from recon.engine.run_file import RunData
from recon.engine.scoring import broken_constraints
from recon.files.tables import Table, cell_text
from recon.report import words

_SHOWN = 5


class NoDesign(NamedTuple):
    """A few sentences and, if it is the requirements that fail, the nearest designs."""

    reason: str
    nearest: Table


def why_infeasible(data: RunData, origin: str, percentiles: Sequence[int] = ()) -> NoDesign:
    """Say what the best design of a run without a front violates."""
    evaluations = data.search.evaluations
    if not len(evaluations):
        return NoDesign("Nothing has been evaluated yet.", [])
    if "problem" in data.job:
        return NoDesign(f"The least violation is {evaluations['violation'].min():.3g}.", [])
    scorer = final_scorer(data, origin, percentiles)
    problem = scorer.problem
    nearest = near_misses(data.search, scorer).rows[:_SHOWN] if problem.requirements else []
    if nearest:
        reason = _missed(problem.requirements, nearest[0])
        if nearest[0].get("satellites") == data.job["constraints"]["max_satellites"]:
            reason += " It has all the satellites that constraints.max_satellites allows."
    else:
        [design] = space_of(data).designs(
            evaluations["design"][[evaluations["violation"].argmin()]]
        )
        broken = broken_constraints(problem.screen(design))
        values = ", ".join(f"{name} = {value}" for name, value in design.items())
        reason = f"The nearest ({values}) breaks: {', '.join(broken) or 'a finite objective'}."
        reason += "".join(f" {problem.hints[name]}" for name in broken if name in problem.hints)
    if not data.search.converged:
        reason += " A higher search.max_evaluations may yet find one."
    return NoDesign(reason, nearest)


def _missed(requirements: Sequence[Requirement], row: Mapping[str, Any]) -> str:
    """Say which requirements a design misses on the final decks, and by how much."""
    sentences, met = [], []
    for need in requirements:
        value, stated = row.get(need.column), f"{need.key} = {need.limit:g}"
        if (margin := float(need.margin(value))) >= 0:
            met.append(stated)
        elif not cell_text(value):
            sentences.append(f"misses {stated}, as it has no such figure.")
        else:
            share = f", or {words.number(-100 * margin)}%" if need.limit else ""
            gap = abs(row[need.column] - need.limit)
            sentences.append(f"misses {stated} by {gap:.3g}{share}: it has {value:.5g}.")
    if met:
        sentences.append(f"meets {words.listing(met, len(met))}.")
    return f"The nearest {' It '.join(sentences)}"
