"""Lifetimes with further stages, over the thesis's: python -m benchmarks.stages

All cases fly the same decks, and take turns, so that a busy machine slows them alike. The best turn
of each counts. A deck's sky is worked out once for all designs, so that is timed apart.
"""

import time
import warnings
from collections.abc import Callable

from benchmarks.cases import JOB, walker_row
from recon.analysis.designs import read_designs
from recon.engine.runner import inputs_of
from recon.missions.catalogue import load_problem
from recon.missions.imaging.observation.sky_conditions import skies_of
from recon.missions.imaging.scenario.simulator_setup import climate_of

TURNS = 40
SITES = ("Svalbard", "Troll", "Inuvik", "Punta Arenas", "Hartebeesthoek", "Singapore")
SKY = {"observation.min_sun_elevation_deg": 10, "observation.cloud": "climatology"}
# A search works out only what its job names, so the delivery must be required.
LINKS = {
    "ground.networks": [f"KSAT/{site}" for site in SITES],
    "requirements.delivery_hours.max": 99,
}
CASES = {
    "Thesis": {},
    "Sun and cloud": SKY,
    "With six stations": SKY | LINKS,
    "With waiting orders": SKY | LINKS | {"ground.commands_wait": True},
    "Radar": {"observation.sensor": "radar"},
}


def lifetimes(architecture: str, satellites: int, settings: dict) -> tuple[Callable[[], None], int]:
    """Return what flies the search's decks, and their number."""
    [(_, problem, design)] = read_designs(
        load_problem(JOB, settings), [walker_row(architecture, satellites)]
    )
    prepared, decks = problem.prepare(design), inputs_of(problem).decks

    def fly() -> None:
        for deck in decks:
            problem.simulate(prepared, deck)

    return fly, len(decks)


def best_s(calls: list[Callable[[], object]]) -> list[float]:
    """Return the least time of each call."""
    times_s = [[] for _ in calls]
    for _ in range(TURNS):
        for call, own_s in zip(calls, times_s, strict=True):
            start_s = time.perf_counter()
            call()
            own_s.append(time.perf_counter() - start_s)
    return [min(own_s) for own_s in times_s]


def main() -> None:
    """Print a row for each architecture and size."""
    warnings.simplefilter("ignore")
    print(f"| Lifetime | Satellites | {' | '.join(CASES)} |\n{'|---' * (len(CASES) + 2)}|")
    for architecture in ("static", "reconfigurable"):
        for satellites in (6, 24, 240):
            calls, decks = zip(
                *(lifetimes(architecture, satellites, s) for s in CASES.values()), strict=True
            )
            thesis_s, *others_s = best_s(list(calls))
            ratios = " | ".join(f"{one_s / thesis_s:.2f}×" for one_s in others_s)
            thesis = f"{1000 * thesis_s / decks[0]:.3f} ms"
            print(
                f"| {architecture.capitalize()} | {satellites} | {thesis} | {ratios} |", flush=True
            )
    problem = load_problem(JOB, SKY)
    deck, climate = inputs_of(problem).decks[0], climate_of(problem.job)
    print(f"\nThe sky of one deck: {1000 * best_s([lambda: skies_of(deck, climate)])[0]:.2f} ms")


if __name__ == "__main__":
    main()
