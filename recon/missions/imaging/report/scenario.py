"""An imaging run's scenario in a few lines, from what its file holds."""

import calendar
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, cast

import numpy as np

from recon.engine.run_file import RunData
from recon.errors import WARNING
from recon.missions.imaging.analyses.scenarios import sensor_in
from recon.missions.imaging.job.result_notes import fleet_assumptions, illustrative_costs
from recon.missions.imaging.report.hardware import cost_limits, hardware_facts, has_failures
from recon.missions.imaging.report.sensors import (
    has_cloud,
    optional_model_facts,
    unmodelled_text,
    viewing_text,
)
from recon.report import words
from recon.report.glossary import Facts

_BUILT_IN = {
    "legge2014": "the disaster sites of Legge (2014)",
    "uniform": "places spread evenly over the globe",
    "population": "the places where people live",
}


def scenario_facts(data: RunData, others: Sequence[RunData] = ()) -> Facts:
    """Return the events, their needs, and the main constraints. `others` add their sensors."""
    job, events = data.job, np.concatenate(data.final_decks)
    limits, each = job["constraints"], len(events) / len(data.final_decks)

    def span(column: str) -> str:
        ends = events[column].min(), events[column].max()
        return " to ".join(dict.fromkeys(f"{end:g}" for end in ends))

    by_sensor = {sensor_in(run.job): viewing_text(run.job) for run in (*others, data)}
    viewing = " ".join(
        f"{kind.capitalize()}: {text[0].lower()}{text[1:]}" if len(by_sensor) > 1 else text
        for kind, text in by_sensor.items()
    )
    platforms = {
        one["name"]: one for run in (data, *others) for one in run.job.get("platforms", ())
    }
    days = span("duration_days")
    about = "About " * (len(set(map(len, data.final_decks))) > 1)
    life = words.count(job["spacecraft"]["lifetime_years"], "year")
    facts = [
        ("Events", f"{about}{each:,.0f} in a life of {life}, {_origin(job['events'])}."),
        (
            "Each asks for",
            f"An image every {span('revisit_hours')} h at {span('resolution_m')} m, for "
            f"{days} day{'s' * (days != '1')}, from {span('window_start_hour')} h until "
            f"{span('window_end_hour')} h local time.",
        ),
        ("Viewing", viewing),
        *optional_model_facts(job, events),
        *hardware_facts(job | {"platforms": list(platforms.values())}),
        (
            "Constraints",
            f"At most {words.count(limits['max_satellites'], 'satellite')}, "
            f"none working below {limits['min_altitude_km']:g} km. Between events, all up to "
            f"{limits['revisit_latitude_deg']:g}° of latitude is passed every "
            f"{limits['max_revisit_hours']:g} h, unless the satellites wait on the ground.",
        ),
    ]
    if timing := _timing(job["events"]["classes"] or [job["events"]]):
        facts.insert(2, ("Timing", timing))
    if text := low_deployment(job):
        facts.append(("Deployment", text))
    if assumptions := fleet_assumptions(job):
        facts.insert(1, ("In orbit", assumptions))
    if notes := [note for note in data.problem.get("notes", []) if not note.startswith(WARNING)]:
        facts.insert(1, ("Catalogue", " ".join(notes)))
    return facts


def model_limits(jobs: Sequence[Mapping[str, Any]]) -> list[str]:
    """Return what the model leaves out, for the runs of one chapter."""
    unquoted = filter(None, dict.fromkeys(map(illustrative_costs, jobs)))
    return [
        "This is a concept study: orbits are circular, under secular J2, around a sphere.",
        unmodelled_text(jobs[0]),
        " ".join([cost_limits(jobs[0]), *unquoted]),
        "Confidence bands cover the sampling of futures only, not the errors of the model or "
        "what a longer search would find.",
    ]


def replay_text(job: Mapping[str, Any]) -> str:
    """Say how the decks of a replay differ from each other."""
    drawn = job.get("fleet", {}).get("phases") == "drawn"
    differing = "the fleet's phases and in " * drawn + "what those ask for"
    differing += " and in their weather" * has_cloud(job)
    differing += " and in what fails" * has_failures(job)
    return f"They all have the same events, and differ only in {differing}."


def low_deployment(job: Mapping[str, Any]) -> str:
    """Say so if satellites may be deployed lower than they may work."""
    lowest_km = job["launch"]["min_deployment_altitude_km"]
    return (
        f"Satellites may drift to their planes as low as {lowest_km:g} km, and the drag there is "
        "not charged."
    ) * (lowest_km < job["constraints"]["min_altitude_km"])


def _timing(kinds: list[Mapping[str, Any]]) -> str:
    """Say how the classes of event depart from the thesis's timing, if they do."""
    delays = {kind.get("tasking_delay_hours") for kind in kinds} - {None}
    discounts = {kind.get("daily_discount") for kind in kinds} - {None, 0}
    sentences = []
    if delays:
        hours = words.listing(f"{delay:g}" for delay in sorted(cast(set[float], delays)))
        sentences.append(f"Images count from the event on, and moves begin after {hours} h.")
    if discounts:
        shares = words.listing(map(words.share, sorted(cast(set[float], discounts))))
        sentences.append(f"An image loses {shares} of its worth with each day.")
    return " ".join(sentences)


def _origin(events: Mapping[str, Any]) -> str:
    # The jobs of older run files lack the later keys.
    text = f"{'replayed' if events.get('replay') else 'drawn'} from {_places(events['locations'])}"
    if events["locations"] == "uniform":
        ends = (words.latitude(events[f"uniform_{end}_deg"]) for end in ("south", "north"))
        text += f" between {words.listing(ends)}"
    if events.get("where"):
        text += f" where {events['where']}"
    if events.get("within"):
        text += f" within {_places(events['within'])}"
    if events.get("replay"):
        return f"{text}, starting on {events['replay_start']}"
    if events.get("keep_season"):
        text += ", on their own days of the year"
    if months := events.get("months"):
        text += f", in {words.listing(calendar.month_name[k] for k in sorted(set(months)))}"
    return text


def _places(given: Any) -> str:
    """Name countries, boxes and files, but not the folders in which the analyst keeps those."""
    if isinstance(given, list):
        return words.listing(map(_places, given))
    if isinstance(given, dict) and abs(given["east_deg"] - given["west_deg"]) == 360:
        ends = (words.latitude(given[f"{end}_deg"]) for end in ("south", "north"))
        return f"the band between {words.listing(ends)}"
    if isinstance(given, dict):
        south_west = words.place(given["south_deg"], given["west_deg"])
        return f"the box from {south_west} to {words.place(given['north_deg'], given['east_deg'])}"
    return _BUILT_IN.get(given.lower()) or Path(given).name
