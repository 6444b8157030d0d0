"""The `[fleet]` table: satellites that are in orbit already."""

import datetime
import math
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from recon.errors import InputError, warn
from recon.files.dates import flight_time_s, parse_utc
from recon.files.jobs import Draft
from recon.files.satellite_choice import NamedSatellite, NamePatterns
from recon.missions.imaging.spacecraft.equipment import Equipment, sensor_with
from recon.missions.imaging.spacecraft.operations import Observation
from recon.orbits.bodies import DAY_S, EARTH, TURN_RAD, YEAR_S
from recon.orbits.element_sets import ElementSet, UnusableOrbit, propagation_limit_s
from recon.orbits.utc import utc_text
from recon.report import words
from recon.settings import Section, as_list, key

if TYPE_CHECKING:
    from recon.files.real_fleet import RealFleet

# The keys that decide which elements a job holds.
_SELECTION_KEYS = {"start", "select", "exclude", "drag_until_start"}
# A group's aperture or resolution replaces both keys of the whole fleet.
_RESOLUTION_KEYS = {"aperture_m", "nadir_resolution_m"}
# What a group with another kind of sensor does not take from the whole fleet.
_SENSOR_SPECIFIC_KEYS = {*_RESOLUTION_KEYS, "swath_km", "wavelength_nm", "modes"}
# A sensor has modes or a swath, so a group's replaces both keys of the whole fleet.
_SCENE_KEYS = {"modes", "swath_km"}

# The dates between which a replay needs the satellites; None in a job that is no replay.
ReplaySpan = tuple[float, float] | None


def _as_patterns(given: object) -> object:
    patterns = as_list(given)
    assert isinstance(patterns, list)
    # Checked here, because a union would add its other member's complaints.
    if wrong := [one for one in patterns if type(one) not in (str, int)]:
        raise ValueError(f"expected a name or a catalogue number, not {wrong[0]!r}")
    return patterns


def as_time(given: object) -> str:
    """Return a date or a time in the form that a job holds."""
    start = parse_utc(given.isoformat() if isinstance(given, datetime.date) else str(given))
    return utc_text(flight_time_s(start))


_Patterns = Annotated[list[str | int], BeforeValidator(_as_patterns)]
_Time = Annotated[str, BeforeValidator(as_time)]


def _is_near(replay_s: ReplaySpan, dates_s: Iterable[float]) -> bool:
    """Return whether a replay comes within a year of any of some dates.

    Further off, elements tell nothing of the dates of its events. Flying them there would only let
    sun-synchronous planes drift from their local times.
    """
    return replay_s is not None and any(
        replay_s[0] - YEAR_S <= utc_s <= replay_s[1] + YEAR_S for utc_s in dates_s
    )


class FleetGroup(Equipment):
    """Satellites with equipment of their own. Keys that it leaves out come from `[fleet]`."""

    select: _Patterns = Field(min_length=1)
    """As `fleet.select`. A satellite belongs to the first group that names it."""
    end_of_service_date: _Time | None = None
    """In place of `fleet.end_of_service_date`."""


class StoredElements(Section):
    """A satellite's SGP4 elements. Recon fills these in, so that a run needs no file."""

    name: str
    """As in the file."""
    norad_id: int | None = None
    """Its catalogue number."""
    epoch_s: float = key(..., -1e9, 1e10)
    """Seconds from 1970, without leap seconds."""
    revolutions_per_day: float = key(..., 0.001, 20)
    """Kozai's mean motion."""
    eccentricity: float = key(..., 0, 1)
    """As published."""
    inclination_deg: float = key(..., 0, 180)
    """As published."""
    raan_deg: float = key(..., -360, 360)
    """As published."""
    argument_of_perigee_deg: float = key(..., -360, 360)
    """As published."""
    mean_anomaly_deg: float = key(..., -360, 360)
    """As published."""
    bstar: float = key(0.0, -1000, 1000)
    """The drag term, per Earth radius."""
    decayed_s: float | None = None
    """When the catalogue says that it had come down."""

    @classmethod
    def of(cls, elements: ElementSet) -> Self:
        """Return a set in the form that a job holds."""
        return cls(**{name: cell for name, cell in elements._asdict().items() if cell != math.inf})

    def element_set(self) -> ElementSet:
        """Return the elements as an `ElementSet`, which can be propagated."""
        return ElementSet(**self.model_dump())._replace(decayed_s=self.decayed_s or math.inf)


