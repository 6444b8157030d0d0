"""Which rows of a table meet a condition."""

import functools
import operator

import numpy as np
import pyarrow.compute as pc

from recon.arrays import Bools, Floats
from recon.errors import InputError, warn
from recon.files.axes import LATITUDE, LONGITUDE, words_of
from recon.files.columns.cells import (
    Parsed,
    distinct,
    equal_to,
    missing,
    parse_cells,
    plain_numbers,
    to_numpy,
)
from recon.files.columns.dates import read_timestamps
from recon.files.columns.read_log import warn_of_rows
from recon.files.columns.table import ColumnTable
from recon.files.conditions import CellTest, ColumnName, Compound, Condition, DateValue
from recon.names import closest
from recon.orbits.bodies import DAY_S

_RELATIONS = {
    "==": operator.eq,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
# Among more distinct texts than this, a similar one is likely a coincidence.
_MAX_SUGGESTIBLE = 1000


def rows_meeting(
    table: ColumnTable, condition: Condition, key: str, date_format: str | None = None
) -> Bools:
    """Return which rows meet the condition of a key. An empty cell is equal to no number or date.

    What a column is compared with says how it is read: as numbers, as dates or as text.
    """
    return _ConditionEvaluator(table, key, date_format).evaluate(condition)


class _ConditionEvaluator:
    """Evaluates conditions on a table, and parses each column only once."""

    def __init__(self, table: ColumnTable, key: str, date_format: str | None) -> None:
        self._table, self._key, self._date_format = table, key, date_format
        self._numbers = functools.cache(self._read_numbers)
        self._times_s = functools.cache(self._read_times_s)

    def evaluate(self, condition: Condition) -> Bools:
        if not isinstance(condition, Compound):
            return self._evaluate_cell_test(condition)
        results = map(self.evaluate, condition.parts)
        if condition.word == "not":
            return ~next(results)
        return functools.reduce(
            np.logical_and if condition.word == "and" else np.logical_or, results
        )

    def _evaluate_cell_test(self, test: CellTest) -> Bools:
        heading = self._table.require(test.column, f"for {self._key}")
        if test.relation == "contains":
            text = str(test.other).encode(errors="replace").decode()
            return to_numpy(pc.match_substring(self._table.cells(heading), text, ignore_case=True))
        holds = _RELATIONS[test.relation]
        match test.other:
            case ColumnName(name):
                other = self._table.require(name, f"for {self._key} (text needs quotes)")
                return holds(self._numbers(heading), self._numbers(other))
            case DateValue(time_s, whole_day):
                times_s = self._times_s(heading)
                if not (whole_day or np.nansum(times_s % DAY_S)):
                    warn(f"{self._key}: {heading} has no times of day, so all count as midnight")
                return holds(np.floor(times_s / DAY_S) * DAY_S if whole_day else times_s, time_s)
            case bool(truth):
                return equal_to(pc.utf8_lower(self._table.cells(heading)), str(truth).lower())
            case str(text):
                return self._holds_text(heading, text)
        numbers = self._numbers(heading)
        if "date" in words_of(heading) and 1000 < test.other < 3000 < np.fmin.reduce(numbers):
            cause = f"{heading} holds dates, so write {test.other:.0f} as {test.other:.0f}-01-01"
            raise InputError(f"{self._table.path}: {self._key}: {cause}")
        return holds(numbers, test.other)

    def _holds_text(self, heading: str, text: str) -> Bools:
        cells = self._table.cells(heading)
        # In a column of numbers, a word such as NA counts as empty.
        if not text and np.isfinite(plain_numbers(cells)).any():
            return missing(cells)
        if not (found := equal_to(cells, text.strip())).any():
            texts = distinct(cells)[0]
            if len(texts) <= _MAX_SUGGESTIBLE and (alike := closest(text, texts.to_pylist())):
                warn(f"{self._key}: no {heading} in {self._table.path} is {text!r}, but {alike!r}")
        return found

    def _read_numbers(self, heading: str) -> Floats:
        table = self._table
        axes = (axis for axis in (LATITUDE, LONGITUDE) if axis.match_score(heading) > 1)
        if axis := next(axes, None):
            cells = table.cells(heading)
            parsed = parse_cells(cells, axis.parse_unchecked, plain_numbers(cells))
        else:
            parsed = table.numbers(heading)
        return self._readable(heading, parsed, "number")

    def _read_times_s(self, heading: str) -> Floats:
        timestamps = read_timestamps(self._table, [heading], self._date_format, numeric=True)
        return self._readable(heading, timestamps.parsed, "date")

    def _readable(self, heading: str, parsed: Parsed, kind: str) -> Floats:
        """Return a column's values. Warn of unreadable cells, and raise if none is readable."""
        if parsed.first_error and np.isnan(parsed.values).all():
            place = self._table.place(int(parsed.unreadable.argmax()))
            cause = f"{self._key} compares {heading} with a {kind}, but it holds none"
            raise InputError(f"{place}: {cause}: {parsed.first_error}")
        remark = f"have no {kind} under {heading}, so {self._key} takes it as empty"
        warn_of_rows(self._table, parsed.unreadable, f"{remark} ({parsed.first_error})")
        return parsed.values
