"""`recon stress` beside the search that found its designs: python -m benchmarks.stress [NAME ...]

The jobs are those of benchmarks/questions, with the search of `recon init`. Both times are the
processor's, on one rank, with the kernels loaded. Each is the least of three.
"""

import sys
import tempfile
import time
import warnings
from pathlib import Path

import recon
from benchmarks.cheapest import FOLDER, SETTINGS

NAMES = "typhoons", "cities", "earthquakes", "sahel", "volcanoes", "caribbean"
# A front, so that the shortlist has ten designs.
FRONT = {"search.objectives": ["performance", "cost_musd"]}


def timed_s(call, *arguments, **keys):
    """Return a call's result, and its processor time."""
    start_s = time.process_time()
    return call(*arguments, **keys), time.process_time() - start_s


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print("| Job | Designs | Cases | Search | Stress | Ratio |\n|---|---|---|---|---|---|")
    for name in sys.argv[1:] or NAMES:
        job, settings, both_s = FOLDER / f"{name}.toml", SETTINGS | FRONT, []
        for _ in range(3):
            with tempfile.TemporaryDirectory() as folder:
                run, search_s = timed_s(recon.run, job, Path(folder, "run.h5"), settings=settings)
                rows, stress_s = timed_s(recon.stress, run)
            both_s.append((search_s, stress_s))
        search_s, stress_s = map(min, zip(*both_s, strict=True))
        designs, cases = (len({row[column] for row in rows}) for column in ("design", "case"))
        times = f"{search_s:.1f} s | {stress_s:.1f} s | {stress_s / search_s:.2f}"
        print(f"| {name} | {designs} | {cases} | {times} |", flush=True)
