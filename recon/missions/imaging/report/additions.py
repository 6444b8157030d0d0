"""What designs add to an existing fleet, for each budget."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from recon.missions.imaging.report import design_summary
from recon.report import words
from recon.report.chapter import Answer
from recon.report.charts import INK, Chart, Layer, Style, level
from recon.report.glossary import Facts, Glossary
from recon.report.series import DesignEntry

Baseline = Mapping[str, Any]

_ALONE = "The fleet alone"
_MAX_BUDGETS = 8
_ROUND_NUMBERS = (1, 1.5, 2, 3, 5, 7.5)


def with_fleet_alone(chart: Chart, x: str, y: str, baseline: Baseline, glossary: Glossary) -> Chart:
    """Add the fleet alone to a chart of two columns, if it has both columns."""
    alone = {**baseline, "cost_musd": 0.0, "satellites": 0}
    if x not in alone or y not in alone:
        return chart
    tip = f"{_ALONE}\n{fleet_text(baseline, glossary)}"
    layers = [Layer("points", [alone[x]], [alone[y]], Style(INK, "star"), _ALONE, 13, tips=[tip])]
    if x == "cost_musd":
        costliest = max(np.nanmax(np.asarray(layer.x, float), initial=0) for layer in chart.layers)
        layers.insert(0, level(alone[y], 0, costliest))
    return dataclasses.replace(chart, layers=[*chart.layers, *layers])


def fleet_text(baseline: Baseline, glossary: Glossary) -> str:
    """Return the fleet's own figures."""
    performance = glossary.quantity("performance", baseline["performance"])
    return f"Performance {performance}; {design_summary.service_text(baseline, glossary)}"


def addition_answer(pick: DesignEntry, baseline: Baseline) -> Answer:
    """Return a headline on how one design improves the fleet."""
    row, fleet = pick.row, words.count(baseline["satellites"], "satellite")
    before = pick.source.glossary.quantity("performance", baseline["performance"])
    return Answer(
        f"Adding {design_summary.sources_text(row)} for "
        f"{pick.text('cost_musd')} takes the fleet's performance from {before} to "
        f"{pick.text('performance')}.",
        f"Every design flies beside the {fleet} in orbit, and its cost is that of the new ones "
        "alone.",
    )


def budget_facts(
    entries: Sequence[DesignEntry], goal: str, most: bool, baseline: Baseline
) -> Facts:
    """Return the best design in one objective within each of some round budgets."""
    glossary = entries[0].source.glossary
    alone = f"{_ALONE}. {fleet_text(baseline, glossary)}{_goal_text(baseline, goal, glossary)}."
    facts, last = [("Nothing", alone)], None
    for budget_musd in _budgets_musd([entry.row["cost_musd"] for entry in entries]):
        within = [entry for entry in entries if entry.row["cost_musd"] <= budget_musd]
        best = (max if most else min)(within, key=lambda entry: entry.row[goal])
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
    return sums[np.unique(np.linspace(0, len(sums) - 1, _MAX_BUDGETS).round().astype(int))].tolist()


def _goal_text(row: Mapping[str, Any], goal: str, glossary: Glossary) -> str:
    """Return a clause on the objective, unless it is one of the figures that are always given."""
    if goal in ("performance", "images_per_day", "first_image_hours"):
        return ""
    return f"; {glossary.phrase(goal)} {glossary.quantity(goal, row[goal])}"


def _gain_text(entry: DesignEntry, goal: str, baseline: Baseline) -> str:
    row, glossary = entry.row, entry.source.glossary
    gain = row["performance"] - baseline["performance"]
    return (
        f"Design {entry.number}: {design_summary.sources_text(row)} for "
        f"{entry.text('cost_musd')}. Performance {entry.text('performance')} "
        f"({gain:+.3f}); {design_summary.service_text(row, glossary)}"
        f"{_goal_text(row, goal, glossary)}."
    )
