"""The three ways in which Recon ends early."""


class InputError(ValueError):
    """A job, table, run file or argument cannot be used. The message names the cause."""


class EvaluationError(RuntimeError):
    """A problem's own code raised. The message holds the design, the deck and the traceback."""


class Stopped(Exception):
    """A signal stopped the run. It is saved, and the same call resumes it."""
