"""The sensor keys that limit what a satellite collects: its modes, slewing, duty and recorder."""

import zlib
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from recon.settings import Section, as_list, key


class Mode(Section):
    """What one acquisition takes."""

    name: str = Field(min_length=1)
    """What the schedule calls it."""
    width_km: float = key(..., 0.1, 2000)
    """Width of a scene, across the track."""
    length_km: float = key(..., 0.1, 2000)
    """Length of a scene, along the track."""
    max_length_km: float | None = key(None, 0.1, 5000)
    """Longest strip, which takes time in proportion. Unset, there are only single scenes."""
    resolution_m: float = key(..., 0.01, 10_000)
    """Resolution, across the whole field of regard and from any altitude."""
    seconds: float = key(..., 0.01, 300)
    """Time to take one scene."""

    @model_validator(mode="after")
    def _check_strip_holds_a_scene(self) -> Self:
        if self.longest_km < self.length_km:
            raise ValueError("max_length_km must be at least length_km")
        return self

    @property
    def longest_km(self) -> float:
        """The length of its longest acquisition."""
        return self.max_length_km or self.length_km


class CollectionLimits(Section):
    """What a satellite can collect. See [areas and capacity](../areas.md)."""

    modes: Annotated[list[Mode], BeforeValidator(as_list)] | None = None
    """The [scenes and strips](../areas.md#modes) among which the scheduler chooses."""
    slew_deg_per_s: float | None = key(None, 0.01, 100)
    """How fast it turns from one acquisition to the next. Unset, turning takes no time."""
    settle_s: float | None = key(None, 0, 600)
    """Time between two acquisitions, on top of the turn."""
    imaging_s_per_orbit: float | None = key(None, 0.1, 20_000)
    """Most imaging in any span of one orbit. Unset, there is no limit."""
    storage_gb: float | None = key(None, 0.001, 1e6)
    """Size of the recorder. Unset, there is no limit."""
    imaging_mbps: float | None = key(None, 0.001, 1e6)
    """Megabits for each second of imaging."""
    downlink_mbps: float | None = key(None, 0.001, 1e6)
    """Rate to a station or a relay. Unset, an image goes down in no time."""

    @property
    def has_limits(self) -> bool:
        """Whether any of these keys is set."""
        return any(getattr(self, name) for name in COLLECTION_KEYS)

    def check_limits(self, is_fixed: bool) -> None:
        """Refuse keys that need others, or that a sensor which is fixed at nadir cannot have."""
        if is_fixed and self.modes:
            raise ValueError("swath_km fixes the sensor at nadir, so it has no modes; give one")
        if len({mode.name for mode in self.modes or ()}) < len(self.modes or ()):
            raise ValueError("two modes have the same name")
        for name in ("storage_gb", "downlink_mbps"):
            if getattr(self, name) and not self.imaging_mbps:
                raise ValueError(f"{name} needs imaging_mbps, which gives the size of an image")
        for name in ("imaging_s_per_orbit", "imaging_mbps"):
            if getattr(self, name) and not (self.modes or is_fixed):
                raise ValueError(f"{name} needs modes, which say how long an image takes")
        quickest_s = min((mode.seconds for mode in self.modes or ()), default=0.0)
        if (self.imaging_s_per_orbit or quickest_s) < quickest_s:
            raise ValueError(f"imaging_s_per_orbit is less than one scene's {quickest_s:g} s")
        if self.storage_s < quickest_s:
            raise ValueError(
                f"storage_gb holds {self.storage_s:.3g} s at imaging_mbps, which is less than one "
                f"scene's {quickest_s:g} s"
            )

    @property
    def storage_s(self) -> float:
        """How many seconds of imaging the recorder holds."""
        if not (self.storage_gb and self.imaging_mbps):
            return float("inf")
        return 8000 * self.storage_gb / self.imaging_mbps

    def limits_id(self, swath_km: float | None) -> int:
        """Return a number by which a platform finds these keys again; 0 if none is set."""
        if not (swath_km or self.has_limits):
            return 0
        values = swath_km, *(getattr(self, name) for name in COLLECTION_KEYS)
        return 1 + zlib.crc32(repr(values).encode())


COLLECTION_KEYS = tuple(CollectionLimits.model_fields)
