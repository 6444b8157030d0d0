"""What designs add to an existing fleet, for each budget."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from recon.missions.imaging.views import needs
from recon.missions.imaging.views.glossary import GLOSSARY
from recon.report import words
from recon.report.chapter import Answer
from recon.report.charts import INK, Chart, Layer, Style, level
from recon.report.glossary import Facts
from recon.report.series import Exhibit

Baseline = Mapping[str, Any]

_ALONE = "The fleet alone"
_MOST_BUDGETS = 8
_ROUND_NUMBERS = (1, 1.5, 2, 3, 5, 7.5)


def with_starting_point(chart: Chart, x: str, y: str, baseline: Baseline) -> Chart:
    """Add the fleet alone to a chart of two columns, where it has a place there."""
    alone = {**baseline, "cost_musd": 0.0, "satellites": 0}
    if x not in alone or y not in alone:
        return chart
    tip = f"{_ALONE}\n{fleet_text(baseline)}"
    layers = [Layer("points", [alone[x]], [alone[y]], Style(INK, "star"), _ALONE, 13, tips=[tip])]
    if x == "cost_musd":
        dearest = max(np.nanmax(np.asarray(layer.x, float), initial=0) for layer in chart.layers)
        layers.insert(0, level(alone[y], 0, dearest))
    return dataclasses.replace(chart, layers=[*chart.layers, *layers])


def fleet_text(baseline: Baseline) -> str:
    """Return the fleet's own figures."""
    performance = words.number(baseline["performance"])
    return f"Performance {performance}; {needs.service_text(baseline)}"


def addition_answer(pick: Exhibit, baseline: Baseline) -> Answer:
    """Return what one design makes of the fleet."""
    row, fleet = pick.row, words.count(baseline["satellites"], "satellite")
    before, after = (words.number(one["performance"]) for one in (baseline, row))
    return Answer(
        f"Adding {words.count(row['satellites'], 'satellite')} for "
        f"{words.money(row['cost_musd'])} takes the fleet's performance from {before} to {after}.",
        f"Every design flies beside the {fleet} in orbit, and its cost is that of the new ones "
        "alone.",
    )


def budget_facts(exhibits: Sequence[Exhibit], goal: str, most: bool, baseline: Baseline) -> Facts:
    """Return the best design in one objective within each of some round budgets."""
    alone = f"{_ALONE}. {fleet_text(baseline)}{_goal_text(baseline, goal)}."
    facts, last = [("Nothing", alone)], None
    for budget_musd in _budgets_musd([exhibit.row["cost_musd"] for exhibit in exhibits]):
        within = [exhibit for exhibit in exhibits if exhibit.row["cost_musd"] <= budget_musd]
        best = (max if most else min)(within, key=lambda exhibit: exhibit.row[goal])
        if best is not last:
            facts.append((f"Up to {words.money(budget_musd)}", _gain_text(best, goal, baseline)))
        last = best
    return facts


def _budgets_musd(costs_musd: Sequence[float]) -> list[float]:
    """Return round sums, from the first that buys any design to the first that buys them all."""
    low, high = max(min(costs_musd), 1e-3), max(*costs_musd, 1e-3)
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    sums = np.array([number * 10.0**power for power in powers for number in _ROUND_NUMBERS])
    sums = sums[np.searchsorted(sums, low) : np.searchsorted(sums, high) + 1]
    return sums[
        np.unique(np.linspace(0, len(sums) - 1, _MOST_BUDGETS).round().astype(int))
    ].tolist()


def _goal_text(row: Mapping[str, Any], goal: str) -> str:
    """Return the objective, unless it is among what is always said."""
    if goal in ("performance", "images_per_day", "first_image_hours"):
        return ""
    return f"; {GLOSSARY.phrase(goal)} {GLOSSARY.quantity(goal, row[goal])}"


def _gain_text(exhibit: Exhibit, goal: str, baseline: Baseline) -> str:
    row = exhibit.row
    gain = row["performance"] - baseline["performance"]
    return (
        f"Design {exhibit.number}: {words.count(row['satellites'], 'satellite')} for "
        f"{words.money(row['cost_musd'])}. Performance {words.number(row['performance'])} "
        f"({gain:+.3f}); {needs.service_text(row)}{_goal_text(row, goal)}."
    )
