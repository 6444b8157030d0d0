"""Charts of one design on one deck, and on one of its events (Legge Figures 6-36 and 6-37)."""

import math
from typing import NamedTuple

import numpy as np

from recon.arrays import Bools, Floats, Records
from recon.geography.compass import place_text
from recon.missions.imaging.analyses.legs import Leg, flown_legs, home_leg
from recon.missions.imaging.events.timeline import (
    counted_span,
    day_numbers,
    event_start_s,
    length_days,
    window_hours,
)
from recon.missions.imaging.events.tracks import fixes_deg, paths_deg, places_deg
from recon.missions.imaging.job.layers import owns_nothing
from recon.missions.imaging.manoeuvres.system import System
from recon.missions.imaging.problem import Imaging
from recon.missions.imaging.report.glossary import GLOSSARY
from recon.missions.imaging.simulation.response import Response
from recon.orbits.bodies import DAY_S, HOUR_S, YEAR_DAYS
from recon.orbits.shells import Shell, period_s
from recon.report import maps, words
from recon.report.charts import GREY, INK, STYLES, Axis, Chart, Layer, Style, band, level, steps
from recon.report.series import DesignEntry
from recon.visibility.packed_satellites import ground_points_deg
from recon.visibility.spans import Span, part_of

_MAX_IMAGES = 2500
_MAX_CLOSE_UP_SATELLITES = 24
_CLOSE_UP_DAYS = 4
_CLOSE_UP_MARGIN_DEG = 9.0
_CLOSE_UP_STEP_S = 60.0
_TARGET = Style(INK, "star")
_YEARS = "Time in service (years)"


class SimulatedLife(NamedTuple):
    """A design's responses to the events of one deck."""

    # The design's number in the report, and its entry in a legend.
    number: int
    name: str
    style: Style
    system: System
    responses: list[Response]
    lifetime_years: float
    # Empty if the events decide the orbits, or if it owns no satellite.
    shells: list[Shell]
    # As it is stored, with any tracks.
    deck: Records

    @property
    def full_mps(self) -> Floats:
        """The reserve with which each satellite starts."""
        shells, platforms, _ = self.system.fleet
        return np.repeat(platforms["reserve_mps"], shells["stop"] - shells["first"])

    @property
    def years(self) -> Floats:
        """The time of each event."""
        return np.array([response.event["time_days"] for response in self.responses]) / YEAR_DAYS

    @property
    def working(self) -> Bools:
        """By event, which satellites are in service as its response begins."""
        satellites = self.system.fleet.satellites
        time_s = np.array([event_start_s(response.event) for response in self.responses])[:, None]
        return (satellites["service_start_s"] <= time_s) & (time_s < satellites["service_end_s"])

    @property
    def performance(self) -> Floats:
        """The performance at each event."""
        return np.array([response.figures.performance for response in self.responses])


def simulate_life(entry: DesignEntry, deck: Records, name: str, style: Style) -> SimulatedLife:
    """Simulate a design on a deck, as its run did."""
    problem, design = entry.source.problem, entry.design
    assert isinstance(problem, Imaging)
    prepared = problem.prepare(design)
    return SimulatedLife(
        entry.number,
        name,
        style,
        problem.lives.for_deck(prepared, deck),
        list(problem.trace(prepared, deck)),
        problem.job.spacecraft.lifetime_years,
        problem.shells(design) if problem.fixed_orbits and not owns_nothing(design) else [],
        deck,
    )


