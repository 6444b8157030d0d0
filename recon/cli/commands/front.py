"""`recon front`."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from recon.cli.arguments import Percentiles, RunFile
from recon.cli.layout import unrounded_near_limits
from recon.cli.output import is_terminal, note, note_table, print_one_table, print_table
from recon.errors import warn

if TYPE_CHECKING:
    from recon.analysis.front_filter import FrontFilter
    from recon.engine.run_file import RunData


def front(
    run: RunFile,
    where: Annotated[
        list[str] | None,
        typer.Option(
            metavar="CONDITION",
            help="Only designs such as 'cost_musd < 400'. Repeatable: all must hold.",
        ),
    ] = None,
    percentile: Percentiles = None,
    nearest: Annotated[
        bool,
        typer.Option("--nearest", help="If none meets the requirements, print the nearest ones."),
    ] = False,
) -> None:
    """Print the best designs of a run, scored on the final decks."""
    from recon.engine.run_file import load_run

    data = load_run(run)
    if data.front is None:
        note(f"{run} has not finished. This is its front so far.")
    conditions = [f"({text})" for text in where] if where and where[1:] else where or []
    print_front(data, run, " and ".join(conditions) if where else None, percentile or (), nearest)


def print_front(
    data: "RunData",
    path: Path,
    where: str | None = None,
    percentiles: Sequence[int] = (),
    nearest: bool = False,
) -> None:
    """Print a run's front, or say why it has none."""
    from recon.analysis.run_summary import main_columns
    from recon.analysis.runs import front_scores
    from recon.engine.requirements import requirements_of
    from recon.missions.hooks import result_hooks

    hooks, condition = result_hooks(data.job, path), None
    if where is not None:
        from recon.analysis.front_filter import FrontFilter

        condition = FrontFilter(where)
        percentiles = [*percentiles, *hooks.percentiles_in(condition.columns)]
    _note_baseline(data, hooks.assumptions())
    scores = front_scores(data, str(path), percentiles)
    for remark in hooks.findings_notes(scores):
        note(remark)
    if not (rows := scores.rows):
        return _explain_missing_front(data, path, nearest, condition, percentiles)
    for remark in hooks.row_warnings(rows):
        warn(remark)
    baseline = data.problem.get("baseline")
    review = hooks.review_front(rows, baseline)
    for remark in review.notes:
        note(remark)
    numbers = condition.numbers(rows, path) if condition else list(range(1, len(rows) + 1))
    if not numbers:
        return note(f"None of the {len(rows)} designs of {path} meets {where}")
    useless = [k for k in numbers if k in review.useless]
    if not is_terminal(sys.stdout):
        if len(numbers) < len(rows):
            note(f"In {path}, these designs have the numbers {', '.join(map(str, numbers))}.")
        if baseline and useless:
            note(f"These designs add nothing to the fleet: {', '.join(map(str, useless))}.")
        return print_table([rows[number - 1] for number in numbers])
    wanted = main_columns(data, rows, condition.columns if condition else (), percentiles)
    useful = [k for k in numbers if k not in useless]
    shown = unrounded_near_limits(
        [rows[k - 1] for k in useful], requirements_of(data.common.requirements)
    )
    print_one_table(shown, wanted, useful)
    if useless:
        verb = ("add" if baseline else "see") + "s" * (len(useless) == 1)
        note(f"Left out: {len(useless)} that never {verb} anything.")
    return None


def _note_baseline(data: "RunData", assumptions: str) -> None:
    from recon.analysis.run_summary import main_columns

    if baseline := data.problem.get("baseline"):
        note(f"{assumptions}\nThe fleet alone:")
        note_table([baseline], [*main_columns(data, [baseline]), "feasible", "violations"])
        note("A design's figures count the fleet too. Its satellites and cost are the new ones.")


def _explain_missing_front(
    data: "RunData",
    path: Path,
    print_nearest: bool,
    condition: "FrontFilter | None",
    percentiles: Sequence[int],
) -> None:
    from recon.analysis.infeasible_runs import why_infeasible
    from recon.analysis.run_summary import main_columns
    from recon.engine.requirements import requirements_of

    reason, nearest = why_infeasible(data, str(path), percentiles)
    lack = "no design that meets the requirements" if nearest else "no feasible design"
    note(f"{path} has {lack}. {reason}")
    if nearest and condition:
        nearest = [nearest[number - 1] for number in condition.numbers(nearest, path)]
    if nearest and print_nearest and not is_terminal(sys.stdout):
        print_table(nearest)
    elif nearest:
        note("The nearest designs, which `recon front --nearest` gives as CSV:")
        shown = unrounded_near_limits(nearest, requirements_of(data.common.requirements))
        note_table(shown, main_columns(data, nearest))
