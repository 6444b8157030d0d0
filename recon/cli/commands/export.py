"""`recon export`."""

import enum
import re
from pathlib import Path
from typing import Annotated

import typer

from recon.cli.arguments import (
    DesignNumber,
    DesignsIfAny,
    JobOrRun,
    Settings,
    designs_or_front,
    parse_target,
    parse_window,
    problem_from,
)
from recon.cli.output import note
from recon.errors import InputError, warn

# How each format begins when Recon has written it.
_EARLIER_EXPORT = re.compile(
    rb'D\d+-S\d+.*\n1 |<\?xml[\s\S]*<ORIGINATOR>Recon<|\[\n\{"id":"document","name":"Recon: |\Z'
)


class Format(enum.StrEnum):
    """The formats of `recon export`."""

    OMM = "omm"
    TLE = "tle"
    CZML = "czml"


def export(
    job: JobOrRun,
    designs: DesignsIfAny = None,
    *,
    kind: Annotated[Format, typer.Option("--format", case_sensitive=False, help="What to write.")],
    start: Annotated[
        str, typer.Option(metavar="DATE", help="The day that begins with the designs' time zero.")
    ],
    days: Annotated[float | None, typer.Option(help="CZML: the span; 1 if not given.")] = None,
    target: Annotated[
        str | None, typer.Option(metavar="LAT,LON", help="Rapid launch: the event.")
    ] = None,
    design: DesignNumber = None,
    out: Annotated[Path | None, typer.Option(help="A file, in place of standard output.")] = None,
    settings: Settings = None,
) -> None:
    """Write the satellites of given designs as CCSDS OMM, TLE or CZML."""
    from recon.analysis.dated_fleet import DatedFleet
    from recon.files.atomic import replace_file

    designs = designs_or_front(job, designs)
    window_s = parse_window(start, 1.0 if days is None else days)
    target_deg = None if target is None else parse_target(target)
    if days is not None and kind != Format.CZML:
        warn(f"--days has no effect on {kind}")
    fleet = DatedFleet(problem_from(job, settings), designs, window_s[0], design, target_deg)
    if target and all(member.launch_s < 0 for member in fleet.members):
        warn("--target has no effect, as only a rapid launch depends on an event")
    text = {"omm": fleet.omm, "tle": fleet.tle, "czml": lambda: fleet.czml(*window_s)}[kind]()
    try:
        if out is None:
            typer.echo(text, nl=False)
        else:
            _refuse_to_overwrite(out)
            replace_file(out, text.encode())
            note(f"Wrote {len(fleet.members)} satellites to {out}.")
    except BrokenPipeError:
        # A reader such as `head` has seen enough, and typer ends quietly.
        raise
    except OSError as error:
        raise InputError(f"cannot write {out or 'the output'}: {error.strerror}") from error


def _refuse_to_overwrite(out: Path) -> None:
    """Replace only an earlier export. That guards every input, also those that a job names."""
    if not out.exists():
        return
    if out.is_file():
        with out.open("rb") as file:
            if _EARLIER_EXPORT.match(file.read(1000)):
                return
    raise InputError(f"--out {out} exists and is not an earlier export; choose another name")
