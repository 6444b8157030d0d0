"""The `[[providers]]` and `[imagery]` tables: sellers of images, and how much is bought."""

import itertools
import math
from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from recon.files.jobs import Draft
from recon.missions.imaging.cost.rideshare import NOON_HOUR, node_rad, sun_synchronous_deg
from recon.missions.imaging.job.fleet import FleetTable, ReplaySpan
from recon.missions.imaging.money import DollarYear
from recon.missions.imaging.shipped import Listed
from recon.missions.imaging.spacecraft.equipment import Equipment, sensor_with
from recon.missions.imaging.spacecraft.fleet import MAX_SATELLITES
from recon.missions.imaging.spacecraft.operations import Observation
from recon.names import hint_for
from recon.orbits.bodies import EARTH
from recon.orbits.patterns import walker
from recon.orbits.shells import Shell
from recon.settings import Section, as_list, key
from recon.visibility.passes import MAX_ALTITUDE_KM

# A search chooses among all sets of them.
MAX_PROVIDERS = 6
# In the name of a set of providers: what joins them, and a word for the empty set.
JOINER, NO_PROVIDER = "+", "none"
_OF_ELEMENTS = tuple(name for name in FleetTable.model_fields if name not in Equipment.model_fields)


class Imagery(Section):
    """What a design buys from its providers."""

    buy: Literal["first", "revisit", "all"] = "all"
    """For each event: only the `first` image or map; also one image in each `events.revisit_hours`;
    or `all` that the providers accept. See [what is bought](../buying.md#what-is-bought)."""


class ProviderOrbits(Section):
    """A Walker pattern of a provider's satellites. They hold their slots for the whole life."""

    planes: int = key(1, 1, MAX_SATELLITES)
    """Planes, spread evenly over the equator."""
    satellites_per_plane: int = key(..., 1, MAX_SATELLITES)
    """Satellites, spread evenly along each plane."""
    phasing: int = key(0, 0, MAX_SATELLITES - 1)
    """Walker phasing, below the number of planes."""
    altitude_km: float = key(..., 100, MAX_ALTITUDE_KM)
    """The provider's `swath_km` and `nadir_resolution_m` hold from here."""
    inclination_deg: float | None = key(None, 0, 180)
    """Unset, the orbits are sun-synchronous."""
    node_hour: float = key(NOON_HOUR, 0, 24)
    """Local time at which the first plane crosses the equator northward, as the life begins."""

    @model_validator(mode="after")
    def _check_phasing(self) -> Self:
        if self.phasing >= self.planes:
            raise ValueError(f"phasing = {self.phasing} must be below planes = {self.planes}")
        return self

    @property
    def satellites(self) -> int:
        """The number of its satellites."""
        return self.planes * self.satellites_per_plane

    def shell(self) -> Shell:
        """Return the satellites as the life begins."""
        radius_km, tilt_deg = EARTH.radius_km + self.altitude_km, self.inclination_deg
        raan_rad, anomaly_rad = walker(self.planes, self.satellites_per_plane, self.phasing, 1.0)
        return Shell(
            radius_km,
            math.radians(sun_synchronous_deg(radius_km) if tilt_deg is None else tilt_deg),
            raan_rad + node_rad(self.node_hour),
            anomaly_rad,
        )


