"""The satellites that `passes` or `coverage` is given: real ones, or designs with their job."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from recon.analysis.dated_fleet import DatedFleet
from recon.analysis.designs import DesignSource
from recon.analysis.progress import Say
from recon.analysis.stored_jobs import GivenJob
from recon.argument_names import argument
from recon.engine.architecture import Architecture
from recon.engine.run_file import is_run_file
from recon.errors import InputError, warn
from recon.files.real_fleet import RealFleet
from recon.files.satellite_choice import NamedSatellite, NamePatterns, choose
from recon.orbits.utc import utc_text


def real_fleet_in(source: DesignSource) -> RealFleet | None:
    """Return the satellites of a TLE or OMM file, or None for designs."""
    return RealFleet.read(source) if isinstance(source, Path) and not is_run_file(source) else None


class Selection(NamedTuple):
    """The patterns of the satellites to keep, and of those to leave out."""

    select: NamePatterns
    exclude: NamePatterns

    @classmethod
    def of(cls, select: Sequence[str], exclude: Sequence[str]) -> "Selection":
        """Label the patterns with their arguments, for messages."""
        return cls(
            NamePatterns(argument("select"), select), NamePatterns(argument("exclude"), exclude)
        )

    def indices(self, satellites: Sequence[NamedSatellite]) -> list[int]:
        """Return the indices of those that are selected and not excluded."""
        return choose(satellites, *self)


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
        self, problem: Architecture, start_s: float, target_deg: tuple[float, float] | None
    ) -> DatedFleet:
        """Return the designs' satellites, with time zero at the midnight before `start_s`."""
        try:
            fleet = DatedFleet(problem, self._source, start_s, self._design, target_deg)
        except InputError as error:
            hint = (
                "\nAs it is no TLE or OMM, it was read as imaging designs. Others need "
                f"{argument('job')}."
            )
            raise InputError(f"{error}{hint if self._job.source is None else ''}") from None
        self._say(f"The designs' time zero is put at {utc_text(fleet.zero_s)}.")
        return fleet
