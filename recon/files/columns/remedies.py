"""Errors that a key of the job can cure, so that nobody need edit a publisher's file."""

import contextlib
import json
from collections.abc import Iterator

from recon.errors import InputError

Keys = dict[str, str | float | list[str]]


class Curable(InputError):
    """A cause, and the keys that would cure it. Where there are no such keys, an edit must."""

    def __init__(self, cause: str, keys: Keys, edit: str = "") -> None:
        super().__init__(f"{cause}; {edit}" if edit else cause)
        self.cause, self.keys = cause, keys


def with_lines_to_add(cause: str, keys: Keys, purpose: str = "To say what is meant") -> str:
    """Return a message that ends with lines of a job file."""
    names = " and ".join(f"events.{name}" for name in keys)
    lines = "".join(f"\n    {name} = {_toml(value)}" for name, value in keys.items())
    stop = "." * (not cause.endswith("?"))
    return f"{cause}{stop} {purpose}, set {names}. Under [events], that is:{lines}"


@contextlib.contextmanager
def showing_remedies(where: str | None) -> Iterator[None]:
    """Add to a curable error the lines for a job that has some `where` already."""
    try:
        yield
    except Curable as error:
        if "where" not in error.keys:
            raise InputError(with_lines_to_add(error.cause, error.keys)) from None
        both = f"({where}) and " * bool(where) + str(error.keys["where"])
        purpose = "To leave out what does not fit"
        raise InputError(with_lines_to_add(error.cause, {"where": both}, purpose)) from None


def _toml(value: str | float | list[str]) -> str:
    if isinstance(value, str) and '"' in value and "'" not in value and value.isprintable():
        return f"'{value}'"
    return json.dumps(value, ensure_ascii=False)
