"""A constellation whose satellites move onto repeat tracks over each event."""

import math

from recon.missions.imaging.design.pattern_space import OrbitVariables
from recon.missions.imaging.design.plan_space import pattern_space
from recon.missions.imaging.design.space import DesignSpace
from recon.missions.imaging.job.bounds import parse_repeat_track
from recon.missions.imaging.job.layers import layer_variables
from recon.missions.imaging.manoeuvres.routes import tabulate_routes
from recon.missions.imaging.manoeuvres.system import System
from recon.missions.imaging.problem import Imaging
from recon.missions.imaging.spacecraft.fleet import Fleet
from recon.orbits.bodies import EARTH
from recon.orbits.secular import repeat_track_radius_km
from recon.orbits.shells import Shell
from recon.search.variables import Design


class Reconfigurable(Imaging):
    """Any pattern, a little above or below a repeat track, with propellant to get there."""

    work_s_per_day = 50e-9

    def design_space(self) -> DesignSpace:
        manoeuvres = "reconfiguration_dv_mps", "decision_weight"
        orbit = OrbitVariables("altitude_offset_km", _radius_km, ("repeat_track",), manoeuvres)
        return pattern_space(self.job, orbit)

    def shells(self, design: Design) -> list[Shell]:
        return [shell.orbits for shell in self.sourcing.decode(design)]

    def lowest_radius_km(self, design: Design, fleet: Fleet) -> float:
        inclinations_rad = fleet.shells["inclination_rad"].tolist()
        tracks_km = [_track_radius_km(design, angle_rad) for angle_rad in inclinations_rad]
        return min(super().lowest_radius_km(design, fleet), *tracks_km)

    def work(self, satellites: int) -> float:
        # The time to choose which satellites move grows faster than their number.
        return super().work(satellites) * (1 + satellites / 50)

    def within_hardware(self, design: Design) -> Design:
        if self.job.platforms:
            # The reserve cannot exceed the tank. How much else the tank must hold is left to
            # the constraint `propellant_kg`.
            layers = (layer_variables(design, prefix) for prefix in self.space.layout.prefixes)
            flown = (layer for layer in layers if layer.get("satellites") != 0)
            tanks_mps = [self.space.hardware.platform(layer).tank_mps for layer in flown]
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


def _radius_km(layer: Design) -> float:
    inclination_rad = math.radians(layer["inclination_deg"])
    return _track_radius_km(layer, inclination_rad) + layer["altitude_offset_km"]


def _track_radius_km(design: Design, inclination_rad: float) -> float:
    orbits, days = parse_repeat_track(design["repeat_track"])
    return repeat_track_radius_km(EARTH, orbits / days, inclination_rad)


ARCHITECTURE = Reconfigurable
