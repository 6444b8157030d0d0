"""The tables of `recon robustness`: connectivity after satellite failures, and sunlight."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from recon.engine.architecture import Entry
from recon.errors import InputError
from recon.files.tables import Table
from recon.geography.mesh import join_meshes
from recon.geography.sites import directions
from recon.missions.regional.analyses.interdiction import worst_outages
from recon.missions.regional.analyses.network import Network, network_of
from recon.missions.regional.problem import Regional
from recon.orbits.bodies import DAY_S, EARTH, YEAR_DAYS
from recon.orbits.shells import Shell
from recon.orbits.tracks import Track
from recon.visibility.packed_satellites import pack_satellites
from recon.visibility.sunlight import sunlight


def _constellations(entries: Sequence[Entry]) -> Iterator[tuple[int, Regional, Track, Shell]]:
    """Yield each design's number from 1, its problem, its track and its satellites."""
    for number, (_, problem, design) in enumerate(entries, 1):
        # A row can name only an architecture that shares the job's schema.
        assert isinstance(problem, Regional)
        [shell] = problem.shells(design)
        yield number, problem, problem.track(design), shell


def network_for(problem: Regional, track: Track, shell: Shell) -> Network:
    """Return the links of a constellation over its track's duration."""
    job = problem.job
    if job.station is None:
        raise InputError("robustness needs a [station] in the job, with its latitude and longitude")
    [station] = directions(job.station.latitude_deg, job.station.longitude_deg)
    mesh = join_meshes([region.mesh for region in job.coverage.regions])
    clearance = (EARTH.radius_km + job.robustness.crosslink_clearance_km) / shell.radius_km
    steps = problem.steps(track)
    return network_of(
        pack_satellites([shell], problem.min_elevation_rad),
        np.full(len(shell.raan_rad), math.acos(min(clearance, 1.0))),
        station,
        directions(mesh.latitude_deg, mesh.longitude_deg),
        mesh.area_km2,
        np.arange(steps) * track.duration_s / steps,
    )


def failure_table(entries: Sequence[Entry]) -> Table:
    """Return a row for each design and number of failures. Satellites are numbered from 1."""
    return [
        {
            "design": number,
            "failures": failures,
            "connectivity": outage.connectivity,
            "failed_satellites": " ".join(map(str, 1 + np.flatnonzero(outage.failed))),
            "connectivity_lower_bound": outage.lower_bound,
            "solver_stop": outage.stop,
        }
        for number, problem, track, shell in _constellations(entries)
        for failures, outage in enumerate(
            worst_outages(
                network_for(problem, track, shell),
                problem.job.solver,
                problem.job.robustness.max_enumerated_sets,
            )
        )
    ]


def sunlight_table(entries: Sequence[Entry]) -> Table:
    """Return a row for each design and each day of a year that starts at the March equinox."""
    days = np.arange(int(YEAR_DAYS))
    return [
        {
            "design": number,
            "day": day,
            "mean_sunlight": float(intensity.mean()),
            "min_sunlight": float(intensity.min()),
            # Rounding keeps numerical noise from breaking ties.
            "darkest_satellite": 1 + int(intensity.round(9).argmin()),
            "longest_eclipse_s": float(eclipse_s.max()),
        }
        for number, _, _, shell in _constellations(entries)
        for day, (intensity, eclipse_s) in enumerate(
            zip(*sunlight(shell, (days + 0.5) * DAY_S), strict=True)
        )
    ]
