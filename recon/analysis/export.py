"""The satellites of designs as CCSDS OMM, TLE or CZML."""

import re
from pathlib import Path
from typing import Annotated, NamedTuple

from recon.analysis.arguments import (
    OptionalDesigns,
    OptionalNumber,
    OptionalPath,
    OptionalWhole,
    one_of,
    optional,
)
from recon.analysis.dated_fleet import DatedFleet
from recon.analysis.designs import designs_or_front
from recon.analysis.places_and_times import LatLon, as_place, as_utc_s, window_of
from recon.analysis.progress import Say
from recon.analysis.stored_jobs import GivenJob
from recon.argument_names import argument
from recon.errors import InputError, warn
from recon.files.atomic import replace_file

# How each format begins when Recon has written it.
_EARLIER_EXPORT = re.compile(
    rb'D\d+-S\d+.*\n1 |<\?xml[\s\S]*<ORIGINATOR>Recon<|\[\n\{"id":"document","name":"Recon: |\Z'
)


class ExportRequest(NamedTuple):
    """The arguments of `export`, apart from the job."""

    designs: OptionalDesigns
    design: OptionalWhole
    format: Annotated[str, one_of("omm", "tle", "czml")]
    start: Annotated[float, as_utc_s]
    days: OptionalNumber
    target: Annotated[LatLon | None, optional(as_place)]
    out: OptionalPath


def export_text(job: GivenJob, request: ExportRequest, say: Say) -> str:
    """Return the text, and write it if a file is wanted."""
    kind, days, target, out = request.format, request.days, request.target, request.out
    designs = designs_or_front(job, request.designs)
    window_s = window_of(request.start, 1.0 if days is None else days)
    if days is not None and kind != "czml":
        warn(f"{argument('days')} has no effect on {kind}")
    fleet = DatedFleet(job.problem(), designs, window_s[0], request.design, target)
    if target and all(member.is_dated or member.launch_s < 0 for member in fleet.members):
        warn(f"{argument('target')} has no effect, as only a rapid launch depends on an event")
    indices = list(range(len(fleet.members)))
    if kind == "czml":
        indices = fleet.in_service(indices, window_s)
        text = fleet.czml(indices, *window_s)
    else:
        fleet.in_service(indices, window_s, "exported all the same")
        text = fleet.omm() if kind == "omm" else fleet.tle()
    if out is not None:
        try:
            _refuse_to_overwrite(out)
            replace_file(out, text.encode())
        except OSError as error:
            raise InputError(f"cannot write {out}: {error.strerror}") from error
        say(f"Wrote {len(indices)} satellites to {out}.")
    return text


def _refuse_to_overwrite(out: Path) -> None:
    """Replace only an earlier export. That guards every input, also those that a job names."""
    if not out.exists():
        return
    if out.is_file():
        with out.open("rb") as file:
            if _EARLIER_EXPORT.match(file.read(1000)):
                return
    cause = "exists and is not an earlier export; choose another name"
    raise InputError(f"{argument('out')} {out} {cause}", argument="out")
