"""The columns that a job may optimize or limit, and the objectives and figures that it names."""

import math
import re
from collections.abc import Collection, Iterator

import numpy as np

from recon.argument_names import argument
from recon.engine.figures import figure_of, group_of
from recon.engine.percentiles import Percentile, percentile_in, plain_figure
from recon.engine.problem import Objective
from recon.engine.statistic import Statistic
from recon.errors import InputError
from recon.missions.imaging.job.layers import LAUNCH_PLAN
from recon.missions.imaging.job.schema import ImagingJob
from recon.missions.imaging.metrics.figures import Figures, survey_column, survey_number
from recon.missions.imaging.spacecraft.sizing import Mass, Upkeep
from recon.names import hint_for

PEAK_YEAR, COST_P80 = "peak_year_musd", "cost_p80_musd"
# The numeric columns that need no deck, beside a design's own.
SCREENED_COLUMNS = (
    "cost_musd",
    "satellites",
    "global_altitude_km",
    *Mass._fields,
    *Upkeep._fields,
    "deployment_dv_mps",
    "total_dv_mps",
    "development_cost_musd",
    "production_cost_musd",
    "launch_cost_musd",
    "cost_per_satellite_musd",
    "launches",
    "operations_cost_musd",
    "replacement_cost_musd",
    "imagery_cost_musd",
    "images_bought",
    "spares",
    "last_arrival_days",
    "disposal_years",
    PEAK_YEAR,
    COST_P80,
)
# The thesis's figures within the daily window, which `--classic` adds.
CLASSIC_COLUMNS = (
    "mean_revisit_hours",
    "max_revisit_hours",
    "mean_response_hours",
    "mean_resolution_m",
)
_OPTIONAL_COLUMN = re.compile(
    rf"(day_\d+_)?({'|'.join(CLASSIC_COLUMNS)})|({'|'.join(Figures._fields)})_p\d+(_low|_high)?"
    r"|((mapped_)?delivery_hours|mapped_hours|(undelivered|displaced|mapped|survey\d*)_fraction)"
    r"(_low|_high)?"
    r"|(operations|replacement|imagery)_cost_musd|images_bought"
    r"|last_arrival_days|disposal_years|dollar_year"
    rf"|lost_satellites|{COST_P80}"
    rf"|{PEAK_YEAR}|\w+\.({'|'.join(Figures._fields)})(_p\d+)?(_low|_high)?"
)
_PATTERNED = ("static", "reconfigurable")
_YES_OR_NO_FIGURES = ("missed_fraction", "undelivered_fraction")
_MORE_IS_BETTER = ("performance", "images_per_day", "mapped_fraction")
_OF_SURVEYS_ALONE = ("performance", "survey_fraction")
# By the end of a column's name: about the least difference on which a decision would turn.
_EPSILONS = {
    "images_per_day": 0.25,
    "longest_gap_hours": 1.0,
    "_hours": 0.25,
    "per_satellite_musd": 0.5,
    "_days": 10.0,
    "_years": 0.25,
    "_km": 10.0,
    "_kg": 5.0,
    "_mps": 10.0,
    "_deg": 1.0,
    "_m3": 0.05,
    **dict.fromkeys(("satellites", "planes", "per_plane", "launches", "phasing"), 1.0),
}
_FINEST_EPSILON = 0.01
_IN_PLACE_OF_CLASSIC = {
    "mean_revisit_hours": "mean_gap_hours",
    "max_revisit_hours": "longest_gap_hours",
    "mean_response_hours": "first_image_hours",
}


