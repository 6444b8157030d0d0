"""The satellites that `passes` or `coverage` is given: real ones, or designs with their job."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from recon.analysis.arguments import Designs, Number, OptionalWhole, as_texts
from recon.analysis.dated_fleet import DatedFleet
from recon.analysis.designs import DesignSource
from recon.analysis.places_and_times import LatLon, as_places
from recon.analysis.progress import Say
from recon.analysis.stored_jobs import GivenJob
from recon.analysis.view_options import LookSide
from recon.argument_names import argument
from recon.engine.architecture import Architecture
from recon.engine.run_file import is_run_file
from recon.errors import InputError, warn
from recon.files.real_fleet import RealFleet
from recon.files.satellite_choice import NamePatterns
from recon.orbits.utc import utc_text


def real_fleet_in(source: DesignSource) -> RealFleet | None:
    """Return the satellites of a TLE or OMM file, or None for designs."""
    return RealFleet.read(source) if isinstance(source, Path) and not is_run_file(source) else None


def as_patterns(name: str, value: object) -> NamePatterns:
    """Return patterns of satellites' names, given none, one or several."""
    return NamePatterns(argument(name), as_texts(name, value), name)


@dataclass(frozen=True)
class ViewRequest:
    """The arguments that `passes` and `coverage` share."""

    satellites: Designs
    design: OptionalWhole
    target: Annotated[list[LatLon], as_places]
    days: Number
    max_elevation_deg: Number
    look_side: LookSide
    select: Annotated[NamePatterns, as_patterns]
    exclude: Annotated[NamePatterns, as_patterns]


class Satellites:
    """Real satellites, which are read into `real`, or else designs with their job."""

    def __init__(self, source: DesignSource, job: GivenJob, design: int | None, say: Say) -> None:
        self._source, self._job, self._design, self._say = source, job, design, say
        if isinstance(source, Path) and source.suffix.lower() == ".toml":
            raise InputError(
                f"{source} is a job; give designs with {argument('job')}, or a run, TLE or OMM file"
            )
        if job.source is None and isinstance(source, Path) and is_run_file(source):
            self._job = job._replace(source=source)
        self.real = real_fleet_in(source)
        if self.real and (job.source is not None or job.settings or design is not None):
            warn(
                f"{argument('job')}, {argument('settings')} and {argument('design')} are for "
                f"designs, and have no effect on {source}"
            )

    def problem(self) -> Architecture:
        """Return the problem of the designs."""
        return self._job.problem()

    def designs(
        self,
        problem: Architecture,
        start_s: float,
        target_deg: tuple[float, float] | None,
        until_launched: bool = False,
    ) -> DatedFleet:
        """Return the designs' satellites, as `DatedFleet` places them."""
        try:
            fleet = DatedFleet(
                problem, self._source, start_s, self._design, target_deg, until_launched
            )
        except InputError as error:
            hint = (
                "\nAs it is no TLE or OMM, it was read as imaging designs. Others need "
                f"{argument('job')}."
            )
            raise InputError(f"{error}{hint if self._job.source is None else ''}") from None
        if not all(member.is_dated for member in fleet.members):
            self._say(f"The designs' time zero is put at {utc_text(fleet.zero_s)}.")
        elif until_launched:
            self._say(
                f"It starts at {utc_text(fleet.start_s)}, when the last launch is in service."
            )
        return fleet
