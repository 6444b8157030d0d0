"""Warnings on columns and job keys that seem meant to change given designs, but are ignored."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from recon.engine.architecture import Architecture, Derived, Entry
from recon.errors import InputError, warn
from recon.files.tables import Row
from recon.names import closest, column_key
from recon.search.variables import Integer


def warn_of_ignored_columns(entries: Sequence[Entry]) -> None:
    """Warn once of each design column that is filled in although the design does not use it."""
    places: dict[str, str] = {}
    for row, problem, design in entries:
        for column in problem.ignored_columns(row, design):
            places.setdefault(column, row.place)
    for column, place in places.items():
        warn(f"{place}: {column} is ignored, as this architecture and pattern do not have it")


def warn_of_misspelt_headings(row: Row, columns: Sequence[str]) -> None:
    """Warn if a column that would override the job is missing, and a heading is close to it."""
    for column in columns:
        similar = closest(column, map(column_key, row.cells))
        if similar and row.heading(column) is None:
            warn(f"{row.place}: the job's {column} is used. Should {similar} be {column}?")


def warn_of_contradictions(entries: Sequence[Entry]) -> None:
    """Warn once of each column whose stated values contradict those derived from the design."""
    found = defaultdict(list)
    for row, problem, design in entries:
        for derived in problem.derived_cells(design):
            if _contradicts(row, derived):
                found[derived.column].append((row, derived.cause))
    for column, [(row, cause), *others] in found.items():
        more = f" ({len(others) + 1} rows have such a cell)" if others else ""
        warn(f"{row.place}: {column} = {row.text(column)} is ignored, as {cause}{more}")


def _contradicts(row: Row, derived: Derived) -> bool:
    try:
        given = row.number(derived.column)
    except InputError:
        # The cell is not needed, so it may be missing or hold anything.
        return False
    return derived.value is None or abs(given - derived.value) > derived.tolerance


def warn_of_bounds(problem: Architecture, entries: Sequence[Entry]) -> None:
    """Warn of each key of `[variables]` that seems set in order to change the designs.

    The bounds of the search that found a front give no warning, as the front lies within them.
    """
    if (variables := getattr(problem.job, "variables", None)) is None:
        return
    problems = {id(entry.problem): entry.problem for entry in entries}.values()
    in_designs = set().union(*map(_searched_keys, problems))
    # Only tables that Recon wrote have the column `feasible`.
    is_front = all("feasible" in entry.row.cells for entry in entries)
    for key, declared in type(variables).model_fields.items():
        bounds, name = getattr(variables, key), f"variables.{key}"
        is_override = name in problem.overrides
        if bounds is None or (bounds == declared.default and not is_override):
            continue
        if is_override:
            # A single value that all designs have gives the user what was asked for.
            has_no_effect = not (key in in_designs and (is_front or len(set(bounds)) == 1))
        else:
            has_no_effect = key not in in_designs | _searched_keys(problem)
        outside = next(_outside(entries, key, bounds), "")
        if outside or (has_no_effect and key not in problem.scoring_bounds):
            warn(
                f"{name} is for a search, and bounds do not change given designs{outside}. "
                "To try other values, change the designs."
            )


def _searched_keys(problem: Architecture) -> set[str]:
    return {problem.bounds_key(variable.name) for variable in problem.variables}


def _outside(entries: Sequence[Entry], key: str, bounds: list) -> Iterator[str]:
    """Yield a remark on each value of the designs that a key's range or choices leave out."""
    for row, problem, design in entries:
        # A count may reach below its key's range, to leave a part of a design out.
        optional = {
            one.name for one in problem.variables if isinstance(one, Integer) and not one.low
        }
        for name, value in design.items():
            if problem.bounds_key(name) != key or (value == 0 and name in optional):
                continue
            # A number whose cell is empty only stands in for an orbit that the design lacks.
            if value not in bounds and (
                isinstance(value, str) or (row.text(name) and not bounds[0] <= value <= bounds[1])
            ):
                yield f": {row.place} keeps {name} = {value}"
