"""Large catalogues, beside pandas.read_csv: python -m benchmarks.catalogues [MB ...]

The files are invented, in the shapes of FIRMS, IBTrACS and the USGS. Each reading has a process of
its own, which has made its imports before the clock starts. pandas comes with the `benchmarks`
extra.
"""

import gzip
import json
import resource
import shutil
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np

TURNS, BATCH_ROWS = 3, 20_000
SIZES_MB = (100, 300)
# The file, and the keys of `[events]`.
CASES = {
    "Fire detections": ("fires.csv", {}),
    "Fire detections, filtered and dated": (
        "fires.csv",
        {"where": 'confidence >= 30 and daynight == "D"', "keep_season": True},
    ),
    "Fire detections, grouped by distance": ("fires.csv", {"group_km": 3.0}),
    "Fire detections, gzip": ("fires.csv.gz", {}),
    "Storm tracks, grouped by id": ("storms.csv", {"id_column": "SID", "peak_column": "WIND"}),
    "Earthquakes, replayed": ("quakes.csv", {"replay": True, "weight_column": "mag"}),
}


def _moments(first: int, step_ms: int) -> list[str]:
    since_ms = (first + np.arange(BATCH_ROWS)) * step_ms
    return (np.datetime64("2001-01-01", "ms") + since_ms).astype(str).tolist()


def _places(rng: np.random.Generator, rows_each: int, spread_deg: float) -> Iterator[list[float]]:
    centres_deg = rng.uniform((-60, -170), (60, 170), (BATCH_ROWS // rows_each, 2))
    scatter_deg = rng.normal(0, spread_deg, (BATCH_ROWS, 2))
    return iter((centres_deg.repeat(rows_each, axis=0) + scatter_deg).tolist())


def fires(rng: np.random.Generator, first: int) -> Iterator[str]:
    """Yield short rows, ten to a fire."""
    if not first:
        yield "latitude,longitude,brightness,scan,track,acq_date,acq_time,satellite,instrument,"
        yield "confidence,version,bright_t31,frp,daynight,type\n"
    levels = rng.random(BATCH_ROWS).tolist()
    for (y, x), at, u in zip(_places(rng, 10, 0.01), _moments(first, 6000), levels, strict=True):
        yield f"{y:.4f},{x:.4f},{300 + 60 * u:.1f},1.2,1.1,{at[:10]},{at[11:13]}{at[14:16]},Terra,"
        yield f"MODIS,{100 * u:.0f},6.2,{280 + 20 * u:.1f},{90 * u:.1f},{'DN'[u > 0.8]},0\n"


def storms(rng: np.random.Generator, first: int) -> Iterator[str]:
    """Yield rows of 165 columns that are mostly blank, fifty to a storm."""
    if not first:
        yield "SID,ISO_TIME,LAT,LON,WIND," + ",".join(f"AGENCY{k}_VALUE" for k in range(160)) + "\n"
    rest = ",".join(["1010", " ", " ", "35", *[" "] * 6] * 16)
    rows = zip(_places(rng, 50, 3), _moments(first, 3_600_000), strict=True)
    for number, ((y, x), at) in enumerate(rows, first):
        yield f"S{number // 50:012},{at[:10]} {at[11:19]},{y:.1f},{x:.1f},{number % 130},{rest}\n"


def quakes(rng: np.random.Generator, first: int) -> Iterator[str]:
    """Yield rows with quoted text, and a moment and an id of their own."""
    if not first:
        yield "time,latitude,longitude,depth,mag,magType,nst,gap,rms,net,id,updated,place,type\n"
    rows = zip(_places(rng, 1, 0), _moments(first, 300_007), strict=True)
    for number, ((y, x), at) in enumerate(rows, first):
        yield f"{at}Z,{y:.4f},{x:.4f},35.321,{2 + number % 53 / 10:.1f},mb,32,111,0.69,us,"
        yield f'us{number:08x},{at}Z,"{number % 300} km W of Here, There",earthquake\n'


def write_files(folder: Path, size_mb: int) -> None:
    """Write a file of each shape."""
    for rows in (fires, storms, quakes):
        rng, first = np.random.default_rng(0), 0
        with (folder / f"{rows.__name__}.csv").open("w") as file:
            while file.tell() < size_mb * 1e6:
                file.writelines(rows(rng, first))
                first += BATCH_ROWS
    with (
        (folder / "fires.csv").open("rb") as plain,
        gzip.open(folder / "fires.csv.gz", "wb", 1) as to,
    ):
        shutil.copyfileobj(plain, to)


def read_once(path: str, keys: dict | None) -> None:
    """Print the time that a job, or else pandas, takes to read, and the process's peak memory."""
    warnings.simplefilter("ignore")
    import pandas

    if keys is not None:
        from recon.geography.linking import linked_groups
        from recon.missions.catalogue import restore_problem

        # Readers import what they need, so one reads a file of two rows.
        small = Path(path).with_name("small.csv")
        small.write_text("latitude,longitude\n1,2\n3,4\n")
        restore_problem({"events": {"locations": str(small)}}, "imports")
        if "group_km" in keys:
            linked_groups(*np.zeros((3, 1)), 1.0, 1.0)
    start_s = time.perf_counter()
    if keys is None:
        pandas.read_csv(path)
    else:
        restore_problem({"events": {"locations": path, **keys}}, "job").notes()
    peak_bytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(time.perf_counter() - start_s, peak_bytes / (1e6 if sys.platform == "darwin" else 1e3))


def measured(path: Path, keys: dict | None) -> list[float]:
    """Return the seconds and megabytes of one reading."""
    command = [sys.executable, "-m", "benchmarks.catalogues", "once", path, json.dumps(keys)]
    return list(map(float, subprocess.check_output(command, text=True).split()))


def main(sizes_mb: list[int]) -> None:
    """Print the best of some turns."""
    print("| Catalogue | Size | pandas | Recon | Ratio | Peak memory | Over the size |")
    print("|---" * 7 + "|")
    for size_mb in sizes_mb:
        with tempfile.TemporaryDirectory() as name:
            write_files(folder := Path(name), size_mb)
            for label, (file, keys) in CASES.items():
                turns = [[measured(folder / file, k) for k in (None, keys)] for _ in range(TURNS)]
                (pandas_s, _), (recon_s, peak_mb) = np.min(turns, axis=0)
                text_mb = (folder / file.removesuffix(".gz")).stat().st_size / 1e6
                times = f"{pandas_s:.2f} s | {recon_s:.2f} s | {recon_s / pandas_s:.1f}"
                memory = f"{peak_mb:.0f} MB | {peak_mb / text_mb:.1f}"
                print(f"| {label} | {text_mb:.0f} MB | {times} | {memory} |", flush=True)


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["once", path, keys]:
            read_once(path, json.loads(keys))
        case sizes:
            main(list(map(int, sizes or SIZES_MB)))
