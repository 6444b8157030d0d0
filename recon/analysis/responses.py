"""The ways in which designs or real satellites can respond to one event."""

from typing import NamedTuple

from recon.analysis.designs import DesignSource, designs_or_front, numbered_designs, rereadable
from recon.analysis.progress import Say
from recon.analysis.satellites import real_fleet_in
from recon.analysis.stored_jobs import GivenJob
from recon.analysis.when_and_where import parse_start, parse_target
from recon.errors import warn
from recon.files.tables import Table
from recon.missions.hooks import ResponseEvent, analysis_hooks
from recon.orbits.utc import utc_text


class Alert(NamedTuple):
    """An event as the user describes it."""

    target: str
    start: str | None
    time_days: float
    event_class: int | None


def response_table(
    job: GivenJob, satellites: DesignSource | None, design: int | None, alert: Alert, say: Say
) -> Table:
    """Return a row for each satellite of each tasking."""
    event = ResponseEvent(parse_target(alert.target), alert.time_days, alert.event_class)
    start_s = None if alert.start is None else parse_start(alert.start)
    problem, rows = job.problem(), []
    with rereadable(designs_or_front(job, satellites)) as source:
        if fleet := real_fleet_in(source):
            if design is not None:
                warn(f"--design is for designs, and has no effect on {source}")
            if start_s is None:
                start_s = fleet.newest_epoch_s
                say(f"Without --start, time counts from the newest epoch, {utc_text(start_s)}.")
            rows = analysis_hooks(problem).fleet_responses(fleet, event, start_s)
            _explain_if_idle("The fleet", rows, say)
        else:
            for number, entry in numbered_designs(problem, source, design).items():
                menu = analysis_hooks(entry.problem).design_responses(entry, event, start_s)
                _explain_if_idle(f"Design {number}", menu, say)
                rows += [{"design": number, **row} for row in menu]
    for text in analysis_hooks(problem).response_warnings() if rows else ():
        warn(text)
    return rows


def _explain_if_idle(who: str, menu: Table, say: Say) -> None:
    if len(menu) == 1:
        say(
            f"{who} can move no satellite over the target: its track does not reach "
            "that latitude within the daily window, or its reserve is too small."
        )
