"""Size a ground network against uncertain weather, on Recon's search and scheduler.

python examples/own_problem.py stations.h5
mpiexec -n 4 python examples/own_problem.py stations.h5
"""

import sys

import numpy as np

import recon

PRICE_MUSD = {"radio": 1.0, "optical": 2.5}
RATE_GBPS = {"radio": 1.0, "optical": 6.0}


class GroundNetwork(recon.Problem):
    """Optical stations are faster than radio ones, but only under a clear sky."""

    variables = (
        recon.Integer("stations", 1, 12),
        recon.Real("dish_m", 0.5, 3.0, decimals=2),
        recon.Choice("band", ["radio", "optical"]),
    )
    objectives = (
        recon.Objective("rate_gbps", epsilon=1.0, maximize=True, simulated=True),
        recon.Objective("cost_musd", epsilon=1.0),
    )

    def screen(self, design):
        cost_musd = design["stations"] * PRICE_MUSD[design["band"]] * (1 + design["dish_m"] ** 2)
        return recon.Screening({"cost_musd": cost_musd}, violations={"budget": cost_musd / 80 - 1})

    def draw_deck(self, rng):
        # Whether each of twelve sites is clear, on each day of a month.
        return rng.random((30, 12)) < rng.uniform(0.1, 0.6)

    def simulate(self, design, deck):
        usable = deck[:, : design["stations"]] | (design["band"] == "radio")
        return usable.sum(axis=1).mean() * RATE_GBPS[design["band"]] * design["dish_m"]


if __name__ == "__main__":
    run = recon.optimize(GroundNetwork(), sys.argv[1], settings={"search.max_evaluations": 1000})
    # Only rank 0 gets the run.
    if run:
        for row in run.front:
            print(row["stations"], row["band"], np.round([row["rate_gbps"], row["cost_musd"]], 1))
