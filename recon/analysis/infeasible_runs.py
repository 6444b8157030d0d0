"""Why a run has no design, and which designs are the closest."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from recon.analysis.runs import final_scorer
from recon.engine.architecture import Architecture
from recon.engine.final_front import near_misses
from recon.engine.readout import space_of
from recon.engine.requirements import Requirement
from recon.engine.run_file import RunData
from recon.engine.scoring import broken_constraints
from recon.files.tables import Table, cell_text
from recon.report import words
from recon.report.glossary import COMMON

_SHOWN = 5


class NoDesign(NamedTuple):
    """Why a run has no design and, if requirements are the cause, the designs nearest to them."""

    reason: str
    nearest: Table


def why_infeasible(data: RunData, origin: str, percentiles: Sequence[int] = ()) -> NoDesign:
    """Say what the best design of a run without a front violates."""
    evaluations = data.search.evaluations
    if not len(evaluations):
        return NoDesign("Nothing has been evaluated yet.", [])
    if data.common.problem:
        return NoDesign(f"The least violation is {evaluations['violation'].min():.3g}.", [])
    scorer = final_scorer(data, origin, percentiles)
    problem = scorer.problem
    nearest = near_misses(data.search, scorer).rows[:_SHOWN] if problem.requirements else []
    if nearest:
        return NoDesign(explain_miss(data, problem, nearest[0], problem.requirements), nearest)
    [design] = space_of(data).designs(evaluations["design"][[evaluations["violation"].argmin()]])
    broken = broken_constraints(problem.screen(design))
    values = ", ".join(f"{name} = {value}" for name, value in design.items())
    reason = f"The nearest ({values}) breaks: {', '.join(broken) or 'a finite objective'}."
    reason += "".join(f" {problem.hints[name]}" for name in broken if name in problem.hints)
    return NoDesign(reason + _search_hint(data), [])


def explain_miss(
    data: RunData, problem: Architecture, row: Mapping[str, Any], limits: Sequence[Requirement]
) -> str:
    """Say what a run's closest design is and costs, and which requirements it misses by how much.

    Its cost is not rounded across any of the `limits`.
    """
    cost = COMMON._replace(limits=limits).quantity("cost_musd", row["cost_musd"])
    sentences = [
        f"is {words.satellites_bought(row)}, for {cost}.",
        *_requirement_sentences(problem.requirements, row),
    ]
    if row["satellites"] == problem.job.constraints.max_satellites:
        sentences.append("has all the satellites that constraints.max_satellites allows.")
    return f"The closest design {' It '.join(sentences)}{_search_hint(data)}"


def _search_hint(data: RunData) -> str:
    return "" if data.search.converged else " A higher search.max_evaluations may yet find one."


def _requirement_sentences(
    requirements: Sequence[Requirement], row: Mapping[str, Any]
) -> list[str]:
    """Return a sentence, without its subject, on each requirement missed and on all those met."""
    sentences, met = [], []
    for need in requirements:
        value, stated = row.get(need.column), f"{need.key} = {need.limit:.15g}"
        if (margin := float(need.margin(value))) >= 0:
            met.append(stated)
        elif not cell_text(value):
            sentences.append(f"misses {stated}, as it has no such figure.")
        else:
            share = f", or {words.number(-100 * margin)}%" if need.limit else ""
            gap = abs(row[need.column] - need.limit)
            digits = words.precision(row[need.column], 5, "g", [need])
            sentences.append(f"misses {stated} by {gap:.3g}{share}: it has {value:.{digits}g}.")
    if met:
        sentences.append(f"meets {words.listing(met, len(met))}.")
    return sentences
