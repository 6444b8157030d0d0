"""A folder for each mission, with all that it needs of its own. No mission imports another.

Recon finds a mission's parts by their places in its folder:

    architectures/NAME.py   `ARCHITECTURE`, the class for `constellation.architecture = "NAME"`
    chapter.py              `CHAPTER`, its part of a report, if the plain one will not do
    result_hooks.py         `RESULT_HOOKS`, a subclass of `hooks.ResultHooks`, if it needs any
    analysis_hooks.py       `ANALYSIS_HOOKS`, a subclass of `hooks.AnalysisHooks`, if it needs any
    example.toml            the job that `recon init` writes, if a bare one will not do

The packages above reach a mission only through this module, `catalogue`, `hooks` and `ready_jobs`.
"""

import importlib.util
from pathlib import Path
from typing import Any, Literal, TypeVar

Part = TypeVar("Part")


def architecture_homes() -> dict[str, str]:
    """Return the mission's package for each architecture's name. Nothing is imported."""
    homes: dict[str, str] = {}
    files = [file for root in __path__ for file in Path(root).glob("*/architectures/[!_.]*.py")]
    for file in sorted(files, key=lambda file: file.stem):
        home = f"{__name__}.{file.parts[-3]}"
        if homes.setdefault(file.stem, home) != home:
            raise RuntimeError(f"both {homes[file.stem]} and {home} define {file.stem}")
    return homes


def mission_part(home: str | None, module: str, default: Part) -> Part:
    """Return `CHAPTER` of a mission's `chapter.py`, or the like. Without that file, the default."""
    if home and importlib.util.find_spec(f"{home}.{module}"):
        return getattr(importlib.import_module(f"{home}.{module}"), module.upper())
    return default


def architectures_of(mission: str) -> Any:
    """Return the type of a job key that names one of the architectures in a mission's package."""
    return Literal[*(name for name, home in architecture_homes().items() if home == mission)]
