"""Job files: TOML with `extends`, overridden by `--set`, and checked against a schema."""

import contextlib
import copy
import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from recon.errors import InputError
from recon.files.archives import on_disk
from recon.files.text import read_text
from recon.names import close_matches, nearest
from recon.settings import Section, out_of_range

Schema = TypeVar("Schema", bound=Section)
MAX_JOB_BYTES = 10_000_000


@dataclass
class Draft:
    """A job's tables before they are checked, and where each key was set."""

    name: str
    tables: dict[str, Any] = field(default_factory=dict)
    origins: dict[str, Path | str] = field(default_factory=dict)
    # Keys that are valid at the top of the file, but are taken out before the check.
    file_keys: tuple[str, ...] = ()

    def update(self, settings: Mapping[str, Any], origin: Path | str) -> None:
        """Set keys, given as nested tables or by dotted names. A list is replaced whole."""
        for name, value in flatten(settings):
            *sections, last = name.split(".")
            table = self.tables
            for section in sections:
                if isinstance(table.get(section), list):
                    raise InputError(f"{origin}: cannot set {name}, as {section} is not a table")
                # Some keys take a name or a table. The schema refuses the others.
                if not isinstance(table.get(section), dict):
                    table[section] = {}
                table = table[section]
            # NumPy's numbers and arrays become plain ones.
            value = value.tolist() if hasattr(value, "tolist") else value
            if value != {} or last not in table:
                table[last] = copy.deepcopy(value)
            # The origins stay in the order in which keys were last set.
            self.origins.pop(name, None)
            self.origins[name] = origin

    def origin(self, name: str) -> Path | str:
        """Return the file or option that last set a key, a part of it, or the list it is in."""
        for known, origin in reversed(self.origins.items()):
            if f"{name}.".startswith(f"{known}.") or known.startswith(f"{name}."):
                return origin
        return self.name

    def overrides(self) -> frozenset[str]:
        """Return the keys that were set for this one command or call, and not by a file."""
        return frozenset(
            name for name, origin in self.origins.items() if origin in ("--set", "settings")
        )

    def locate(self, name: str, path: str) -> Path:
        """Return the path that a key gives, taken from the folder of the file that set it."""
        origin = self.origin(name)
        folder = origin.parent if isinstance(origin, Path) else Path()
        return folder / Path(path).expanduser()

    def names_a_file(self) -> bool:
        """Return whether some key, at any depth, holds the path of a file that exists."""
        for name, value in flatten(self.tables):
            for text in _texts_in(value):
                with contextlib.suppress(OSError, RuntimeError, ValueError):
                    if on_disk(self.locate(name, text)).is_file():
                        return True
        return False

    def check(self, schema: type[Schema]) -> Schema:
        """Return the job, or raise an error that names each bad key and its file."""
        try:
            return schema.model_validate(self.tables, context=self)
        except ValidationError as error:
            lines = []
            for details in error.errors():
                name = ".".join(map(str, details["loc"]))
                lines.append(f"{self.origin(name)}: {explain(details, schema, self.file_keys)}")
            raise InputError("\n".join(dict.fromkeys(lines))) from None


