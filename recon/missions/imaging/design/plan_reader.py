"""Read and check one launch plan, and fill in what its empty cells mean."""

import datetime
import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from recon.engine.architecture import read_variable
from recon.errors import warn
from recon.files.dates import parse_clock_s, parse_day_s
from recon.files.tables import Row, is_missing
from recon.missions.imaging.cost.rideshare import (
    DAY_HOURS,
    NOON_HOUR,
    Rideshare,
    sun_synchronous_deg,
)
from recon.missions.imaging.design.columns import assumed_manoeuvres, read_offer, read_value
from recon.missions.imaging.design.hardware import HardwareCatalogue
from recon.missions.imaging.design.pattern_space import OrbitVariables
from recon.missions.imaging.design.plan_shells import date_of_launch
from recon.missions.imaging.design.plan_table import PlanRow
from recon.missions.imaging.job.bounds import ImagingVariables
from recon.missions.imaging.job.calendar import UNDATED_WARNING, years_between
from recon.missions.imaging.job.layers import PLAN_MARK, launch_prefix, split_launch_name
from recon.missions.imaging.job.schema import ImagingJob
from recon.names import column_key
from recon.orbits.bodies import EARTH, HOUR_S
from recon.orbits.utc import date_of
from recon.report import words
from recon.search.variables import Design

# What empty cells mean, for the variables that no flight decides. They put one plane's first
# satellite on the equator, and spread further planes over all of it.
PLAIN_LAYOUT = {"planes": 1, "raan_extent": 1.0, "anomaly_step_deg": 0.0, "anomaly_deg": 0.0}
_OFFSET = "altitude_offset_km"
_YEAR_OR_MONTH = re.compile(r"(\d{4})(?:\.0|-(\d\d))?")


class _LaunchCells(NamedTuple):
    """The cells of one launch: a row of its own, or those of a plan's row behind a prefix."""

    row: Row
    prefix: str = ""

    def text(self, key: str) -> str:
        text = self.row.text(self.prefix + key)
        # pandas writes a missing date as NaT.
        return "" if is_missing(text) or text == "NaT" else text

    def value(self, key: str, default: Any = None) -> Any:
        if not self.text(key):
            return default
        return read_variable(self.row, ImagingVariables, key, self.prefix + key)

    def error(self, key: str, cause: str) -> Exception:
        return self.row.error(f"{self.prefix}{key} {cause}")


