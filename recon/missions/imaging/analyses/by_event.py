"""Each event's own figures, with what its catalogue calls it and who images it first."""

from collections.abc import Iterator, Sequence
from typing import Any

from recon.arrays import Record, Records
from recon.missions.imaging.events.event import labels_of
from recon.missions.imaging.job.objectives import figures_of, is_of_surveys
from recon.missions.imaging.job.schema import ImagingJob
from recon.missions.imaging.problem import Imaging
from recon.missions.imaging.scenario.decks import class_of
from recon.missions.imaging.scenario.lives import Prepared
from recon.missions.imaging.scenario.simulator_setup import start_utc_s
from recon.missions.imaging.simulation.response import Response
from recon.orbits.bodies import DAY_S, HOUR_S
from recon.orbits.utc import utc_text


def event_rows(
    problem: Imaging, prepared: Prepared, decks: Sequence[Records]
) -> Iterator[dict[str, Any]]:
    """Yield a row for each deck and event. Decks count from 0 and events from 1, as elsewhere."""
    job = problem.job
    figures = [name for name in figures_of(job) if not is_of_surveys(name)]
    in_orbit = [satellite.name for satellite in job.fleet.elements or ()]
    in_orbit += [name for provider in job.providers for name in provider.satellite_names]
    for deck_number, deck in enumerate(decks):
        for number, response in enumerate(problem.trace(prepared, deck)):
            row = {"deck": deck_number, "event": number + 1, **_description(job, deck[number])}
            row |= {name: getattr(response.figures, name) for name in figures}
            row |= _first_image(job, response, in_orbit)
            if len(prepared.system.routes.tracks):
                row["moves"] = len(response.moves)
                row["moves_dv_mps"] = float(response.moves["dv_mps"].sum())
            yield row


def event_utc_s(job: ImagingJob, event: Record) -> float:
    """Return when an event happens, in seconds from 1970."""
    return start_utc_s(job) + float(event["time_days"]) * DAY_S


def _description(job: ImagingJob, event: Record) -> dict[str, Any]:
    """Return what an event is, and where and when it begins."""
    row: dict[str, Any] = {"class": class_of(job, event)} if job.events.classes else {}
    row |= {**labels_of(event), "time_utc": utc_text(event_utc_s(job, event))}
    names = ["time_days", "latitude_deg", "longitude_deg", *["area_km2"] * job.events.have_areas]
    row |= {name: float(event[name]) for name in names}
    if job.events.move:
        row["lasts_days"] = float(min(event["duration_days"], event["track_days"]))
    return row


def _first_image(job: ImagingJob, response: Response, in_orbit: list[str]) -> dict[str, str]:
    """Return who takes an event's first usable image, and when. Both are empty if it is missed."""
    name, utc = "", ""
    if (satellite := response.first_satellite) is not None:
        name = str(satellite + 1) if satellite >= 0 else in_orbit[-1 - satellite]
        wait_s = response.figures.first_image_hours * HOUR_S
        utc = utc_text(event_utc_s(job, response.event) + wait_s)
    return {"first_image_satellite": name, "first_image_utc": utc}
