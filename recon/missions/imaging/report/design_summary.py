"""A design's main figures as sentences and tiles, for the reader who decides on it."""

from collections.abc import Mapping
from typing import Any

from recon.engine.monte_carlo import MonteCarlo
from recon.engine.percentiles import percentile_in
from recon.engine.requirements import Requirement, requirements_of
from recon.missions.imaging.job.layers import PLAN_MARK, PROVIDERS, layers_of, owns_nothing
from recon.missions.imaging.job.objectives import COST_P80, is_simulated
from recon.missions.imaging.job.providers import JOINER
from recon.missions.imaging.metrics.figures import survey_number
from recon.missions.imaging.report.criteria import SelectionCriteria
from recon.missions.imaging.report.grouping import job_of
from recon.missions.imaging.report.launches import launch_facts
from recon.report import words
from recon.report.decision import Recommendation, Tile
from recon.report.glossary import Glossary
from recon.report.source import ReportRun

Row = Mapping[str, Any]

_EVENT_COLUMNS = ("first_image_hours", "images_per_day", "longest_gap_hours", "missed_fraction")
_MAP_TILES = (
    ("mapped_hours", "Mapped", "after an event"),
    ("mapped_delivery_hours", "Map delivered", "after an event"),
)
_TILE_COLUMNS = (*_EVENT_COLUMNS, *(name for name, *_ in _MAP_TILES), "survey_fraction")


def is_fully_scored(row: Row) -> bool:
    """Return whether a row has more figures than the performance, as the oldest runs do not."""
    return has_events(row) or "survey_fraction" in row


def has_events(row: Row) -> bool:
    """Return whether a row has the figures of events. A job of surveys alone gives none."""
    return "images_per_day" in row


def has_manoeuvres(row: Row) -> bool:
    """Return whether a design's satellites carry propellant for events."""
    return row.get("reconfiguration_dv_mps", 0) > 0


def orbits_text(row: Row, glossary: Glossary) -> str:
    """Return the height, the inclination and the planes. Of a plan, give its inclinations."""
    if owns_nothing(row):
        return "no satellites of its own"
    if PLAN_MARK in row:
        launches = layers_of(row)
        angles = dict.fromkeys(
            glossary.quantity("inclination_deg", one["inclination_deg"]) for one in launches
        )
        planes = words.count(int(sum(one["planes"] for one in launches)), "plane")
        return f"{words.listing(angles)}, {planes}"
    names = [name for name in ("global_altitude_km", "inclination_deg") if name in row]
    parts = [glossary.quantity(name, row[name]) for name in names]
    if "planes" in row:
        parts.append(words.count(row["planes"], "plane"))
    return ", ".join(parts) + " (first of two layers)" * (len(layers_of(row)) > 1)


def sources_text(row: Row, satellite: str = "satellite") -> str:
    """Return `3 satellites`, `3 satellites and images from a` or `images from a and b`."""
    sellers = words.listing(filter(None, row.get(PROVIDERS, "").split(JOINER)))
    owned = [words.count(row["satellites"], satellite)] * (not owns_nothing(row))
    return " and ".join(owned + [f"images from {sellers}"] * bool(sellers))


def fleet_text(row: Row) -> str:
    """Return what is bought and launched."""
    bought = row.get("description") or (
        f"{words.count(row['satellites'], 'satellite')} on {row['launch_vehicles']}"
    )
    owned, joint, sellers = bought.partition("; images from ")
    return owned + ", with manoeuvres" * has_manoeuvres(row) + joint + sellers


def service_text(row: Row, glossary: Glossary) -> str:
    """Return the time to the first image and the images a day, in words."""
    if not has_events(row):
        return f"{words.share(row['survey_fraction'])} of the surveys done"
    first, daily = (glossary.quantity(n, row[n]) for n in ("first_image_hours", "images_per_day"))
    return f"first image after {first}, and {daily} a day"


def _survey_tile(row: Row) -> Tile:
    """Beside the mean of several surveys, name the one of which the least is done."""
    note = "of the routine work is done"
    if least := min(filter(survey_number, row), key=row.__getitem__, default=None):
        note += f", and {words.share(row[least])} of survey {survey_number(least)}"
    return Tile("Surveys", words.share(row["survey_fraction"]), note)


def requirement_text(need: Requirement, row: Row, glossary: Glossary) -> str:
    """Return a sentence with a design's figure and its limit."""
    figure = glossary.quantity(need.column, row.get(need.column)) or "none"
    return f"{glossary.title(need.column)}: {figure}, where {glossary.bound(need)} is required."


