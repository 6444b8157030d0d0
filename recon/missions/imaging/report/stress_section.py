"""The report's "How sure is this?": tornado charts, and the cases that change the choice."""

import math
import warnings
from collections.abc import Sequence

import numpy as np

from recon.missions.imaging.analyses.stress import AS_PLANNED, Stressed, cases_for, stress_rows
from recon.missions.imaging.job.key_ranges import PRICE_FACTORS
from recon.missions.imaging.problem import Imaging
from recon.missions.imaging.report.criteria import SelectionCriteria, shortlist
from recon.missions.imaging.report.glossary import GLOSSARY
from recon.missions.imaging.report.stress_outcomes import StressOutcomes
from recon.report import words
from recon.report.charts import GREY, GUIDE, INK, MAIN, SECOND, Axis, Chart, Layer, Style
from recon.report.decision import FurtherSection
from recon.report.series import DesignEntry

# The designs that are tried, and the decks: for a job with timelines, and for any other.
_DESIGNS, _SCHEDULED_DECKS, _DECKS = 4, 8, 24
_MOST_BARS = 8
_HALF_BAR = 0.32


def stress_section(
    criteria: SelectionCriteria, pick: DesignEntry, entries: Sequence[DesignEntry]
) -> FurtherSection | None:
    """Take the recommended design and its nearest rivals through the cases of `recon stress`."""
    rivals = shortlist(pick, entries, _DESIGNS if criteria.decides else 1)
    designs = {
        one.number: _stressed(one) for one in rivals if isinstance(one.source.problem, Imaging)
    }
    if not (own := designs.get(pick.number)):
        return None
    cases = list(cases_for(list(designs.values()), len(own.launch_sizes)))
    # The page names the cases that are left out.
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        rows = stress_rows(designs, cases)
    job, stored = own.problem.job, {one.number: one.row for one in rivals}
    outcomes = StressOutcomes(criteria, designs, rows, stored)
    left_out = words.listing(case.key for case in cases if case not in rows)
    columns = "cost_musd", outcomes.judged[0]
    charts = [_tornado(outcomes, pick.number, column) for column in columns]
    low, high = (words.share(abs(factor - 1)) for factor in PRICE_FACTORS)
    ranges = f"The ranges are illustrative: each price is {low} lower or {high} higher."
    method = (
        f"One thing changes at a time, for {words.count(len(designs), 'design')} in "
        f"{words.count(len(own.decks), 'future')}. Nothing replaces what is lost. "
        + (
            "The ranges are the job's."
            if job.uncertainty
            else f"{ranges} Put your own in the job's [uncertainty]."
        )
        + f" Changes of {left_out} could not be tried; recon stress says why." * bool(left_out)
        + " The command recon stress tries more designs and futures."
    )
    return FurtherSection("How sure is this?", list(filter(None, charts)), outcomes.facts(), method)


def _stressed(entry: DesignEntry) -> Stressed:
    problem = entry.source.problem
    assert isinstance(problem, Imaging)
    decks = _SCHEDULED_DECKS if problem.job.has_timelines else _DECKS
    return Stressed(problem, entry.design, entry.source.data.final_decks[:decks])


def _tornado(outcomes: StressOutcomes, number: int, column: str) -> Chart | None:
    """Return bars from a design's figure to its least and greatest under each kind of news."""
    planned, found = outcomes.rows[AS_PLANNED][number][column], dict[str, list[float]]()
    for case, rows in outcomes.rows.items():
        if math.isfinite(value := rows[number][column]) and not math.isclose(value, planned):
            found.setdefault(outcomes.title(case), [planned]).append(value)
    if not found:
        return None
    names = sorted(found, key=lambda name: -np.ptp(found[name]))[:_MOST_BARS][::-1]
    ends = np.array([(min(found[name]), max(found[name])) for name in names])
    places, top = np.arange(len(names)), len(names) - 0.5

    def bars(to: np.ndarray, style: Style, name: str) -> Layer:
        x = [[planned, end, end, planned, math.nan] for end in to[to != planned]]
        y = places[to != planned, None] + _HALF_BAR * np.array([-1, -1, 1, 1, math.nan])
        return Layer("area", np.ravel(x), y.ravel(), style, name)

    def upright(value: float, style: Style, name: str) -> Layer:
        return Layer("line", [value, value], [-0.5, top], style, name, 1.3)

    criteria = outcomes.criteria
    limits = [limit for limit in criteria.limits if limit.column == column]
    more_is_better = criteria.more_is_better and column == criteria.goal
    worse = int(not (limits[0].end == "min" if limits else more_is_better))
    tips = [
        f"{name}: {' to '.join(GLOSSARY.quantity(column, end) for end in own)}"
        for name, own in zip(names, ends.tolist(), strict=True)
    ]
    # A limit far beyond every bar would leave them no room.
    near = [one.limit for one in limits if abs(one.limit - planned) < 2 * np.ptp(ends)]
    layers = [
        bars(ends[:, 1 - worse], MAIN, "Better"),
        bars(ends[:, worse], SECOND, "Worse"),
        upright(planned, Style(INK), "As planned"),
        *(upright(limit, GUIDE, "The limit") for limit in near),
        Layer("points", ends.mean(axis=1), places, Style(GREY), opacity=0.0, tips=tips),
    ]
    kind = "cost" if column == "cost_musd" else "service"
    key, title = f"stress-{kind}", f"What moves the {kind} of design {number}"
    return Chart(key, title, GLOSSARY.axis(column), Axis("", names=names), layers)
