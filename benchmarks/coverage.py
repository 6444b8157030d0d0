"""Time the coverage kernel beside vectorized NumPy, and the five finders beside each other.

python benchmarks/coverage.py

In the first table both give each point's covered share of a day. In the second, each finder
follows one satellite over a mesh for one cycle. Times are the least CPU time of many calls.
"""

import math
import time
import tracemalloc
from collections.abc import Callable

import numpy as np

from recon.arrays import Floats
from recon.files.regions import Region
from recon.geography.mesh import Mesh
from recon.geography.sites import directions, sites_of
from recon.jit import kernel
from recon.orbits.bodies import DAY_S, EARTH
from recon.orbits.element_sets import CircularState
from recon.orbits.ephemerides import CircularEphemeris
from recon.orbits.patterns import walker
from recon.orbits.secular import Orbit, circular_orbit
from recon.orbits.shells import Shell
from recon.orbits.tracks import Cycle, repeating_track
from recon.visibility.coverage import measure_coverage
from recon.visibility.overflights import overflights, site_of
from recon.visibility.packed_satellites import pack_satellites
from recon.visibility.passes import MAX_ALTITUDE_KM, Passes, empty_passes, find_passes
from recon.visibility.sight import MovingShell, access_windows, motion_of
from recon.visibility.spans import Span
from recon.visibility.view_geometry import view_geometry
from recon.visibility.viewing import footprint_rad
from recon.visibility.visits import find_visits

MASK_RAD = math.radians(35)
# The country, the radius, the planes, the satellites in each, and the steps.
CASES = [
    ("Kenya", 26_562.0, 6, 1, 1440),
    ("Australia", 26_562.0, 6, 1, 1440),
    ("Australia", 26_562.0, 6, 4, 1440),
    ("Australia", 7178.0, 6, 11, 1440),
    ("Australia", 7178.0, 6, 11, 2880),
]
CYCLES = [Cycle(14, 1), Cycle(2, 1)]
STEPS_PER_ORBIT = 360


def with_numpy(shell: Shell, mesh: Mesh, steps: int) -> Floats:
    """Take all dot products in one matrix product, as one would without a compiler."""
    orbit = circular_orbit(EARTH, shell.radius_km, shell.inclination_rad)
    times_s = np.arange(steps) * (DAY_S / steps)
    node_rate = orbit.raan_rate_rad_s - EARTH.rotation_rad_s
    node = shell.raan_rad[:, None] - math.pi + node_rate * times_s
    u = shell.anomaly_rad[:, None] + orbit.anomaly_rate_rad_s * times_s
    sin_u, cos_u, sin_node, cos_node = np.sin(u), np.cos(u), np.sin(node), np.cos(node)
    across, up = sin_u * math.cos(shell.inclination_rad), sin_u * math.sin(shell.inclination_rad)
    below = np.stack(
        [cos_u * cos_node - across * sin_node, cos_u * sin_node + across * cos_node, up]
    )
    cosines = below.reshape(3, -1).T @ directions(mesh.latitude_deg, mesh.longitude_deg).T
    seen = cosines >= math.cos(footprint_rad(EARTH, shell.radius_km, MASK_RAD, math.pi / 2))
    return seen.reshape(len(node), steps, -1).any(axis=0).mean(axis=0)


def measure(call: Callable[[], Floats]) -> tuple[Floats, float, float]:
    """Return a call's result, its milliseconds and its peak megabytes."""
    result, times_s = call(), []
    for _ in range(15):
        start_s = time.process_time()
        call()
        times_s.append(time.process_time() - start_s)
    # The kernels allocate nothing themselves, so this sees all of their memory too.
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return result, 1e3 * min(times_s), peak / 1e6


