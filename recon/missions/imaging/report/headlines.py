"""The first sentences of a chapter that has designs to show."""

import re
from collections.abc import Sequence

from recon.missions.imaging.job.layers import platforms_of
from recon.missions.imaging.report import design_summary
from recon.missions.imaging.report.criteria import SelectionCriteria
from recon.missions.imaging.report.findings import plain_plans_text
from recon.missions.imaging.report.grouping import (
    is_reconfigurable,
    job_of,
    kind_among,
    mixes_sensors,
    unbeaten,
)
from recon.missions.imaging.report.saving import PERFORMANCE
from recon.report.chapter import Answer
from recon.report.series import DesignEntry
from recon.report.source import ReportRun

# A sentence up to the end of its last sum of money.
_LAST_SUM = re.compile(r"^.*\$[\d.,]*\d\w*")


def in_dollars_of(year: int, answer: Answer) -> Answer:
    """Name the fiscal year after the last sum of money in a headline."""
    return answer._replace(headline=_LAST_SUM.sub(rf"\g<0> in FY{year} dollars", answer.headline))


def cheapest_answer(criteria: SelectionCriteria, pick: DesignEntry) -> Answer:
    """Return what it takes to meet the requirements."""
    cost, fleet = (
        criteria.price_text(pick.text(criteria.price)),
        design_summary.sources_text(pick.row),
    )
    if not criteria.affords(pick):
        cost += f", which is above the budget of {criteria.budget_text}"
    return Answer(
        f"The cheapest design found that meets the requirements costs {cost}.",
        f"It is design {pick.number}, with {fleet}. Every design of this chapter meets the "
        f"requirements. {plain_plans_text(pick.source.scores.findings)}".rstrip(),
    )


def budget_answer(
    criteria: SelectionCriteria, pick: DesignEntry, sources: Sequence[ReportRun]
) -> Answer:
    """Return what a budget buys."""
    cost = criteria.price_text(pick.text(criteria.price))
    if not criteria.affords(pick):
        return Answer(
            f"No design was found within {criteria.spending_limit_text}: "
            f"the cheapest found costs {cost}.",
            f"It is design {pick.number}.",
        )
    kind = job_of(pick.source).sensor_kind_of(platforms_of(pick.row))
    sensor = f"{kind} " * mixes_sensors(sources)
    fleet = design_summary.sources_text(pick.row, f"{sensor}satellite")
    if len(set(map(is_reconfigurable, sources))) > 1 and pick.row["satellites"]:
        fleet += f" with{'out' * (not design_summary.has_manoeuvres(pick.row))} manoeuvres"
    return Answer(
        f"Within {criteria.spending_limit_text}, the best buy is {fleet}, for {cost}.", ""
    )


def highest_performance_answer(
    pick: DesignEntry,
    entries: Sequence[DesignEntry],
    sources: Sequence[ReportRun],
    step: float,
    apart: bool,
) -> Answer:
    """Return the cheapest design within a step of the highest performance, as there is no budget.

    The fronts with and without manoeuvres are `apart` if they share no performance.
    """
    *_, top = front = unbeaten(entries)
    # The very last gain can cost several times as much as all the rest.
    best = next(one for one in front if one.row["performance"] >= top.row["performance"] - step)
    buys = f"buys a performance of {pick.text('performance')}"
    buys += f" with design {pick.number}, which strikes a balance" * (len(entries) > 1)
    explanation = PERFORMANCE
    if described := best.row.get("description"):
        explanation = f"It is {described}. {explanation}"
    highest = f"is the highest performance found, for {top.text('cost_musd')}"
    return Answer(
        f"A {kind_among(best.source, sources).lower()} design reaches a performance of "
        f"{best.text('performance')} for {best.text('cost_musd')}.",
        explanation + " The fronts share no performance, so no saving can be given." * apart,
        [(top.text("performance"), highest), (pick.text("cost_musd"), buys)],
    )
