"""What a job requires, and what a design gives, in a reader's words."""

from collections.abc import Mapping, Sequence
from typing import Any

from recon.engine.requirements import requirements_of
from recon.missions.imaging.goals import is_simulated
from recon.missions.imaging.views.glossary import GLOSSARY
from recon.report import words
from recon.report.chapter import Answer
from recon.report.glossary import Facts
from recon.report.source import Source

_NEAREST = 3


def requirements_text(job: Mapping[str, Any]) -> str:
    """Return a job's requirements as a list; empty if it has none."""
    limits = [
        f"{GLOSSARY.phrase(need.column)} at {'least' if need.end == 'min' else 'most'} "
        f"{need.limit:g} {GLOSSARY.unit(need.column)}".rstrip()
        for need in requirements_of(job)
    ]
    return "; ".join(limits)


def service_facts(row: Mapping[str, Any]) -> Facts:
    """Return the figures of the events beside the performance, each with its interval."""
    facts = []
    for name in row:
        if is_simulated(name) and name != "performance" and f"{name}_low" in row:
            low, high = row[f"{name}_low"], row[f"{name}_high"]
            interval = f" ({words.number(low)} to {words.number(high)})" * (low < high)
            facts.append((GLOSSARY.title(name), GLOSSARY.quantity(name, row[name]) + interval))
    return facts


def service_text(row: Mapping[str, Any]) -> str:
    """Return the two figures that are most often asked for."""
    first = GLOSSARY.quantity("first_image_hours", row["first_image_hours"])
    return f"first image after {first}, and {words.number(row['images_per_day'])} a day"


def cheapest_answer(
    job: Mapping[str, Any], row: Mapping[str, Any], number: int, budget_musd: float | None
) -> Answer:
    """Return what it takes to meet the requirements."""
    cost, fleet = words.money(row["cost_musd"]), words.count(row["satellites"], "satellite")
    if budget_musd and row["cost_musd"] > budget_musd:
        cost += f", which is above the budget of {words.money(budget_musd)}"
    return Answer(
        f"The cheapest design found that meets the requirements costs {cost}.",
        f"It is design {number}, with {fleet}. Every design shown meets the requirements: "
        f"{requirements_text(job)}.",
    )


def nearest_answer(sources: Sequence[Source]) -> Answer:
    """Return which requirements fail, and the nearest designs."""
    figures = []
    for source in sources:
        for row in source.nearest[:_NEAREST]:
            facts = GLOSSARY.facts(row, list(source.data.job["requirements"]))
            gives = "; ".join(f"{label.lower()} {text}" for label, text in facts)
            fleet = words.count(row["satellites"], "satellite")
            figures.append((words.money(row["cost_musd"]), f"for {fleet} comes near: {gives}"))
    return Answer(
        "No design was found that meets the requirements.",
        " ".join(f"{source.name}: {source.why_no_design}" for source in sources),
        figures,
    )
