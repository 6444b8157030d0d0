"""`recon init`."""

from pathlib import Path
from typing import Annotated

import typer

from recon.cli.commands.run import DEFAULT_JOB
from recon.cli.output import note
from recon.cluster.system import command_line
from recon.errors import InputError
from recon.missions import architecture_homes


def init(
    job: Annotated[Path, typer.Argument(metavar="JOB", help="The file to write.")] = DEFAULT_JOB,
    architecture: Annotated[
        str, typer.Option(help=f"One of {', '.join(architecture_homes())}.")
    ] = "reconfigurable",
) -> None:
    """Write a commented example job."""
    from recon.missions.catalogue import check_architecture, example_job

    check_architecture(architecture, "--architecture")
    text = example_job(architecture)
    if job.is_dir():
        job /= DEFAULT_JOB
    try:
        with job.open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        raise InputError(f"{job} exists already; give another name") from None
    except OSError as error:
        raise InputError(f"{job}: {error.strerror}") from error
    note(f"Wrote {job}. Edit it, then:\n  {command_line(['recon', 'run', str(job)])}")
    note(f"  {command_line(['recon', 'report', f'{job.stem}.h5', '--out', 'report.html'])}")
