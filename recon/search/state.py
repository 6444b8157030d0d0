"""All that a search knows, as plain arrays that can be saved between any two calls."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from recon.arrays import Floats, Ints, Records


def evaluation_dtype(variables: int, objectives: int) -> np.dtype:
    """Return the row type of the evaluations. Its objectives are all minimized."""
    return np.dtype(
        [
            ("design", float, (variables,)),
            ("objectives", float, (objectives,)),
            ("violation", float),
            ("generation", np.int64),
            ("archive_update", np.int64),
        ]
    )


# A key of `extra`, in a search that ends long before its cap: how many more evaluations it expects.
EXPECTED = "expected_evaluations"
GENERATION = np.dtype(
    [
        ("evaluations", np.int64),
        ("population", np.int64),
        ("archive", np.int64),
        ("new_boxes", np.int64),
        ("epsilon_progress", float),
        ("improvement_percent", float),
        ("restart", np.bool_),
    ]
)


def _no_rows() -> Ints:
    return np.zeros(0, np.int64)


@dataclass
class SearchState:
    """The state of a search. `archive` and `population` are row numbers in `evaluations`."""

    generator: np.random.Generator
    evaluations: Records
    # The designs of this generation that have not been evaluated yet.
    waiting: Floats
    archive: Ints = field(default_factory=_no_rows)
    population: Ints = field(default_factory=_no_rows)
    history: Records = field(default_factory=lambda: np.zeros(0, GENERATION))
    converged: bool = False
    # What an algorithm keeps beyond this, as arrays by name.
    extra: dict[str, Any] = field(default_factory=dict)
