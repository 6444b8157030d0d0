"""Published designs, scored by our model. scripts/validate_legge.py does the whole file."""

import numpy as np
import pytest

from scripts.validate_legge import column, errors, published_designs, score
from tests.processes import long
from tests.support import documented, numbers_in


def table_a_1(architecture):
    rows = [row for row in published_designs() if row["architecture"] == architecture]
    return [row for row in rows if row["table"] == "A.1"]


@pytest.mark.parametrize(("architecture", "limit"), [("static", 0.015), ("reconfigurable", 0.025)])
def test_table_a_1_on_96_decks(architecture, limit):
    rows = table_a_1(architecture)
    assert len(rows) == 30
    performance, cost = np.abs(errors(score(rows, **{"monte_carlo.final_decks": 96})))
    assert np.median(performance) <= limit
    assert np.median(cost) <= 0.03


@pytest.mark.parametrize(
    ("architecture", "limits"), [("static", (0.012, 0.035)), ("reconfigurable", (0.02, 0.05))]
)
def test_a_sample_of_all_scenarios_and_patterns(architecture, limits):
    rows = [row for row in published_designs() if row["architecture"] == architecture][::3]
    performance, cost = np.abs(errors(score(rows, **{"monte_carlo.final_decks": 12})))
    assert (np.percentile(performance, [50, 90]) <= limits).all()
    assert (np.percentile(cost, [50, 90]) <= (0.02, 0.06)).all(), np.percentile(cost, [50, 90])


@pytest.mark.parametrize(
    "architecture",
    [
        pytest.param("reconfigurable", marks=long),
        pytest.param("static", marks=long),
        "sun_synchronous",
        "rapid_launch",
    ],
)
def test_the_errors_are_no_larger_than_documented(architecture):
    scored = score(row for row in published_designs() if row["architecture"] == architecture)
    lines, current = [], None
    for name, *cells in documented("validation.md", "Published designs"):
        if (current := name or current) == architecture:
            lines.append(cells)
    assert lines
    for pattern, *cells in lines:
        rows = [row for row in scored if pattern in ("all", row["pattern"])]
        [designs], performance_limits, [bias], cost_percent, [misses] = map(numbers_in, cells)
        performance, cost = errors(rows)
        assert len(rows) == designs
        assert (np.percentile(abs(performance), [50, 90]).round(3) <= performance_limits).all()
        assert abs(np.median(performance).round(3)) <= abs(bias)
        assert (np.percentile(100 * abs(cost), [50, 90]).round(1) <= cost_percent).all()
        assert sum("max_revisit_hours" in row["violations"] for row in rows) <= misses


@long
def test_the_greedy_assignment_against_the_dynamic_programme_on_table_a_1():
    rows, decks = table_a_1("reconfigurable")[::3], {"monte_carlo.final_decks": 12}
    greedy, programme = (
        column(score(rows, **decks | {"operations.assignment": method}), "performance")
        for method in ("greedy", "dynamic_programming")
    )
    assert (greedy != programme).any()
    assert np.mean(programme - greedy).round(3) <= 0.001
    assert np.max(abs(programme - greedy)).round(3) <= 0.004
