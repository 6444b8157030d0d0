"""`recon front`."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from recon.cli.arguments import Percentiles, RunFile
from recon.cli.layout import true_to_requirements
from recon.cli.output import is_terminal, note, note_table, print_one_table, print_table
from recon.errors import warn

if TYPE_CHECKING:
    from recon.analysis.front_filter import FrontFilter
    from recon.engine.run_file import RunData
    from recon.files.tables import Table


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
    from recon.analysis.runs import front_scores
    from recon.missions.imaging.job.result_notes import excess_remarks, is_imaging, sees_nothing

    chooser = None
    if where is not None:
        from recon.analysis.front_filter import FrontFilter

        chooser = FrontFilter(where)
        percentiles = [*percentiles, *chooser.percentiles * is_imaging(data.job)]
    _note_starting_point(data)
    if not (rows := front_scores(data, str(path), percentiles).rows):
        return _explain(data, path, nearest, chooser, percentiles)
    for remark in excess_remarks(data.job, rows):
        warn(remark)
    if "regions" in data.job.get("coverage", {}):
        from recon.missions.regional.readings import orbit_remarks

        for remark in orbit_remarks(rows[-1]):
            note(remark)
    numbers = chooser.numbers(rows, path) if chooser else list(range(1, len(rows) + 1))
    if not numbers:
        return note(f"None of the {len(rows)} designs of {path} meets {where}")
    if not is_terminal(sys.stdout):
        if len(numbers) < len(rows):
            note(f"In {path}, these designs have the numbers {', '.join(map(str, numbers))}.")
        baseline = data.problem.get("baseline")
        if idle := [k for k in numbers if baseline and sees_nothing(rows[k - 1], baseline)]:
            note(f"These designs add nothing to the fleet: {', '.join(map(str, idle))}.")
        return print_table([rows[number - 1] for number in numbers])
    asked = [
        *(chooser.columns if chooser else ()),
        *(f"first_image_hours_p{p}" for p in percentiles),
    ]
    return _show(data, rows, numbers, asked)


def _note_starting_point(data: "RunData") -> None:
    from recon.analysis.glance import main_columns
    from recon.missions.imaging.job.result_notes import fleet_assumptions

    if baseline := data.problem.get("baseline"):
        note(f"{fleet_assumptions(data.job)}\nThe fleet alone:")
        note_table([baseline], [*main_columns(data, [baseline]), "feasible", "violations"])
        note("A design's figures count the fleet too. Its satellites and cost are the new ones.")


def _show(data: "RunData", rows: "Table", numbers: list[int], asked: list[str]) -> None:
    """Show designs by their numbers, with as many of the main columns as fit."""
    from recon.analysis.glance import main_columns
    from recon.engine.requirements import requirements_of
    from recon.missions.imaging.job.result_notes import is_imaging, sees_nothing

    imaging, baseline = is_imaging(data.job), data.problem.get("baseline")
    seeing = [k for k in numbers if not (imaging and sees_nothing(rows[k - 1], baseline))]
    shown = true_to_requirements([rows[k - 1] for k in seeing], requirements_of(data.job))
    print_one_table(shown, main_columns(data, rows, asked), seeing)
    if blind := len(numbers) - len(seeing):
        verb = "add" if baseline else "see"
        note(f"Left out: {blind} that never {verb}{'s' * (blind == 1)} anything.")


def _explain(
    data: "RunData",
    path: Path,
    print_nearest: bool,
    chooser: "FrontFilter | None",
    percentiles: Sequence[int],
) -> None:
    from recon.analysis.glance import main_columns
    from recon.analysis.shortfalls import why_infeasible
    from recon.engine.requirements import requirements_of

    reason, nearest = why_infeasible(data, str(path), percentiles)
    lack = "no design that meets the requirements" if nearest else "no feasible design"
    note(f"{path} has {lack}. {reason}")
    if nearest and chooser:
        nearest = [nearest[number - 1] for number in chooser.numbers(nearest, path)]
    if nearest and print_nearest and not is_terminal(sys.stdout):
        print_table(nearest)
    elif nearest:
        note("The nearest designs, which `recon front --nearest` gives as CSV:")
        shown = true_to_requirements(nearest, requirements_of(data.job))
        note_table(shown, main_columns(data, nearest))
