"""Print the thesis's results for docs/validation.md, and write their fronts and their figure.

python -m scripts.summarize_results runs/results    # after running jobs/legge2014/results.toml
"""

import functools
import itertools
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

import recon
from recon.analysis.runs import front_scores
from recon.files.tables import write_csv
from recon.missions.imaging.analyses.compare_runs import load_fronts
from recon.missions.imaging.analyses.value import Front, best_of, compare, cost_at
from scripts.validate_legge import ROOT, column, published_designs, score

SCENARIOS, SEEDS = (1, 2, 3, 4), (1, 2, 3)
# Legge's Table 6.8.
PUBLISHED_VALUE = {"symmetric": (36.5, 46.7, 48.5, 55.4), "combined": (27.5, 40.2, 48.4, 59.1)}
BEST_PATTERN = {"reconfigurable": "restricted_asymmetric", "static": "asymmetric_walker"}
TABLES = {"symmetric": "A.1", "restricted_asymmetric": "A.21", "asymmetric_walker": "A.27"}
LEVELS, FINE_LEVELS = np.arange(20, 86) / 100, np.arange(1001) / 1000


@functools.cache
def front(folder: Path, *words: object, seed: int = 1) -> Front | None:
    """Return the front of a finished run of the study."""
    path = folder / f"scenario-{'_'.join(map(str, words))}_seed-{seed}.h5"
    return (
        load_fronts([path], front_scores)[0]
        if path.exists() and recon.load(path).status["state"] == "finished"
        else None
    )


def side(
    folder: Path, case: Sequence[object], architecture: str, patterns: str, seed: int = 1
) -> list:
    """Return one architecture's symmetric front, or that and its best pattern's."""
    names = ["symmetric", *[BEST_PATTERN[architecture]] * (patterns == "combined")]
    return [front(folder, *case, architecture, name, seed=seed) for name in names]


def value(folder: Path, case: Sequence[object], patterns: str, seed: int = 1) -> dict | None:
    """Return the mean value of reconfigurability, if all its runs are there."""
    sides = [side(folder, case, architecture, patterns, seed) for architecture in BEST_PATTERN]
    return compare(*sides).mean if all(one is not None for s in sides for one in s) else None


def cost_of(fronts: Sequence[Front], levels: np.ndarray = FINE_LEVELS) -> np.ndarray:
    """Return the cost of merged fronts at some levels."""
    curves = [cost_at(FINE_LEVELS, np.median(one.samples, axis=1), one.prices) for one in fronts]
    return best_of(np.array(curves))[np.searchsorted(FINE_LEVELS, levels)]


