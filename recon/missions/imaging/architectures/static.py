"""A constellation that stays in its pattern."""

from recon.missions.imaging.design.pattern_space import OrbitVariables
from recon.missions.imaging.design.plan_space import pattern_space
from recon.missions.imaging.design.space import DesignSpace
from recon.missions.imaging.problem import Imaging
from recon.orbits.bodies import EARTH
from recon.orbits.shells import Shell
from recon.search.variables import Design


class Static(Imaging):
    """Any pattern, at an altitude for each layer."""

    def design_space(self) -> DesignSpace:
        return pattern_space(self.job, OrbitVariables("altitude_km", _radius_km))

    def shells(self, design: Design) -> list[Shell]:
        return [shell.orbits for shell in self.sourcing.decode(design)]


def _radius_km(layer: Design) -> float:
    return EARTH.radius_km + layer["altitude_km"]


ARCHITECTURE = Static