def _missing_columns(job: ImagingJob) -> dict[str, str]:
    """Return the columns that a job lacks, each with the keys that give it."""
    replacement = job.reliability.replacement
    links = job.ground.delivers, "ground.networks, stations or relay_minutes"
    areas = job.events.have_areas, "events.area_km2 or as_areas"
    conditions: dict[str, tuple[object, str]] = {
        "delivery_hours": links,
        "undelivered_fraction": links,
        "displaced_fraction": (
            job.operations.targets_per_pass or job.has_timelines,
            "operations.targets_per_pass, or a sensor with modes",
        ),
        "mapped_fraction": areas,
        "mapped_hours": areas,
        "mapped_delivery_hours": links if job.events.have_areas else areas,
        "survey_fraction": (job.surveys, "[[surveys]]"),
        "operations_cost_musd": (job.cost.has_operations, "a price of operations in [cost]"),
        "replacement_cost_musd": (
            replacement == "relaunch",
            'reliability.replacement = "relaunch"',
        ),
        "imagery_cost_musd": (job.providers, "[[providers]]"),
        "images_bought": (job.providers, "[[providers]]"),
        "spares": (replacement == "spares", 'reliability.replacement = "spares"'),
        "last_arrival_days": (
            job.launch.rideshares or job.constellation.pattern == LAUNCH_PLAN,
            "launch.rideshares",
        ),
        COST_P80: (job.has_price_ranges, "the range of a price in [uncertainty]"),
        "disposal_years": (job.constraints.max_disposal_years, "constraints.max_disposal_years"),
    }
    if job.events.are_absent:
        of_events = (name for name in Figures._fields if name not in _OF_SURVEYS_ALONE)
        conditions |= dict.fromkeys(of_events, (False, "events, and the job has only surveys"))
    return {name: keys for name, (is_on, keys) in conditions.items() if not is_on}


def is_optional_column(name: str) -> bool:
    """Return whether only some jobs or options give a column."""
    return bool(_OPTIONAL_COLUMN.fullmatch(name))


def figures_of(job: ImagingJob) -> list[str]:
    """Return the figures that a job has."""
    missing = _missing_columns(job)
    numbers = range(1, len(job.surveys) + 1) if len(job.surveys) > 1 else ()
    return [
        *(name for name in Figures._fields if name not in missing),
        *map(survey_column, numbers),
    ]


def class_figures_of(job: ImagingJob) -> list[str]:
    """Return the figures of each named class of events, such as `floods.performance`."""
    of_events = [name for name in figures_of(job) if not is_of_surveys(name)]
    names = filter(None, job.events.class_names * (not job.events.are_absent))
    return [f"{name}.{figure}" for name in names for figure in of_events]


def is_of_surveys(column: str) -> bool:
    """Return whether a column is about the share that is done of all surveys, or of one."""
    return survey_number(plain_figure(figure_of(column))) is not None


def named_columns(job: ImagingJob) -> dict[str, str]:
    """Return the key that names each column of the objectives and the requirements."""
    required = {column: f"requirements.{column}" for column in job.requirements}
    return dict.fromkeys(job.search.objectives, "search.objectives") | required


def price_column(job: ImagingJob) -> str:
    """Return the cost that a job minimizes, and to which its budget applies."""
    return COST_P80 if COST_P80 in job.search.objectives else "cost_musd"


def searches_dates(job: ImagingJob) -> bool:
    """Return whether a job's search chooses the month of each launch."""
    return job.constellation.pattern == LAUNCH_PLAN and PEAK_YEAR in named_columns(job)


def is_simulated(column: str) -> bool:
    """Return whether a column is a simulated figure, a percentile, or an end of its interval."""
    return plain_figure(figure_of(column)) in Figures._fields or is_of_surveys(column)


def percentiles_of(job: ImagingJob) -> list[Percentile]:
    """Return the percentiles that a job asks for, in any of its tables."""
    # An event is missed or not, so percentiles of those fractions say nothing.
    figures = [*figures_of(job), *class_figures_of(job)]
    figures = [name for name in figures if plain_figure(name) not in _YES_OR_NO_FIGURES]
    figures = [name for name in figures if not is_of_surveys(name) and not job.events.are_absent]
    listed = [Percentile(name, percent) for percent in job.figures.percentiles for name in figures]
    # `check_columns` refuses those of an unknown class.
    known = (name for name in named_columns(job) if group_of(name) in ("", *job.events.class_names))
    named = (percentile_in(figure_of(name)) for name in known if is_simulated(name))
    return list(dict.fromkeys([*filter(None, named), *listed]))