def typical_event(life: SimulatedLife) -> int:
    """Return the event of median performance, among those for which satellites move if any do."""
    order = np.argsort(life.performance, kind="stable").tolist()
    # A track may end before any image would count.
    spans = [counted_span(response.event) for response in life.responses]
    order = [index for index in order if spans[index].start_s < spans[index].end_s] or order
    order = [index for index in order if len(life.responses[index].moves)] or order
    return order[len(order) // 2]


def lifetime_charts(life: SimulatedLife, rival: SimulatedLife | None, future: str) -> list[Chart]:
    """Return the charts of a life, and of a typical event in it, beside those of another design."""
    index = typical_event(life)
    lives = [life] if rival is None else [rival, life]
    charts = [_event_map(life, index, future), _performance_chart(lives)]
    moves = np.ptp(fixes_deg(life.deck[[index]])[1:], axis=2).any()
    charts += [_moving_event_chart(life, index)] if moves else _track_charts(life, index)
    if life.shells:
        others = [style for style in STYLES if style != life.style]
        charts.append(maps.slots_chart(life.shells, [life.style, *others]))
    charts += _timeline_charts(lives, index)
    return [*charts, _propellant_chart(life)] if life.full_mps.any() else charts


def _dot_px(life: SimulatedLife) -> float:
    """Return a size at which the events do not hide each other."""
    return 7.0 if len(life.responses) < 100 else 3.5


def _event_map(life: SimulatedLife, index: int, future: str) -> Chart:
    events = np.array([response.event for response in life.responses])
    x, y = maps.WORLD.onto(events["longitude_deg"]), events["latitude_deg"]
    tips = [
        f"Event {number}, day {response.event['time_days']:.0f}\n"
        f"Performance {response.figures.performance:.2f}, {len(response.images)} images"
        + f"\n{len(response.moves)} moved, {response.moves['dv_mps'].sum():.0f} m/s in all"
        * bool(len(response.moves))
        for number, response in enumerate(life.responses, 1)
    ]
    sizes = (_dot_px(life) * (0.6 + 1.2 * life.performance.clip(0, 1))).round().tolist()
    name = f"Event {index + 1}, followed below"
    layers = [
        Layer("points", x, y, life.style, "Events", sizes, 0.75, tips),
        Layer("points", x[[index]], y[[index]], _TARGET, name, 13, tips=[tips[index]]),
    ]
    caption = (
        f"The {words.count(len(events), 'event')} of {future}. Larger marks are served better."
    )
    return maps.map_chart("events", "The events of one life", layers, caption)


def _by_design(lives: list[SimulatedLife], figures: list[str]) -> str:
    """Return a figure of each life in the legend's order, with its design if there are several."""
    if len(lives) == 1:
        return figures[0]
    pairs = zip(figures, lives, strict=True)
    return words.listing(f"{figure} for design {life.number}" for figure, life in pairs)


def _performance_chart(lives: list[SimulatedLife]) -> Chart:
    means = _by_design(lives, [words.number(float(life.performance.mean())) for life in lives])
    caption = "Two designs of about the same cost. " * (len(lives) > 1)
    caption += f"The mean over these events is {means}."
    return Chart(
        "event-performance",
        "Performance at each event",
        Axis(_YEARS, (0, lives[0].lifetime_years)),
        GLOSSARY.axis("performance", from_zero=True),
        [Layer("points", f.years, f.performance, f.style, f.name, _dot_px(f)) for f in lives],
        caption,
    )


def _target_layer(response: Response) -> Layer:
    latitude_deg, longitude_deg = response.event["latitude_deg"], response.event["longitude_deg"]
    x, tip = maps.WORLD.onto(np.array([longitude_deg])), place_text(latitude_deg, longitude_deg)
    return Layer("points", x, [latitude_deg], _TARGET, "The event", 13, tips=[tip])


def _moving_event_chart(life: SimulatedLife, index: int) -> Chart:
    """Return a moving event's track, with the places at which it is imaged."""
    response, own = life.responses[index], life.deck[[index]]
    x, y = paths_deg(own)
    window = maps.window_around(y[:-1], x[:-1], _CLOSE_UP_MARGIN_DEG / 2)
    taken_days = (event_start_s(response.event) + response.images["time_s"]) / DAY_S
    [north_deg], [east_deg] = places_deg(own, taken_days[None, :_MAX_IMAGES])
    layers = [
        Layer("line", *maps.on_map(x, y, window), Style(GREY), "Its track"),
        Layer("points", window.onto(x[:1]), y[:1], _TARGET, "Where it begins", 13),
        Layer("points", window.onto(east_deg), north_deg, life.style, "Where it is imaged", 6),
    ]
    caption = f"It gets {words.count(len(response.images), 'image')}"
    if moves := len(response.moves):
        dv_mps = response.moves["dv_mps"].sum()
        caption += f", with {words.count(moves, 'move')} that take {dv_mps:,.0f} m/s in all"
    return maps.map_chart("tracks", f"Event {index + 1}: its track", layers, f"{caption}.", window)


def _track_charts(life: SimulatedLife, index: int) -> list[Chart]:
    """Return the passes near an event: of the satellites that move before and after, or of all."""
    system, response = life.system, life.responses[index]
    event, target = response.event, _target_layer(response)
    span = counted_span(event)
    window = maps.window_around(np.array(target.y), np.array(target.x), _CLOSE_UP_MARGIN_DEG)
    moved = np.sort(response.moves["satellite"]).tolist()
    # A satellite that is launched for a later event is still on the ground.
    stops = system.fleet.shells["stop"] if life.shells else system.fleet.shells["stop"][: index + 1]
    working = life.working[index] if life.shells else np.ones(stops[-1], bool)
    if not (satellites := moved or np.flatnonzero(working).tolist()):
        return []
    shown = satellites[-_MAX_CLOSE_UP_SATELLITES:]
    # It takes a few days to see that a track repeats.
    days = min(
        max(_CLOSE_UP_DAYS, system.routes.repeat_days) if moved else 1, event["duration_days"]
    )

    def close_up(key: str, title: str, legs: list[Leg], colour: str, caption: str) -> Chart:
        x, y = _passes_near(legs, span, max(span.end_s - days * DAY_S, 0), window)
        layers = [Layer("line", x, y, Style(colour), "Ground tracks", 1.1, 0.8), target]
        return maps.map_chart(key, f"Event {index + 1}: {title}", layers, caption, window)

    which = words.count(len(satellites), "moved satellite" if moved else "satellite")
    if len(shown) < len(satellites):
        which = f"{len(shown)} of {which}"
    when = f"in the daily window of the response's last {f'{days} days' if days > 1 else 'day'}"
    before = [home_leg(system, response, satellite) for satellite in shown]
    if not moved:
        caption = f"The passes of {which} {when}. None manoeuvres."
        return [close_up("tracks", "ground tracks", before, life.style.colour, caption)]
    after = [flown_legs(system, response, satellite)[-1] for satellite in shown]
    unmoved = f"Where {which} would have passed without a manoeuvre, {when}."
    repeating = (
        "The same days on the repeat track, where passes fall onto one another. "
        f"The moves take {response.moves['dv_mps'].sum():,.0f} m/s in all, with the return."
    )
    return [
        close_up("tracks-before", "before reconfiguration", before, GREY, unmoved),
        close_up("tracks-after", "after reconfiguration", after, life.style.colour, repeating),
        _world_tracks(life, response, target),
    ]


def _passes_near(
    legs: list[Leg], span: Span, start_s: float, window: maps.Window
) -> tuple[Floats, Floats]:
    """Return the pieces of ground tracks that cross a window within the daily hours."""
    pieces = [np.zeros((2, 0))]
    for leg in legs:
        times_s = np.arange(max(start_s, leg.start_s), leg.end_s, _CLOSE_UP_STEP_S)
        longitude_deg, latitude_deg = ground_points_deg([leg.orbit], times_s)
        x, y = window.onto(longitude_deg[:, 0]), latitude_deg[:, 0]
        of_day_s = (times_s - span.day_start_s) % DAY_S
        wanted = (of_day_s >= span.daily_from_s) & (of_day_s <= span.daily_to_s)
        wanted &= (x > window.west_deg) & (x < window.east_deg)
        wanted &= (y > window.south_deg) & (y < window.north_deg)
        for first, stop in np.flatnonzero(np.diff(wanted, prepend=0, append=0)).reshape(-1, 2):
            # One more point at each end carries the line to the frame.
            part = slice(max(first - 1, 0), stop + 1)
            pieces += [np.array(maps.on_map(x[part], y[part], window)), np.full((2, 1), np.nan)]
    x, y = np.hstack(pieces)
    return x, y


def _world_tracks(life: SimulatedLife, response: Response, target: Layer) -> Chart:
    """Return three orbits around a pass, of the satellite that is the first over the event."""
    option = np.sort(response.moves, order="first_pass_s")[0]
    satellite = int(option["satellite"])
    before = home_leg(life.system, response, satellite)
    after = flown_legs(life.system, response, satellite)[-1]
    # On the repeat track, the pass straight overhead comes again after each cycle.
    first_s, orbit_s = option["first_pass_s"], period_s(after.orbit)
    cycle_s = life.system.routes.repeat_orbits * orbit_s
    pass_s, half_s = first_s + (after.end_s - first_s) // cycle_s * cycle_s, 1.5 * orbit_s
    span_s = max(pass_s - half_s, after.start_s), min(pass_s + half_s, after.end_s)
    layers = [
        maps.track_layer(before.orbit, *span_s, Style(GREY, dash="dash"), "Before"),
        maps.track_layer(after.orbit, *span_s, life.style._replace(dash="solid"), "After"),
        target,
    ]
    caption = (
        f"The orbits around its pass on day {math.floor(pass_s / DAY_S) + 1}. It stays in its "
        "plane: a change of height shifts its timing, and so its track."
    )
    return maps.map_chart("track", f"The track of satellite {satellite + 1}", layers, caption)


def _timeline_charts(lives: list[SimulatedLife], index: int) -> list[Chart]:
    responses = [life.responses[index] for life in lives]
    event = responses[-1].event
    span, (opens_hour, closes_hour) = counted_span(event), window_hours(event)
    days, cut = length_days(event), ""
    for response in responses:
        if len(response.images) > _MAX_IMAGES:
            days = min(days, (response.images["time_s"][_MAX_IMAGES] - span.start_s) / DAY_S)
            cut = f" Only the first {days:.3g} days are drawn."
    first_day, stop_day = day_numbers(part_of(span, span.start_s, span.start_s + days * DAY_S))
    hours, sharpness = [], [level(event["resolution_m"], 0, days, "Wanted")]
    # Two designs stand side by side in each day's column.
    offsets = [0.0] if len(lives) == 1 else [0.16, -0.16]
    for life, response, offset in zip(lives, responses, offsets, strict=True):
        shown = response.images[response.images["time_s"] < span.start_s + days * DAY_S]
        look = life.style, life.name, 4.5
        day, of_day_s = np.divmod(shown["time_s"] - span.day_start_s, DAY_S)
        local_hour = opens_hour + (of_day_s - span.daily_from_s) / HOUR_S
        hours.append(Layer("points", day - first_day + 1 + offset, local_hour, *look))
        elapsed_days = (shown["time_s"] - span.start_s) / DAY_S
        sharpness.append(Layer("points", elapsed_days, shown["resolution_m"], *look))
    window = opens_hour - 0.5, closes_hour + 0.5
    resolutions_m = [response.images["resolution_m"] for response in responses]
    taken = _by_design(lives, [words.number(len(own)) for own in resolutions_m])
    means = [f"{own.mean():.2f} m" if len(own) else "none" for own in resolutions_m]
    mean = f"The mean is {_by_design(lives, means)}. " * any(map(len, resolutions_m))
    return [
        Chart(
            "timeline",
            f"Event {index + 1}: when images are taken",
            Axis("Time in the response (day)", (0.5, stop_day - first_day + 0.5), whole=True),
            Axis("Local time (h)" + ", on past 24" * (closes_hour > 24), window),
            hours,
            f"Images taken: {taken}. "
            f"The event asks for one every {event['revisit_hours']:g} h.{cut}",
        ),
        Chart(
            "resolution",
            f"Event {index + 1}: how sharp they are",
            Axis("Time since the response began (days)", (0, days)),
            Axis("Ground sample distance (m)"),
            sharpness,
            f"{mean}Lower is sharper; an image is sharpest from straight above.{cut}",
        ),
    ]


def _propellant_chart(life: SimulatedLife) -> Chart:
    full_mps, style = life.full_mps.max(), life.style
    left_mps = np.array([life.full_mps, *(response.reserve_mps for response in life.responses)])
    # Satellites out of service count only while none is in service.
    counted = np.vstack([np.ones_like(life.working[0]), life.working])
    left_mps = np.ma.masked_array(left_mps, ~counted & counted.any(axis=1, keepdims=True))
    edges = [0, *life.years, life.lifetime_years]
    years, mean_mps = steps(edges, left_mps.mean(axis=1).data)
    low_mps, high_mps = (steps(edges, ends.data)[1] for ends in (left_mps.min(1), left_mps.max(1)))
    y = Axis("Delta-v left (m/s)", (0, 1.05 * full_mps))
    layers = [
        band(years, low_mps, high_mps, style, "Emptiest to fullest"),
        Layer("line", [0, life.lifetime_years], [full_mps, 0], Style(GREY, dash="dot"), "Even use"),
        Layer("line", years, mean_mps, style._replace(dash="solid"), "Mean of the satellites"),
    ]
    return Chart(
        "propellant",
        "Propellant gauge",
        Axis(_YEARS, (0, life.lifetime_years)),
        y,
        layers,
        f"Each satellite starts with {full_mps:,.0f} m/s for reconfiguration. "
        f"At the end of this life, {left_mps[-1].mean() / full_mps:.0%} of it is left.",
    )
