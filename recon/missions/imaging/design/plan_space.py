"""The designs of the pattern `launch_plan`: lists of launches, each of which is one shell."""

import functools
import math
from typing import Any

from recon.engine.architecture import Derived
from recon.errors import InputError
from recon.files.tables import Row
from recon.missions.imaging.cost.launch import DEDICATED
from recon.missions.imaging.cost.rideshare import (
    DAY_HOURS,
    DEG_AN_HOUR,
    NOON_HOUR,
    Rideshare,
    hours_apart,
)
from recon.missions.imaging.design.columns import bounds_of, last_month, within_bounds
from recon.missions.imaging.design.ground_tracks import orbits_per_day
from recon.missions.imaging.design.hardware import PlannedShell
from recon.missions.imaging.design.pattern_space import OrbitVariables, PatternSpace, design_in
from recon.missions.imaging.design.patterns import (
    NODE,
    Layout,
    in_any_pattern,
    pattern_from_columns,
)
from recon.missions.imaging.design.plan_reader import PLAIN_LAYOUT, PlanReader
from recon.missions.imaging.design.plan_shells import date_of_launch, nearest_hour, plan_shells
from recon.missions.imaging.design.space import (
    NEAR_INCLINATION_DEG,
    NEAR_NODE_DEG,
    DesignSpace,
    hardware_names,
)
from recon.missions.imaging.job.calendar import MONTHS_A_YEAR, years_between
from recon.missions.imaging.job.layers import (
    LAUNCH_PLAN,
    LAYER_2_OFFSETS,
    PLAN_MARK,
    joined_plan,
    launch_prefix,
    layers_of,
    split_launch_name,
    split_plan,
)
from recon.missions.imaging.job.objectives import searches_dates
from recon.missions.imaging.job.schema import ImagingJob
from recon.orbits.bodies import EARTH
from recon.report import words
from recon.search.variables import Choice, Design, Integer

# These place the further planes of a launch, and so have no effect on one plane.
_OF_PLANES = ("raan_extent", "anomaly_step_deg")


def pattern_space(job: ImagingJob, orbit: OrbitVariables) -> DesignSpace:
    """Return the designs in a job's `constellation.pattern`."""
    kind = PlanSpace if job.constellation.pattern == LAUNCH_PLAN else PatternSpace
    return kind(job, orbit)


class PlanLayout(Layout):
    """The satellites of a plan are those of its launches."""

    def __init__(self, launches: int) -> None:
        super().__init__(has_planes=False)
        self.prefixes = tuple(map(launch_prefix, range(1, launches + 1)))

    def count(self, design: Design) -> int:
        return sum(design[name] for name in design if split_launch_name(name)[1] == "satellites")