def table(header: str, rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table."""
    print(f"\n| {header} |\n{'|---' * (header.count('|') + 1)}|")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |")


def spread(values: Sequence[float], digits: int) -> str:
    """Return the median and range, or say that there is one value only."""
    if len(values) < 2:
        return f"{values[0]:.{digits}f} (1 seed)" if values else "not run"
    middle, low, high = (f"{v:.{digits}f}" for v in np.percentile(values, [50, 0, 100]))
    return (
        f"{middle} ({low} to {high}{'' if len(values) == len(SEEDS) else f', {len(values)} seeds'})"
    )


def value_rows(folder: Path) -> Iterable[list]:
    """Ours beside Table 6.8."""
    for scenario in SCENARIOS:
        row = [scenario]
        for patterns, published in PUBLISHED_VALUE.items():
            means = [mean for seed in SEEDS if (mean := value(folder, [scenario], patterns, seed))]
            row += [published[scenario - 1], spread([mean["value_percent"] for mean in means], 1)]
        yield [*row, f"{means[0]['performance_to']:.2f}" if means else ""]


def ranking_rows(folder: Path) -> Iterable[list]:
    """The cost of each architecture at three levels of performance."""
    for scenario in SCENARIOS:
        sides = [side(folder, [scenario], name, "combined") for name in BEST_PATTERN]
        sides += [[front(folder, scenario, name)] for name in ("sun_synchronous", "rapid_launch")]
        costs = [cost_of(fronts, np.array([0.1, 0.3, 0.5])) for fronts in sides]
        yield [
            scenario,
            *(" / ".join(f"{c:,.0f}".replace("nan", "none") for c in cs) for cs in costs),
        ]


def variant_rows(folder: Path) -> Iterable[list]:
    """Scenario 1 under other limits."""
    for case in ([1], [1, "flyable"], [1, "large"]):
        means = [value(folder, case, patterns) for patterns in PUBLISHED_VALUE]
        sides = [side(folder, case, name, "combined") for name in BEST_PATTERN]
        yield [
            case[-1],
            *(f"{m['value_percent']:.1f} (to {m['performance_to']:.2f})" for m in means),
            *(f"{cost_of(fronts, np.array([0.7]))[0]:,.0f}" for fronts in sides),
        ]


@functools.cache
def published(architecture: str, pattern: str, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """Return a published front as our model scores it on one seed's final decks."""
    kind = TABLES[pattern], architecture
    rows = [row for row in published_designs() if (row["table"], row["architecture"]) == kind]
    scored = score(rows, **{"search.seed": seed})
    return column(scored, "performance"), column(scored, "cost_musd")


def published_rows(folder: Path) -> Iterable[list]:
    """Our cost over the published front's, averaged over equal performance."""
    for architecture in BEST_PATTERN:
        for pattern, name in TABLES.items():
            row = [name, architecture, pattern]
            for case in ([1], [1, "long"]):
                ratios = [
                    np.nanmean(
                        cost_of([ours], LEVELS)
                        / cost_at(LEVELS, *published(architecture, pattern, seed))
                    )
                    for seed in SEEDS
                    if (ours := front(folder, *case, architecture, pattern, seed=seed))
                ]
                row.append(spread(ratios, 3))
            yield row


def cause_rows(folder: Path) -> Iterable[list]:
    """Scenario 1's value from the printed figures, those designs in our model, and ours."""
    levels = np.arange(50, 101) / 100
    printed = {}
    for architecture, (pattern, name) in itertools.product(BEST_PATTERN, TABLES.items()):
        rows = [
            r
            for r in published_designs()
            if (r["table"], r["architecture"]) == (name, architecture)
        ]
        printed[architecture, pattern] = (
            column(rows, "published_performance"),
            column(rows, "published_cost_musd"),
        )
    sources = {
        "The printed designs and figures": printed,
        "The printed designs in our model": {key: published(*key, 1) for key in printed},
    }
    for label, points in sources.items():
        row = [label]
        for combined in (False, True):
            moving, still = (
                best_of(
                    np.array(
                        [
                            cost_at(levels, *points[name, pattern])
                            for pattern in ("symmetric", *[best] * combined)
                        ]
                    )
                )
                for name, best in BEST_PATTERN.items()
            )
            row.append(f"{100 * np.nanmean(1 - moving / still):.1f}")
        yield row
    yield [
        "Our designs in our model",
        *(f"{value(folder, [1], p)['value_percent']:.1f}" for p in PUBLISHED_VALUE),
    ]


def write_fronts(folder: Path) -> None:
    """Write the first seed's fronts as designs files, with their figures rounded."""
    target = ROOT / "docs" / "fronts"
    target.mkdir(exist_ok=True)
    for path in sorted(folder.glob("*_seed-1.h5")):
        rows = []
        for row in recon.load(path).front:
            names = list(row)
            design = {name: row[name] for name in names[: names.index("performance")]}
            figures = {
                "performance": round(row["performance"], 4),
                "cost_musd": round(row["cost_musd"], 1),
            }
            rows.append(design | figures)
        with (target / path.name.replace("_seed-1.h5", ".csv")).open("w") as file:
            write_csv(rows, file)


def plot(folder: Path) -> None:
    """Draw scenario 1's fronts."""
    from matplotlib import pyplot

    figure, axis = pyplot.subplots(figsize=(8, 4.6), layout="constrained")
    sides = {name: side(folder, [1], name, "combined") for name in BEST_PATTERN}
    sides |= {name: [front(folder, 1, name)] for name in ("sun_synchronous", "rapid_launch")}
    for name, fronts in sides.items():
        [line] = axis.plot(cost_of(fronts), FINE_LEVELS, label=name.replace("_", " "))
        if name in BEST_PATTERN:
            performance, cost_musd = published(name, BEST_PATTERN[name], 1)
            label = f"{name}, Legge's designs"
            axis.scatter(cost_musd, performance, s=12, color=line.get_color(), label=label)
    axis.set(xlim=(0, 2500), ylim=(0, 1), xlabel="Cost ($M FY2010)", ylabel="Performance")
    axis.set_title("Hourly images at 1 m of five years of disasters")
    axis.legend(loc="lower right")
    axis.grid(alpha=0.3)
    figure.savefig(ROOT / "docs" / "figures" / "fronts.png", dpi=100)


if __name__ == "__main__":
    runs = Path(sys.argv[1])
    table(
        "Scenario | Symmetric: thesis | Recon | Combined: thesis | Recon | Overlap ends at",
        value_rows(runs),
    )
    table("Scenario | Reconfigurable | Static | Sun-synchronous | Rapid launch", ranking_rows(runs))
    table(
        "Limits | Symmetric | Combined | Reconfigurable at 0.7 | Static at 0.7", variant_rows(runs)
    )
    table(
        "Table | Architecture | Pattern | 20,000 evaluations | 100,000 evaluations",
        published_rows(runs),
    )
    table("Scenario 1 | Symmetric | Combined", cause_rows(runs))
    write_fronts(runs)
    plot(runs)