def flatten(tables: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield each value with its dotted name."""
    for name, value in tables.items():
        if isinstance(value, Mapping) and value:
            yield from flatten(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", value


def _texts_in(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, Mapping | list | tuple):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from _texts_in(item)


def read_toml(path: Path) -> dict[str, Any]:
    """Read one TOML file."""
    try:
        return tomllib.loads(read_text(path, MAX_JOB_BYTES))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        hint = (
            "; write paths with / in place of \\" if re.search(r"\\|hex value", str(error)) else ""
        )
        raise InputError(f"{path}: not valid TOML: {error}{hint}") from error


def read_draft(path: Path, settings: Mapping[str, Any] | None = None) -> Draft:
    """Read a job file over the files it extends, and apply settings over that."""
    chain: list[tuple[Path, dict[str, Any]]] = []
    draft = Draft(str(path), file_keys=("extends",))
    while True:
        tables = read_toml(path)
        if any(path.samefile(earlier) for earlier, _ in chain):
            raise InputError(f"{chain[-1][0]}: extends leads in a circle, back to {path}")
        chain.append((path, tables))
        if (parent := tables.pop("extends", None)) is None:
            break
        if not isinstance(parent, str) or not (path.parent / parent).is_file():
            raise InputError(f"{path}: extends = {parent!r} is not a file beside this one")
        path = path.parent / parent
    for origin, tables in reversed(chain):
        draft.update(tables, origin)
    draft.update(settings or {}, "--set")
    return draft


def stored_draft(
    job: Mapping[str, Any], origin: str, changes: Mapping[str, Any] | None = None
) -> Draft:
    """Return a resolved job, such as a run file's, with some keys changed."""
    draft = Draft(origin)
    draft.update(job, origin)
    draft.update(changes or {}, origin)
    return draft


def parse_settings(assignments: Iterable[str]) -> dict[str, Any]:
    """Parse SECTION.KEY=VALUE options. A value that is not TOML is a string."""
    settings = {}
    for assignment in assignments:
        name, equals, text = (part.strip() for part in assignment.partition("="))
        if not (equals and name):
            raise InputError(f"--set {assignment}: expected SECTION.KEY=VALUE")
        settings[name] = _parse_value(text)
    return settings


def _parse_value(text: str) -> Any:
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        if text.startswith("[") and text.endswith("]") and "{" not in text:
            return [_parse_value(item.strip()) for item in text[1:-1].split(",")]
        return text


def explain(details: ErrorDetails, schema: type[Section], file_keys: Iterable[str] = ()) -> str:
    """Put one of pydantic's errors into a sentence that names the key."""
    name = "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in details["loc"])[1:]
    value, context = details["input"], details.get("ctx", {})
    match details["type"]:
        case "extra_forbidden":
            path = ".".join(part for part in details["loc"] if isinstance(part, str))
            return f"unknown key {name}; {_suggest(path, value, [*_key_names(schema), *file_keys])}"
        case "missing":
            return f"{name} is missing"
        case "greater_than_equal" | "less_than_equal":
            return out_of_range(name, value, context["ge" if "ge" in context else "le"])
        case "value_error":
            cause = str(context["error"])
            # A cause that starts with its own key reads as a sentence already.
            section, _, last = name.rpartition(".")
            if section and cause.startswith(last):
                return f"{section}.{cause}"
            return f"{name}: {cause}" if name else cause
        case "model_type":
            return f"{name} must be a table of keys, not {value!r}"
        case _:
            return f"{name} = {value!r}: {details['msg'].replace('Input should', 'it should')}"


def _suggest(wrong: str, value: Any, names: list[str]) -> str:
    """Return a remark on an unknown key. It and the valid names are dotted."""
    names = [name for name in names if name != wrong]
    siblings = [name for name in names if _table(name) == _table(wrong)]
    is_table = isinstance(value, dict)
    # A table is no slip for a plain key elsewhere, nor is a plain key one for a whole section.
    tables = set(map(_table, names))
    keys = [name for name in names if "." in name or name not in tables]
    others = [name for name in names if name in tables] if is_table else keys
    if meant := _meant(_last(wrong), siblings, others):
        return f"the nearest is {' or '.join(meant)}"
    for key in value if is_table else ():
        if meant := _meant(key, [], keys):
            return f"for its {key}, the nearest is {' or '.join(meant)}"
    return nearest(_last(wrong), map(_last, siblings), "docs/reference")


def _meant(word: str, siblings: list[str], others: list[str]) -> list[str]:
    """Return the keys that match a word better than any of its own table, and then that one."""
    by_last = {_last(name): name for name in siblings}
    # Among all the keys of a job, some key would hold a part of almost any word.
    best = close_matches(word, [*by_last, *map(_last, others)], partial=False)[:1]
    elsewhere = [name for name in others if _last(name) in set(best) - by_last.keys()]
    return elsewhere + [by_last[last] for last in close_matches(word, by_last)[:1]]


def _table(name: str) -> str:
    return name.rpartition(".")[0]


def _last(name: str) -> str:
    return name.rpartition(".")[2]


def subsection(annotation: Any) -> type[Section] | None:
    """Return the table type of a key that holds a table or a list of them."""
    if isinstance(annotation, type) and issubclass(annotation, Section):
        return annotation
    return next(filter(None, map(subsection, get_args(annotation))), None)


def _key_names(schema: type[Section]) -> Iterator[str]:
    for name, info in schema.model_fields.items():
        yield name
        if inner := subsection(info.annotation):
            yield from (f"{name}.{key}" for key in _key_names(inner))
