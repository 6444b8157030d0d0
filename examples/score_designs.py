"""Score one design at several apertures: python examples/score_designs.py"""

from pathlib import Path

import recon

JOB = Path(__file__).parents[1] / "jobs" / "legge2014" / "scenario-1.toml"
WALKER = {
    "architecture": "static",
    "altitude_km": 500,
    "inclination_deg": 58,
    "planes": 24,
    "satellites_per_plane": 1,
    "phasing": 23,
}

designs = [WALKER | {"aperture_m": aperture_m} for aperture_m in (0.2, 0.3, 0.4)]
for row in recon.evaluate(JOB, designs, settings={"events.locations": "uniform"}):
    print(f"{row['aperture_m']} m: {row['performance']:.3f} for {row['cost_musd']:.0f} $M")
