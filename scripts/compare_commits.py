"""Score random imaging jobs and designs under two commits, and list the figures that differ.

    python -m scripts.compare_commits OLD [NEW] [--cases 300] [--seed 1] [--tolerance 1e-5]

Without NEW, the working tree is compared. Each commit runs in a process of its own, and is reached
only through `recon.evaluate`. The exit code is 1 if any case differs.
"""

import argparse
import contextlib
import json
import math
import os
import subprocess
import sys
import warnings
from collections import Counter
from pathlib import Path
from typing import Any

from scripts.checkout import ROOT, checked_out
from scripts.random_jobs import Case, random_case

Result = dict[str, Any]
_REFUSED = "refused"
# A figure of zero is matched by one this small.
_ABSOLUTE_TOLERANCE = 1e-9


def _score_cases(seed: int, count: int) -> None:
    """Print each case's row, or its refusal, as a line of JSON."""
    import recon

    warnings.simplefilter("ignore")
    for number in range(count):
        job, design, _ = random_case(seed, number)
        try:
            [row] = recon.evaluate(job, [design])
        except recon.InputError as error:
            row = {_REFUSED: str(error)}
        print(json.dumps(dict(row)))


def _results_under(commit: str | None, seed: int, count: int) -> list[Result]:
    with checked_out(commit) if commit else contextlib.nullcontext(ROOT) as package:
        environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(package), str(ROOT)])}
        command = [sys.executable, "-P", str(Path(__file__)), "--score", str(seed), str(count)]
        lines = subprocess.check_output(command, env=environment, text=True).splitlines()
    return list(map(json.loads, lines))


def relative_difference(old: Any, new: Any) -> float:
    """Return how far two cells are apart. Text, and numbers that are not finite, must be equal."""
    if repr(old) == repr(new):
        return 0.0
    if not all(isinstance(cell, int | float) and math.isfinite(cell) for cell in (old, new)):
        return math.inf
    return max(abs(old - new) - _ABSOLUTE_TOLERANCE, 0.0) / max(abs(old), abs(new), 1e-300)


def differences(old: Result, new: Result) -> dict[str, float]:
    """Return the relative difference in each of the old columns. A refusal may be reworded."""
    if _REFUSED in old or _REFUSED in new:
        return {_REFUSED: 0.0 if _REFUSED in old and _REFUSED in new else math.inf}
    return {name: relative_difference(cell, new.get(name, "missing")) for name, cell in old.items()}


def _report(cases: list[Case], old: list[Result], new: list[Result], tolerance: float) -> int:
    """Print the cases that differ and a summary, and return how many differ."""
    differing, largest = 0, 0.0
    for number, (case, before, after) in enumerate(zip(cases, old, new, strict=True)):
        by_column = differences(before, after)
        beyond = [name for name, difference in by_column.items() if difference > tolerance]
        largest = max(largest, 0.0 if beyond else max(by_column.values()))
        if beyond:
            differing += 1
            print(f"Case {number}, with {', '.join(case.features)}:")
            for name in beyond:
                print(f"  {name}: {before.get(name)} became {after.get(name)}")
    scored = [case for case, row in zip(cases, old, strict=True) if _REFUSED not in row]
    uses = Counter(feature for case in scored for feature in case.features)
    print("Scored with:", ", ".join(f"{name} {count}" for name, count in sorted(uses.items())))
    print(
        f"{len(scored)} cases were scored and {len(cases) - len(scored)} refused. {differing} "
        f"differ by more than {tolerance:g}, and the others by at most {largest:.1e}."
    )
    return differing


def main() -> None:
    """Compare the commits that the command line names."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("old")
    parser.add_argument("new", nargs="?")
    parser.add_argument("--cases", type=int, default=300)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--tolerance", type=float, default=1e-5)
    options = parser.parse_args()
    old = _results_under(options.old, options.seed, options.cases)
    new = _results_under(options.new, options.seed, options.cases)
    cases = [random_case(options.seed, number) for number in range(options.cases)]
    sys.exit(1 if _report(cases, old, new, options.tolerance) else 0)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--score"]:
        _score_cases(*map(int, sys.argv[2:]))
    else:
        main()
