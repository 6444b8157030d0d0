"""A plan's launches as lines of text, and charts of its launches and its spending by year."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from recon.missions.imaging.analyses.by_year import years_of
from recon.missions.imaging.cost.bill import Bill, CostCategory, spending_by_year
from recon.missions.imaging.cost.launch import DEDICATED
from recon.missions.imaging.design.setbacks import as_in_row
from recon.missions.imaging.job.calendar import MONTHS_A_YEAR, months_after
from recon.missions.imaging.job.layers import PLAN_MARK, layers_of, owns_nothing
from recon.missions.imaging.job.objectives import PEAK_YEAR
from recon.missions.imaging.job.schema import ImagingJob
from recon.missions.imaging.problem import Imaging
from recon.orbits.bodies import YEAR_S
from recon.report import words
from recon.report.charts import GUIDE, MAIN, SECOND, STYLES, Axis, Chart, Layer, stepped_line
from recon.report.glossary import Facts, Glossary
from recon.report.series import DesignEntry

Row = Mapping[str, Any]


def launch_facts(row: Row, glossary: Glossary) -> Facts:
    """Return a line on each launch of a plan; none for another design."""
    launches = layers_of(row) if PLAN_MARK in row else []
    return [(f"Launch {k}", _launch_text(one, glossary)) for k, one in enumerate(launches, 1)]


def _launch_text(launch: Row, glossary: Glossary) -> str:
    count, way = int(launch["satellites"]), launch["launch"]
    what = (
        f"{count} {name}" if (name := launch.get("platform")) else words.count(count, "satellite")
    )
    how = "on dedicated vehicles" if way == DEDICATED else f"on {way}"
    when = f"on {date}" if (date := launch.get("launch_date")) else "before the start"
    if "altitude_km" in launch:
        height = glossary.quantity("altitude_km", launch["altitude_km"])
    else:
        offset = glossary.quantity("altitude_offset_km", launch["altitude_offset_km"])
        height = f"{offset} above the repeat track"
    hour, minute = divmod(round(60 * launch["node_hour"]) % (24 * 60), 60)
    return (
        f"{what} {how} {when}, to {height} and "
        f"{glossary.quantity('inclination_deg', launch['inclination_deg'])}, in "
        f"{words.count(int(launch['planes']), 'plane')} with the "
        f"{'first ' * (launch['planes'] > 1)}node at {hour:02}:{minute:02}"
    )


def yearly_charts(entry: DesignEntry) -> list[Chart]:
    """Return the charts of a design whose dates matter: a plan, or one with a peak year."""
    problem = entry.source.problem
    if not (isinstance(problem, Imaging) and PEAK_YEAR in entry.row):
        return []
    bought = problem.mean_purchases(
        as_in_row(entry.design, entry.row), entry.source.data.final_decks
    )
    spending = _spending_chart(entry, problem.job, problem.costs.bill(entry.design, bought))
    has_launches = PLAN_MARK in entry.row and not owns_nothing(entry.row)
    return [_launches_chart(entry, problem), spending] if has_launches else [spending]


def _launches_chart(entry: DesignEntry, problem: Imaging) -> Chart:
    """Return the satellites in service over the life, with a mark at each launch."""
    design, life_years = entry.design, problem.job.spacecraft.lifetime_years
    shells = problem.shells_in_service(design)
    starts = np.concatenate([shell.service_start_s for shell in shells]) / YEAR_S
    ends = np.concatenate([np.full(len(s.raan_rad), s.service_end_s) for s in shells]) / YEAR_S
    edges = np.unique(np.clip([0.0, *starts, *ends, life_years], 0, life_years))
    working = ((starts <= edges[:-1, None]) & (edges[:-1, None] < ends)).sum(axis=1)
    years = [shell.launch_years or 0.0 for shell in problem.space.decode(design)]
    launched = np.cumsum([len(shell.raan_rad) for shell in shells])
    tips = [": ".join(fact) for fact in launch_facts(entry.row, entry.source.glossary)]
    layers = [
        stepped_line(edges, working, MAIN, "In service"),
        Layer("points", years, launched, SECOND, "Launched so far", 9, tips=tips),
    ]
    return Chart(
        "launches",
        f"The launches of design {entry.number}",
        Axis(_from_start(problem.job), (0, life_years)),
        Axis("Satellites (count)", from_zero=True, whole=True),
        layers,
        "Each mark is a launch. The line is the plan, without chance failures.",
    )


def _from_start(job: ImagingJob) -> str:
    return f"Time from {job.stated_start or 'the start'} (years)"


def _spending_chart(entry: DesignEntry, job: ImagingJob, bill: Bill) -> Chart:
    glossary, years = entry.source.glossary, years_of(job, bill)
    names, places, layers = [_year_name(job, year) for year in years], range(len(years)), []
    for category, style in zip(CostCategory, STYLES, strict=False):
        if spending := spending_by_year([item for item in bill if item.category == category]):
            name = glossary.title(category).removesuffix(" cost")
            amounts = [spending.get(year, 0.0) for year in years]
            tips = [
                f"{year}\n{name}: {glossary.quantity(category, musd)}"
                for year, musd in zip(names, amounts, strict=True)
            ]
            layers.append(Layer("bars", amounts, places, style, name, tips=tips))
    limits = len(years) - 0.4, -0.6
    if (cap := job.requirements.get(PEAK_YEAR)) and cap.max is not None:
        layers.append(Layer("line", [cap.max] * 2, limits, GUIDE, "Yearly cap"))
    caption = f"The dearest year takes {entry.text(PEAK_YEAR)}. Year 1 is the first of the life."
    caption += " Payments are not discounted." * bool(job.cost.discount_rate)
    return Chart(
        "spending",
        f"What design {entry.number} costs in each year",
        Axis(f"Spending ($M, FY{job.dollar_year})", from_zero=True),
        Axis("", limits, names=names),
        layers,
        caption,
    )


def _year_name(job: ImagingJob, year: int) -> str:
    start = months_after(job.start, MONTHS_A_YEAR * (year - 1))
    return f"Year {year}".replace("-", "−") + f", from {start:%Y-%m}" * bool(job.stated_start)
