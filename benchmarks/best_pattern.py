"""The pattern `best` on scenario 1: python -m benchmarks.best_pattern FOLDER [ARCHITECTURE]

It sets each seed's front against the best of the long runs in docs/fronts, on the same final decks.
Then it changes the desired resolution by 20%, and sets a warm start against a cold one.
The folder keeps the runs, and a second call reuses them.
"""

import sys
from pathlib import Path

import numpy as np

import recon
from benchmarks.against_nsga2 import JOB, SEEDS, SETTINGS, hypervolume
from recon.arrays import Floats
from recon.engine.final_front import score_front
from recon.engine.optimizer import Optimizer
from recon.engine.runner import inputs_of
from recon.engine.scoring import Scorer
from recon.files.tables import Table
from recon.missions.catalogue import load_problem
from recon.missions.imaging.analyses.value import best_of, cost_at

FRONTS = Path(__file__).parents[1] / "docs" / "fronts"
LEVELS, EVALUATIONS = np.arange(20, 86) / 100, 12_000
# The shares of the cold run's simulations at which the warm one is looked at.
SHARES = (1 / 12, 1 / 6, 1 / 4, 1 / 3)


def costs_musd(rows: Table) -> Floats:
    """Return a front's cost at each level."""
    return cost_at(LEVELS, *np.array([(row["performance"], row["cost_musd"]) for row in rows]).T)


def cost_ratio(run: recon.Run) -> float:
    """Return the mean over the levels that the long runs reach. One that we miss gives NaN."""
    tables = FRONTS.glob(f"scenario-1_long_{run.job['constellation']['architecture']}_*")
    theirs = best_of(np.array([costs_musd(recon.evaluate(run.path, table)) for table in tables]))
    return float(np.mean((costs_musd(run.front) / theirs)[np.isfinite(theirs)]))


def warm_volumes(settings: dict[str, object], earlier: Path, cold_file: Path) -> list[float]:
    """Return a warm start's hypervolume over a cold one's, just before each of `SHARES`."""
    cold = recon.run(JOB, cold_file, settings=settings)
    assert cold is not None
    problem = load_problem(JOB, settings | {"search.start_from": str(earlier)})
    inputs = inputs_of(problem)
    optimizer = Optimizer(problem, start=inputs.designs)
    scorer, final = Scorer(problem, inputs.decks), Scorer(problem, inputs.final_decks)
    # Both runs pay for their final decks, and a generation must not overshoot.
    reserve = len(cold.front) * len(inputs.final_decks) + 50 * len(inputs.decks)
    volumes = []
    for share in SHARES:
        while not optimizer.search.done and (
            not scorer.simulations
            or scorer.simulations + reserve < share * cold.status["simulations"]
        ):
            optimizer.step(scorer)
        rows = score_front(optimizer.search.state, final).rows
        volumes.append(hypervolume(rows) / hypervolume(cold.front))
    return volumes


def main() -> None:
    """Print a row for each seed, and the medians."""
    for architecture in sys.argv[2:] or ("static", "reconfigurable"):
        print(f"{architecture}: seed, evaluations, cost ratio, warm/cold at {np.round(SHARES, 2)}")
        rows = []
        for seed in SEEDS:
            settings = SETTINGS | {"constellation.architecture": architecture, "search.seed": seed}
            settings["search.max_evaluations"] = EVALUATIONS
            first, cold = (
                Path(sys.argv[1], f"{architecture}-{seed}{end}.h5") for end in ("", "-cold")
            )
            first.parent.mkdir(exist_ok=True)
            run = recon.run(JOB, first, settings=settings)
            assert run is not None
            settings["events.resolution_m"] = 0.8 if seed % 2 else 1.2
            rows.append([cost_ratio(run), *warm_volumes(settings, first, cold)])
            print(seed, run.status["evaluations"], *np.round(rows[-1], 4), flush=True)
        print("median", *np.median(rows, axis=0).round(4), flush=True)


if __name__ == "__main__":
    main()
