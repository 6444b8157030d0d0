"""NetCDF files: which kind they are, and their tracks or points as a table.

The layouts are those of the CF conventions, chapter 9, which IBTrACS follows.
"""

import contextlib
import dataclasses
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import cftime
import h5py
import numpy as np
import pyarrow as pa

from recon.errors import InputError
from recon.files.archives import MAX_CATALOGUE_BYTES
from recon.files.columns.table import SAMPLE_ROWS, ColumnTable, Needed
from recon.files.gis.formats import private_copies

_MAX_VALUES = 200_000_000
_ATTRIBUTES = "units", "calendar", "cf_role", "sample_dimension", "scale_factor", "add_offset"
_FILL_ATTRIBUTES = "_FillValue", "missing_value"
# The column that numbers the tracks of a file in which they have no id.
_TRACK = "track"


class _Variable(NamedTuple):
    """A variable whose values are read when they are indexed."""

    values: Any
    attributes: dict[str, Any]
    axes: tuple[str, ...]

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape, without the last axis of an array of characters."""
        return self.values.shape[: -1 if self.values.dtype == "S1" else None]


@contextlib.contextmanager
def checked_copy(path: Path) -> Iterator[Path]:
    """Yield a private copy of a NetCDF file. Raise if it refers to another file."""
    with private_copies({"data.nc": path}, MAX_CATALOGUE_BYTES) as folder:
        copy = folder / "data.nc"
        if h5py.is_hdf5(copy):
            with _as_input_errors(path), h5py.File(copy) as file:
                if name := file.visititems_links(
                    lambda name, link: _name_if_stored_elsewhere(file, name, link)
                ):
                    raise InputError(f"{path}: {name} is stored in another file, which is not read")
        yield copy


def _name_if_stored_elsewhere(file: h5py.File, name: str, link: Any) -> str | None:
    if not isinstance(link, h5py.HardLink):
        return name
    item = file[name]
    return name if isinstance(item, h5py.Dataset) and (item.external or item.is_virtual) else None


@contextlib.contextmanager
def _as_input_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (ArithmeticError, OSError, LookupError, RuntimeError, TypeError, ValueError) as error:
        raise InputError(f"{path}: not a readable NetCDF file ({error})") from None


@contextlib.contextmanager
def _opened(path: Path, copy: Path) -> Iterator[tuple[bool, dict[str, _Variable]]]:
    """Yield whether a file declares a `featureType`, and its variables."""
    with _as_input_errors(path), contextlib.ExitStack() as stack:
        if h5py.is_hdf5(copy):
            file = stack.enter_context(h5py.File(copy))
            variables = {
                name: _Variable(item, _attributes(item.attrs), _axes_in_hdf5(name, item))
                for name, item in file.items()
                if isinstance(item, h5py.Dataset)
                and "not a netCDF variable" not in str(item.attrs.get("NAME"))
            }
            yield "featureType" in file.attrs, variables
        else:
            from scipy.io import netcdf_file

            file = stack.enter_context(netcdf_file(copy, mmap=False))
            variables = {
                name: _Variable(item.data, _attributes(vars(item)), item.dimensions)
                for name, item in file.variables.items()
            }
            yield hasattr(file, "featureType"), variables


def _axes_in_hdf5(name: str, item: h5py.Dataset) -> tuple[str, ...]:
    scales = (scale for axis in item.dims for scale in axis.values()[:1])
    return (name,) if item.is_scale else tuple(scale.name.lstrip("/") for scale in scales)


def _attributes(given: Mapping[str, Any]) -> dict[str, Any]:
    names = (name for name in _ATTRIBUTES + _FILL_ATTRIBUTES if name in given)
    firsts = {name: np.ravel(given[name])[0] for name in names}
    return {k: v.decode(errors="replace") if isinstance(v, bytes) else v for k, v in firsts.items()}


def holds_places(path: Path) -> bool:
    """Return whether a NetCDF file holds tracks or points, and not a grid."""
    with checked_copy(path) as copy, _opened(path, copy) as (has_features, variables):
        if not (names := _position_names(variables)):
            return False
        latitude, longitude = (variables[name] for name in names)
        is_list = len(latitude.shape) == 1 and latitude.axes == longitude.axes
        return latitude.shape == longitude.shape and (has_features or is_list)


def has_latitude_last(path: Path, copy: Path, name: str) -> bool:
    """Return whether a variable's rows are longitudes, which GDAL would take for latitudes."""
    with _opened(path, copy) as (_, variables):
        names = _position_names(variables)
        return bool(names and name in variables and variables[name].axes[-1:] == names[:1])


