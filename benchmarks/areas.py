"""A search with areas, modes, capacity and a survey, beside points: python -m benchmarks.areas

Both are the ready study's job for Turkey, with its six stations. The job with points has the same
platforms without their modes and limits, no survey, and the first delivery as its objective.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from recon.missions.catalogue import load_problem
from recon.missions.imaging.spacecraft.collection import COLLECTION_KEYS
from scripts.checkout import ROOT

JOB = ROOT / "jobs" / "today" / "turkey" / "job.toml"
RUN = "import json, sys, recon; recon.run(json.load(open(sys.argv[1])), out=sys.argv[2])"


def with_points(job):
    platforms = []
    for platform in job["platforms"]:
        plain = platform | dict.fromkeys(COLLECTION_KEYS)
        if platform["sensor"] != "radar":
            finest_m = min(mode["resolution_m"] for mode in platform["modes"])
            plain |= {"nadir_resolution_m": finest_m, "reference_altitude_km": 500.0}
        platforms.append(plain)
    search = job["search"] | {"objectives": ["delivery_hours", "cost_musd"]}
    events = job["events"] | {"area_km2": None}
    # A requirement keeps the kind of search the same.
    need = {"missed_fraction": {"max": 0.01}}
    return job | {
        "platforms": platforms,
        "events": events,
        "surveys": [],
        "requirements": need,
        "search": search,
    }


def measured(job, evaluations):
    """Return the processor seconds and the peak megabytes of a search on one rank."""
    with tempfile.TemporaryDirectory() as folder:
        text = json.dumps(job | {"search": job["search"] | {"max_evaluations": evaluations}})
        (path := Path(folder, "job.json")).write_text(text)
        process = subprocess.Popen(
            [sys.executable, "-W", "ignore", "-c", RUN, path, Path(folder, "run.h5")]
        )
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1000


def main(platforms, evaluations):
    areas = load_problem(JOB, {"platforms": platforms}).resolved_job()
    jobs = areas, with_points(areas)
    for job in jobs:
        # This compiles what is not in the cache.
        measured(job, 20)
    (areas_s, areas_mb), (points_s, _) = (measured(job, evaluations) for job in jobs)
    times = f"{points_s:.0f} s | {areas_s:.0f} s | {areas_s / points_s:.1f}"
    print(f"| {', '.join(platforms)} | {times} | {areas_mb:.0f} MB |", flush=True)


if __name__ == "__main__":
    print("| Platforms | Points | Areas and a survey | Ratio | Peak memory |\n" + "|---" * 5 + "|")
    for offered in (["radar-mapper"], ["radar-mapper", "microsat-mapper", "cubesat-mapper"]):
        main(offered, int(sys.argv[1]) if sys.argv[1:] else 3500)
