"""The job tables that say which designs are searched, and which are feasible."""

import math
import re
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from recon.missions import architectures_of
from recon.missions.imaging.money import THESIS_YEAR, DollarYear
from recon.missions.imaging.spacecraft.fleet import MAX_SATELLITES
from recon.settings import Bounds, RealRange, Section, WholeRange, as_list, bounds, key
from recon.visibility.passes import MAX_ALTITUDE_KM

# The variables that choose among what is on offer have names that end in one of these.
OFFERS = ("platform", "launch")


class ImagingConstellation(Section):
    """What kind of constellation is designed."""

    architecture: architectures_of("recon.missions.imaging") = "reconfigurable"  # type: ignore[valid-type]
    """How the constellation serves events."""
    pattern: Literal[
        "symmetric",
        "layered",
        "asymmetric",
        "restricted_asymmetric",
        "asymmetric_walker",
        "layered_asymmetric",
        "best",
        "launch_plan",
    ] = "symmetric"
    """How a reconfigurable or static constellation is laid out. The others ignore it. With `best`,
    the search chooses among `symmetric`, `asymmetric_walker` and `restricted_asymmetric`. With
    `launch_plan`, a design is [a list of launches](../launch-plans.md)."""


def parse_repeat_track(text: str) -> tuple[int, int]:
    """Return the orbits and days of a track such as "15/1"."""
    if not (match := re.fullmatch(r"([1-9]\d*)/([1-9]\d*)", text)):
        raise ValueError(f'a repeat track is written as orbits/days, such as "15/1", not {text!r}')
    orbits, days = int(match[1]), int(match[2])
    if (factor := math.gcd(orbits, days)) > 1:
        raise ValueError(f"the repeat track {text} is {orbits // factor}/{days // factor}")
    if days > 10 or not 8 <= orbits / days <= 16:
        raise ValueError(f"the repeat track {text} needs 8 to 16 orbits a day and at most 10 days")
    return orbits, days


def _checked_track(text: str) -> str:
    parse_repeat_track(text)
    return text


_Tracks = Annotated[list[Annotated[str, AfterValidator(_checked_track)]], BeforeValidator(as_list)]
_Names = Annotated[list[str], BeforeValidator(as_list), Field(min_length=1)]


