"""NamedTuples as rows of NumPy arrays, whose fields kernels and stored files know by name."""

import functools
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from recon.arrays import Records
from recon.errors import InputError


@functools.cache
def dtype_of(row: Any) -> np.dtype:
    """Return the structured dtype that has the fields of the NamedTuple class `row`."""
    # Cached because numba knows a record type by its identity.
    kinds = {float: np.float64, int: np.int64, bool: np.bool_}
    fields = [(name, kinds[kind]) for name, kind in row.__annotations__.items()]
    return np.dtype(fields, align=bool in row.__annotations__.values())


def records_of(row: Any, columns: Mapping[str, ArrayLike], count: int) -> Records:
    """Return `count` records of the NamedTuple class `row`. A missing column takes its default."""
    records, columns = np.empty(count, dtype_of(row)), {**row._field_defaults, **columns}
    for name in row._fields:
        records[name] = columns[name]
    return records


def read_by_name(row: Any, stored: Records, what: str, skipped: Collection[str] = ()) -> Records:
    """Return records as rows of a NamedTuple, whatever order and fields they were stored with.

    Of the fields that the NamedTuple lacks, only the `skipped` ones are allowed.
    """
    dtype = dtype_of(row)
    if stored.dtype is dtype:
        return stored
    if stored.dtype == dtype:
        return stored.view(dtype)
    names = tuple(name for name in stored.dtype.names or () if name not in skipped)
    if names == row._fields and stored[list(names)].dtype.fields == dtype.fields:
        return stored.getfield(dtype).copy()
    if unknown := [name for name in names if name not in row._fields]:
        raise InputError(f"{what} have a field {unknown[0]} that is unknown here; upgrade Recon")
    if missing := [name for name in row._fields if name not in (*names, *row._field_defaults)]:
        raise InputError(f"{what} lack the field {missing[0]}")
    return records_of(row, {name: stored[name] for name in names}, len(stored))


def stacked(first: Records, *others: Records) -> Records:
    """Join arrays of records into a new one. NumPy's own way is slow, and changes their type."""
    parts = (array.tobytes() for array in (first, *others))
    return np.frombuffer(bytearray().join(parts), first.dtype)