class FleetTable(Equipment):
    """Satellites that are in orbit already, and paid for. Every design flies beside them."""

    file: str | None = None
    """Their element sets, as TLE or OMM. See [real fleets](../real-fleets.md)."""
    start: _Time | None = None
    """Date on which the life begins. Unset, it is `mission.start`, or else the newest epoch of the
    chosen satellites. A replay begins on `events.replay_start`, and takes from this date the orbits
    that are held."""
    select: _Patterns = Field(default_factory=list)
    """Catalogue numbers, or names with the wildcards `*` and `?`. With none, all are taken."""
    exclude: _Patterns = Field(default_factory=list)
    """The same for those to leave out, such as dead ones."""
    phases: Literal["held", "drawn"] = "held"
    """Each satellite holds its slot for the whole life, or its place along its orbit is drawn
    anew for each deck. A replay keeps the real places near the epochs either way."""
    decay: bool = False
    """A satellite serves only until its drag term would bring it down, and not the whole life.
    A lifetime from one drag term can be ten times off, so prefer `end_of_service_date`."""
    end_of_service_date: _Time | None = None
    """Date from which the satellites take no images. It replaces the estimate of `decay`."""
    drag_until_start: bool = True
    """Satellites sink from their epochs until the start. Set it to false for a fleet that is kept
    up until a later one."""
    groups: list[FleetGroup] = Field(default_factory=list)
    """Satellites with their own sensor, pointing limit or end of service."""
    elements: list[StoredElements] | None = Field(default=None, min_length=1)
    """Those of the chosen satellites. Recon fills them in."""
    replay_elements: list[StoredElements] = Field(default_factory=list)
    """Their sets of other epochs that a replay needs. Recon fills them in."""

    @model_validator(mode="after")
    def _check_decay_has_drag(self) -> Self:
        if self.decay and not self.drag_until_start:
            raise ValueError("decay needs the drag terms, which drag_until_start = false drops")
        return self

    @property
    def table_key(self) -> str:
        """What the dotted names of its keys begin with."""
        return "fleet"

    def _key_in_messages(self, name: str) -> str:
        return name

    def with_elements(
        self, draft: Draft | None, replay_s: ReplaySpan, mission_start: datetime.date | None
    ) -> Self:
        """Return the table with the elements of its chosen satellites, and with its start."""
        if mission_start and not self.start and (self.elements or self.file):
            dated = self.model_copy(update={"start": as_time(mission_start)})
            return dated.with_elements(draft, replay_s, None)
        if self.elements:
            overrides = draft.overrides() if draft else ()
            own = f"{self.table_key}.".casefold()
            changed = {k.casefold().removeprefix(own).removeprefix("mission.") for k in overrides}
            return self._reselected(changed & _SELECTION_KEYS, replay_s)
        if self.file is None:
            return self
        # Workers read no file.
        from recon.files.real_fleet import RealFleet

        path = draft.locate(f"{self.table_key}.file", self.file) if draft else Path(self.file)
        if (fleet := RealFleet.read(path)) is None:
            raise InputError(f"{path} is no TLE or OMM file")
        table = self.model_copy(update={"file": str(path.resolve())})
        return table._with_selection(fleet, _SELECTION_KEYS, replay_s)

    def _reselected(self, changed: set[str], replay_s: ReplaySpan) -> Self:
        """Apply changed keys to the stored elements, as the file may since have changed or gone."""
        if self.start and not changed:
            return self
        from recon.files.real_fleet import RealFleet

        stored = self.histories()
        if changed & {"select", "exclude"}:
            warn(
                f"the choice is among the {len(stored)} stored satellites; "
                f"{self.table_key}.file gives others"
            )
        whole = RealFleet(f"{self.table_key}.elements", stored)
        return self._with_selection(whole, changed, replay_s)

    def _with_selection(self, whole: "RealFleet", keys: set[str], replay_s: ReplaySpan) -> Self:
        from recon.missions.imaging.job.mean_elements import (
            circular_states_of,
            histories_for_replay,
        )

        fleet = whole.chosen(
            *(
                NamePatterns(self._key_in_messages(name), getattr(self, name) * (name in keys))
                for name in ("select", "exclude")
            )
        )
        start = self.start or utc_text(fleet.newest_epoch_s)
        start_s = parse_utc(start).timestamp()
        if not self.drag_until_start:
            fleet = fleet.without_drag(lambda _: True)
        epochs_s = [elements.epoch_s for one in fleet.satellites for elements in one.history]
        if replay_s and _is_near(replay_s, [start_s, *epochs_s]):
            histories = histories_for_replay(fleet, start_s, replay_s)
        else:
            self._warn_of_climbers(fleet, start_s)
            fleet = fleet.without_drag(lambda one: self._outlasts_its_drag(one, start_s))
            histories = [[elements] for elements, _ in circular_states_of(fleet, start_s)]
        stored = [list(map(StoredElements.of, history)) for history in histories]
        elements, others = [own[0] for own in stored], [one for own in stored for one in own[1:]]
        return self.model_copy(
            update={"start": start, "elements": elements, "replay_elements": others}
        )

    def _outlasts_its_drag(self, elements: ElementSet, start_s: float) -> bool:
        """Return whether a satellite serves at the start, though SGP4 cannot bring it there.

        It does if the job says so, or if it was climbing and is not reported to have decayed.
        """
        is_stated = start_s < self.end_of_service_s(elements) < math.inf
        if not (is_stated or (elements.bstar < 0 and start_s < elements.decayed_s)):
            return False
        try:
            return propagation_limit_s(elements, start_s) < start_s
        except UnusableOrbit:
            # It is left out later, by name.
            return False

    def _warn_of_climbers(self, fleet: "RealFleet", start_s: float) -> None:
        sets = (satellite.nearest(start_s) for satellite in fleet.satellites)
        names = [
            one.name for one in sets if one.bstar < 0 and self._outlasts_its_drag(one, start_s)
        ]
        if names:
            warn(
                f"the elements of {len(names)} of the fleet give out before fleet.start: "
                f"{words.listing(names)}. They were climbing, so they are taken to serve at the "
                "height of their epochs."
            )

    def histories(self) -> list[list[ElementSet]]:
        """Return all stored sets of each satellite, in order of their epochs."""
        others = defaultdict(list)
        for one in self.replay_elements:
            others[one.name, one.norad_id].append(one)
        return [
            sorted(
                (stored.element_set() for stored in (one, *others[one.name, one.norad_id])),
                key=lambda elements: elements.epoch_s,
            )
            for one in self.elements or ()
        ]

    def flies_real_dates(self, replay_s: ReplaySpan) -> bool:
        """Return whether a replay is near enough to the elements to fly them on its own dates."""
        stored = *(self.elements or ()), *self.replay_elements
        return _is_near(replay_s, [self.start_s, *(one.epoch_s for one in stored)])

    def end_of_service_s(self, satellite: NamedSatellite) -> float:
        """Return the date that is stated for a satellite, by its group or for all; or infinity."""
        date = (self.group_of(satellite) or self).end_of_service_date or self.end_of_service_date
        return parse_utc(date).timestamp() if date else math.inf

    @property
    def start_s(self) -> float:
        """The start, in seconds from 1970."""
        return parse_utc(self.start or "").timestamp()

    @property
    def draws_phases(self) -> bool:
        """Whether each deck has phases of its own."""
        return bool(self.elements) and self.phases == "drawn"

    def group_of(self, satellite: NamedSatellite) -> FleetGroup | None:
        """Return the first group that names a satellite."""
        return next(
            (one for one in self.groups if NamePatterns("", one.select).match(satellite)), None
        )

    def equipment_of(self, satellite: StoredElements, usual_sensor: str) -> dict[str, Any]:
        """Return the keys that are set for a satellite, by its group or else for all."""
        found: dict[str, Any] = {}
        for table in filter(None, (self, self.group_of(satellite))):
            own = table.stated_keys()
            if own.get("sensor", kind := found.get("sensor", usual_sensor)) != kind:
                found = {name: found[name] for name in found.keys() - _SENSOR_SPECIFIC_KEYS}
            for names in (_RESOLUTION_KEYS, _SCENE_KEYS):
                if own.keys() & names:
                    found = {name: found[name] for name in found.keys() - names}
            found |= own
        return found

    def sensor_of(self, satellite: StoredElements, observation: Observation) -> Observation:
        """Return a satellite's sensor, whose figures hold at its own altitude."""
        rate_rad_s = TURN_RAD * satellite.revolutions_per_day / DAY_S
        altitude_km = (EARTH.mu_km3_s2 / rate_rad_s**2) ** (1 / 3) - EARTH.radius_km
        return sensor_with(
            observation, self.equipment_of(satellite, observation.sensor), altitude_km
        )

    def sensors_under(self, observation: Observation) -> list[Observation]:
        """Return the sensor of each satellite."""
        return [self.sensor_of(one, observation) for one in self.elements or ()]

    def warn_of_keys_without_effect(self) -> None:
        """Point out keys that are set, but apply to no satellite."""
        if not self.elements:
            for name in self.model_dump(exclude_defaults=True):
                warn(f"fleet.{name} has no effect without fleet.file")
            return
        for number, group in enumerate(self.groups, 1):
            name = f"{self.table_key}.groups[{number}]"
            for stray in (
                unmatched := NamePatterns(f"{name}.select", group.select).unmatched(self.elements)
            ):
                warn(stray)
            if not unmatched and all(self.group_of(one) is not group for one in self.elements):
                warn(f"{name} has no effect, as earlier groups take all its satellites")
