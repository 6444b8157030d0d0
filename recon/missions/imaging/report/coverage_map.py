"""A map of what one design would give an event at each place."""

import math

import numpy as np
import shapely

from recon.arrays import Floats, Records
from recon.errors import InputError
from recon.geography.compass import place_text
from recon.geography.mesh import Mesh, cells_of, mesh_of_outline
from recon.missions.imaging.design.setbacks import as_in_row
from recon.missions.imaging.events.event import CLOUD_UNSET, events_of, true_events
from recon.missions.imaging.problem import Imaging
from recon.missions.imaging.report.glossary import GLOSSARY
from recon.missions.imaging.scenario.decks import class_of
from recon.missions.imaging.scenario.simulator_setup import season_s
from recon.orbits.bodies import DAY_S
from recon.report import maps
from recon.report.charts import INK, PALE, Chart, Layer, Style
from recon.report.series import DesignEntry
from recon.search.variables import Design

_MARGIN_DEG = 4.0
# A map has as many places as this many simulated satellite-days allow, within these limits.
_SATELLITE_DAYS, _MIN_PLACES, _MAX_PLACES = 2e6, 100, 700
# Listing what a provider's satellite offers takes about as long as simulating so many of a design.
_PROVIDER_WORK = 5
_MAX_DOTS = 300
_TOOLTIP_COLUMNS = ("images_per_day", "first_image_hours", "longest_gap_hours")


def figures_by_place(
    problem: Imaging, design: Design, deck: Records, mesh: Mesh
) -> list[dict[str, float]]:
    """Return a design's figures if all the events of a deck happened at each place in turn."""
    job, prepared, figures = problem.job, problem.prepare(design), []
    # Events keep the cloud that their class states. Otherwise they get that of the new place.
    own = [kind.cloud for kind in job.events.classes if kind.cloud is not None]
    for latitude_deg, longitude_deg in zip(mesh.latitude_deg, mesh.longitude_deg, strict=True):
        moved = events_of(deck).copy()
        moved["latitude_deg"], moved["longitude_deg"] = latitude_deg, longitude_deg
        # An outline cannot move, so a square of its area stands for it.
        moved["outline"] = 0
        if job.has_cloud:
            moved["cloud_fraction"][~np.isin(moved["cloud_fraction"], own)] = CLOUD_UNSET
            try:
                job.observation.add_cloud(moved, season_s(job) / DAY_S)
            except InputError:
                # A user's grid need not reach here, or be there any more.
                figures.append(dict.fromkeys(_TOOLTIP_COLUMNS, math.nan))
                continue
        figures.append(problem.simulate_in_full(prepared, moved))
    return figures


def coverage_map_charts(entry: DesignEntry, deck: Records) -> list[Chart]:
    """Return a map around a run's events, or one for each class if places or sensors differ."""
    problem, decks = entry.source.problem, entry.source.data.final_decks
    assert isinstance(problem, Imaging)
    job, events = problem.job, np.concatenate(list(map(true_events, decks)))
    satellites = entry.row["satellites"] + len(job.fleet.elements or ())
    bought_from = problem.sourcing.providers_of(entry.design)
    satellites += _PROVIDER_WORK * sum(len(job.providers[k].satellite_names) for k in bought_from)
    places = _SATELLITE_DAYS / (satellites * true_events(deck)["duration_days"].sum())
    places = float(np.clip(places, _MIN_PLACES, _MAX_PLACES))
    sensors = {frozenset(kind.sensors or ()) for kind in job.events.kinds}
    if len(sensors) == 1 and not any(kind.own_places for kind in job.events.classes):
        return _map_around(entry, events, deck, places, "")
    charts = []
    for number in np.unique(true_events(deck)["event_class"]).tolist():
        own_events, own_deck = (rows[rows["event_class"] == number] for rows in (events, deck))
        charts += _map_around(entry, own_events, own_deck, places, class_of(job, own_deck[0]))
    return charts


def _map_around(
    entry: DesignEntry, events: Records, deck: Records, places: float, event_class: str
) -> list[Chart]:
    """Return the map of a deck's figures around some events, if any of it can be worked out."""
    problem = entry.source.problem
    assert isinstance(problem, Imaging)
    window = maps.window_around(events["latitude_deg"], events["longitude_deg"], _MARGIN_DEG)
    mesh, spacing_deg = _mesh(window, places)
    figures = figures_by_place(problem, as_in_row(entry.design, entry.row), deck, mesh)
    per_day = np.array([row["images_per_day"] for row in figures])
    if np.isnan(per_day).all():
        return []
    cells_deg, seen = cells_of(mesh, spacing_deg), per_day > 0
    classes = maps.coloured_classes(
        maps.quantile_classes(per_day, _class_edges(per_day[seen]))[::-1]
    )
    classes.append(("None", Style(PALE), per_day == 0))
    dots = events[:_MAX_DOTS]
    layers = [
        *(maps.tiles_layer(cells_deg[own], window, style, text) for text, style, own in classes),
        maps.borders_layer(window),
        Layer(
            "points",
            window.onto(dots["longitude_deg"]),
            dots["latitude_deg"],
            Style(INK),
            "Events",
            3.5,
        ),
        Layer(
            "points",
            window.onto(mesh.longitude_deg),
            mesh.latitude_deg,
            opacity=0.0,
            tips=_tooltips(mesh, figures),
        ),
    ]
    whose = f" of the class {event_class}" * bool(event_class)
    caption = (
        f"The usable images a day if all {len(true_events(deck)):,} events{whose} of one life "
        f"happened{' and stayed' * bool(np.isfinite(events_of(deck)['track_days']).any())} at each "
        "place, with that place's daylight and cloud as the job counts them. Neighbours differ by "
        "chance too. The dots are events that the job drew."
    )
    title = f"Images a day from design {entry.number}" + f", for events{whose}" * bool(whose)
    key = f"coverage-{events['event_class'][0]}" if event_class else "coverage"
    return [maps.map_chart(key, title, layers, caption, window, "full")]


def _mesh(window: maps.Window, places: float) -> tuple[Mesh, float]:
    """Return about so many places of equal area in a window, and their spacing."""
    west_deg, south_deg, east_deg, north_deg = window
    height_deg = math.degrees(math.sin(math.radians(north_deg)) - math.sin(math.radians(south_deg)))
    spacing_deg = math.sqrt((east_deg - west_deg) * height_deg / places)
    boxes = [
        shapely.box(west_deg + turn, south_deg, east_deg + turn, north_deg)
        for turn in (-360, 0, 360)
    ]
    outline = shapely.clip_by_rect(shapely.union_all(boxes), *maps.WORLD)
    return mesh_of_outline(outline, spacing_deg), spacing_deg


def _class_edges(values: Floats) -> list[float]:
    return np.quantile(values, maps.CLASS_SHARES).tolist() if len(values) else []


def _tooltips(mesh: Mesh, figures: list[dict[str, float]]) -> list[str]:
    places = map(place_text, mesh.latitude_deg, mesh.longitude_deg)
    return [
        "\n".join([place, *map(": ".join, GLOSSARY.facts(row, _TOOLTIP_COLUMNS))])
        for place, row in zip(places, figures, strict=True)
    ]