def _position_names(variables: Mapping[str, _Variable]) -> tuple[str, str] | None:
    """Return the variables of latitude and longitude, by their names or else by their units."""
    found = []
    for names, units in ((("lat", "latitude"), "_north"), (("lon", "longitude"), "_east")):
        found += [
            *(name for name in variables if name.lower() in names),
            *(k for k, v in variables.items() if str(v.attributes.get("units")).endswith(units)),
        ][:1]
    return (found[0], found[1]) if len(found) == 2 else None


def read_places(path: Path, needed: Needed) -> ColumnTable:
    """Return a row for each point that has a position. Those of one track share an id."""
    with checked_copy(path) as copy, _opened(path, copy) as (_, variables):
        position = _position_names(variables)
        assert position, "`holds_places` has found them"
        if too_large := [name for name, one in variables.items() if one.values.size > _MAX_VALUES]:
            raise InputError(f"{path}: {too_large[0]} is above the limit of {_MAX_VALUES:,} values")
        latitude = variables[position[0]]
        filled = np.flatnonzero(~_is_missing(latitude, latitude.values[...]))
        if not len(filled):
            raise InputError(f"{path}: no point has a position")
        track, tracks = _track_of_each_point(variables, latitude.shape)
        # Where each variable has the values of the rows, once it is flattened.
        indices = {latitude.shape: filled} | ({(tracks,): track[filled]} if tracks else {})
        names = [name for name, one in variables.items() if one.shape in indices]
        ids = [n for n in names if variables[n].attributes.get("cf_role") == "trajectory_id"]

        def read(name: str, rows: int | None = None) -> pa.Array:
            if name not in variables:
                return pa.array([f"{path.name} {number + 1}" for number in track[filled[:rows]]])
            return _column(variables[name], indices[variables[name].shape][:rows])

        names += [_TRACK] * bool(tracks and not ids and _TRACK not in names)
        id_heading = next(iter(ids), _TRACK) if tracks else None
        top = pa.table({name: read(name, SAMPLE_ROWS) for name in names})
        own = {*position, *filter(None, [id_heading])}
        table = ColumnTable.of_arrow(
            path, top, len(filled), "point", lambda headings: {*needed(headings), *own}, read
        )
    return dataclasses.replace(table, position=position, id_heading=id_heading, is_utc=True)


def _track_of_each_point(
    variables: Mapping[str, _Variable], shape: tuple[int, ...]
) -> tuple[np.ndarray, int]:
    """Return each point's track, and the number of tracks; 0 if the points stand alone."""
    if len(shape) == 2:
        return np.arange(shape[0]).repeat(shape[1]), shape[0]
    # A ragged array lists its tracks one after the other, with the length of each.
    for one in variables.values():
        if "sample_dimension" in one.attributes and (lengths := one.values[...]).sum() == shape[0]:
            return np.arange(len(lengths)).repeat(lengths), len(lengths)
    return np.zeros(0, int), 0


def _is_missing(variable: _Variable, values: np.ndarray) -> np.ndarray:
    fills = [variable.attributes[name] for name in _FILL_ATTRIBUTES if name in variable.attributes]
    # Without a stated fill value, NetCDF writes about 1e37.
    return np.isin(values, fills) | ~(abs(values.astype(float)) < 1e36)


def _column(variable: _Variable, indices: np.ndarray) -> pa.Array:
    """Return some values of a variable as numbers or text, with times in ISO 8601."""
    # The sample needs only the first tracks.
    values = variable.values[: indices[-1] // np.prod(variable.shape[1:], dtype=int) + 1]
    if values.dtype == "S1":
        values = np.ascontiguousarray(values).view(f"S{values.shape[-1]}")
    values = values.ravel()[indices]
    if values.dtype.kind not in "iuf":
        return pa.array(np.char.decode(values.astype("S"), errors="replace"))
    is_missing, about = _is_missing(variable, values), variable.attributes
    values = values.astype(values.dtype.newbyteorder("="))
    if "scale_factor" in about or "add_offset" in about:
        values = values * about.get("scale_factor", 1) + about.get("add_offset", 0)
    if " since " not in (units := str(about.get("units"))):
        return pa.array(values, mask=is_missing)
    steps, index = np.unique(np.where(is_missing, 0, values), return_inverse=True)
    dates = cftime.num2date(steps, units, about.get("calendar", "standard"))
    return pa.array(np.array([date.isoformat() for date in dates])[index], mask=is_missing)
