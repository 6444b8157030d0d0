"""A search with today's hardware, and the thesis's: python -m benchmarks.hardware

The first has all shipped platforms, rideshares, failures with relaunches, spirals, the way back,
Sun, cloud and ground stations. The two have as many evaluations and decks, and take turns.
An infeasible design is not flown, so the lifetimes are counted too.
"""

import warnings
from pathlib import Path

from benchmarks.beside_fleet import efforts
from benchmarks.cases import JOB

TODAY = Path(__file__).parents[1] / "jobs" / "hardware" / "choose.toml"
EVALUATIONS = 5000
# A search works out only what its job names, so the delivery must be required.
DELIVERY = {"requirements.delivery_hours.max": 300}
# benchmarks.stages times the wait for orders.
DELIVERY |= {"ground.commands_wait": False}
CASES = {
    "All platforms, in two layers": DELIVERY,
    "Electric platforms alone, in one": DELIVERY
    | {"platforms": ["cubesat", "radar"], "constellation.pattern": "symmetric"},
}


def main() -> None:
    """Print a row for each case."""
    warnings.simplefilter("ignore")
    print("| Search | Thesis | This | Ratio of the times |\n|---|---|---|---|")
    for name, case in CASES.items():
        for evaluations in (100, EVALUATIONS):
            budget = {"search.max_evaluations": evaluations}
            thesis, today = efforts((JOB, budget), (TODAY, case | budget))
        cells = " | ".join(
            f"{one.time_s:.0f} s, {one.lifetimes:,} lifetimes" for one in (thesis, today)
        )
        print(f"| {name} | {cells} | {today.time_s / thesis.time_s:.2f} |", flush=True)


if __name__ == "__main__":
    main()
