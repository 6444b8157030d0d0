"""Checks of the types with which a program describes its own problem."""

import numbers
from collections.abc import Callable
from typing import Any

import numpy as np

from recon.errors import InputError


def is_number(value: object) -> bool:
    """Return whether a value is one real number, be it Python's or NumPy's."""
    if isinstance(value, float | int):
        return True
    if isinstance(value, np.ndarray | np.generic):
        return value.ndim == 0 and value.dtype.kind in "biuf"
    return isinstance(value, numbers.Real)


def check_name(item: Any) -> None:
    """Refuse a variable or an objective whose name is not text."""
    if not isinstance(item.name, str):
        raise InputError(f"{type(item).__name__}: the name must be a string, not {item.name!r}")


def check_field(item: Any, field: str, wanted: str, fits: Callable[[Any], bool]) -> None:
    """Refuse a field of a named, frozen dataclass unless it fits. `wanted` says what would."""
    value = getattr(item, field)
    # A run file stores the field as JSON, which takes none of NumPy's types.
    if hasattr(value, "tolist"):
        object.__setattr__(item, field, value := value.tolist())
    if not fits(value):
        kind = type(item).__name__
        raise InputError(f"{kind} {item.name!r}: {field} must be {wanted}, not {value!r}")