def _tiles(row: Row, source: ReportRun) -> list[Tile]:
    """Return the tiles with a design's main figures and its cost."""
    glossary, year = source.glossary, job_of(source).dollar_year
    note = f"in FY{year} dollars"
    if COST_P80 in row:
        note += f"; at most {glossary.quantity(COST_P80, row[COST_P80])} four times in five"
    cost = Tile("Cost", glossary.quantity("cost_musd", row["cost_musd"]), note)
    of_maps = [
        Tile(title, glossary.quantity(name, row[name]), note)
        for name, title, note in _MAP_TILES
        if name in row and not (name == "mapped_hours" and "mapped_delivery_hours" in row)
    ]
    of_maps += [_survey_tile(row)] if "survey_fraction" in row else []
    if not has_events(row):
        return [*of_maps, cost]
    first, daily, gap = (glossary.quantity(name, row[name]) for name in _EVENT_COLUMNS[:3])
    return [
        *of_maps,
        Tile("First image", first, _most_within(row, glossary) or "after an event"),
        Tile("Images a day", daily, "of each event"),
        Tile("Longest gap", gap, "between images"),
        Tile("Events missed", _missed_text(row["missed_fraction"], glossary), "get no image"),
        cost,
    ]


def option_tiles(row: Row, source: ReportRun, criteria: SelectionCriteria) -> list[Tile]:
    """Return the usual tiles, after the figure that ranks designs and those that are required."""
    required = [need.column for need in criteria.requirements if is_simulated(need.column)]
    further = [
        name for name in dict.fromkeys([criteria.goal, *required]) if name not in _TILE_COLUMNS
    ]
    glossary = source.glossary
    leading = [Tile(glossary.title(name), glossary.quantity(name, row[name])) for name in further]
    return leading + _tiles(row, source)


def _most_within(row: Row, glossary: Glossary) -> str:
    """Return `90% in 9.3 h` if a percentile of the first image is among the figures."""
    for found in filter(None, map(percentile_in, row)):
        if found.figure == "first_image_hours" and found.percent >= 50:
            return f"{found.percent}% in {glossary.quantity(found.column, row[found.column])}"
    return ""


def _missed_text(fraction: float, glossary: Glossary) -> str:
    """Return the fraction of events missed in percent, not rounded across a limit or up to 100%."""
    # A life has some tens of events, so a third digit would be noise. But 100% must mean all.
    limits = [*glossary.limits_on("missed_fraction"), Requirement("missed_fraction", "min", 1.0)]
    rounded = float(f"{fraction:.{words.precision(fraction, 2, 'g', limits)}g}")
    return f"{words.exact(100 * rounded)}%"


def design_card(heading: str, row: Row, source: ReportRun, baseline: Row | None) -> Recommendation:
    """Return a design with its figures, beside those of the fleet that it adds to."""
    job, glossary, shown = job_of(source), source.glossary, _tiles(row, source)
    if baseline:
        *alone, _ = _tiles(baseline, source)
        for place, before in enumerate(alone):
            shown[place] = shown[place]._replace(note=f"{before.value} without it")
    notes = [requirement_text(need, row, glossary) for need in requirements_of(job.requirements)]
    notes += [f"{label}: {text}." for label, text in launch_facts(row, glossary)]
    if row.get(PROVIDERS):
        scenes, musd = words.count(row["images_bought"], "scene"), row["imagery_cost_musd"]
        notes.append(f"In a life it buys {scenes} on average, for {words.money(musd)} of its cost.")
        if job.imagery.buy == "first":
            notes.append("It buys no repeats, which the images a day and the gaps reflect.")
    if words.is_number(row.get("delivery_hours")):
        delivery = glossary.quantity("delivery_hours", row["delivery_hours"])
        notes.append(f"The first image reaches the user {delivery} after an event.")
    if round(days := row.get("last_arrival_days") or 0):
        decimals = words.precision(days, 0, "f", glossary.limits_on("last_arrival_days"))
        wait = f"{days:,.{decimals}f} day{'s' * (round(days, decimals) != 1)}"
        notes.append(f"The last satellite is in service after {wait}, which the figures include.")
    if has_events(row):
        missed = ", and a missed one waits for its whole duration" * bool(row["missed_fraction"])
        performance = glossary.quantity("performance", row["performance"])
        notes.append(
            f"These are means over the events of {_statistic_text(job.monte_carlo)}{missed}. "
            f"The performance is {performance}, where 1 is every image that the events ask for."
        )
    described = f"{fleet_text(row)}; {orbits_text(row, glossary)}."
    return Recommendation(heading, described[0].upper() + described[1:], shown, notes)


def _statistic_text(sampling: MonteCarlo) -> str:
    """Name the sampled life, or lives, for which the job's statistic gives the figures."""
    if sampling.statistic == "percentile":
        return f"the life at percentile {sampling.percentile:g}"
    return "a typical life" if sampling.statistic == "median" else "all sampled lives"
