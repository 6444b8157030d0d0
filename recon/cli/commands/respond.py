"""`recon respond`."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from recon.cli.arguments import (
    DesignNumber,
    JobOrRun,
    Settings,
    designs_or_front,
    parse_start,
    parse_target,
    problem_from,
    rereadable,
)
from recon.cli.output import is_terminal, note, print_table
from recon.errors import warn

_TASKING = ("design", "satellites_moved", "chosen", "utility", "utility_share", "total_dv_mps")


def respond(
    job: JobOrRun,
    satellites: Annotated[
        Path | None,
        typer.Argument(
            metavar="[SATELLITES]",
            help="A table of designs, or a run, TLE or OMM file. If JOB is a run, its front is "
            "the default.",
        ),
    ] = None,
    *,
    target: Annotated[str, typer.Option(metavar="LAT,LON", help="The event, in degrees.")],
    start: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="The event's date. Real elements default to the newest."),
    ] = None,
    time_days: Annotated[
        float, typer.Option(help="Days to the event from deployment, or from --start.")
    ] = 0.0,
    event_class: Annotated[
        int | None, typer.Option(help="Which of the job's classes of event, counted from 1.")
    ] = None,
    design: DesignNumber = None,
    settings: Settings = None,
) -> None:
    """List the ways to respond to one event, from moving no satellite to moving all."""
    from recon.analysis.designs import numbered_designs
    from recon.engine.run_file import is_run_file
    from recon.files.real_fleet import RealFleet
    from recon.missions.imaging.analyses.response import real_response_menu, response_menu
    from recon.orbits.utc import utc_text

    event = parse_target(target), time_days, event_class
    start_s = None if start is None else parse_start(start)
    problem, rows = problem_from(job, settings), []
    with rereadable(designs_or_front(job, satellites)) as path:
        if not is_run_file(path) and (fleet := RealFleet.read(path)):
            if design is not None:
                warn(f"--design is for designs, and has no effect on {path}")
            if start_s is None:
                start_s = fleet.newest_epoch_s
                note(f"Without --start, time counts from the newest epoch, {utc_text(start_s)}.")
            rows = real_response_menu(problem, fleet, *event, start_s)
            _explain_if_idle("The fleet", rows)
        else:
            for number, entry in numbered_designs(problem, path, design).items():
                menu = response_menu(entry, *event, start_s)
                _explain_if_idle(f"Design {number}", menu)
                rows += [{"design": number, **row} for row in menu]
    (_show if is_terminal(sys.stdout) else print_table)(rows)


def _explain_if_idle(who: str, menu: list[dict[str, Any]]) -> None:
    if len(menu) == 1:
        note(
            f"{who} can move no satellite over the target: its track does not reach "
            "that latitude within the daily window, or its reserve is too small."
        )


def _show(rows: list[dict[str, Any]]) -> None:
    """Print the taskings, and then the moves of the chosen ones."""
    columns = [column for column in _TASKING if column in rows[0]]
    taskings = dict.fromkeys(tuple(row[column] for column in columns) for row in rows)
    print_table([dict(zip(columns, tasking, strict=True)) for tasking in taskings])
    if moves := [row for row in rows if row["chosen"] and row["satellites_moved"]]:
        print("\nThe chosen plans:")
        dated = {column.replace("_utc", "_hours") for column in moves[0] if "_utc" in column}
        print_table(moves, {*moves[0]} - {*_TASKING[1:], "start_days", "start_utc", *dated})