class Provider(FleetTable, Listed):
    """A [seller of images](../buying.md). It takes all keys of `[fleet]` too, but its `start` gives
    way to that of `[fleet]` or `[mission]`, or else to the latest of any provider."""

    shells: Annotated[list[ProviderOrbits], BeforeValidator(as_list)] = Field(default_factory=list)
    """Patterns of satellites, in place of a `file`."""
    accepted_fraction: float = key(1.0, 0, 1)
    """The chance that it accepts an order for a given pass."""
    lead_hours: float = key(0.0, 0, 2400)
    """Least time from an order to its image. Orders go out at an event, or at its warning."""
    delivery_hours: float = key(0.0, 0, 2400)
    """Time from an image until the customer has it."""
    usd_per_scene: float = key(0.0, 0, 1e7)
    """Price of a scene. A strip counts as the scenes that its length takes."""
    usd_per_km2: float = key(0.0, 0, 1e5)
    """Price by area. It is added to any price of a scene."""
    min_km2: float = key(25.0, 0, 1e6)
    """Least area that is charged for an acquisition. The default is that of Planet's SkySat."""
    musd_per_year: float = key(0.0, 0, 1e4)
    """Fee for each year of the life, which a design pays if it uses this provider."""
    dollar_year: DollarYear | None = None
    """Fiscal year of these prices. Unset, it is that of the job's costs."""

    @field_validator("name")
    @classmethod
    def _check_name_can_be_joined(cls, name: str) -> str:
        if JOINER in name or name.casefold() == NO_PROVIDER:
            raise ValueError(
                f"{name!r} cannot be a name: the column providers joins names by {JOINER}, "
                f"and has {NO_PROVIDER!r} for no provider"
            )
        return name

    @model_validator(mode="after")
    def _check_has_satellites(self) -> Self:
        if not (self.file or self.elements or self.shells):
            raise ValueError("give a file of element sets, or shells")
        stated = self.model_dump(exclude_defaults=True) if self.shells else {}
        if of_file := [name for name in _OF_ELEMENTS if name in stated]:
            raise ValueError(f"{of_file[0]} is for element sets, and cannot stand beside shells")
        if (count := sum(one.satellites for one in self.shells)) > MAX_SATELLITES:
            raise ValueError(f"{count} satellites are above the limit of {MAX_SATELLITES}")
        return self

    @property
    def table_key(self) -> str:
        return f"providers.{self.name}"

    def _key_in_messages(self, name: str) -> str:
        return f"{self.name}.{name}"

    def held_from(self, start: str | None, draft: Draft | None, replay_s: ReplaySpan) -> Self:
        """Return the table with any elements, and with a start that replaces its own, if given."""
        if self.shells:
            return self
        table = self.model_copy(update={"start": start or self.start})
        if self.elements and table.start != self.start:
            table = table._reselected({"start"}, replay_s)
        return table.with_elements(draft, replay_s, None)

    @property
    def satellite_names(self) -> list[str]:
        """What tables call its satellites: by its own name, and theirs or their number."""
        own = [one.name for one in self.elements or ()]
        own += map(str, range(1, sum(one.satellites for one in self.shells) + 1))
        return [f"{self.name}: {name}" for name in own]

    def warn_of_keys_without_effect(self) -> None:
        if self.elements:
            super().warn_of_keys_without_effect()

    def sensors_under(self, observation: Observation) -> list[Observation]:
        """Return the sensor of each of its element sets, or of each of its patterns."""
        keys = self.stated_keys()
        of_patterns = [sensor_with(observation, keys, one.altitude_km) for one in self.shells]
        return super().sensors_under(observation) + of_patterns


def provider_sets(providers: Sequence[Provider]) -> list[str]:
    """Return the name of each set of some providers, the smallest first. The empty one's is ""."""
    names = [provider.name for provider in providers]
    sizes = range(len(names) + 1)
    return [JOINER.join(own) for size in sizes for own in itertools.combinations(names, size)]


def providers_in(text: str, providers: Sequence[Provider]) -> tuple[int, ...]:
    """Return the indices of the providers that a text such as `a+b` names, in any order or case."""
    known = [provider.name.casefold() for provider in providers]
    names = [name for part in text.split(JOINER) if (name := part.strip())]
    for name in names:
        if name.casefold() not in (*known, NO_PROVIDER):
            hint = hint_for(name, [one.name for one in providers]) if known else "the job has none"
            raise ValueError(f"{name!r} is no provider; {hint}. Join several by {JOINER}")
    return tuple(k for k, own in enumerate(known) if own in map(str.casefold, names))


def set_name(indices: Sequence[int], providers: Sequence[Provider]) -> str:
    """Return the name of a set of providers: the inverse of `providers_in`."""
    return JOINER.join(providers[index].name for index in indices)
