"""The ways in which designs or real satellites can respond to one event."""

from typing import Annotated, NamedTuple

from recon.analysis.arguments import Number, OptionalDesigns, OptionalWhole, as_whole, optional
from recon.analysis.designs import designs_or_front, numbered_designs, rereadable
from recon.analysis.places_and_times import LatLon, as_place, as_utc_s
from recon.analysis.progress import Say
from recon.analysis.satellites import real_fleet_in
from recon.analysis.stored_jobs import GivenJob
from recon.argument_names import argument
from recon.errors import InputError, warn
from recon.files.tables import Table
from recon.missions.hooks import ResponseEvent, analysis_hooks
from recon.orbits.utc import utc_text


def _as_name_or_number(name: str, value: object) -> int | str | None:
    return value if isinstance(value, str) else as_whole(name, value, "a name or a whole number")


class ResponseRequest(NamedTuple):
    """The arguments of `respond`, apart from the job."""

    satellites: OptionalDesigns
    design: OptionalWhole
    target: Annotated[LatLon, as_place]
    start: Annotated[float | None, optional(as_utc_s)]
    time_days: Number
    event_class: Annotated[int | str | None, _as_name_or_number]


def response_table(job: GivenJob, request: ResponseRequest, say: Say) -> Table:
    """Return a row for each moved satellite of each plan, from moving none to moving all."""
    event = ResponseEvent(request.target, request.time_days, request.event_class)
    design, start_s = request.design, request.start
    problem, rows = job.problem(), []
    with rereadable(designs_or_front(job, request.satellites)) as source:
        if fleet := real_fleet_in(source):
            if design is not None:
                warn(f"{argument('design')} is for designs, and has no effect on {source}")
            if start_s is None:
                start_s = fleet.newest_epoch_s
                epoch = utc_text(start_s)
                say(f"Without {argument('start')}, time counts from the newest epoch, {epoch}.")
            if not (plans := analysis_hooks(problem).responses(fleet, event, start_s)):
                name = problem.job.constellation.architecture
                raise InputError(
                    f"real satellites respond by the rules of a reconfigurable job, not {name}"
                )
            _explain_if_none_moves("The fleet", plans, say)
            return plans
        for number, entry in numbered_designs(problem, source, design).items():
            plans = analysis_hooks(entry.problem).responses(entry.design, event, start_s)
            if plans is None:
                raise entry.row.error("only a reconfigurable design can respond by moving")
            if not plans:
                warn(f"{entry.row.place}: the design has no satellites of its own to move")
            _explain_if_none_moves(f"Design {number}", plans, say)
            rows += [{"design": number, **row} for row in plans]
    return rows


def _explain_if_none_moves(who: str, plans: Table, say: Say) -> None:
    if len(plans) == 1:
        say(
            f"{who} can move no satellite over the target: its track does not reach "
            "that latitude within the daily window, or its reserve is too small."
        )
