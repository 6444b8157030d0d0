"""Small random imaging jobs, each with one design, that mix all features of commit aa8b5e8."""

import random
from collections.abc import Callable
from typing import Any, NamedTuple

from scripts.checkout import ROOT

Tables = dict[str, Any]
_FLEET_FILE = str(ROOT / "tests" / "data" / "release-2" / "fleet.tle")
_PLATFORMS = ["cubesat", "microsat", "radar", "thermal"]
_PATTERNS = [
    "symmetric",
    "asymmetric_walker",
    "restricted_asymmetric",
    "asymmetric",
    "layered",
    "layered_asymmetric",
]


class Case(NamedTuple):
    """A job as a dictionary, a design as a row, and the names of the features that they use."""

    job: Tables
    design: dict[str, Any]
    features: list[str]


# Each gives the keys, as SECTION.KEY, that turn one feature on.
_FEATURES: dict[str, Callable[[random.Random], Tables]] = {
    "tasking delay": lambda rng: {"events.tasking_delay_hours": rng.uniform(0, 12)},
    "night window": lambda rng: {"events.window_start_hour": 20.0, "events.window_end_hour": 5.0},
    "discount": lambda rng: {"events.daily_discount": rng.uniform(0, 0.3)},
    "long revisit": lambda rng: {"events.revisit_hours": rng.uniform(25, 47)},
    "season": lambda rng: {"events.months": rng.sample(range(1, 13), 8)},
    "overlap": lambda rng: {"events.arrivals": "poisson", "events.mean_interval_days": 8.0},
    "classes": lambda rng: {
        "events.classes": [
            {"share": 1.0, "priority": 2.0, "duration_days": 3, "tasking_delay_hours": 1.0},
            {"share": rng.uniform(0.5, 2), "resolution_m": 3.0},
        ]
    },
    "pass limit": lambda rng: {"operations.targets_per_pass": 1, "operations.pass_minutes": 45.0},
    "sun": lambda rng: {"observation.min_sun_elevation_deg": rng.uniform(0, 25)},
    "solar weighting": lambda rng: {"observation.illumination": "solar_elevation"},
    "cloud": lambda rng: {"observation.cloud": rng.choice(["climatology", rng.random()])},
    "layered persistence": lambda rng: {"observation.persistence": "layered"},
    "radar": lambda rng: {
        "observation.sensor": "radar",
        "observation.look_side": rng.choice(["left", "right", "both"]),
    },
    "stations": lambda rng: {
        "ground.networks": rng.sample(["KSAT/Svalbard", "KSAT/Troll", "KSAT/Singapore"], 2),
        "ground.commands_wait": rng.random() < 0.5,
    },
    "relay": lambda rng: {"ground.relay_minutes": rng.uniform(5, 200)},
    "dynamic programming": lambda rng: {"operations.assignment": "dynamic_programming"},
    "return to slot": lambda rng: {"operations.return_to_slot": rng.choice(["drift", "never"])},
    "spirals": lambda rng: {
        "spacecraft.thrust_n": rng.uniform(0.03, 0.5),
        "spacecraft.specific_impulse_s": 1500.0,
    },
    "failures": lambda rng: {
        "reliability.weibull_scale_years": rng.uniform(1, 5),
        "reliability.launch_failure_fraction": rng.choice([0.0, 0.2]),
    },
    "design life": lambda rng: {"reliability.design_life_years": rng.uniform(0.4, 1.5)},
    "replacement": lambda rng: {"reliability.replacement": rng.choice(["spares", "relaunch"])},
    "platforms": lambda rng: {"platforms": _PLATFORMS},
    "vehicles": lambda rng: {"launch.vehicles": ["Electron", "Vega C", "Falcon 9"]},
    "rideshares": lambda rng: {"launch.rideshares": "today"},
    "operations": lambda rng: {
        "cost.dollar_year": 2025,
        "cost.operations_dollar_year": 2022,
        "cost.discount_rate": rng.uniform(0, 0.1),
        "cost.operations_musd_per_year": 2.0,
        "cost.operations_musd_per_satellite_year": 0.1,
    },
    "disposal": lambda rng: {"constraints.max_disposal_years": 5.0},
    "fleet": lambda rng: {"fleet.file": _FLEET_FILE, "fleet.phases": rng.choice(["held", "drawn"])},
    "percentiles": lambda rng: {"figures.percentiles": [50, 90]},
}