def compare(country: str, radius_km: float, planes: int, per_plane: int, steps: int) -> None:
    """Print one row of the table."""
    mesh = Region(countries=[country]).mesh
    sites = sites_of(mesh.latitude_deg, mesh.longitude_deg)
    shell = Shell(radius_km, math.radians(55), *walker(planes, per_plane, 1, 1.0))
    ours, our_ms, our_mb = measure(
        lambda: measure_coverage(pack_satellites([shell], MASK_RAD), sites, DAY_S, steps).fraction
    )
    theirs, their_ms, their_mb = measure(lambda: with_numpy(shell, mesh, steps))
    np.testing.assert_array_equal(ours, theirs)
    print(
        f"| {country}, {len(ours)} | {planes * per_plane} at {radius_km:.0f} km | {steps} "
        f"| {our_ms:.2f} | {their_ms:.1f} | {their_ms / our_ms:.0f} "
        f"| {our_mb:.3f} | {their_mb:.0f} |"
    )


@kernel
def passes_over(
    orbit: Orbit, reach_rad: float, places_rad: Floats, end_s: float, passes: Passes
) -> int:
    """Count the passes over all places, from compiled code as the imaging model does."""
    span, count = Span(0.0, end_s, 0.0, DAY_S, 0.0), 0
    for place in range(places_rad.shape[1]):
        view = view_geometry(EARTH, orbit, places_rad[0, place], reach_rad)
        count += find_passes(view, 0, places_rad[1, place], 0.0, span, passes, 0)
    return count


def compare_finders(country: str, cycle: Cycle) -> None:
    """Print each finder's microseconds a site, and how far `visits` is from `sight`."""
    mesh, track = Region(countries=[country]).mesh, repeating_track(cycle, math.radians(55), 0.0)
    sites, places_rad = sites_of(*mesh[:2]), np.radians(mesh[:2])
    orbit = circular_orbit(EARTH, track.radius_km, track.inclination_rad)
    flight = MovingShell(motion_of(EARTH, orbit, MASK_RAD), np.zeros(1), np.zeros(1))
    ephemeris = CircularEphemeris(EARTH, CircularState(orbit, 0.0, 0.0), 0.0)
    end_s, steps, passes = track.duration_s, track.steps(STEPS_PER_ORBIT), empty_passes(1, 2)
    finders = {
        "passes": lambda: passes_over(
            orbit, flight.motion.footprint_rad, places_rad, end_s, passes
        ),
        "sight": lambda: access_windows(flight, *places_rad, end_s),
        "visits": lambda: find_visits(track, sites, MASK_RAD, steps),
        "coverage": lambda: measure_coverage(
            pack_satellites([track.shell()], MASK_RAD), sites, end_s, steps
        ),
        # It takes one site a call, so the first stands for all.
        "overflights": lambda: overflights(
            ephemeris, site_of(EARTH, *places_rad[:, 0]), MASK_RAD, (0.0, end_s)
        ),
    }
    if track.radius_km - EARTH.radius_km > MAX_ALTITUDE_KM:
        del finders["passes"]
    least_s = dict.fromkeys(finders, math.inf)
    # In turns, so that other work on the machine slows all alike.
    for _ in range(200):
        for name, finder in finders.items():
            finder()
            start_s = time.process_time()
            finder()
            least_s[name] = min(least_s[name], time.process_time() - start_s)
    size = len(sites.number)
    cells = {name: f"{1e6 * time_s / size:.2f}" for name, time_s in least_s.items()}
    cells["overflights"] = f"{1e6 * least_s['overflights']:.0f}"
    cells = {"passes": "too high"} | cells
    windows = finders["sight"]()
    exact = np.bincount(windows.site, windows.set_s - windows.rise_s, size) / end_s
    error = abs(finders["visits"]().fraction - exact).max()
    print(
        f"| {country}, {size} | {cycle.orbits}:{cycle.days} | {' | '.join(cells.values())} "
        f"| {least_s['sight'] / least_s['visits']:.1f} | {error:.0e} |"
    )


if __name__ == "__main__":
    print("| Points | Satellites | Steps | Kernel ms | NumPy ms | Ratio | Kernel MB | NumPy MB |")
    for case in CASES:
        compare(*case)
    print("\n| Points | Cycle | passes | sight | visits | coverage | overflights | Ratio | Error |")
    for country in ("Kenya", "Australia"):
        for cycle in CYCLES:
            compare_finders(country, cycle)
