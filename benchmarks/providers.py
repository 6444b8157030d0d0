"""Two providers of 40 satellites each: python -m benchmarks.providers time|check [NAME ...]

time    Compare the processor time with that of the same search without providers, on one rank
        and over three seeds.
check   Compare three seeds' answers with brute force: a full grid of plain plans, each with every
        set of providers, judged on 2,000 other decks.

The jobs are those of benchmarks/questions, with the search of `recon init`.
"""

import math
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np

import recon
from benchmarks.cheapest import FOLDER, OTHER_DECKS, SETTINGS, full_grid
from benchmarks.stress import timed_s
from recon.engine.monte_carlo import DeckSet
from recon.engine.scoring import Scorer, draw_decks, total_violation
from recon.missions.catalogue import load_problem
from recon.missions.imaging.job.providers import provider_sets
from recon.search.variables import Space
from scripts.checkout import ROOT

# Ready studies whose events have areas. They take the shipped sellers, in the orbits above.
AREAS = "buy-or-own", "floods"
NAMES = {
    "time": ("typhoons", "sahel", "earthquakes", "volcanoes", "cities", "caribbean", *AREAS),
    "check": ("typhoons", "earthquakes", "volcanoes", "oil-spills", "bushfires", "sahel", "taiga"),
}
SUN_SYNCHRONOUS = [
    {"satellites_per_plane": 20, "altitude_km": 550.0, "node_hour": hour} for hour in (10.5, 13.5)
]
INCLINED = {"planes": 8, "satellites_per_plane": 5, "phasing": 1}
INCLINED |= {"altitude_km": 560.0, "inclination_deg": 55.0}
# Neither is good enough alone for most of the needs, and neither is free.
PROVIDERS = [
    {"name": "radars", "sensor": "radar", "shells": [INCLINED], "accepted_fraction": 0.1}
    | {"lead_hours": 4.0, "usd_per_scene": 3000.0, "musd_per_year": 2.0},
    {"name": "cameras", "sensor": "optical", "shells": SUN_SYNCHRONOUS, "accepted_fraction": 0.15}
    | {"lead_hours": 2.0, "usd_per_km2": 40.0, "musd_per_year": 0.5},
]
# A plan leaves the brute force if it misses by more than its interval on so many decks.
DECKS = 10, 100, 2000
SEEDS = 1, 2, 3


def search(job, settings):
    """Return a search's front and its processor time."""
    with tempfile.TemporaryDirectory() as folder:
        run, time_s = timed_s(recon.run, job, Path(folder, "run.h5"), settings=settings)
        return run.front, time_s


def time(name):
    job, settings, providers = FOLDER / f"{name}.toml", SETTINGS, PROVIDERS
    if name in AREAS:
        job, settings = ROOT / "jobs" / "today" / name / "job.toml", {}
        sellers = zip(("radar-seller", "optical-seller"), PROVIDERS, strict=True)
        providers = [{"like": like, "shells": own["shells"]} for like, own in sellers]
    cases = [{"providers": [], "imagery.buy": "all"}]
    cases += [{"providers": providers, "imagery.buy": buy} for buy in ("first", "all")]
    for case in cases[:2]:
        # This loads the kernels.
        search(job, settings | case | {"search.max_evaluations": 100})
    # The decks that a confirmation takes differ much from seed to seed.
    without_s, *with_s = (
        np.mean([search(job, settings | case | {"search.seed": seed})[1] for seed in SEEDS])
        for case in cases
    )
    ratios = " | ".join(f"{time_s / without_s:.2f}" for time_s in with_s)
    print(f"| {name} | {without_s:.1f} s | {ratios} |", flush=True)


def brute_force(problem, decks, below_musd):
    """Return the cheapest plan of the grid that surely meets the need, if any is below a price."""
    space, needs = Space(problem.variables), problem.simulated_requirements()
    sets = provider_sets(problem.job.providers)
    designs = [problem.sourcing.buying_only(own) for own in sets if own]
    for plan in full_grid(problem.space, decks[:24]):
        designs += [plan | {"providers": own, "owns_satellites": 1} for own in sets]
    designs = space.designs(np.unique(space.rows(list(map(problem.repair, designs))), axis=0))
    designs = [
        design
        for design in designs
        if not total_violation(screening := problem.screen(design))
        and screening.figures["cost_musd"] < below_musd
    ]
    tried = len(designs)
    for count in DECKS:
        rows = Scorer(problem, decks[:count]).score(designs).rows
        # Until the last round, the hopeful end of an interval must meet the need.
        ends = (
            {"max": "_low", "min": "_high"}
            if count < DECKS[-1]
            else {"max": "_high", "min": "_low"}
        )
        kept = [
            (design, row)
            for design, row in zip(designs, rows, strict=True)
            if all(need.is_met(row[need.column + ends[need.end]]) for need in needs)
        ]
        designs = [design for design, _ in kept]
    return tried, min((row for _, row in kept), key=lambda row: row["cost_musd"], default=None)


def check(name):
    job, settings = FOLDER / f"{name}.toml", SETTINGS | {"providers": PROVIDERS}
    answers = []
    for seed in SEEDS:
        front, _ = search(job, settings | {"search.seed": seed})
        cheapest = min(front, key=lambda row: row["cost_musd"])
        answers += recon.evaluate(job, [cheapest], settings=settings | OTHER_DECKS)
    problem = load_problem(job, settings | OTHER_DECKS)
    dearest_musd = max(row["cost_musd"] for row in answers)
    tried, best = brute_force(problem, draw_decks(problem, DeckSet.FINAL), 1.001 * dearest_musd)
    best_musd = best["cost_musd"] if best else math.inf
    print(
        f"{name}: the best of {tried} plans is {best_musd:.2f} $M, {best and best['description']}"
    )
    for row in answers:
        gap = f"{100 * (row['cost_musd'] / best_musd - 1):+.1f}%" if best else "below the grid"
        fails = "" if row["feasible"] else ", MISSES"
        print(f"  {row['cost_musd']:.2f} $M ({gap}{fails}): {row['description']}", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    if sys.argv[1] == "time":
        print("| Job | Without | Buying the first | Buying all |\n|---|---|---|---|")
    for question in sys.argv[2:] or NAMES[sys.argv[1]]:
        {"check": check, "time": time}[sys.argv[1]](question)