class ImagingVariables(Bounds):
    """Bounds of the search, as `[lowest, highest]`. A single value pins a variable."""

    repeat_track: _Tracks = Field(
        default=["31/2", "15/1", "29/2", "14/1", "27/2", "13/1"], min_length=1
    )
    """Repeat tracks to choose from, as orbits/days."""
    altitude_offset_km: RealRange = bounds([-50.0, 50.0], -150, 150, 2)
    """Height of the global orbit above the repeat track."""
    altitude_km: RealRange = bounds([300.0, 1000.0], 100, MAX_ALTITUDE_KM, 1)
    """Altitude, for architectures that do not reconfigure."""
    inclination_deg: RealRange | None = bounds(None, 0, 180, 2)
    """Unset, it is 50 to 130, or 0 to 180 in a layered pattern and in a launch plan."""
    planes: WholeRange | None = bounds(None, 1, MAX_SATELLITES)
    """Unset, it is 1 to `constraints.max_satellites`."""
    satellites_per_plane: WholeRange | None = bounds(None, 1, MAX_SATELLITES)
    """Unset, it is 1 to 24, or to 36 if sun-synchronous."""
    phasing: WholeRange | None = bounds(None, 0, MAX_SATELLITES - 1)
    """Walker phasing. It is kept below the number of planes."""
    satellites: WholeRange | None = bounds(None, 1, MAX_SATELLITES)
    """Unset, it is 1 to `constraints.max_satellites`. The asymmetric pattern takes the highest.
    In a launch plan, it bounds each launch that has any."""
    raan_extent: RealRange = bounds([0.0, 1.0], 0, 1, 4)
    """Share of the equator over which the planes are spread."""
    anomaly_step_deg: RealRange = bounds([0.0, 360.0], 0, 360, 1)
    """Anomaly from one satellite to the next."""
    raan_step: RealRange = bounds([0.0, 1.0], 0, 1, 4)
    """Asymmetric: share of the remaining equator before each satellite (`raan_step_2`, ...)."""
    anomaly_deg: RealRange = bounds([0.0, 360.0], 0, 360, 1)
    """Asymmetric: anomaly of each satellite (`anomaly_1_deg`, ...). Launch plan: of each launch's
    first satellite."""
    node_hour: RealRange = bounds([0.0, 24.0], 0, 24, 3)
    """Launch plan: local time at which a launch's first plane crosses the equator northward."""
    month: WholeRange | None = bounds(None, 0, 1200)
    """Launch plan, if the job limits or seeks `peak_year_musd`: months from the start to a launch.
    0 is a launch without a date, in service from the start. Unset, it is any month of the life."""
    layer2_altitude_offset_km: RealRange = bounds([-50.0, 50.0], -150, 150, 2)
    """As `altitude_offset_km`, for the second layer."""
    layer2_altitude_km: RealRange = bounds([300.0, 1000.0], 100, MAX_ALTITUDE_KM, 1)
    """As `altitude_km`."""
    layer2_inclination_deg: RealRange = bounds([0.0, 180.0], 0, 180, 2)
    """As `inclination_deg`."""
    layer2_planes: WholeRange | None = bounds(None, 1, MAX_SATELLITES)
    """As `planes`."""
    layer2_satellites_per_plane: WholeRange = bounds([0, 24], 0, MAX_SATELLITES)
    """As `satellites_per_plane`. Zero leaves the layer out."""
    layer2_phasing: WholeRange | None = bounds(None, 0, MAX_SATELLITES - 1)
    """As `phasing`."""
    layer2_raan_extent: RealRange = bounds([0.0, 1.0], 0, 1, 4)
    """As `raan_extent`."""
    layer2_raan_offset_deg: RealRange = bounds([0.0, 360.0], 0, 360, 1)
    """Node of the second layer's first satellite."""
    layer2_anomaly_offset_deg: RealRange = bounds([0.0, 360.0], 0, 360, 1)
    """Anomaly of the second layer's first satellite."""
    raan_offset_deg: RealRange = bounds([0.0, 360.0], -360, 360, 1)
    """Beside a fleet: the angle by which all new planes are turned eastward."""
    satellites_per_event: WholeRange = bounds([1, 4], 1, MAX_SATELLITES)
    """Rapid launch: satellites launched for each event, while they last."""
    inclination_offset: RealRange = bounds([-1.0, 1.0], -1, 1, 3)
    """Rapid launch: inclination above the event's latitude, in footprint radii."""
    platform: _Names | None = None
    """Which of `[[platforms]]` to choose from. Unset, it is all."""
    layer2_platform: _Names | None = None
    """As `platform`."""
    launch: _Names | None = None
    """Which of `"dedicated"` and `launch.rideshares` to choose from. Unset, it is all."""
    layer2_launch: _Names | None = None
    """As `launch`."""
    providers: _Names | None = None
    """Which sets of `[[providers]]` to choose from, each as `"a"`, `"a+b"` or `"none"`. Unset, it
    is all."""
    owns_satellites: WholeRange = bounds([0, 1], 0, 1)
    """With `[[providers]]`: 0 for designs that own no satellite, and 1 for those that do."""
    aperture_m: RealRange = bounds([0.1, 1.2], 0.01, 5, 3)
    """Diameter of the telescope. With the default stowed density, a satellite outgrows every
    default fairing at about 1.3 m, and has no finite volume from 1.84 m."""
    reconfiguration_dv_mps: RealRange = bounds([0.0, 1000.0], 0, 20_000, 0)
    """Each satellite's reserve for reconfiguration."""
    decision_weight: RealRange = bounds([0.0, 1.0], 0, 1, 4)
    """Initial weight on saving propellant, against utility now."""


class ImagingConstraints(Section):
    """What makes a design infeasible (Legge section 5.4.2)."""

    max_satellites: int = key(36, 1, MAX_SATELLITES)
    """Most satellites in the constellation, without those of `[fleet]`."""
    max_launches: int = key(3, 1, 20)
    """Most launches that a search puts into a launch plan. A table may have any number."""
    min_altitude_km: float = key(300.0, 100, MAX_ALTITUDE_KM)
    """Lowest global orbit, repeat track or drift orbit."""
    max_propulsion_fraction: float = key(0.42, 0.01, 0.99)
    """Largest share of the wet mass in propellant and tanks."""
    max_revisit_hours: float = key(24.0, 0.1, 2400)
    """Longest wait for a pass, by day or night, between events. Rapid launch is exempt."""
    revisit_latitude_deg: float = key(60.0, 0, 90)
    """Latitude up to which that wait is checked. Lower it to allow low inclinations."""
    revisit_step_deg: float = key(0.25, 0.01, 90)
    """Spacing in latitude of the points checked."""
    max_disposal_years: float | None = key(None, 0.01, 1000)
    """Longest time from the end of a life until re-entry; the FCC's rule is 5. Satellites then do
    the least that meets it, in place of the burn to `spacecraft.disposal_perigee_km`."""


class RapidLaunchSettings(Section):
    """The rapid launch architecture (Legge section 6.6.2)."""

    launch_cost_musd: float = key(10.0, 0, 1e4)
    """Price of the launch of one satellite."""
    dollar_year: DollarYear = THESIS_YEAR
    """Fiscal year of that price."""
    min_inclination_deg: float = key(30.0, 0, 90)
    """Lowest inclination that the launcher reaches (Legge section 3.4.3)."""
    delay_hours: float = key(24.0, 0, 2400)
    """Time from the start of a response until its satellites are in orbit."""
    last_pass_hour: float = key(16.0, 0, 24)
    """Local time of the first satellite's last pass of the day."""
