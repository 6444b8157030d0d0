"""Columns of a design table that look like part of a design, but that Recon does not read."""

import functools
import re
from collections.abc import Sequence

from recon.engine.architecture import Entry, Job
from recon.errors import warn
from recon.files.job_keys import declared_keys, subsection
from recon.files.numerals import is_numeral
from recon.files.tables import Row, is_missing
from recon.names import close_matches, column_key

# Headings that describe a constellation, whether or not a job has a variable of that name.
_DESIGN_WORDS = frozenset(
    {
        *("altitude_km", "semi_major_axis_km", "perigee_km", "apogee_km", "eccentricity"),
        *("inclination_deg", "raan", "raan_deg", "longitude_deg", "ltan", "ltdn", "node_hour"),
        *("argument_of_perigee_deg", "anomaly_deg", "mean_anomaly_deg", "true_anomaly_deg"),
        *("repeat_orbits", "repeat_days", "planes", "satellites_per_plane", "phasing", "spares"),
        *("aperture_m", "sensor", "rideshare", "launcher", "launch_vehicle", "launch_date"),
    }
)
# As in layer3_planes, second_altitude_km and anomaly_9_deg.
_ORDINAL = re.compile(r"^(layer|shell|launch|plane|orbit)_?\d+_|^(second|third|fourth)_|_?\d+")
_LAYER = re.compile(r"layer_?(\d+)_")
_DATE_OF_LAUNCH = re.compile(r"(launch\d+_)(\w+_)?(date|day|year|when|epoch|time)")
_MAX_LAYERS = 2


def check_unread_columns(entries: Sequence[Entry]) -> None:
    """Refuse a further layer, whose satellites would go unscored, and warn of other columns."""
    # By row and remark: the headings.
    found: dict[tuple[str, str], list[str]] = {}
    reported = set()
    for entry in entries:
        row = entry.row
        remarks = {heading: _why_meant_to_be_read(entry, heading) for heading in row.cells}
        if not any(remarks.values()):
            continue
        read = _read_columns(entry)
        for heading, remark in remarks.items():
            if remark and column_key(heading) not in read:
                _refuse_further_layer(row, heading)
                if heading not in reported:
                    reported.add(heading)
                    found.setdefault((row.place, remark), []).append(heading)
    for (place, remark), headings in found.items():
        warn(f"{place}: {', '.join(headings)} {'are' if headings[1:] else 'is'} not read; {remark}")


def _read_columns(entry: Entry) -> set[str]:
    """Return the columns of a design, and those that other warnings cover."""
    _, problem, design = entry
    derived = (cell.column for cell in problem.derived_cells(design))
    return {*design, *problem.to_row(design), *derived, *_variables(problem.schema)}


def _refuse_further_layer(row: Row, heading: str) -> None:
    if (layer := _LAYER.match(column_key(heading))) and int(layer[1]) > _MAX_LAYERS:
        counts = (row.text(layer[0] + name) for name in ("planes", "satellites_per_plane"))
        if not {"0", "0.0"}.intersection(counts):
            raise row.error(
                f"{heading} describes a layer {layer[1]}, but a design has at most {_MAX_LAYERS} "
                "layers. Give it as a launch plan, with a row for each layer: see "
                "docs/launch-plans.md"
            )


def _why_meant_to_be_read(entry: Entry, heading: str) -> str:
    """Say why a filled cell seems meant to be read; empty if it does not."""
    row, schema = entry.row, entry.problem.schema
    key, text, variables = column_key(heading), row.under(heading), _variables(schema)
    if is_missing(text) or key in variables:
        return ""
    stem = _ORDINAL.sub("", key)
    if (dated := _DATE_OF_LAUNCH.fullmatch(key)) and not row.text(f"{dated[1]}launch_date"):
        return "a launch is dated by launch_date"
    if stem in variables or stem in _DESIGN_WORDS:
        return "this architecture and pattern have no such variable"
    for name in _similar_variable_names(stem, schema):
        # The number of launches is a result, and no misspelling of the variable `launch`.
        if variables[name] == is_numeral(text) and (stem != key or not row.text(name)):
            return f"the nearest variable is {name}"
    # Tables that Recon wrote have `feasible`, and some of their results are named like job keys.
    if (job_key := _job_keys(schema).get(key)) and "feasible" not in row.cells:
        return f"all designs have the job's {job_key}"
    return ""


@functools.cache
def _variables(schema: type[Job]) -> dict[str, bool]:
    """Return the keys of `[variables]`, and whether each is a number."""
    return {
        key.removeprefix("variables."): bool(declaration.json_schema_extra)
        for key, declaration in declared_keys(schema)
        if key.startswith("variables.")
    }


@functools.lru_cache(maxsize=4096)
def _similar_variable_names(word: str, schema: type[Job]) -> list[str]:
    return close_matches(word, _variables(schema), partial=False)


@functools.cache
def _job_keys(schema: type[Job]) -> dict[str, str]:
    """Return the real-valued keys of a job's sections, each under KEY and under SECTION_KEY."""
    keys = {}
    for section, declaration in schema.model_fields.items():
        table = subsection(declaration.annotation)
        # A list's entries have keys such as dry_mass_kg, which are no keys of the whole job.
        for name, key in table.model_fields.items() if table else ():
            if table is declaration.annotation and key.annotation in (float, float | None):
                keys[name] = keys[f"{section}_{name}"] = f"{section}.{name}"
    return keys
