"""Charts of the searches: convergence and restarts (Legge Figure 6-3), and worker use."""

import dataclasses
import math
from collections.abc import Callable, Sequence

import numpy as np

from recon.arrays import Floats, Ints, Records
from recon.engine.readout import progress
from recon.report import words
from recon.report.charts import GREY, INK, MAIN, PALE, Axis, Chart, Layer, Style, level
from recon.report.series import Series
from recon.report.source import ReportRun
from recon.search import convergence
from recon.search.state import SearchState

_EVALUATIONS_AXIS = Axis("Designs tried (count)", from_zero=True, whole=True)
# The points of one curve. The runs of a series share the maximum between them.
_MIN_POINTS, _MAX_POINTS = 60, 400


def _curves(
    all_series: Sequence[Series],
    measure: Callable[[SearchState], Floats | Ints],
    restarts: bool = False,
) -> list[Layer]:
    """Return a line of a measure for each run that has it, and optionally mark the restarts."""
    layers, marks = [], []
    for series in all_series:
        name = series.name if len(all_series) > 1 else ""
        for state in (source.data.search for source in series.sources):
            if not len(state.evaluations) or not np.isfinite(values := measure(state)).any():
                continue
            # The history has no row for a generation that was cut short.
            tried = convergence.generation_ends(state)[: len(values)]
            points = max(_MAX_POINTS // len(series.sources), _MIN_POINTS)
            shown = np.unique(np.linspace(0, len(tried) - 1, points).round().astype(int))
            width = 1.6 if len(series.sources) == 1 else 0.8
            layers.append(Layer("line", tried[shown], values[shown], series.style, name, width))
            # A value between two gaps cannot be drawn as a line, so it gets a point.
            known = np.pad(np.isfinite(values), 1)
            alone = known[1:-1] & ~known[:-2] & ~known[2:]
            layers.append(Layer("points", tried[alone], values[alone], series.style, size=4))
            # The marks of many runs would hide their lines.
            if restarts and all(len(other.sources) == 1 for other in all_series):
                at, mark = np.flatnonzero(state.history["restart"]), Style(INK, "x")
                marks.append(Layer("points", tried[at], values[at], mark, "Restart", size=6))
    return layers + marks


def _hypervolume_percent(state: SearchState) -> Floats:
    return 100 * convergence.hypervolume_shares(state) if len(state.archive) else np.full(1, np.nan)


def progress_chart(all_series: Sequence[Series]) -> list[Chart]:
    """Return the one chart that best shows the searches' progress, or none if there is no data."""
    sources = [source for series in all_series for source in series.sources]
    first, *others = sources[0].data.problem["objectives"]
    if not any(len(source.data.search.archive) for source in sources):
        title, y = "How near the search came", Axis("Least violation (0 is feasible)", None, True)
        layers = _curves(all_series, convergence.least_violation)
        caption = "A design is feasible when its violation is zero."
    elif not others:
        title, y = "The best design so far", sources[0].glossary.axis(first["name"])
        sign = -1 if first["maximize"] else 1
        layers = _curves(all_series, lambda state: sign * convergence.best_so_far(state), True)
        caption = "A curve that is still moving at its end asks for a longer search."
    elif len(others) < convergence.MAX_HYPERVOLUME_OBJECTIVES:
        title, y = "Growth of the front", Axis("Hypervolume (% of last)")
        layers = _curves(all_series, _hypervolume_percent, True)
        caption = "A curve that is still rising at its end asks for a longer search."
    else:
        return []
    return (
        [Chart("convergence", title, _EVALUATIONS_AXIS, y, layers, caption, "third")]
        if layers
        else []
    )


def _population_ratio(state: SearchState) -> Floats:
    archive = state.history["archive"]
    return convergence.survivors(state) / np.where(archive, archive, np.nan)


def search_charts(all_series: Sequence[Series]) -> list[Chart]:
    """Return the progress, the measures that restart and stop ε-NSGA-II, and worker use."""
    sources = [source for series in all_series for source in series.sources]
    charts = progress_chart(all_series)
    # The other searches keep none of these measures.
    if any(_has_restart_measures(source.data.search.history) for source in sources):
        return charts + _restart_charts(all_series, sources) + _worker_chart(sources)
    return [dataclasses.replace(chart, width="half") for chart in charts + _worker_chart(sources)]


def _has_restart_measures(history: Records) -> bool:
    return bool(history["restart"].any() or np.isfinite(history["epsilon_progress"]).any())


def _restart_charts(all_series: Sequence[Series], sources: Sequence[ReportRun]) -> list[Chart]:
    end = max(len(source.data.search.evaluations) for source in sources)
    all_settings = [source.data.common.search for source in sources]

    def chart(
        key: str, title: str, y: Axis, layers: list[Layer], limits: set[float], caption: str
    ) -> list[Chart]:
        guides = [level(limit, 0, end) for limit in sorted(limits) if limit > 0]
        return (
            [Chart(key, title, _EVALUATIONS_AXIS, y, guides + layers, caption, "third")]
            if layers
            else []
        )

    return [
        *chart(
            "archive",
            "Archive",
            Axis("Designs kept (count)", from_zero=True, whole=True),
            _curves(all_series, lambda state: state.history["archive"]),
            set(),
            "The best designs so far, at most one in each ε-box.",
        ),
        *chart(
            "population",
            "Population",
            Axis("Population (count)", from_zero=True, whole=True),
            _curves(all_series, convergence.survivors, True),
            set(),
            "A restart resizes it, and refills it with mutants of the archive.",
        ),
        *chart(
            "population-ratio",
            "Population over archive",
            Axis("Population ÷ archive", from_zero=True),
            _curves(all_series, _population_ratio, True),
            {
                settings.population_ratio * (1 + side * settings.population_tolerance)
                for settings in all_settings
                for side in (-1, 1)
            },
            "Outside the dotted lines the search restarts.",
        ),
        *chart(
            "epsilon-progress",
            "ε-progress",
            Axis("New ε-boxes ÷ archive", from_zero=True),
            _curves(all_series, lambda state: state.history["epsilon_progress"]),
            {settings.min_progress for settings in all_settings},
            "Below the dotted line the search restarts. It is not measured just after a restart.",
        ),
        *chart(
            "improvement",
            "Rate of improvement",
            Axis("% of archive per 100 tried", from_zero=True),
            _curves(all_series, lambda state: state.history["improvement_percent"]),
            {settings.stop_improvement_percent for settings in all_settings},
            "Below the dotted line the search has converged, and stops.",
        ),
    ]


def _total_rank_time_s(source: ReportRun) -> float:
    totals = source.data.totals
    return totals.busy_s + totals.master_s + totals.idle_s


def _worker_chart(sources: Sequence[ReportRun]) -> list[Chart]:
    if not (timed := [source for source in sources if _total_rank_time_s(source) > 0]):
        return []
    parts = {
        "busy_s": ("Evaluating designs", MAIN),
        "master_s": ("Searching and saving", Style(PALE)),
        "idle_s": ("Waiting", Style(GREY)),
    }
    layers = [
        Layer(
            "bars",
            [
                100 * getattr(source.data.totals, part) / _total_rank_time_s(source)
                for source in timed
            ],
            np.arange(len(timed)),
            style,
            name,
        )
        for part, (name, style) in parts.items()
    ]
    x = Axis("Share of the workers' time (%)", (0, 100))
    y = Axis("", (len(timed) - 0.4, -0.6), names=[source.name for source in timed])
    return [Chart("workers", "Worker use", x, y, layers, width="full")]


def run_table(sources: Sequence[ReportRun]) -> list[dict[str, str]]:
    """Return a row for each run."""
    rows = []
    for source in sources:
        done, totals = progress(source.data), source.data.totals
        end = "Converged" if done["converged"] else "Reached its cap"
        busy = (
            totals.busy_s / _total_rank_time_s(source)
            if _total_rank_time_s(source) > 0
            else math.nan
        )
        rows.append(
            {
                "Run": source.name,
                "State": "Not finished" if source.data.front is None else end,
                "Seed": str(source.data.common.search.seed),
                "Designs tried": words.number(done["evaluations"]),
                "Simulations": words.number(done["simulations"]),
                "Generations": words.number(done["generations"]),
                "Restarts": words.number(done["restarts"]),
                "Wall time (s)": words.number(totals.wall_s),
                "Workers busy (%)": words.number(100 * busy),
            }
        )
    return rows
