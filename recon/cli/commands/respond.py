"""`recon respond`."""

import sys
from typing import Annotated

import typer

from recon.cli.arguments import DesignsFile, JobFile, Settings, parse_target, problem_from
from recon.cli.output import is_terminal, note, print_table

_PLAN = ("design", "satellites_moved", "chosen", "utility", "utility_share", "total_dv_mps")


def respond(
    job: JobFile,
    designs: DesignsFile,
    target: Annotated[str, typer.Option(metavar="LAT,LON", help="The event, in degrees.")],
    time_days: Annotated[float, typer.Option(help="Days since deployment.")] = 0.0,
    event_class: Annotated[
        int | None, typer.Option(help="Which of the job's classes of event, counted from 1.")
    ] = None,
    settings: Settings = None,
) -> None:
    """List the ways to respond to one event, from moving no satellite to moving all."""
    from recon.analysis.response import response_menu
    from recon.problems.designs import read_designs

    target_deg = parse_target(target)
    rows = []
    for number, entry in enumerate(read_designs(problem_from(job, settings), designs), 1):
        menu = response_menu(entry, target_deg, time_days, event_class)
        if len(menu) == 1:
            note(
                f"Design {number} can move no satellite over the target: its track does not reach "
                "that latitude within the daily window, or its reserve is too small."
            )
        rows += [{"design": number, **row} for row in menu]
    if not is_terminal(sys.stdout):
        print_table(rows)
        return
    plans = dict.fromkeys(tuple(row[column] for column in _PLAN) for row in rows)
    print_table([dict(zip(_PLAN, plan, strict=True)) for plan in plans])
    if moves := [row for row in rows if row["chosen"] and row["satellites_moved"]]:
        print("\nThe chosen plans:")
        print_table(moves, {*moves[0]} - {*_PLAN[1:], "start_days"})
