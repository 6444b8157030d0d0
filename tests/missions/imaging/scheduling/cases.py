"""Small jobs with areas, and what the scheduler makes of them."""

import datetime
import json

import numpy as np
import pyproj
import shapely

from recon.engine.monte_carlo import DeckSet
from recon.engine.scoring import draw_decks
from recon.files.tables import Row
from recon.missions.catalogue import restore_problem
from tests.fleets import tle

START = datetime.datetime(2024, 3, 1, tzinfo=datetime.UTC)
RADIUS_KM = 6378.137
ALL_DAY = {"window_start_hour": 0.0, "window_end_hour": 24.0, "tasking_delay_hours": 0.0}
STRIP = {"name": "strip", "width_km": 10.0, "length_km": 10.0, "max_length_km": 100.0}
STRIP |= {"resolution_m": 1.0, "seconds": 2.0}
WALKER = {"altitude_km": 550, "inclination_deg": 55, "planes": 3, "satellites_per_plane": 1}
WALKER |= {"phasing": 1, "raan_extent": 1.0, "aperture_m": 2.0}


def plane_at(latitude_deg, longitude_deg):
    """Return an equal-area projection of the sphere, in kilometres."""
    return pyproj.Proj(
        proj="laea", lat_0=latitude_deg, lon_0=longitude_deg, R=1000 * RADIUS_KM, units="km"
    )


def flattened(outline, plane):
    edges = shapely.segmentize(outline, 0.02)
    return shapely.make_valid(shapely.transform(edges, plane, interleaved=False))


def blob(rng, latitude_deg, longitude_deg, radius_km):
    """Return an irregular ring around a place, as rows of longitude and latitude."""
    angles, radii = np.linspace(0, 2 * np.pi, 12, endpoint=False), rng.uniform(0.4, 1, 12)
    corners = radius_km * radii * np.array([np.cos(angles), np.sin(angles)])
    return np.column_stack(plane_at(latitude_deg, longitude_deg)(*corners, inverse=True))


def saved_areas(folder, rings, hours):
    """Write dated areas, and return the keys that replay them."""
    features = [
        {
            "type": "Feature",
            "properties": {"time": (START + datetime.timedelta(hours=after)).isoformat()},
            "geometry": {"type": "Polygon", "coordinates": [[*ring.tolist(), ring[0].tolist()]]},
        }
        for ring, after in zip(rings, hours, strict=True)
    ]
    path = folder / "areas.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    keys = {"locations": str(path), "as_areas": True, "replay": True, "overlap": True}
    return keys | {"replay_start": "2024-03-01", "revisit_hours": 12.0, **ALL_DAY}


def saved_fleet(folder, orbits):
    """Write circular orbits with their epoch at the start, and return the file."""
    text = "".join(
        tle(f"SAT {k}", 70001 + k, eccentricity=0.0, drag=" 00000+0", **orbit)
        for k, orbit in enumerate(orbits)
    )
    (path := folder / "fleet.tle").write_text(text)
    return path


def problem_of(**tables):
    static = {"constellation": {"architecture": "static", "pattern": "symmetric"}}
    return restore_problem(static | tables, "job")


def prepared_of(problem, design=None):
    if design is None:
        return problem.prepare_empty_design()
    return problem.prepare(problem.from_row(Row("design", design)))


def first_deck(problem):
    return draw_decks(problem, DeckSet.FINAL, range(1))[0]


def periods_of(problem, design=None, deck=None):
    deck = first_deck(problem) if deck is None else deck
    life = problem.lives.life_of(prepared_of(problem, design), deck)
    return list(problem.lives.timelines.scheduler.schedules(life))
