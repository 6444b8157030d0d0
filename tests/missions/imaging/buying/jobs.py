"""Typhoons, with sellers whose terms a test can set."""

import recon
from tests.support import DATA, ROOT

TYPHOONS = DATA / "inputs" / "typhoons.toml"
ELEMENTS = str(ROOT / "jobs" / "today" / "fleet" / "example.tle")
QUICK = {"monte_carlo.final_decks": 6, "monte_carlo.statistic": "pooled"}
QUICK |= {"spacecraft.lifetime_years": 3.0}
GROUND = {"ground.networks": ["KSAT/Singapore"]}
STRIP = {"name": "strip", "width_km": 30.0, "length_km": 50.0, "max_length_km": 200.0}
STRIP |= {"resolution_m": 3.0, "seconds": 10.0}
MAPPER = {"sensor": "radar", "modes": [STRIP], "slew_deg_per_s": 1.2, "settle_s": 5.0}
AREAS = {"events.area_km2": 6000.0, "platforms": ["radar-mapper"]}
WALKER = {"planes": 4, "satellites_per_plane": 3, "phasing": 1}
WALKER |= {"altitude_km": 560.0, "inclination_deg": 45.0}
OWN = {"altitude_km": 600.0, "inclination_deg": 40.0, "planes": 2, "satellites_per_plane": 2}
OWN |= {"raan_extent": 1.0, "anomaly_step_deg": 90.0, "launch": "dedicated", "platform": "radar"}
OWN_MAPPERS = OWN | {"platform": "radar-mapper"}


def seller(name="a", **keys):
    """Return twelve radars that accept everything at once and for nothing, but for some keys."""
    return {"name": name, "sensor": "radar", "shells": [WALKER]} | keys


def scored(design, providers, **settings):
    [row] = recon.evaluate(TYPHOONS, [design], settings=QUICK | {"providers": providers} | settings)
    return row


def by_event(design, providers, **settings):
    settings = QUICK | {"providers": providers} | settings
    return recon.evaluate(TYPHOONS, [design], settings=settings, by_event=True)
