"""What a chapter says if no design meets its requirements."""

from collections.abc import Sequence
from typing import NamedTuple

from recon.engine.requirements import margins_of, shortfall
from recon.missions.imaging.report import design_summary
from recon.missions.imaging.report.criteria import SelectionCriteria
from recon.report import words
from recon.report.chapter import Answer
from recon.report.decision import Option, Recommendation
from recon.report.source import ReportRun

_MAX_LISTED = 3


class NearMiss(NamedTuple):
    """A design that misses a requirement."""

    source: ReportRun
    row: design_summary.Row


def closest_misses(criteria: SelectionCriteria, sources: Sequence[ReportRun]) -> list[NearMiss]:
    """Return the designs of all runs that miss the requirements, by their sum of shortfalls."""
    misses = [
        NearMiss(source, row)
        for source in sources
        for row in (*source.nearest, *source.scores.rows)
        if source.final and design_summary.is_fully_scored(row) and criteria.unmet(row)
    ]
    shortfalls = shortfall(margins_of(criteria.requirements, [miss.row for miss in misses]))
    return [misses[place] for place in shortfalls.argsort(kind="stable")]


def closest_answer(criteria: SelectionCriteria, miss: NearMiss) -> Answer:
    """Return what the closest design costs, and what it gives where it misses."""
    glossary, row = miss.source.glossary, miss.row
    cost = glossary.quantity("cost_musd", row["cost_musd"])
    gaps = " ".join(
        design_summary.requirement_text(need, row, glossary) for need in criteria.unmet(row)
    )
    return Answer(
        f"No design was found that meets the requirements. The closest costs {cost}. {gaps}",
        "Nothing is recommended. The closest design is the one whose misses, each as a share of "
        "its limit, add up to the least.",
    )


def closest_design(
    criteria: SelectionCriteria, miss: NearMiss, baseline: design_summary.Row | None
) -> Recommendation:
    """Return the closest design with its figures."""
    heading = f"The closest design, which {words.listing(criteria.failings(miss.row))}"
    return design_summary.design_card(heading, miss.row, miss.source, baseline)


def closest_options(criteria: SelectionCriteria, misses: Sequence[NearMiss]) -> list[Option]:
    """Return the closest few designs that a reader can tell apart."""
    options: list[Option] = []
    for source, row in misses:
        text = f"{design_summary.fleet_text(row)}, in {source.name}"
        if all(text != option.description for option in options):
            role, tiles = (
                "Next closest" if options else "Closest",
                design_summary.option_tiles(row, source, criteria),
            )
            options.append(Option(role, text, tiles, criteria.failings(row)))
    return options[:_MAX_LISTED] if len(options) > 1 else []
