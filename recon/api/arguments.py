"""From what a program passes to what the analyses take. Nothing that is passed is changed."""

import datetime
import numbers
import os
import reprlib
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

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


def _refusal(name: str, wanted: str, value: object) -> InputError:
    return InputError(f"`{name}` must be {wanted}, not {reprlib.repr(value)}")


def as_path(name: str, value: object, wanted: str = "a path") -> Path:
    """Return a path, or the file of a run."""
    if isinstance(value, Run):
        return file_of(value)
    if not isinstance(value, str | os.PathLike):
        raise _refusal(name, wanted, value)
    return Path(value)


def as_paths(name: str, value: RunsLike) -> list[Path]:
    """Return the files of one run or of several, which may be those that a study has given."""
    given = as_list(value.values() if isinstance(value, Mapping) else value)
    if not given:
        raise _refusal(name, "at least one run", value)
    return [as_path(name, one, "a Run or a path, or a list of them") for one in given]


def as_list(value: Any) -> list[Any]:
    """Let one value stand for a list of one, and None for an empty one."""
    if isinstance(value, Iterable) and not isinstance(value, str):
        return list(value)
    return [] if value is None else [value]


def as_job(job: JobLike | None, settings: Settings, optional: bool = False) -> GivenJob:
    """Return a job with its settings. If it is optional, None is the default job."""
    source: Path | dict[str, Any] | None = None
    if isinstance(job, Mapping):
        check_depth(job, "job")
        source = _plain("job", job)
    elif job is not None or not optional:
        source = as_path("job", job, "a path, a dictionary or a Run")
    return GivenJob(source, as_settings(settings), "settings")


def as_settings(settings: Settings) -> dict[str, Any]:
    """Return job keys as a file would give them."""
    if settings and not isinstance(settings, Mapping):
        raise _refusal("settings", 'a dictionary such as {"search.seed": 2}', settings)
    check_depth(settings, "settings")
    return _plain("settings", settings or {})


def _plain(name: str, value: Any) -> Any:
    """Return a copy that has only the types of TOML, at any depth."""
    if isinstance(value, Mapping):
        for key in value:
            if not isinstance(key, str):
                raise InputError(f"{name}: the key {key!r} is not a string")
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
        raise _refusal(name, "a file name, a Run, a DataFrame or dictionaries by column", value)
    return rows


def as_designs_if_any(name: str, value: Any) -> DesignSource | None:
    """Do the same for designs that may go unsaid."""
    return None if value is None else as_designs(name, value)


def _frame_rows(name: str, frame: Any) -> list[dict[str, Any]]:
    headings = list(map(str, frame.columns))
    if repeated := [heading for heading, count in Counter(headings).items() if count > 1]:
        raise InputError(f"{name}: two columns are named {repeated[0]}")
    # pandas has several marks for an empty cell, and Recon's tables have NaN.
    cells = np.where(frame.isna().to_numpy(), np.nan, frame.to_numpy(object))
    return [dict(zip(headings, _plain(name, row), strict=True)) for row in cells]


def as_place(value: Any) -> str:
    """Return a latitude and a longitude as the text that a command would be given."""
    if isinstance(value, str):
        return value
    if isinstance(value, Mapping | set) or len(parts := as_list(value)) != 2:
        raise _refusal("target", "a latitude and a longitude, such as (30, -70.5)", value)
    return ",".join(map(str, parts))


def as_places(value: Any) -> list[str]:
    """Do the same for one place or several."""
    given = as_list(value.to_numpy() if hasattr(value, "to_numpy") else value)
    is_one = bool(given) and isinstance(given[0], numbers.Real)
    return [as_place(value)] if is_one else list(map(as_place, given))


def as_text_if_any(value: object) -> str | None:
    """Return a date, for one, as text."""
    return None if value is None else str(value)


def as_choice(name: str, value: object, options: Sequence[str]) -> str:
    """Return one of some words, given in any case."""
    if not (isinstance(value, str) and value.lower() in options):
        raise _refusal(name, f"one of {', '.join(options)}", value)
    return value.lower()


def check_numbers(optional: bool = False, **values: object) -> None:
    """Refuse arguments that are no numbers. If they are optional, they may be None."""
    for name, value in values.items():
        is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
        if not (is_number or (optional and value is None)):
            raise _refusal(name, "a number", value)


def as_whole(name: str, value: object, wanted: str = "a whole number") -> int | None:
    """Return a whole number, which a row of a DataFrame may hold as a float, or None."""
    if value is None:
        return None
    if isinstance(value, bool) or not (isinstance(value, numbers.Real) and value % 1 == 0):
        raise _refusal(name, wanted, value)
    return int(float(value))


def as_count(name: str, value: object, wanted: str = "a whole number above 0") -> int | None:
    """Return a whole number above zero, or None."""
    if (count := as_whole(name, value, wanted)) is not None and count < 1:
        raise _refusal(name, wanted, value)
    return count
