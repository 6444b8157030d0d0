"""The analyses word their messages for the command line. A program hears of its arguments."""

import contextlib
import functools
import inspect
import logging
import re
import threading
import warnings
from collections.abc import Callable, Collection, Iterator
from typing import Any, ParamSpec, TypeVar

from recon.errors import WARNING, InputError, warn

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# A whole command in backticks keeps its options.
_COMMAND_OR_OPTION = re.compile(r"`[^`]*`|(?<!\S)--([a-z][a-z-]*)(?![\w/]|\.\w)")
_RENAMED = {"set": "settings", "parameter": "parameters"}


def tell(message: str) -> None:
    """Take what a command says beside its table: warn of a warning, and log the rest."""
    if message.startswith(WARNING):
        warn(message.removeprefix(WARNING))
    else:
        logging.getLogger("recon").info(message)


def naming_arguments(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Let a function's errors and warnings name its own arguments in place of options."""

    @functools.wraps(function)
    def reworded(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        reword = functools.partial(_reworded, inspect.signature(function).parameters)
        try:
            with _rewording_warnings(reword):
                return function(*args, **kwargs)
        except InputError as error:
            error.args = (reword(str(error)),)
            raise

    return reworded


def _reworded(arguments: Collection[str], message: str) -> str:
    def argument(match: re.Match[str]) -> str:
        name = _RENAMED.get(match[1], match[1] or "").replace("-", "_")
        return f"`{name}`" if name in arguments else match[0]

    return _COMMAND_OR_OPTION.sub(argument, message)


@contextlib.contextmanager
def _rewording_warnings(reword: Callable[[str], str]) -> Iterator[None]:
    # All threads share the hook, so only one may swap it.
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    usual = warnings.showwarning
    said: set[str] = set()

    def show(message: Warning | str, *args: Any, **kwargs: Any) -> None:
        if type(message) is UserWarning:
            # A job may be checked several times in one call.
            if (text := reword(str(message))) in said:
                return
            said.add(text)
            message = UserWarning(text)
        usual(message, *args, **kwargs)

    warnings.showwarning = show
    try:
        yield
    finally:
        warnings.showwarning = usual