def random_case(seed: int, number: int) -> Case:
    """Return one case of a seed's series. Some have few features, so as to resemble the thesis."""
    rng = random.Random(f"{seed} {number}")
    architecture = rng.choice(["reconfigurable"] * 4 + ["static"] * 2 + ["sun_synchronous"])
    architecture = "rapid_launch" if rng.random() < 0.08 else architecture
    chance = rng.choice([0.08, 0.2, 0.4])
    features = [name for name in _FEATURES if rng.random() < chance]
    if architecture == "rapid_launch":
        features = [name for name in features if name not in ("replacement", "rideshares")]
    keys: Tables = {
        "constellation.architecture": architecture,
        "spacecraft.lifetime_years": rng.uniform(1, 3),
        "events.duration_days": rng.randint(2, 14),
        "events.mean_interval_days": rng.uniform(30, 90),
        "observation.min_elevation_deg": rng.uniform(30, 65),
        "monte_carlo.final_decks": 4,
        "monte_carlo.statistic": "mean",
        "search.seed": number,
    }
    for name in features:
        keys |= _FEATURES[name](rng)
    design = _design(rng, architecture, keys)
    return Case(
        _nested(keys), design, [architecture, *filter(None, [design.get("pattern")]), *features]
    )


def _nested(keys: Tables) -> Tables:
    job: Tables = {}
    for name, value in keys.items():
        section, _, key = name.partition(".")
        job[section] = job.get(section, {}) | {key: value} if key else value
    return job


def _design(rng: random.Random, architecture: str, keys: Tables) -> dict[str, Any]:
    if architecture == "rapid_launch":
        return _hardware(rng, keys) | {
            "altitude_km": rng.uniform(350, 650),
            "satellites": rng.randint(2, 20),
            "satellites_per_event": rng.randint(1, 3),
            "inclination_offset": rng.uniform(-1, 1),
        }
    if architecture == "sun_synchronous":
        grid = {"planes": rng.randint(1, 4), "satellites_per_plane": rng.randint(1, 4)}
        return _hardware(rng, keys) | grid | {"altitude_km": rng.uniform(400, 700)}
    pattern = rng.choice(_PATTERNS)
    design = {"pattern": pattern} | _shell(rng, architecture, pattern, keys)
    if pattern.startswith("layered"):
        second = _shell(rng, architecture, pattern, keys)
        second.pop("aperture_m", None)
        second |= {name: rng.uniform(0, 360) for name in ("raan_offset_deg", "anomaly_offset_deg")}
        design |= {f"layer2_{name}": value for name, value in second.items()}
    if architecture == "reconfigurable":
        design["repeat_orbits"], design["repeat_days"] = rng.choice([(15, 1), (29, 2), (31, 2)])
        design["reconfiguration_dv_mps"] = rng.uniform(30, 500)
        design["decision_weight"] = rng.random() ** 3
    return design


def _shell(rng: random.Random, architecture: str, pattern: str, keys: Tables) -> dict[str, Any]:
    shell = _hardware(rng, keys) | _pattern_variables(rng, pattern)
    shell["inclination_deg"] = rng.uniform(35, 125)
    if shell.get("launch") == "Transporter":
        shell["inclination_deg"] = rng.uniform(97, 98.5)
    if architecture == "static":
        return shell | {"altitude_km": rng.uniform(400, 700)}
    return shell | {"altitude_offset_km": rng.uniform(-45, 45)}


def _pattern_variables(rng: random.Random, pattern: str) -> dict[str, Any]:
    count = rng.randint(2, 8)
    if pattern == "asymmetric":
        steps = {f"raan_step_{k}": rng.random() for k in range(2, count + 1)}
        anomalies = {f"anomaly_{k}_deg": rng.uniform(0, 360) for k in range(1, count + 1)}
        return {"satellites": count} | steps | anomalies
    extent = {"raan_extent": rng.uniform(0.3, 1)} if "asymmetric" in pattern else {}
    if pattern == "restricted_asymmetric":
        return extent | {"satellites": count, "anomaly_step_deg": rng.uniform(0, 360)}
    grid = {"planes": count, "satellites_per_plane": rng.randint(1, 3)}
    return extent | grid | {"phasing": rng.randrange(count)}


def _hardware(rng: random.Random, keys: Tables) -> dict[str, Any]:
    hardware: dict[str, Any] = {}
    if "platforms" in keys:
        hardware["platform"] = rng.choice(_PLATFORMS)
    elif "observation.sensor" not in keys:
        hardware["aperture_m"] = rng.uniform(0.15, 0.5)
    if "launch.rideshares" in keys:
        hardware["launch"] = rng.choice(["dedicated", "Transporter"])
    return hardware
