"""Which columns of a table hold its positions: those that the user names, or the likeliest."""

import itertools
import re
from collections.abc import Sequence
from typing import NamedTuple

from recon.errors import warn
from recon.files.axes import LATITUDE, LONGITUDE, Coordinate, words_of
from recon.files.columns.fixable_errors import FixableError, Keys
from recon.files.columns.table import ColumnTable, heading_named
from recon.files.sheets import HeaderScore
from recon.names import column_key

AXES = LATITUDE, LONGITUDE
_GEOMETRIES = {"geometry", "geom", "the_geom", "wkt", "wkt_geom", "wkt_geometry", "geo", "shape"}
_GEOMETRIES |= {"geo_shape", "geojson", "st_astext"}
# Columns that count as geometries only if their cells look so.
_MAYBE_GEOMETRIES = {"centroid", "footprint", "outline", "polygon"}
_GEOMETRY_TEXT = re.compile(r'(srid=\d+;)?(multi)?(point|polygon)[ zm]*\(|\{.*"coordinates"', re.I)
# The placeholder in a suggested line of a job, when no column is likely.
UNKNOWN_COLUMN = "NAME OF THE COLUMN"
_MAX_SHOWN = 30


class PositionNames(NamedTuple):
    """The columns that the user has named."""

    latitude: str | None = None
    longitude: str | None = None

    def header_score(self) -> HeaderScore:
        """Return a function that scores a line as the header, by the position columns it names."""
        named = {column_key(name): axis.noun for name, axis in zip(self, AXES, strict=True) if name}

        def meaning(cell: str) -> str | None:
            fitting = (axis.noun for axis in AXES if axis.match_score(cell))
            geometry = "geometry" if column_key(cell) in _GEOMETRIES | _MAYBE_GEOMETRIES else None
            return named.get(column_key(cell)) or next(fitting, geometry)

        return lambda cells: min(len(set(map(meaning, cells)) - {None}), 2)

    def candidates(self, headings: Sequence[str]) -> list[str]:
        """Return the headings that may be a coordinate's."""
        named = [heading_named(name, headings) for name in self if name]
        return [h for h in headings if h in named or any(axis.match_score(h) for axis in AXES)]

    def needed(self, headings: Sequence[str]) -> set[str]:
        """Return the headings that may hold a position, its hemispheres or its minutes."""
        own = self.candidates(headings)
        hemispheres = (
            h
            for h in headings
            for x in AXES
            if x.is_hemisphere_pair(h) or x.may_hold_hemispheres(h)
        )
        neighbours = (after for h, after in itertools.pairwise(headings) if h in own)
        geometries = (h for h in headings if column_key(h) in _GEOMETRIES | _MAYBE_GEOMETRIES)
        return {*own, *hemispheres, *neighbours, *geometries}


def position_headings(table: ColumnTable, names: PositionNames, hemispheres: set[str]) -> list[str]:
    """Return the headings of latitude and longitude: the same one twice if it holds points."""
    headings = [heading for heading in table.headings if heading not in hemispheres]
    choices = [
        [table.require(name, f"for events.{axis.noun}_column")]
        if name
        else best_headings(axis, headings)
        for name, axis in zip(names, AXES, strict=True)
    ]
    for named, other in ((0, 1), (1, 0)):
        if names[named] and not names[other]:
            choices[other] = _partners(choices[named][0], AXES[other], headings) or choices[other]
    if not all(choices) and not any(names) and (geometries := _geometry_headings(table)):
        choices = [geometries, geometries]
    if any(len(choice) != 1 for choice in choices):
        raise _unclear_columns_error(table, choices)
    for [heading], name, axis in zip(choices, names, AXES, strict=True):
        if not name and axis.match_score(heading) == 1:
            warn(f"{table.path}: the column {heading} is read as the {axis.noun}, in degrees")
    return [heading for [heading] in choices]


def headings_text(headings: Sequence[str]) -> str:
    """Return headings for a message."""
    return ", ".join([*headings[:_MAX_SHOWN], *["..."] * (len(headings) > _MAX_SHOWN)])


def geometry_heading(table: ColumnTable, names: PositionNames) -> str | None:
    """Return the one column of geometries, if the table's positions are to be read from it."""
    if any(named := [heading_named(name, table.headings) for name in names if name]):
        return named[0] if named == named[:1] * 2 else None
    has_coordinates = all(best_headings(axis, table.headings) for axis in AXES)
    found = [] if has_coordinates else _geometry_headings(table)
    return found[0] if len(found) == 1 else None


def _geometry_headings(table: ColumnTable) -> list[str]:
    """Return the columns that are named as geometries, or else those whose cells look so."""
    return [heading for heading in table.headings if column_key(heading) in _GEOMETRIES] or [
        heading
        for heading in table.columns
        if any(map(_GEOMETRY_TEXT.match, table.sample[heading]))
    ]


def best_headings(axis: Coordinate, headings: list[str]) -> list[str]:
    """Return the headings that name a coordinate most surely."""
    best = max(map(axis.match_score, headings), default=0)
    return [heading for heading in headings if axis.match_score(heading) == best > 0]


def _partners(heading: str, axis: Coordinate, headings: list[str]) -> list[str]:
    """Return the other coordinate of a named one: `TOKYO_LON` for `TOKYO_LAT`."""
    subject = words_of(heading) - LATITUDE.names - LONGITUDE.names
    return [h for h in headings if axis.match_score(h) > 1 and words_of(h) - axis.names == subject]


def _unclear_columns_error(table: ColumnTable, choices: list[list[str]]) -> FixableError:
    """Return the error for unclear columns. It suggests a pair, such as `end_lat` and `end_lon`."""
    fewest = min(choices, key=len)
    lead = words_of(fewest[0] if fewest else "")
    keys: Keys = {}
    causes = []
    for axis, choice in zip(AXES, choices, strict=True):
        if len(choice) != 1:
            likeliest = max(choice, key=lambda h: len(words_of(h) & lead), default=UNKNOWN_COLUMN)
            keys[f"{axis.noun}_column"] = likeliest
            causes.append(
                f"both {choice[0]} and {choice[1]} could be the {axis.noun}"
                if choice
                else f"no column holds the {axis.noun}, among {headings_text(table.headings)}"
            )
    return FixableError(f"{table.path}: {causes[0]}", keys, "name one latitude and one longitude")
