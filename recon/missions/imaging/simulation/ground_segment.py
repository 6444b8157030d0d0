"""The `[ground]` table: how images come down, and orders go up."""

import functools
import math
from importlib import resources
from pathlib import Path
from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import BeforeValidator, Field, ValidationInfo, model_validator

from recon.arrays import Records
from recon.files.regions import Place, is_file_name
from recon.names import hint_for
from recon.settings import Section, as_list, key
from recon.visibility.contacts import STATION


class GroundStation(Place):
    """A ground station of your own."""

    name: str = ""
    """What you call it."""
    min_elevation_deg: float | None = key(None, 0, 89)
    """In place of `ground.min_elevation_deg`."""


def _with_file_read(given: object, info: ValidationInfo) -> object:
    """Put the stations of a file in place of its name, so that a stored job needs no file."""
    if not isinstance(given, str):
        return given
    from recon.files.stations import read_stations

    if not is_file_name(given):
        raise ValueError(f"{given!r} is no file; a network's name goes under ground.networks")
    draft = info.context
    return read_stations(draft.locate("ground.stations", given) if draft else Path(given))


class Links(NamedTuple):
    """The `[ground]` table as kernels take it. Without a relay, `relay_s` is infinite."""

    stations: Records
    relay_s: float
    processing_s: float
    commands_wait: bool
    order_lead_s: float


class GroundSegment(Section):
    """How images come down. With a station or a relay, designs get a `delivery_hours`."""

    networks: Annotated[list[str], BeforeValidator(as_list)] = Field(default_factory=list)
    """Whole networks, such as `"KSAT"`, or single sites, such as `"KSAT/Svalbard"`. See
    [delivery](../sensors.md#delivery)."""
    stations: Annotated[list[GroundStation], BeforeValidator(_with_file_read)] = Field(
        default_factory=list
    )
    """Further stations, or the name of a [file of them](../sensors.md#delivery)."""
    min_elevation_deg: float = key(5.0, 0, 89)
    """Lowest elevation at which a station has contact."""
    relay_minutes: float | None = key(None, 0, 1e5)
    """Delay through a relay in orbit, which is always there. A station is used if it is sooner."""
    processing_minutes: float = key(0.0, 0, 1e5)
    """Time from the contact until the user has the image."""
    commands_wait: bool = False
    """A satellite neither moves for an event nor points at it until its order has reached it."""
    order_lead_minutes: float | None = key(None, 0, 1e5)
    """With `commands_wait`: the least time from an order's uplink to its image, or to a burn for
    it. Unset, it is 0, so that one pass can take the order, the image and the downlink."""

    @model_validator(mode="after")
    def _check_delays_have_a_link(self) -> Self:
        # This also refuses unknown names.
        if not self.sites and not self.delivers and (self.commands_wait or self.processing_minutes):
            name = "commands_wait" if self.commands_wait else "processing_minutes"
            raise ValueError(f"{name} needs networks, stations or relay_minutes")
        return self

    @property
    def delivers(self) -> bool:
        """Whether there is any station or relay to deliver images."""
        return bool(self.networks or self.stations) or self.relay_minutes is not None

    @property
    def sites(self) -> list[GroundStation]:
        """All stations, each once."""
        named = [site for name in self.networks for site in _sites_named(name)]
        return list(dict.fromkeys([*named, *self.stations]))

    def links(self) -> Links:
        """Return the table in the form that kernels take."""
        usual_deg = self.min_elevation_deg
        rows_deg = [
            (one.latitude_deg, one.longitude_deg, usual_deg if own is None else own)
            for one in self.sites
            for own in [one.min_elevation_deg]
        ]
        return Links(
            np.array([(*map(math.radians, row), -math.inf) for row in rows_deg], STATION),
            math.inf if self.relay_minutes is None else 60 * self.relay_minutes,
            60 * self.processing_minutes,
            self.commands_wait,
            60.0 * (self.order_lead_minutes or 0.0),
        )


@functools.cache
def _shipped_sites() -> list[GroundStation]:
    text = resources.files("recon").joinpath("data/stations.tsv").read_text(encoding="utf-8")
    rows = [line.split("\t") for line in text.splitlines() if not line.startswith("#")]
    return [
        GroundStation(
            name=f"{network}/{site}", latitude_deg=float(north), longitude_deg=float(east)
        )
        for network, site, north, east in rows
    ]


def _sites_named(name: str) -> list[GroundStation]:
    """Return the sites of a network, or one of them. Case does not matter."""
    known: dict[str, list[GroundStation]] = {}
    for site in _shipped_sites():
        known.setdefault(site.name.partition("/")[0], []).append(site)
        known[site.name] = [site]
    for title, sites in known.items():
        if title.casefold() == name.casefold():
            return sites
    if full_names := [title for title in known if title.casefold().endswith(f"/{name.casefold()}")]:
        raise ValueError(f"{name!r} is a site, which needs its network: {' or '.join(full_names)}")
    raise ValueError(f"{name!r} is no network or site; {hint_for(name, known, 'docs/sensors.md')}")