class PlanSpace(DesignSpace):
    """Plans of up to `constraints.max_launches` launches in a search, and of any number in a table.

    A launch that a table dates has `launch_date`, which takes the place of its `month`.
    """

    def __init__(self, job: ImagingJob, orbit: OrbitVariables) -> None:
        self._orbit, self._start = orbit, job.start
        sizing = [name for name in hardware_names(job) if name != "platform"]
        self._whole_names = [*orbit.first, *sizing, *orbit.last]
        # The variables of each launch, without their prefix.
        self.launch_keys = [
            *["platform"] * bool(job.platforms),
            *("launch", "satellites", "planes", orbit.height, "inclination_deg", "node_hour"),
            *(*_OF_PLANES, "anomaly_deg"),
            *["month"] * searches_dates(job),
        ]
        super().__init__(job, PlanLayout(job.constraints.max_launches))
        optional = {prefix + "satellites" for prefix in self.layout.prefixes[1:]}
        self.variables = [
            Integer(one.name, 0, one.high)
            if isinstance(one, Integer) and one.name in optional
            else one
            for one in self.variables
        ]
        lowest = {v.name: v.options[0] if isinstance(v, Choice) else v.low for v in self.variables}
        # The variables of a launch that is not flown.
        self.no_launch = split_plan(lowest)[1][0] | {"satellites": 0}
        self._reader = PlanReader(job, orbit, self.hardware, self._whole_names)
        self._least_satellites, self._most_satellites = bounds_of(job, "satellites")

    def names(self, row: Row | None = None) -> list[str]:
        of_launches = (prefix + key for prefix in self.layout.prefixes for key in self.launch_keys)
        return [*self._whole_names, *of_launches]

    def plan_of(self, whole: Design, launches: list[Design]) -> Design:
        """Return the design with some launches, whose variables have no prefix, and no others."""
        missing = len(self.layout.prefixes) - len(launches)
        return joined_plan(whole, [*launches, *[self.no_launch] * missing])

    def decode(self, design: Design) -> list[PlannedShell]:
        return plan_shells(layers_of(design), self._orbit, self.hardware, self._start)

    def check_bounds(self) -> None:
        job = self.job
        if (planes := self.no_launch["planes"]) > self._most_satellites:
            raise InputError(
                f"variables.planes gives each launch at least {planes} planes, but it has at most "
                f"{words.count(self._most_satellites, 'satellite')}"
            )
        if "month" in self.launch_keys and (month := bounds_of(job, "month")[1]) > last_month(job):
            raise InputError(
                f"variables.month reaches {month}, but the last month of the life is "
                f"{last_month(job)}; see spacecraft.lifetime_years"
            )
        super().check_bounds()

    # Repair

    def repair(self, design: Design) -> Design:
        """Return the one form of a plan near this: equal plans then have equal variables."""
        whole, launches = split_plan(design)
        flown = [launch for launch in launches if launch["satellites"]]
        self._fit_counts(flown)
        for launch in flown:
            launch.pop("launch_date", None)
            self._repair_launch(whole, launch)
        return self.plan_of(whole, self._in_order(self._merged(flown)))

    def _fit_counts(self, launches: list[Design]) -> None:
        """Give each launch its fewest satellites or more, and shrink a plan that is too large."""
        least = max(self._least_satellites, self.no_launch["planes"])
        for launch in launches:
            launch["satellites"] = max(launch["satellites"], least)
        most = self.job.constraints.max_satellites
        if sum(one["satellites"] for one in launches) > most and self.job.search.shrink_oversized:
            del launches[max(most // least, 1) :]
            spare = max(most - least * len(launches), 0)
            wanted = sum(launch["satellites"] - least for launch in launches)
            for launch in launches if wanted > spare else ():
                launch["satellites"] = least + (launch["satellites"] - least) * spare // wanted

    def _repair_launch(self, whole: Design, launch: Design) -> None:
        job = self.job
        launch["planes"] = within_bounds(job, "planes", min(launch["planes"], launch["satellites"]))
        if launch["planes"] == 1:
            launch |= self._one_plane
        elif launch["planes"] < launch["satellites"]:
            self.round_to_phasing(launch)
        ride = self.hardware.rideshare(launch)
        self._clip_orbit(launch, ride)
        if ride:
            has_engine = self.hardware.platform(whole | launch).tank_mps > 0
            self.move_to_rideshare(launch, "", ride, has_engine)
            low, high = job.variables.node_hour
            if hours := [h for h in ride.flown_hours if low <= h <= high] or ride.flown_hours:
                # Only beside a fleet is it worth drifting away from the flight's node.
                reach_hours = NEAR_NODE_DEG / DEG_AN_HOUR * bool(has_engine and job.fleet.elements)
                hour = nearest_hour(hours, launch["node_hour"])
                if hours_apart(hour, launch["node_hour"]) > reach_hours:
                    self._move_node(launch, within_bounds(job, "node_hour", hour))
        for key, turn in (
            ("node_hour", DAY_HOURS),
            ("anomaly_step_deg", 360),
            ("anomaly_deg", 360),
        ):
            if launch[key] == turn and self.no_launch[key] == 0:
                launch[key] = 0.0

    def _clip_orbit(self, launch: Design, ride: Rideshare | None) -> None:
        """Put an orbit that is too high, or a little too far from its flight's, on that limit.

        The best orbit often lies there.
        """
        ceiling_km = self.hardware.ceiling_km(launch.get("platform"))
        if launch.get("altitude_km", 0.0) > ceiling_km:
            launch["altitude_km"] = within_bounds(self.job, "altitude_km", ceiling_km)
        flown_deg = ride.flown_inclination_deg if ride else launch["inclination_deg"]
        if 1 < abs(reaches := (launch["inclination_deg"] - flown_deg) / NEAR_INCLINATION_DEG) < 2:
            # Just within the limit, so that rounding cannot take it beyond.
            edge_deg = round(flown_deg + math.copysign(NEAR_INCLINATION_DEG - 0.01, reaches), 2)
            launch["inclination_deg"] = within_bounds(self.job, "inclination_deg", edge_deg)

    def _move_node(self, launch: Design, hour: float) -> None:
        """Give a launch another node, but the same ground track."""
        if "altitude_km" in launch:
            orbits = orbits_per_day(launch["altitude_km"], launch["inclination_deg"])
            lead_deg = orbits * DEG_AN_HOUR * (launch["node_hour"] - hour)
            anomaly_deg = round((launch["anomaly_deg"] + lead_deg) % 360, 1)
            launch["anomaly_deg"] = within_bounds(self.job, "anomaly_deg", anomaly_deg)
        launch["node_hour"] = hour

    @functools.cached_property
    def _one_plane(self) -> Design:
        return {key: within_bounds(self.job, key, PLAIN_LAYOUT[key]) for key in _OF_PLANES}

    def _merged(self, launches: list[Design]) -> list[Design]:
        """Join launches into one plane that differ only in their number of satellites."""
        # Two launches lose less than one if a launch fails, and each has spares of its own.
        reliability = self.job.reliability
        if reliability.launch_failure_fraction or reliability.spares_by_layer:
            return launches
        alike: dict[tuple[Any, ...], list[Design]] = {}
        for launch in launches:
            values = tuple(launch[key] for key in self.launch_keys if key != "satellites")
            alike.setdefault(values, []).append(launch)
        merged: list[Design] = []
        for group in alike.values():
            count = sum(launch["satellites"] for launch in group)
            is_one = group[0]["planes"] == 1 and count <= self._most_satellites
            merged += [group[0] | {"satellites": count}] if is_one else group
        return merged

    def _in_order(self, launches: list[Design]) -> list[Design]:
        """Sort launches by their date and then by their other variables."""

        def order(launch: Design) -> tuple[Any, ...]:
            return launch.get("month", 0), *(launch[key] for key in self.launch_keys)

        return sorted(launches, key=order)

    # Tables

    def to_row(self, design: Design) -> dict[str, Any]:
        whole, launches = split_plan(design)
        row = super().to_row(joined_plan(whole, map(self._columns, launches)))
        return {"architecture": row["architecture"], "pattern": LAUNCH_PLAN} | row

    def _columns(self, launch: Design) -> Design:
        """Return a launch as a table has it: with its date, and empty where nothing depends."""
        columns = {key: launch[key] for key in self.launch_keys if key != "month"}
        date = date_of_launch(launch, self._start)
        if date or "month" in self.launch_keys:
            columns["launch_date"] = date.isoformat() if date else ""
        if not launch["satellites"]:
            empty = {key: "" if isinstance(c, str) else math.nan for key, c in columns.items()}
            return empty | {"satellites": 0}
        return columns | dict.fromkeys(_OF_PLANES if launch["planes"] == 1 else (), math.nan)

    def cells(self, design: Design) -> dict[str, Any]:
        """Add the planes of all launches, and the orbit of the first under its plain names."""
        launches = layers_of(design)
        first = {key: launches[0][key] for key in (self._orbit.height, "inclination_deg")}
        return self.to_row(design) | first | {"planes": sum(one["planes"] for one in launches)}

    def pattern_of(self, row: Row) -> str:
        return super().pattern_of(row) or pattern_from_columns(row)

    def from_row(self, row: Row) -> Design:
        if (pattern := self.pattern_of(row)) != LAUNCH_PLAN:
            design = self.translated(design_in(pattern, row, self.job, self._orbit))
            if PLAN_MARK not in design:
                raise row.error(f"no launch plan holds a design of the pattern {pattern}")
            return design
        whole, launches = self._reader.read(row)
        design = self.plan_of(whole, [self._with_month(launch) for launch in launches])
        self.check_size(row, design)
        return design

    def _with_month(self, launch: Design | None) -> Design:
        """Return a launch that was read with all the search's variables, in their order."""
        if launch is None:
            return self.no_launch
        if "month" in self.launch_keys:
            date = date_of_launch(launch, self._start)
            months = round(MONTHS_A_YEAR * years_between(self._start, date)) if date else 0
            launch["month"] = min(max(months, 0), last_month(self.job))
        return {key: launch[key] for key in self.launch_keys} | launch

    def derived_cells(self, design: Design) -> list[Derived]:
        count = self.layout.count(design)
        derived = [Derived("satellites", count, f"the launches have {count}")]
        whole, launches = split_plan(design)
        for number, launch in enumerate(launches, 1):
            if launch["satellites"] and "altitude_km" not in launch:
                altitude_km = self._orbit.radius_km(whole | launch) - EARTH.radius_km
                cause = f"{self._orbit.height} gives {altitude_km:.1f} km"
                column = launch_prefix(number) + "altitude_km"
                derived.append(Derived(column, altitude_km, cause, 0.5))
        return derived

    def translated(self, design: Design) -> Design:
        """Return a plan, or a design of evenly spaced planes with a launch for each layer."""
        if PLAN_MARK in design:
            whole, launches = split_plan(design)
            return self.plan_of(whole, [self.no_launch | launch for launch in launches])
        launches = []
        for place, layer in enumerate(map(in_any_pattern, layers_of(design))):
            if not {"anomaly_step_deg", self._orbit.height} <= layer.keys():
                return design
            east_deg, anomaly_deg = (design[key] if place else 0.0 for key in LAYER_2_OFFSETS)
            ride = self.hardware.rideshare(layer)
            hour = ride.flown_hours[0] if ride and ride.flown_hours else NOON_HOUR
            hour = (hour + (east_deg + design.get(NODE, 0.0)) / DEG_AN_HOUR) % DAY_HOURS
            layer = {"launch": DEDICATED, **layer, "node_hour": hour, "anomaly_deg": anomaly_deg}
            launches.append(self.no_launch | {k: layer[k] for k in self.launch_keys if k in layer})
        return self.plan_of({k: design[k] for k in self._whole_names if k in design}, launches)