def objectives_of(job: ImagingJob) -> Iterator[Objective]:
    """Yield the objectives, each with its direction and its ε."""
    search = job.search
    usual = {**_EPSILONS, "performance": search.performance_epsilon}
    usual["_musd"] = search.cost_epsilon_musd
    for name in search.objectives:
        figure = plain_figure(name)
        epsilon = next((e for end, e in usual.items() if figure.endswith(end)), _FINEST_EPSILON)
        maximize = figure in _MORE_IS_BETTER or is_of_surveys(name) or name in search.more_is_better
        yield Objective(name, search.epsilons.get(name, epsilon), maximize, is_simulated(name))


def check_columns(job: ImagingJob, design_columns: Collection[str], whose: str) -> None:
    """Refuse an objective or a requirement that names no numeric column of some designs."""
    known = [*Figures._fields, *SCREENED_COLUMNS, *design_columns]
    for column, key in named_columns(job).items():
        if column in _IN_PLACE_OF_CLASSIC:
            raise InputError(
                f"{key}: {column} is capped by the daily window, and comes only with "
                f"{argument('classic')}; "
                f"use {_IN_PLACE_OF_CLASSIC[column]}"
            )
        if (group := group_of(column)) and group not in job.events.class_names:
            remark = hint_for(group, filter(None, job.events.class_names))
            raise InputError(f"{key}: no class of events is named {group}; {remark}")
        if group and (is_of_surveys(column) or not is_simulated(column)):
            remark = hint_for(column, class_figures_of(job), "docs/requirements.md")
            raise InputError(f"{key}: a class has only the figures of events; {remark}")
        if keys := _missing_columns(job).get(plain_figure(figure_of(column))):
            raise InputError(f"{key}: {column} needs {keys}")
        if is_of_surveys(column) and percentile_in(figure_of(column)):
            raise InputError(f"{key}: percentiles are over events, so a survey's share has none")
        if is_of_surveys(column) and figure_of(column) not in figures_of(job):
            raise InputError(
                f"{key}: there is no such survey. If a job has several [[surveys]], their columns "
                f"are {survey_column(1)}, {survey_column(2)} and so on; this one has "
                f"{len(job.surveys)}"
            )
        if not (is_simulated(column) or column in known):
            remark = hint_for(column, known, "docs/requirements.md")
            raise InputError(f"{key}: {column} is not a numeric column of {whose}; {remark}")
        if column != figure_of(column) and column in job.search.objectives:
            raise InputError(
                f"search.objectives: {column} is an end of a confidence interval. "
                f"Optimize {figure_of(column)}, and put any limit on this in [requirements]"
            )


def check_intervals(job: ImagingJob, decks_key: str) -> None:
    """Refuse a limit on the end of an interval that so few decks cannot give."""
    if not (ends := [column for column in job.requirements if column != figure_of(column)]):
        return
    decks = getattr(job.monte_carlo, decks_key)
    statistic = Statistic(job.monte_carlo, np.ones(decks, int))
    [low], [high] = statistic.interval("", np.arange(float(decks))[None])
    for column in ends:
        if math.isnan(low if column.endswith("_low") else high):
            raise InputError(
                f"requirements.{column}: monte_carlo.{decks_key} = {decks} is too few for that "
                f"end of a confidence interval; raise it, or limit {figure_of(column)}"
            )


def search_method(job: ImagingJob) -> str:
    """Return `search.method`, or its default for a job."""
    pattern, has_patterns = job.constellation.pattern, job.constellation.architecture in _PATTERNED
    has_offers = job.platforms or job.providers
    if has_patterns and (pattern == LAUNCH_PLAN or (pattern == "best" and has_offers)):
        return job.search.method or "racing"
    return job.search.method or ("niches" if pattern == "best" else "epsilon_nsga2")
