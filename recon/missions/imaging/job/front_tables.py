"""The keys of `ImagingJob` that `recon front` reads.

Importing the schema itself, and with it the compiler, would double the time of that command.
"""

import datetime
from typing import Any, Literal

from pydantic import Field

from recon.engine.requirements import Limits
from recon.settings import Section


class _FleetGroup(Section):
    end_of_service_date: str | None = None


class _Fleet(_FleetGroup):
    file: str | None = None
    start: str | None = None
    phases: Literal["held", "drawn"] = "held"
    decay: bool = False
    groups: list[_FleetGroup] = Field(default_factory=list)
    elements: list[Any] | None = None


class _Events(Section):
    replay: bool = False
    replay_start: datetime.date | None = None


class _Observation(Section):
    illumination: str


class _Spacecraft(Section):
    lifetime_years: float


class _Vehicle(Section):
    name: str
    source: str = ""
    min_inclination_deg: float = 0.0


class _Launch(Section):
    vehicles: list[_Vehicle]


class FrontTables(Section):
    """The part of an imaging job that the notes on a front need."""

    events: _Events
    observation: _Observation
    spacecraft: _Spacecraft
    launch: _Launch
    requirements: dict[str, Limits] = Field(default_factory=dict)
    fleet: _Fleet = Field(default_factory=_Fleet.model_construct)
