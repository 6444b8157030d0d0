"""A design's life year by year: the satellites in service, what they give, and what is spent."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from recon.arrays import Records
from recon.files.tables import Table, columns_of
from recon.missions.imaging.cost.bill import Bill, spending_by_year
from recon.missions.imaging.events.event import true_events
from recon.missions.imaging.job.calendar import MONTHS_A_YEAR, months_after
from recon.missions.imaging.job.objectives import is_of_surveys
from recon.missions.imaging.job.schema import ImagingJob
from recon.missions.imaging.metrics.figures import survey_number
from recon.missions.imaging.problem import Imaging
from recon.missions.imaging.scenario.lives import Prepared
from recon.orbits.bodies import YEAR_DAYS, YEAR_S
from recon.search.variables import Design


def years_of(job: ImagingJob, bill: Bill) -> range:
    """Return the years from the first payment, or else the start, to the end of the life."""
    return range(min([1, *spending_by_year(bill)]), math.ceil(job.spacecraft.lifetime_years) + 1)


def yearly_rows(problem: Imaging, design: Design | None, decks: Sequence[Records]) -> Table:
    """Return a row for each year of a design or, without one, of the existing fleet alone."""
    job, rate = problem.job, problem.job.cost.discount_rate
    bill: Bill = []
    if design is None:
        assert problem.existing
        prepared, fleets = problem.prepare_empty_design(), [problem.existing.fleet.satellites]
    else:
        prepared = problem.prepare(design)
        bill = problem.costs.bill(design, problem.mean_purchases(design, decks))
        fleets = [problem.lives.for_deck(prepared, deck).fleet.satellites for deck in decks]
    money = {"spending_musd": spending_by_year(bill)}
    if rate:
        money["discounted_spending_musd"] = spending_by_year(bill, rate)
    figures, rows = _figures_by_year(problem, prepared, decks), []
    no_figures = dict.fromkeys(columns_of(figures.values()), math.nan)
    for year in years_of(job, bill):
        row: dict[str, Any] = {"year": year}
        if job.stated_start:
            row["start_date"] = months_after(job.start, MONTHS_A_YEAR * (year - 1)).isoformat()
        end_s = min(year, job.spacecraft.lifetime_years) * YEAR_S
        row["satellites_in_service"] = _in_service(fleets, end_s) if year > 0 else 0.0
        row |= {column: by_year.get(year, 0.0) for column, by_year in money.items()}
        rows.append(row | no_figures | figures.get(year, {}))
    return rows


def _in_service(fleets: Sequence[Records], time_s: float) -> float:
    """Return how many satellites work just before a time, on average over the decks."""
    working = (
        (own["service_start_s"] < time_s) & (time_s <= own["service_end_s"]) for own in fleets
    )
    return float(np.mean([satellites.sum() for satellites in working]))


def _figures_by_year(
    problem: Imaging, prepared: Prepared, decks: Sequence[Records]
) -> dict[int, dict[str, Any]]:
    """Return the figures of the events that begin in each year, over the decks that have any."""
    last_year = math.ceil(problem.job.spacecraft.lifetime_years)
    lives: dict[int, list[tuple[Records, Mapping[str, Any]]]] = defaultdict(list)
    for deck in decks:
        events = true_events(deck)
        years = np.minimum(events["time_days"] // YEAR_DAYS + 1, last_year).astype(int)
        for year, figures in problem.simulate_in_parts(prepared, deck, years).items():
            lives[year].append((events[years == year], figures))
    found = {year: problem.summarized(own) for year, own in lives.items()}
    if not problem.job.surveys:
        return found
    # The surveys' figure above is that of whole lives, and a year may have no event.
    blank, of_surveys = dict.fromkeys(next(iter(found.values())), math.nan), defaultdict(list)
    for deck in decks:
        for year, shares in _survey_shares(problem, prepared, deck, last_year).items():
            of_surveys[year].append((deck[:1], _survey_figures(problem, shares)))
    found = {
        year: own | dict.fromkeys(filter(is_of_surveys, own), math.nan)
        for year, own in found.items()
    }
    return found | {
        year: found.get(year, blank) | problem.summarized(own) for year, own in of_surveys.items()
    }


def _survey_figures(problem: Imaging, shares: Mapping[int, float]) -> dict[str, float]:
    """Return the figures of one year, given the share of each survey that has an interval in it."""
    mean = float(np.mean(list(shares.values())))
    figures = dict.fromkeys(["performance"] * problem.job.events.are_absent, mean)
    for name in filter(is_of_surveys, problem.simulated_figures):
        figures[name] = (
            shares.get(number - 1, math.nan) if (number := survey_number(name)) else mean
        )
    return figures


def _survey_shares(
    problem: Imaging, prepared: Prepared, deck: Records, years: int
) -> dict[int, dict[int, float]]:
    """Return the share that is done by year and survey, from two samples a year."""
    shares: dict[int, dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))
    scheduler = problem.lives.timelines.scheduler
    for period in scheduler.schedules(problem.lives.life_of(prepared, deck), 2 * years):
        for number in period.requests:
            if (request := period.demand.requests[number])["survey_weight"]:
                share = period.progress[number]["delivered_km2"] / request["area_km2"]
                shares[int(request["zero_s"] // YEAR_S) + 1][request["survey"]].append(
                    min(share, 1)
                )
    return {
        year: {k: float(np.mean(one)) for k, one in own.items()} for year, own in shares.items()
    }
