"""`recon init`."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated

import typer

from recon.cli.commands.run import DEFAULT_JOB
from recon.cli.output import note
from recon.cluster.system import command_line
from recon.errors import InputError
from recon.missions import architecture_homes
from recon.missions.ready_jobs import STUDY_FILE, example_job, study_files, study_names


def init(
    job: Annotated[
        Path | None,
        typer.Argument(
            metavar="JOB",
            help=f"The file to write, by default {DEFAULT_JOB}; or the folder for a study.",
        ),
    ] = None,
    architecture: Annotated[
        str | None,
        typer.Option(help=f"One of {', '.join(architecture_homes())}. By default reconfigurable."),
    ] = None,
    study: Annotated[
        str | None, typer.Option(help=f"Write a ready study: {', '.join(study_names())}.")
    ] = None,
) -> None:
    """Write a commented example job, or a ready study."""
    if study is None:
        _write_job(job or DEFAULT_JOB, "reconfigurable" if architecture is None else architecture)
    elif architecture is None:
        _write_study(job or Path(study), study)
    else:
        raise InputError("--study names its own architectures; leave --architecture out")


def _write_job(job: Path, architecture: str) -> None:
    from recon.missions.catalogue import check_architecture

    check_architecture(architecture, "--architecture")
    if job.is_dir():
        job /= DEFAULT_JOB
    _write_new({job: example_job(architecture)})
    _say_what_next(f"Wrote {job}. Edit it", [str(job)], f"{job.stem}.h5")


def _write_study(folder: Path, name: str) -> None:
    texts = {folder / file: text for file, text in study_files(name).items()}
    if folder.suffix == ".toml":
        raise InputError(f"{folder}: a study has several files; name a folder for them")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}") from error
    _write_new(texts)
    wrote, runs = ", ".join(map(str, texts)), str(folder / "runs")
    edit = f"Wrote {wrote}. Edit {folder / DEFAULT_JOB}"
    _say_what_next(edit, [str(folder / STUDY_FILE), "--out", runs], runs)


def _write_new(texts: Mapping[Path, str]) -> None:
    """Write files, unless any of them exists."""
    # Those that exist come first, and so stop the others.
    for path in sorted(texts, key=lambda path: not os.path.lexists(path)):
        try:
            with path.open("x", encoding="utf-8") as file:
                file.write(texts[path])
        except FileExistsError:
            raise InputError(f"{path} exists already; give another name") from None
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}") from error


def _say_what_next(done: str, to_run: list[str], result: str) -> None:
    note(f"{done}, then:\n  {command_line(['recon', 'run', *to_run])}")
    note(f"  {command_line(['recon', 'report', result, '--out', 'report.html'])}")
