"""What could overturn the recommendation of an imaging report."""

from collections.abc import Iterator, Sequence

import numpy as np

from recon.engine.figures import figure_of
from recon.engine.percentiles import plain_figure
from recon.engine.requirements import Limits, requirements_of
from recon.missions.imaging.analyses import value
from recon.missions.imaging.events.tracks import fixes_deg
from recon.missions.imaging.job.layers import owns_nothing, split_launch_name
from recon.missions.imaging.job.schema import ImagingJob
from recon.missions.imaging.job_warnings.hardware import ILLUSTRATIVE
from recon.missions.imaging.report.grouping import is_reconfigurable, job_of
from recon.missions.imaging.report.scenario import low_deployment
from recon.report import words
from recon.report.decision import Caveat
from recon.report.series import DesignEntry
from recon.report.source import ReportRun
from recon.search.variables import Real

_CAP = "A cap binds"
# The variables whose bounds a user sets by judgement, and how near one a design counts as on it.
_BOUNDED, _NEAR = ("aperture_m", "altitude_km", "inclination_deg"), 0.01
# A revisit constraint this far poleward of every event is probably not intended.
_SPARE_LATITUDE_DEG = 20.0
_FEW_EVENTS = 10
POINT_EVENTS = Caveat(
    "An event is a point",
    "One image of its place counts as an image of all of it, whatever its real area. To map a "
    "flood or a fire that is wider than one scene takes more images, and more time. Set "
    "events.area_km2 to count them.",
)


def caveats_on(
    pick: DesignEntry, sources: Sequence[ReportRun], remarks: Sequence[str]
) -> list[Caveat]:
    """Return the caveats on the recommended design, given the chapter's runs and remarks."""
    job = job_of(pick.source)
    return [
        *_price_caveats(pick, remarks),
        *_operations_caveats(sources),
        *_perfect_sky_caveats([job_of(source) for source in sources]),
        *_delivery_caveats(job),
        *_binding_limit_caveats(pick, remarks),
        *_thin_margin_caveats(pick),
        *_few_places_caveats(pick.source),
    ]


def _price_caveats(pick: DesignEntry, remarks: Sequence[str]) -> Iterator[Caveat]:
    job, described = job_of(pick.source), pick.row.get("description") or ""
    if found := [
        remark[remark.index(ILLUSTRATIVE) :] for remark in remarks if ILLUSTRATIVE in remark
    ]:
        offers = [offer.name for offer in job.offers if offer.illustrative]
        used = (
            [name for name in offers if name in described]
            if job.platforms or owns_nothing(pick.row)
            else []
        )
        own = f"The figures of {words.listing(used)} are no quotes. Put in your own before buying."
        yield Caveat("Illustrative prices", own if used else found[0])


def _operations_caveats(sources: Sequence[ReportRun]) -> Iterator[Caveat]:
    if text := next(filter(None, (low_deployment(job_of(one)) for one in sources)), ""):
        yield Caveat("Cannot be flown", f"{text} Raise launch.min_deployment_altitude_km.")
    if any(
        job_of(one).operations.return_to_slot == "free" for one in sources if is_reconfigurable(one)
    ):
        yield Caveat(
            "Manoeuvres are flattered",
            "Satellites are back in their slots at no cost in time. Set operations.return_to_slot.",
        )


def _perfect_sky_caveats(jobs: Sequence[ImagingJob]) -> Iterator[Caveat]:
    unclouded = any(job.sensor_kind != "radar" and not job.has_cloud for job in jobs)
    unlit = any(
        job.sensor_kind in ("optical", "mixed")
        and job.observation.min_sun_elevation_deg is None
        and job.observation.illumination != "solar_elevation"
        for job in jobs
    )
    if ways := words.listing(["through cloud"] * unclouded + ["in the dark"] * unlit):
        yield Caveat("A perfect sky", f"Cameras see {ways}, so real ones would get fewer images.")


def _delivery_caveats(job: ImagingJob) -> Iterator[Caveat]:
    required = {plain_figure(figure_of(need.column)) for need in requirements_of(job.requirements)}
    if "first_image_hours" in required and not job.ground.delivers:
        yield Caveat(
            "Taken, not delivered",
            "Orders and downlinks take no time here. To count them, add [ground] with "
            "commands_wait = true, and limit delivery_hours.",
        )


def _binding_limit_caveats(pick: DesignEntry, remarks: Sequence[str]) -> Iterator[Caveat]:
    row, job = pick.row, job_of(pick.source)
    if owns_nothing(row):
        return
    limits, texts = job.constraints, []
    wanted = job.requirements.get("satellites", Limits()).max
    if row["satellites"] == limits.max_satellites != wanted:
        texts.append(
            f"It has all {row['satellites']} satellites that constraints.max_satellites allows."
        )
    texts += [remark for remark in remarks if remark.startswith(value.AT_THE_LIMIT)]
    for variable in pick.source.problem.variables if pick.source.problem else ():
        key = split_launch_name(variable.name)[1]
        if isinstance(variable, Real) and key in _BOUNDED and variable.name in row:
            cell, room = row[variable.name], _NEAR * (variable.high - variable.low)
            if min(cell - variable.low, variable.high - cell) < room:
                texts.append(f"The design is at an end of the range variables.{key}.")
    furthest_deg = abs(fixes_deg(np.concatenate(pick.source.data.final_decks))[1]).max()
    kept_deg = limits.revisit_latitude_deg
    is_spare = kept_deg > furthest_deg + _SPARE_LATITUDE_DEG and not job.surveys
    if is_spare and pick.source.architecture != "rapid_launch":
        texts.append(
            f"The orbits must reach {kept_deg:g}° of latitude, though no event is beyond "
            f"{furthest_deg:.0f}°. See constraints.revisit_latitude_deg."
        )
    if texts:
        yield Caveat(_CAP, " ".join(dict.fromkeys(texts)))


def _thin_margin_caveats(pick: DesignEntry) -> Iterator[Caveat]:
    for need in requirements_of(job_of(pick.source).requirements):
        end = f"{need.column}_{'low' if need.end == 'min' else 'high'}"
        if words.is_number(pick.row.get(end)) and not need.is_met(pick.row[end]):
            yield Caveat(
                "A thin margin",
                f"Its {pick.source.glossary.phrase(need.column)} may be {pick.text(end)}, "
                f"by sampling alone. To be sure, limit {end}.",
            )


def _few_places_caveats(source: ReportRun) -> Iterator[Caveat]:
    events = np.concatenate(source.data.final_decks)
    places = len(set(zip(events["latitude_deg"], events["longitude_deg"], strict=True)))
    if places < _FEW_EVENTS and not job_of(source).events.are_absent:
        where = words.count(places, "place")
        yield Caveat("Few places", f"All events fall on {where}, to which the orbits are fitted.")
