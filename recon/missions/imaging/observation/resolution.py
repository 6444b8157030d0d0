"""An image's ground resolution, and the quality that follows from it."""

import math

from recon.arrays import Floats, Records
from recon.jit import inline_kernel, kernel
from recon.missions.imaging.events.event import Event
from recon.missions.imaging.observation.geometry import reach_rad
from recon.missions.imaging.spacecraft.fleet import Fleet
from recon.missions.imaging.spacecraft.operations import Rules
from recon.missions.imaging.spacecraft.sensors import blur_rad
from recon.missions.imaging.spacecraft.sizing import Platform
from recon.orbits.bodies import EARTH
from recon.visibility.passes import Passes
from recon.visibility.viewing import ground_sample_m, sin_incidence

# Fall of the image rating for a tenfold coarser image (General Image Quality Equation).
_NIIRS_PER_DECADE = 3.32


@kernel
def fill_resolution(fleet: Fleet, passes: Passes, resolution_m: Floats) -> None:
    """Fill in the resolution of passes that are listed shell by shell."""
    stop = 0
    for index, shell in enumerate(fleet.shells):
        first, platform = stop, fleet.platforms[index]
        while stop < len(resolution_m) and passes.satellite[stop] < shell.stop:
            stop += 1
        # Slices that start at zero let the loop be vectorized.
        radius_km, cos_angle = passes.radius_km[first:stop], passes.cos_central_angle[first:stop]
        own_m = resolution_m[first:stop]
        # With a choice of sensor in the loop, as in `resolution_at`, it would not be.
        if platform.is_radar:
            for k in range(len(own_m)):
                sine = sin_incidence(EARTH, radius_km[k], cos_angle[k])
                own_m[k] = platform.slant_resolution_m / sine
            continue
        diffraction_rad = blur_rad(platform.wavelength_nm, platform.aperture_m)
        for k in range(len(own_m)):
            own_m[k] = ground_sample_m(EARTH, radius_km[k], cos_angle[k], diffraction_rad)


@inline_kernel
def resolution_at(platform: Platform, radius_km: float, cos_central_angle: float) -> float:
    """Return the resolution in metres that a radar's range or a telescope's aperture allows."""
    if platform.is_radar:
        return platform.slant_resolution_m / sin_incidence(EARTH, radius_km, cos_central_angle)
    diffraction_rad = blur_rad(platform.wavelength_nm, platform.aperture_m)
    return ground_sample_m(EARTH, radius_km, cos_central_angle, diffraction_rad)


def sufficient_aperture_m(platform: Platform, radius_km: float, resolution_m: float) -> float:
    """Return the aperture that reaches a resolution even at the edge of a platform's view."""
    cos_reach = math.cos(reach_rad(platform, radius_km))
    at_one_metre_rad = blur_rad(platform.wavelength_nm, 1.0)
    return ground_sample_m(EARTH, radius_km, cos_reach, at_one_metre_rad) / resolution_m


@inline_kernel
def resolution_utility(coarseness: float, tolerated_niirs_loss: float) -> float:
    """Return 1 − 3.32 log₁₀(achieved / desired) / tolerated, from 0 to 1 (Legge eq. 3.74)."""
    if coarseness <= 1:
        return 1.0
    loss = _NIIRS_PER_DECADE / math.log(10) * math.log(coarseness)
    return max(1 - loss / tolerated_niirs_loss, 0.0)


@inline_kernel
def set_quality(rules: Rules, event: Event, images: Records) -> None:
    """Give each image the quality that its resolution has for an event."""
    for image in images:
        coarseness = image.resolution_m / event.resolution_m
        image.quality = resolution_utility(coarseness, rules.observation.tolerated_niirs_loss)
