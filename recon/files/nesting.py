"""Parse TOML and JSON, and refuse nesting that would exhaust Python's stack or its time."""

import json
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from recon.errors import InputError, warn

MAX_DEPTH = 32
# tomllib's time and memory grow with the square of a key's parts, so they are counted first.
_LONG_KEY = re.compile(
    rf"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){{{MAX_DEPTH}}}"""
)
# A whole number of so many digits is beyond any float.
_LONG_NUMBER = re.compile(r"(?<![\w.])\d{309}")


def too_deep(origin: Path | str) -> InputError:
    """Return the error for an input that is nested too deeply."""
    return InputError(
        f"{origin}: keys, tables or lists are nested deeper than the limit of {MAX_DEPTH} levels"
    )


def check_depth(value: object, origin: Path | str) -> None:
    """Refuse tables and lists that are nested too deeply, or that hold themselves."""
    level: list[Any] = [[value]]
    for _ in range(MAX_DEPTH + 1):
        inner = {
            id(item): item
            for holder in level
            for item in (holder if isinstance(holder, list | tuple) else holder.values())
            # The test for a Mapping is slow, and most items are coordinates.
            if type(item) is not float and isinstance(item, list | tuple | Mapping)
        }
        level = list(inner.values())
    if level:
        raise too_deep(origin)


def parse_toml(text: str, origin: Path | str) -> dict[str, Any]:
    """Return the tables of a TOML text. Invalid TOML raises a plain ValueError."""
    if _LONG_KEY.search(text):
        raise too_deep(origin)
    if _LONG_NUMBER.search(text):
        raise ValueError("a number has too many digits")
    try:
        tables = tomllib.loads(text)
    except RecursionError:
        raise too_deep(origin) from None
    check_depth(tables, origin)
    return tables


def parse_json(text: str, path: Path) -> Any:
    """Return the content of a JSON text. Of keys that an object repeats, the last holds."""
    repeated: list[str] = []

    def as_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members = dict(pairs)
        if len(members) < len(pairs) and not repeated:
            repeated.extend(key for key, value in pairs if members[key] != value)
        return members

    try:
        content = json.loads(text, object_pairs_hook=as_object)
    except RecursionError:
        raise too_deep(path) from None
    except ValueError as error:
        raise InputError(f"{path}: not valid JSON: {error}") from error
    check_depth(content, path)
    if repeated:
        warn(f"{path}: an object has the key {repeated[0]!r} more than once; the last is used")
    return content
