"""The keys that a job's schema declares, and the message for a key that is wrong."""

from collections.abc import Iterable, Iterator
from typing import Any, get_args

from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from recon.names import close_matches, hint_for
from recon.settings import Section, out_of_range

# The parts of a key. A number is the index of an entry in a list.
Location = tuple[str | int, ...]
_MAX_SHOWN_CHARACTERS = 200


def describe_key_error(
    details: ErrorDetails, place: Location, schema: type[Section], file_keys: Iterable[str]
) -> str:
    """Put one of pydantic's errors into a sentence. `place` is its key as the user wrote it."""
    name = "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in place)[1:]
    value, context = details["input"], details.get("ctx", {})
    match details["type"]:
        case "extra_forbidden":
            path = ".".join(part for part in details["loc"] if isinstance(part, str))
            remark = _suggest(path, value, [*dict(declared_keys(schema)), *file_keys])
            if place != details["loc"]:
                remark = remark.replace(f" {_table_of(path)}.", f" {_table_of(name)}.")
            return f"unknown key {name}; {remark}"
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
            return f"{name} must be a table of keys, not {_short_repr(value)}"
        case _:
            cause = details["msg"].replace("Input should", "it should")
            return f"{name} = {_short_repr(value)}: {cause}"


def _short_repr(value: Any) -> str:
    text = repr(value)
    return text if len(text) <= _MAX_SHOWN_CHARACTERS else f"{text[:_MAX_SHOWN_CHARACTERS]}…"


def _suggest(wrong: str, value: Any, names: list[str]) -> str:
    """Return a suggestion for an unknown key. That key and the valid `names` are dotted."""
    names = [name for name in names if name != wrong]
    siblings = [name for name in names if _table_of(name) == _table_of(wrong)]
    is_table = isinstance(value, dict)
    # Do not suggest a plain key elsewhere for a mistyped table, nor a section for a plain key.
    tables = set(map(_table_of, names))
    keys = [name for name in names if "." in name or name not in tables]
    others = [name for name in names if name in tables] if is_table else keys
    if likely := _likely_keys(_last_part(wrong), siblings, others):
        return f"the nearest is {' or '.join(likely)}"
    for key in value if is_table else ():
        if likely := _likely_keys(key, [], keys):
            return f"for its {key}, the nearest is {' or '.join(likely)}"
    return hint_for(_last_part(wrong), map(_last_part, siblings), "docs/reference")


def _likely_keys(word: str, siblings: list[str], others: list[str]) -> list[str]:
    """Return the keys that a word may mean: better matches elsewhere, then its table's best."""
    by_last = {_last_part(name): name for name in siblings}
    # No partial matches: among all the keys of a job, almost any word would have one.
    best = close_matches(word, [*by_last, *map(_last_part, others)], partial=False)[:1]
    elsewhere = [name for name in others if _last_part(name) in set(best) - by_last.keys()]
    return elsewhere + [by_last[last] for last in close_matches(word, by_last)[:1]]


def _table_of(name: str) -> str:
    return name.rpartition(".")[0]


def _last_part(name: str) -> str:
    return name.rpartition(".")[2]


def subsection(annotation: Any) -> type[Section] | None:
    """Return the table type of a key that holds a table or a list of them."""
    if isinstance(annotation, type) and issubclass(annotation, Section):
        return annotation
    return next(filter(None, map(subsection, get_args(annotation))), None)


def declared_keys(schema: type[Section]) -> Iterator[tuple[str, FieldInfo]]:
    """Yield each key of a schema, at any depth, with its dotted name."""
    for name, info in schema.model_fields.items():
        yield name, info
        if inner := subsection(info.annotation):
            yield from ((f"{name}.{key}", declared) for key, declared in declared_keys(inner))
