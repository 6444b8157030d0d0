"""Hypervolume on standard problems, beside Platypus: python -m benchmarks.search_quality"""

import numpy as np
from pymoo.indicators.hv import HV

from tests.search.problems import PROBLEMS, platypus_front, recon_front

# The usual size and budget of the ZDT problems.
VARIABLES, EVALUATIONS, SEEDS = 30, 25_000, (1, 2, 3)


def main() -> None:
    """Print mean hypervolumes, ours as shares of Platypus's EpsNSGAII."""
    volume = HV(np.full(2, 1.1))
    print("| Problem | Platypus | Recon | Ratio |\n|---|---|---|---|")
    for name in PROBLEMS:
        peer, ours = (
            np.mean([volume(front(name, VARIABLES, seed, EVALUATIONS)) for seed in SEEDS])
            for front in (platypus_front, recon_front)
        )
        print(f"| {name.upper()} | {peer:.4f} | {ours:.4f} | {ours / peer:.2%} |", flush=True)


if __name__ == "__main__":
    main()
