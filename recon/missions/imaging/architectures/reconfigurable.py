"""A constellation whose satellites move onto repeat tracks over each event."""

import math

from recon.files.tables import Row
from recon.missions.imaging.architectures.static import Static
from recon.missions.imaging.job.bounds import parse_repeat_track
from recon.missions.imaging.manoeuvres.routes import tabulate_routes
from recon.missions.imaging.manoeuvres.system import System
from recon.missions.imaging.spacecraft.fleet import Fleet
from recon.orbits.bodies import EARTH
from recon.orbits.secular import repeat_track_radius_km
from recon.search.variables import Design


class Reconfigurable(Static):
    """Any pattern, a little above or below a repeat track, with propellant to get there."""

    height = "altitude_offset_km"
    work_s_per_day = 50e-9

    def names(self, row: Row | None = None) -> list[str]:
        return ["repeat_track", *super().names(row), "reconfiguration_dv_mps", "decision_weight"]

    def radius_km(self, design: Design, prefix: str) -> float:
        inclination_rad = math.radians(design[f"{prefix}inclination_deg"])
        return _track_radius_km(design, inclination_rad) + design[prefix + self.height]

    def lowest_radius_km(self, design: Design, fleet: Fleet) -> float:
        inclinations_rad = fleet.shells["inclination_rad"].tolist()
        tracks_km = [_track_radius_km(design, angle_rad) for angle_rad in inclinations_rad]
        return min(super().lowest_radius_km(design, fleet), *tracks_km)

    def work(self, satellites: int) -> float:
        # Assignment grows faster than the fleet.
        return super().work(satellites) * (1 + satellites / 50)

    def repair(self, design: Design) -> Design:
        design = super().repair(design)
        if self.job.platforms:
            # The rest of the budget takes some of the tank too, which the search must find out.
            tanks_mps = [
                self.platform_of(design, prefix).tank_mps for prefix in self.layout.prefixes
            ]
            most_mps = max(math.floor(max(tanks_mps)), self.job.variables.reconfiguration_dv_mps[0])
            design["reconfiguration_dv_mps"] = min(design["reconfiguration_dv_mps"], most_mps)
        return design

    def system_with(self, fleet: Fleet, design: Design) -> System:
        routes = tabulate_routes(
            fleet,
            *parse_repeat_track(design["repeat_track"]),
            self.rules.operations,
            self.job.constraints.min_altitude_km,
        )
        return System(fleet, routes, design["decision_weight"])


def _track_radius_km(design: Design, inclination_rad: float) -> float:
    orbits, days = parse_repeat_track(design["repeat_track"])
    return repeat_track_radius_km(EARTH, orbits / days, inclination_rad)


ARCHITECTURE = Reconfigurable
