"""The three ways in which Recon ends early, and how it warns."""

import warnings

# How a warning begins where it is printed or stored.
WARNING = "Warning: "


class InputError(ValueError):
    """A job, table, run file or argument cannot be used. The message names the cause.

    If one argument's value is refused, `argument` is its name in the Python interface.
    """

    def __init__(self, *args: object, argument: str | None = None) -> None:
        super().__init__(*args)
        self.argument = argument


class EvaluationError(RuntimeError):
    """A problem's own code raised. The message holds the design, the deck and the traceback."""


class Stopped(Exception):
    """A signal stopped the run. It is saved, and the same call resumes it."""


def warn(message: str) -> None:
    """Point out input that is valid but probably not meant. The command line prints it."""
    warnings.warn(message, UserWarning, stacklevel=2)
