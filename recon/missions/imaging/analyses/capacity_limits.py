"""What limits a fleet's maps, found by lifting each limit in turn and scheduling again."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from recon.arrays import Records
from recon.missions.imaging.metrics.figures import Figures, figure_flags
from recon.missions.imaging.problem import Imaging
from recon.missions.imaging.scenario.lives import Prepared
from recon.missions.imaging.simulation.scheduling.inputs import Settings

AS_IT_IS, PASSES = "As it is", "Passes alone"
# By limit: the fields of SENSOR, and those of `Links`, that lift it.
_LIFTED: dict[str, tuple[dict[str, float], dict[str, Any]]] = {
    "slewing": ({"slew_s_per_rad": 0.0, "settle_s": 0.0}, {}),
    "duty": ({"duty_s": math.inf}, {}),
    "storage": ({"storage_s": math.inf}, {}),
    "the downlink's rate": ({"downlink_ratio": 0.0}, {}),
    "waiting for a station": ({}, {"relay_s": 0.0}),
    "ordering and processing": ({}, {"commands_wait": False, "processing_s": 0.0}),
    "cloud": ({}, {}),
}


def figures_without_limits(
    problem: Imaging, prepared: Prepared, decks: Sequence[Records], figures: Sequence[str]
) -> dict[str, list[float]]:
    """Return the means of some figures as they are, without each limit, and without them all."""
    usual, wanted = problem.lives.timelines.scheduler, figure_flags(figures)
    columns, found = list(map(Figures._fields.index, figures)), {}
    for case, settings in _cases(usual.settings):
        scheduler = usual.with_settings(settings)
        rows = [scheduler.fly(problem.lives.life_of(prepared, deck), wanted) for deck in decks]
        found[case] = np.concatenate(rows)[:, columns].mean(axis=0).tolist()
    return found


def _cases(settings: Settings) -> Iterator[tuple[str, Settings]]:
    yield AS_IT_IS, settings
    lifted = settings
    for limit in _LIFTED:
        yield limit, _without(settings, limit)
        lifted = _without(lifted, limit)
    yield PASSES, lifted


def _without(settings: Settings, limit: str) -> Settings:
    sensors, (of_sensors, of_links) = settings.sensors.copy(), _LIFTED[limit]
    for field, value in of_sensors.items():
        sensors[field] = value
    links = settings.links._replace(**of_links)
    has_cloud = settings.has_cloud and limit != "cloud"
    return settings._replace(sensors=sensors, links=links, has_cloud=has_cloud)
