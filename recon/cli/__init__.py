"""The command line: argument parsing and printing. Nothing else."""

import importlib
import os
import pkgutil
import sys
import warnings
from typing import Annotated

import typer

from recon.cli import commands
from recon.cli.compile_notice import announcing_compiles
from recon.cli.output import exit_code_of, note, note_once, set_output_encoding
from recon.cli.repeated_options import WarnsOfRepeats
from recon.errors import WARNING, EvaluationError, InputError, Stopped
from recon.memory import out_of_memory
from recon.release import installed_version

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for found in pkgutil.iter_modules(commands.__path__):
    module = importlib.import_module(f"{commands.__name__}.{found.name}")
    app.command(cls=WarnsOfRepeats)(getattr(module, found.name))


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"recon {installed_version()}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version", help="Show the version and exit.", callback=_print_version, is_eager=True
        ),
    ] = False,
) -> None:
    """Design satellite constellations. Start with `recon init`, then `recon run`."""
    note_once.cache_clear()


def main() -> None:
    """Run a command, and turn Recon's errors into messages and exit codes."""
    # Ranks are the unit of parallel work, and a BLAS thread pool in each would fight them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    set_output_encoding()
    # Python forgets which warnings it has shown whenever a library touches its filters.
    warnings.showwarning = lambda message, *_: note_once(f"{WARNING}{message}")
    try:
        with announcing_compiles():
            app(prog_name="recon")
    except (InputError, EvaluationError, Stopped) as error:
        note(f"recon: {error}")
        sys.exit(exit_code_of(error))
    except MemoryError as error:
        note(f"recon: {out_of_memory(error)}")
        sys.exit(2)
