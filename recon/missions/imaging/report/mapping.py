"""Charts of a design's maps: a typical event's strips, its share mapped, and what limits both."""

from dataclasses import replace

import numpy as np
import shapely

from recon.arrays import Records
from recon.missions.imaging.analyses import schedule
from recon.missions.imaging.analyses.capacity_limits import (
    AS_IT_IS,
    PASSES,
    figures_without_limits,
)
from recon.missions.imaging.design.setbacks import as_in_row
from recon.missions.imaging.job.schema import ImagingJob
from recon.missions.imaging.problem import Imaging
from recon.missions.imaging.report.design_charts import typical_deck
from recon.missions.imaging.report.glossary import GLOSSARY
from recon.missions.imaging.scenario.lives import Prepared
from recon.missions.imaging.simulation.response import Response
from recon.orbits.bodies import DAY_S, HOUR_S
from recon.report import maps, words
from recon.report.charts import GREY, INK, MAIN, SECOND, Axis, Chart, Layer, Style, level, steps
from recon.report.series import DesignEntry

_LIMIT_DECKS = 12
# A limit whose removal changes a figure by less than this share does not bind.
_NEGLIGIBLE = 0.02


def mapping_charts(entry: DesignEntry) -> list[Chart]:
    """Return the charts of a design whose job has areas or surveys."""
    problem = entry.source.problem
    if not (isinstance(problem, Imaging) and entry.source.final):
        return []
    job, decks = problem.job, entry.source.data.final_decks
    of_maps = "mapped_delivery_hours" if job.ground.delivers else "mapped_hours"
    figures = [of_maps] * job.events.have_areas + ["survey_fraction"] * bool(job.surveys)
    if not figures:
        return []
    prepared, charts = problem.prepare(as_in_row(entry.design, entry.row)), []
    if job.events.have_areas:
        charts = _event_charts(problem, prepared, decks[typical_deck(entry)])
    if not (entry.row["satellites"] or problem.existing):
        return charts
    cases = figures_without_limits(problem, prepared, decks[:_LIMIT_DECKS], figures)
    futures = words.count(min(len(decks), _LIMIT_DECKS), "future")
    return charts + [
        _limits_chart(name, {case: means[k] for case, means in cases.items()}, futures)
        for k, name in enumerate(figures)
    ]


def _event_charts(problem: Imaging, prepared: Prepared, deck: Records) -> list[Chart]:
    """Return the charts of the event whose map takes the median time."""
    responses = list(problem.trace(prepared, deck))
    areas = [
        (one.figures.mapped_hours, k) for k, one in enumerate(responses) if one.event["area_km2"]
    ]
    if not areas:
        return []
    _, number = sorted(areas)[len(areas) // 2]
    response = responses[number]
    everything = schedule.acquisitions_of(problem, prepared, deck)
    taken = [one for one in everything if one.request["event"] == number]
    return [
        _strips_chart(problem, number, response, taken),
        _share_chart(problem.job, response, taken),
    ]


def _hours_after(response: Response, time_s: float) -> float:
    return (time_s - response.event["time_days"] * DAY_S) / HOUR_S


def _strips_chart(
    problem: Imaging, number: int, response: Response, taken: list[schedule.Acquisition]
) -> Chart:
    outline = schedule.event_outline(problem, response.event)
    done_hours = response.figures.mapped_hours
    taken = [one for one in taken if _hours_after(response, one.taken["start_s"]) <= done_hours]
    longitude_deg, latitude_deg = shapely.get_coordinates(outline).T
    # A moving event is imaged away from where it begins.
    window = maps.window_around(
        np.r_[latitude_deg, [one.access["latitude_deg"] for one in taken]],
        np.r_[longitude_deg, [one.access["longitude_deg"] for one in taken]],
        0.4 * np.ptp(latitude_deg),
    )

    layers = []
    for name, style, is_usable, is_bought in (
        ("Spoilt by cloud", Style(GREY), False, False),
        ("Wholly or partly usable", MAIN, True, False),
        ("Bought", SECOND, True, True),
    ):
        own = [
            one
            for one in taken
            if (one.taken["is_usable"], one.is_bought) == (is_usable, is_bought)
        ]
        layers += maps.outline_layers([one.footprint() for one in own], window, style, name)
    layers.append(
        replace(
            maps.outline_layers([outline], window, Style(INK), "")[1], name="The event", size=2.0
        )
    )
    caption = (
        f"Event {number + 1} of the design's most typical future covers "
        f"{response.event['area_km2']:,.0f} km², and its map takes the median time. It gets "
        f"{words.count(len(taken), 'acquisition')} until that map is done, or its time is up."
    )
    return maps.map_chart("strips", "The strips over a typical event", layers, caption, window)


def _share_chart(job: ImagingJob, response: Response, taken: list[schedule.Acquisition]) -> Chart:
    span_hours, wanted, layers = 24.0 * response.event["duration_days"], job.events.mapped_share, []
    curves = [("Imaged", MAIN, [one.end_s for one in taken])]
    if job.ground.delivers:
        curves.append(("Delivered", SECOND, [one.taken["delivered_s"] for one in taken]))
    for name, style, times_s in curves:
        hours = np.array([_hours_after(response, time_s) for time_s in times_s])
        order = np.argsort(hours, kind="stable")[: (hours <= span_hours).sum()]
        shares = [0.0, *schedule.mapped_shares(taken[k] for k in order.tolist())]
        edges = np.r_[0, hours[order], span_hours]
        layers.append(Layer("line", *steps(edges, 100 * np.array(shares)), style, name))
    done_hours = response.figures.mapped_delivery_hours
    shown_hours = float(min(span_hours, 2 * done_hours))
    return Chart(
        "mapped",
        "The share of that event that is mapped",
        Axis("Time after the event (h)", (0, shown_hours)),
        Axis("Share of its area (%)", (0, 105)),
        [level(100 * wanted, 0, span_hours, "Counts as mapped"), *layers],
    )


def _limits_chart(figure: str, by_case: dict[str, float], futures: str) -> Chart:
    usual, best = by_case[AS_IT_IS], by_case[PASSES]
    limits = [case for case in by_case if case not in (AS_IT_IS, PASSES)]
    sign = 1 if figure == "survey_fraction" else -1
    worst = max(limits, key=lambda limit: sign * by_case[limit])
    left = 1 - best if figure == "survey_fraction" else best
    finding = "Passes are the limit: only more satellites, other orbits or wider scenes would help."
    if sign * (by_case[worst] - usual) > _NEGLIGIBLE * usual:
        finding = f"The tightest limit is {worst}."
        if left > abs(usual - best):
            finding = f"Passes limit it the most, and then {worst}."
    elif figure == "survey_fraction" and usual > 1 - _NEGLIGIBLE:
        finding = "Nothing holds the survey back."
    names = [f"Without the limit of {case}" if case in limits else case for case in by_case]
    tips = [GLOSSARY.quantity(figure, mean) for mean in by_case.values()]
    return Chart(
        f"limits-{figure.replace('_', '-')}",
        f"What limits the {'survey' if figure == 'survey_fraction' else 'maps'}",
        GLOSSARY.axis(figure, True),
        Axis("", (len(names) - 0.4, -0.6), names=names),
        [Layer("bars", list(by_case.values()), range(len(names)), MAIN, tips=tips)],
        f"{finding} Each bar is a mean over {futures}, scheduled again without one limit. The last "
        "has none of them.",
    )
