"""Errors that a key of the job can fix, so that nobody need edit a publisher's file."""

import contextlib
import json
from collections.abc import Iterator

from recon.errors import InputError

Keys = dict[str, str | float | list[str]]


class FixableError(InputError):
    """An error in a file, with the keys of `[events]` that would fix it.

    `edit` is the advice for callers that have no such keys: how to change the file itself.
    """

    def __init__(self, cause: str, keys: Keys, edit: str = "") -> None:
        super().__init__(f"{cause}; {edit}" if edit else cause)
        self.cause, self.keys = cause, keys


def with_lines_to_add(cause: str, keys: Keys, purpose: str = "To say what is meant") -> str:
    """Return a message that ends with the lines to add to the job file."""
    names = " and ".join(f"events.{name}" for name in keys)
    lines = "".join(f"\n    {name} = {_toml_literal(value)}" for name, value in keys.items())
    stop = "." * (not cause.endswith("?"))
    return f"{cause}{stop} {purpose}, set {names}. Under [events], that is:{lines}"


@contextlib.contextmanager
def suggesting_fixes(where: str | None) -> Iterator[None]:
    """Add the suggested job lines to any `FixableError`. `where` is the job's own row filter."""
    try:
        yield
    except FixableError as error:
        if "where" not in error.keys:
            raise InputError(with_lines_to_add(error.cause, error.keys)) from None
        both = f"({where}) and " * bool(where) + str(error.keys["where"])
        purpose = "To leave out what does not fit"
        raise InputError(with_lines_to_add(error.cause, {"where": both}, purpose)) from None


def _toml_literal(value: str | float | list[str]) -> str:
    if isinstance(value, str) and '"' in value and "'" not in value and value.isprintable():
        return f"'{value}'"
    return json.dumps(value, ensure_ascii=False)
