"""How a message names an argument: `--days` on the command line, and `days` in Python.

A message is worded when it is made, because warnings and errors are stored, joined into other
messages and sent between ranks as plain text.
"""

import contextlib
from collections.abc import Collection, Iterator
from contextvars import ContextVar

from recon.errors import InputError

# The parameters of the public function that is being called, if one is.
_PYTHON_PARAMETERS: ContextVar[Collection[str]] = ContextVar("python_parameters", default=())
_IRREGULAR_OPTIONS = {"settings": "--set", "parameters": "--parameter"}


def argument(name: str) -> str:
    """Return an argument as the user writes it, given its name in the Python interface."""
    if name in _PYTHON_PARAMETERS.get():
        return f"`{name}`"
    return _IRREGULAR_OPTIONS.get(name) or f"--{name.replace('_', '-')}"


def bad_value(name: str, value: object, cause: str) -> InputError:
    """Return the error for an argument's value, such as "--days 400: must be at most 366"."""
    shown = f"{value:g}" if isinstance(value, float) else value
    return InputError(f"{argument(name)} {shown}: {cause}", argument=name)


@contextlib.contextmanager
def named_as_in_python(parameters: Collection[str]) -> Iterator[None]:
    """Within this block and thread, let messages name some arguments as Python parameters."""
    token = _PYTHON_PARAMETERS.set(parameters)
    try:
        yield
    finally:
        _PYTHON_PARAMETERS.reset(token)
