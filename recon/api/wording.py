"""How the messages of the analyses reach a Python program."""

import contextlib
import inspect
import logging
import threading
import warnings
from collections.abc import Callable, Iterator
from typing import ParamSpec, TypeVar

from recon.argument_names import named_as_in_python
from recon.errors import WARNING, warn

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def warn_or_log(message: str) -> None:
    """Take what a command says beside its table: warn of a warning, and log the rest."""
    if message.startswith(WARNING):
        warn(message.removeprefix(WARNING))
    else:
        logging.getLogger("recon").info(message)


def naming_arguments(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Let a public function's errors and warnings name its parameters, and not options."""
    return named_as_in_python(inspect.signature(function).parameters)(function)


def with_python_messages(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Let a public function's messages name its parameters, and give each warning only once."""
    return naming_arguments(_each_warning_once()(function))


@contextlib.contextmanager
def _each_warning_once() -> Iterator[None]:
    """Show the warnings of a block at its end, without the repeats from checking a job again."""
    # All threads share the state that `catch_warnings` swaps, so only one may use it.
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    try:
        with warnings.catch_warnings(record=True) as caught:
            yield
    finally:
        # These have passed the user's filters already, and so are shown, not raised again.
        for one in {(str(one.message), one.category): one for one in caught}.values():
            warnings.showwarning(one.message, one.category, one.filename, one.lineno)
