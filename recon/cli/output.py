"""Tables to standard output, and everything else to standard error."""

import contextlib
import errno
import functools
import io
import os
import shutil
import sys
from collections.abc import Collection, Iterator, Sequence
from typing import TextIO

from recon.cli.layout import Rows, in_one_table, in_panels
from recon.cluster.system import UNIX
from recon.errors import InputError, Stopped
from recon.files.tables import columns_of, write_csv

# mpiexec puts pipes between the ranks and the terminal, so the process that starts it says
# which of its streams were terminals.
_TERMINALS = "RECON_TERMINALS"


def exit_code_of(error: Exception) -> int:
    """Return 2 for bad input, 75 for a run that can be resumed, and 1 for a fault."""
    return 2 if isinstance(error, InputError) else 75 if isinstance(error, Stopped) else 1


def terminal_environment() -> dict[str, str]:
    """Return the variables that tell ranks about this process's terminal."""
    streams = [stream.name for stream in (sys.stdout, sys.stderr) if stream.isatty()]
    return {_TERMINALS: " ".join(streams), "COLUMNS": str(shutil.get_terminal_size().columns)}


def is_terminal(stream: TextIO) -> bool:
    """Return whether a stream goes to a terminal, also from a rank under mpiexec."""
    if _TERMINALS in os.environ:
        return getattr(stream, "name", None) in os.environ[_TERMINALS].split()
    # Open MPI gives its ranks a pseudo-terminal even when its own output is piped.
    return stream.isatty() and "OMPI_COMM_WORLD_SIZE" not in os.environ


def set_output_encoding() -> None:
    """Write the same bytes on any system and locale, and escape what a terminal cannot show."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        encoding = None if is_terminal(sys.stdout) else "utf-8"
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace", newline="\n")


def note(message: str) -> None:
    """Print a message to standard error."""
    try:
        print(message, file=sys.stderr, flush=True)
    except OSError:
        # A lost log is no reason to end a run.
        _discard(sys.stderr)


def _discard(stream: TextIO) -> None:
    """Send the rest of a broken stream nowhere, so that it cannot fail again on exit."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def print_table(rows: Rows, shown: Collection[str] | None = None) -> None:
    """Print all of a table as CSV or, on a terminal, its `shown` columns aligned and rounded."""
    with writing_output():
        if not is_terminal(sys.stdout):
            write_csv(rows, sys.stdout)
        elif rows:
            columns = [column for column in columns_of(rows) if shown is None or column in shown]
            print(in_panels(rows, columns))
            _mention_hidden_columns(rows, len(columns))


def print_one_table(rows: Rows, wanted: Sequence[str], numbers: Sequence[int]) -> None:
    """Print numbered designs on a terminal, with as many of the wanted columns as fit."""
    if rows:
        with writing_output():
            text, count = in_one_table(rows, wanted, numbers)
            print(text)
            _mention_hidden_columns(rows, count)


@functools.cache
def note_once(message: str) -> None:
    """Print a message to standard error, unless this command has already."""
    note(message)


def note_table(rows: Rows, wanted: Sequence[str]) -> None:
    """Print a table to standard error."""
    note(in_one_table(rows, wanted)[0])


def _mention_hidden_columns(rows: Rows, shown: int) -> None:
    if shown < (count := len(columns_of(rows))):
        sys.stdout.flush()
        note(f"Pipe or redirect this command to get all {count} columns as CSV.")


@contextlib.contextmanager
def writing_output() -> Iterator[None]:
    """Flush what a block prints. A closed pipe is no error, but a full disk is."""
    try:
        yield
        sys.stdout.flush()
    except OSError as error:
        _discard(sys.stdout)
        # A reader such as `head` has simply seen enough. Windows calls that an invalid argument.
        if not (isinstance(error, BrokenPipeError) or (not UNIX and error.errno == errno.EINVAL)):
            raise InputError(f"cannot write the output: {error.strerror}") from error