class PlanReader:
    """Reads the plans of one job, whose variables for a whole plan are `whole_names`."""

    def __init__(
        self,
        job: ImagingJob,
        orbit: OrbitVariables,
        hardware: HardwareCatalogue,
        whole_names: list[str],
    ) -> None:
        self._job, self._orbit, self._hardware, self._whole = job, orbit, hardware, whole_names

    def read(self, row: Row) -> tuple[Design, list[Design | None]]:
        """Return the variables of a whole plan, and of each launch; None if it has no satellite."""
        cells = list(_cells_by_launch(row))
        launches = [self._launch(one) if _has_satellites(one) else None for one in cells]
        flown = [(one, launch) for one, launch in zip(cells, launches, strict=True) if launch]
        if not flown:
            raise row.error(f"the plan has no satellites; a plan's row needs {PLAN_MARK}")
        whole = self._whole_plan(row, [launch for _, launch in flown])
        for one, launch in flown:
            self._complete_orbit(one, whole, launch)
        return whole, launches

    def _launch(self, cells: _LaunchCells) -> Design:
        """Return a launch's variables. Those of its orbit that depend on others may be None."""
        job, (row, prefix) = self._job, cells
        launch: Design = {}
        if job.platforms:
            launch["platform"] = read_offer(row, prefix + "platform", job.choices_for("platform"))
        elif name := cells.text("platform"):
            raise cells.error(
                "platform", f'= {name!r} is not on offer; the job needs platforms, such as "today"'
            )
        offered = [*job.launch.choices, *(vehicle.name for vehicle in job.launch.vehicles)]
        launch["launch"] = read_offer(row, prefix + "launch", offered)
        launch["satellites"] = cells.value("satellites")
        launch |= {key: cells.value(key, usual) for key, usual in PLAIN_LAYOUT.items()}
        if launch["planes"] > launch["satellites"]:
            count = words.count(launch["satellites"], "satellite")
            raise cells.error("planes", f"= {launch['planes']} is more than the launch's {count}")
        return launch | self._orbit_of(cells, self._hardware.rideshare(launch)) | self._date(cells)

    def _orbit_of(self, cells: _LaunchCells, ride: Rideshare | None) -> Design:
        orbit = {key: cells.value(key) for key in (self._orbit.height, "inclination_deg")}
        hour = _node_hour(cells)
        if orbit[self._orbit.height] is None:
            orbit["altitude_km"] = cells.value("altitude_km", ride and ride.altitude_km)
            if orbit["altitude_km"] is None:
                raise cells.error("altitude_km", "is missing; only a rideshare has one of its own")
        if orbit["inclination_deg"] is None and ride:
            orbit["inclination_deg"] = ride.flown_inclination_deg
        if orbit["inclination_deg"] is None and hour is None:
            raise cells.error(
                "inclination_deg", "is missing; give it, or a node_hour for a sun-synchronous orbit"
            )
        usual_hour = ride.flown_hours[0] if ride and ride.flown_hours else NOON_HOUR
        return orbit | {"node_hour": usual_hour if hour is None else hour}

    def _date(self, cells: _LaunchCells) -> Design:
        key, job = "launch_date" if cells.text("launch_date") else "month", self._job
        if not cells.text(key):
            return {}
        if key == "month":
            date = date_of_launch({key: cells.value(key)}, job.start)
        else:
            date = _launch_date(cells)
        if date is None:
            return {}
        life_years = job.spacecraft.lifetime_years
        # A placeholder such as 9999-12-31 has no next anniversary to count to.
        is_far = abs(date.year - job.start.year) > life_years + 1
        if is_far or abs(years_between(job.start, date)) >= life_years:
            side = "after the end of" if date > job.start else "more than a life before"
            raise cells.error(
                key,
                f"= {cells.text(key)} is {side} the life, which lasts {life_years:g} years from "
                f"{job.start}; see mission.start and spacecraft.lifetime_years",
            )
        if not job.stated_start:
            warn(UNDATED_WARNING)
        return {"launch_date": date.isoformat()}

    def _whole_plan(self, row: Row, launches: list[Design]) -> Design:
        """Return the variables of a whole plan. Those of its manoeuvres may be assumed."""
        whole, assumed = {}, []
        for name in self._whole:
            column = "repeat_orbits" if name == "repeat_track" else name
            choices = set(getattr(self._job.variables, name))
            if not is_missing(row.text(column)):
                source = row.sources[column] if isinstance(row, PlanRow) else row
                whole[name] = read_value(row if name == "repeat_track" else source, name)
            elif len(choices) == 1:
                whole[name] = choices.pop()
            elif name == "repeat_track":
                whole[name] = self._nearest_track(row, launches)
                orbits, days = whole[name].split("/")
                assumed += [f"repeat_orbits = {orbits}", f"repeat_days = {days}"]
            elif name in (usual := assumed_manoeuvres(self._job)):
                whole[name] = usual[name]
                assumed.append(f"{name} = {whole[name]:g}")
            else:
                raise row.error(f"{name} is missing; a job without platforms sizes by it")
        if assumed:
            warn(f"assuming {', '.join(assumed)} for plans that do not have these columns filled")
        return whole

    def _nearest_track(self, row: Row, launches: list[Design]) -> str:
        """Return the job's repeat track from which the farthest launch is least far."""
        if any(launch[_OFFSET] is not None for launch in launches):
            raise row.error(f"{_OFFSET} needs its repeat track: repeat_orbits and repeat_days")

        def farthest_km(track: str) -> float:
            whole = {"repeat_track": track}
            return max(abs(self._offset_km(whole, self._inclined(whole, one))) for one in launches)

        return min(self._job.variables.repeat_track, key=farthest_km)

    def _inclined(self, whole: Design, launch: Design) -> Design:
        """Return a launch with its inclination, which is sun-synchronous unless it was given."""
        if launch["inclination_deg"] is not None:
            return launch
        if "altitude_km" in launch:
            radius_km = EARTH.radius_km + launch["altitude_km"]
        else:
            # A repeat track's height depends on the inclination, and that on the height.
            radius_km = EARTH.radius_km
            for _ in range(3):
                inclination = {"inclination_deg": sun_synchronous_deg(radius_km)}
                radius_km = self._orbit.radius_km(whole | launch | inclination)
        return launch | {"inclination_deg": sun_synchronous_deg(radius_km)}

    def _offset_km(self, whole: Design, launch: Design) -> float:
        track_km = self._orbit.radius_km(whole | launch | {_OFFSET: 0.0})
        return EARTH.radius_km + launch["altitude_km"] - track_km

    def _complete_orbit(self, cells: _LaunchCells, whole: Design, launch: Design) -> None:
        launch |= self._inclined(whole, launch)
        if launch[self._orbit.height] is not None:
            return
        launch[_OFFSET] = offset_km = self._offset_km(whole, launch)
        altitude_km, most_km = launch.pop("altitude_km"), ImagingVariables.facts(_OFFSET)["high"]
        if abs(offset_km) > most_km:
            raise cells.error(
                "altitude_km",
                f"= {altitude_km:g} is {abs(offset_km):.0f} km from the plan's repeat track "
                f"{whole['repeat_track']}, and manoeuvring satellites must be within {most_km} km",
            )


def _cells_by_launch(row: Row) -> Iterator[_LaunchCells]:
    if isinstance(row, PlanRow):
        yield from map(_LaunchCells, row.launches)
        return
    numbers = [split_launch_name(column_key(heading))[0] for heading in row.cells]
    for number in range(1, max(numbers, default=0) + 1):
        yield _LaunchCells(row, launch_prefix(number))


def _has_satellites(cells: _LaunchCells) -> bool:
    """Return whether a launch is flown, and refuse one that is described without its number."""
    if cells.text("satellites"):
        return cells.row.whole_number(cells.prefix + "satellites") != 0
    described = ("platform", "launch", "launch_date", "altitude_km", "inclination_deg", "node_hour")
    if any(map(cells.text, described)):
        raise cells.error("satellites", "is empty; give a number, or 0 to leave the launch out")
    return False


def _node_hour(cells: _LaunchCells) -> float | None:
    """Read a local time, given in hours or as on a clock."""
    if ":" not in (text := cells.text("node_hour")):
        return cells.value("node_hour")
    try:
        return parse_clock_s(text)[0] / HOUR_S % DAY_HOURS
    except ValueError as error:
        raise cells.error("node_hour", f"= {error}") from None


def _launch_date(cells: _LaunchCells) -> datetime.date:
    """Read a date. A year or a month alone means its first day."""
    text = written = cells.text("launch_date")
    if match := _YEAR_OR_MONTH.fullmatch(text):
        text = f"{match[1]}-{match[2] or '01'}-01"
    readings = {date_of(time_s) for time_s in parse_day_s(text) if not math.isnan(time_s)}
    if len(readings) != 1:
        cause = "could have the day or the month first" if readings else "is not a date"
        raise cells.error("launch_date", f"= {written!r} {cause}; write it as 2027-03-15")
    return readings.pop().date()
