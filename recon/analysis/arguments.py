"""Check the arguments of a command or a function, and convert them to what the analyses take.

A converter takes an argument's name and value. It never changes the value that it is given.
"""

import datetime
import numbers
import os
import reprlib
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, TypeVar, get_type_hints

import numpy as np

from recon.analysis.designs import DesignSource
from recon.analysis.runs import Run, file_of
from recon.analysis.stored_jobs import GivenJob
from recon.errors import InputError
from recon.files.nesting import check_depth

PathLike = str | os.PathLike[str]
RunLike = PathLike | Run
RunsLike = RunLike | Iterable[RunLike] | Mapping[str, RunLike]
JobLike = RunLike | Mapping[str, Any]
# A DataFrame is iterable too, and naming it would import pandas.
DesignsLike = RunLike | Iterable[Any]
Settings = Mapping[str, Any] | None
Place = str | Sequence[float]
Date = str | datetime.date | np.datetime64
Converter = Callable[[str, Any], Any]
Request = TypeVar("Request")


def request_from(kind: type[Request], arguments: Mapping[str, Any]) -> Request:
    """Build a request from the arguments of a command or a function, as `locals()` has them.

    Each field of `kind` is named after its argument, and declared as `Annotated[TYPE, converter]`.
    """
    fields = get_type_hints(kind, include_extras=True).items()
    return kind(**{name: hint.__metadata__[0](name, arguments[name]) for name, hint in fields})


def optional(convert: Converter) -> Converter:
    """Return a converter that also lets None pass."""
    return lambda name, value: None if value is None else convert(name, value)


def wrong_type(name: str, wanted: str, value: object) -> InputError:
    """Return the error for a value that only a Python caller can have given."""
    return InputError(f"`{name}` must be {wanted}, not {reprlib.repr(value)}", argument=name)


def as_path(name: str, value: object, wanted: str = "a path") -> Path:
    """Return a path, or the file of a run."""
    if isinstance(value, Run):
        return file_of(value)
    if not isinstance(value, str | os.PathLike):
        raise wrong_type(name, wanted, value)
    return Path(value)


def as_paths(name: str, value: RunsLike) -> list[Path]:
    """Return the files of one run or of several, which may be those that a study has given."""
    given = as_list(value.values() if isinstance(value, Mapping) else value)
    if not given:
        raise wrong_type(name, "at least one run", value)
    return [as_path(name, one, "a Run or a path, or a list of them") for one in given]


def as_list(value: Any) -> list[Any]:
    """Let one value stand for a list of one, and None for an empty one."""
    if isinstance(value, Iterable) and not isinstance(value, str):
        return list(value)
    return [] if value is None else [value]


def as_job(job: JobLike | None, settings: Settings, has_default: bool = False) -> GivenJob:
    """Return a job with its settings. With `has_default`, None is the default job."""
    source: Path | dict[str, Any] | None = None
    if isinstance(job, Mapping):
        check_depth(job, "job")
        source = _plain("job", job)
    elif job is not None or not has_default:
        source = as_path("job", job, "a path, a dictionary or a Run")
    return GivenJob(source, as_settings(settings), "settings")


def as_settings(settings: Settings) -> dict[str, Any]:
    """Return job keys as a file would give them."""
    if settings and not isinstance(settings, Mapping):
        raise wrong_type("settings", 'a dictionary such as {"search.seed": 2}', settings)
    check_depth(settings, "settings")
    return _plain("settings", settings or {})


def _plain(name: str, value: Any) -> Any:
    """Return a copy that has only the types of TOML, at any depth."""
    if isinstance(value, Mapping):
        for key in value:
            if not isinstance(key, str):
                raise InputError(f"{name}: the key {key!r} is not a string", argument=name)
        return {str(key): _plain(name, item) for key, item in value.items()}
    if isinstance(value, Run | os.PathLike):
        return str(as_path(name, value))
    if isinstance(value, np.datetime64):
        return str(value)
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple | range):
        return [_plain(name, item) for item in value]
    return value


def as_designs(name: str, value: Any) -> DesignSource:
    """Return a file, or rows. Those may come as a DataFrame, or as one row of it."""
    if isinstance(value, str | os.PathLike | Run):
        return as_path(name, value)
    if hasattr(value, "isna") and hasattr(value, "to_dict"):
        return _frame_rows(name, value if value.ndim == 2 else value.to_frame().T)
    rows = [value] if isinstance(value, Mapping) else as_list(value)
    if value is None or not all(isinstance(row, Mapping) for row in rows):
        raise wrong_type(name, "a file name, a Run, a DataFrame or dictionaries by column", value)
    return rows


as_designs_if_any = optional(as_designs)


def _frame_rows(name: str, frame: Any) -> list[dict[str, Any]]:
    headings = list(map(str, frame.columns))
    if repeated := [heading for heading, count in Counter(headings).items() if count > 1]:
        raise InputError(f"{name}: two columns are named {repeated[0]}", argument=name)
    # pandas has several marks for an empty cell, and Recon's tables have NaN.
    cells = np.where(frame.isna().to_numpy(), np.nan, frame.to_numpy(object))
    return [dict(zip(headings, _plain(name, row), strict=True)) for row in cells]


def as_texts(name: str, value: object) -> list[str]:
    """Return names or patterns as a list, given none, one or several."""
    return list(map(str, as_list(value)))


def as_flag(name: str, value: object) -> bool:
    """Return whether a switch is on."""
    return bool(value)


def one_of(*options: str) -> Callable[[str, object], str]:
    """Return a converter that takes one of some words, in any case."""

    def convert(name: str, value: object) -> str:
        if not (isinstance(value, str) and value.lower() in options):
            raise wrong_type(name, f"one of {', '.join(options)}", value)
        return value.lower()

    return convert


def is_number(value: object) -> bool:
    """Return whether a value is a real number of Python or NumPy, and no bool."""
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def as_number(name: str, value: Any) -> float:
    """Return a real number."""
    if not is_number(value):
        raise wrong_type(name, "a number", value)
    return float(value)


def as_whole(name: str, value: object, wanted: str = "a whole number") -> int | None:
    """Return a whole number, which a row of a DataFrame may hold as a float, or None."""
    if value is None:
        return None
    if isinstance(value, bool) or not (isinstance(value, numbers.Real) and value % 1 == 0):
        raise wrong_type(name, wanted, value)
    return int(float(value))


def as_count(name: str, value: object, wanted: str = "a whole number above 0") -> int | None:
    """Return a whole number above zero, or None."""
    if (count := as_whole(name, value, wanted)) is not None and count < 1:
        raise wrong_type(name, wanted, value)
    return count


# The types of fields that several requests have.
Number = Annotated[float, as_number]
OptionalNumber = Annotated[float | None, optional(as_number)]
OptionalWhole = Annotated[int | None, as_whole]
OptionalPath = Annotated[Path | None, optional(as_path)]
Texts = Annotated[list[str], as_texts]
Designs = Annotated[DesignSource, as_designs]
OptionalDesigns = Annotated[DesignSource | None, as_designs_if_any]
