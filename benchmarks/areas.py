"""A search with areas, modes, capacity and a survey, beside points.

python -m benchmarks.areas [CASE ...]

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
CASES = {
    "study": {},
    "radar": {"platforms": ["radar-mapper"]},
    "cameras": {"platforms": ["microsat-mapper", "cubesat-mapper"], "search.max_evaluations": 400},
}


def with_points(job):
    platforms = []
    for platform in job["platforms"]:
        plain = platform | dict.fromkeys(COLLECTION_KEYS)
        if platform["sensor"] != "radar":
            finest_m = min(mode["resolution_m"] for mode in platform["modes"])
            plain |= {"nadir_resolution_m": finest_m, "reference_altitude_km": 500.0}
        platforms.append(plain)
    search = job["search"] | {"objectives": ["delivery_hours"]}
    events = job["events"] | {"area_km2": None}
    changed = {"platforms": platforms, "events": events, "search": search}
    return job | changed | {"surveys": [], "requirements": {}}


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


def main(case):
    areas = load_problem(JOB, CASES[case]).resolved_job()
    jobs = areas, with_points(areas)
    for job in jobs:
        # This compiles what is not in the cache.
        measured(job, 4)
    evaluations = areas["search"]["max_evaluations"]
    (areas_s, areas_mb), (points_s, _) = (measured(job, evaluations) for job in jobs)
    times = f"{points_s:.0f} s | {areas_s:.0f} s | {areas_s / points_s:.1f}"
    print(f"| {case} | {times} | {areas_mb:.0f} MB |", flush=True)


if __name__ == "__main__":
    print("| Case | Points | Areas and a survey | Ratio | Peak memory |\n" + "|---" * 5 + "|")
    for name in sys.argv[1:] or CASES:
        main(name)
