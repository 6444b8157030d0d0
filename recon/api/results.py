"""What runs have found: a comparison, a figure, a report."""

from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from recon.analysis import reporting
from recon.analysis.arguments import (
    PathLike,
    RunsLike,
    as_number,
    as_path,
    as_paths,
    as_whole,
    one_of,
)
from recon.analysis.comparison import compare_runs
from recon.api.wording import warn_or_log, with_python_messages
from recon.errors import InputError, warn
from recon.files.tables import Table
from recon.report.plots import draw_untitled


@with_python_messages
def compare(
    run: RunsLike, baseline: RunsLike, *, at: str | None = None, mean: bool = False
) -> Table:
    """Return how much less a front costs than a baseline that does as well.

    Several runs on one side are merged into their best front. `at` is the objective to hold
    equal, by default the first. With `mean`, the one row is the mean over the better levels.
    """
    found = compare_runs(as_paths("run", run), as_paths("baseline", baseline), at, mean)
    for remark in found.remarks:
        (warn if remark in found.cautions else warn_or_log)(remark)
    if not found.rows:
        warn(found.remarks[-1])
    return found.rows


@with_python_messages
def plot(
    runs: RunsLike, chart: str | None = None, *, design: int | None = None, ax: Axes | None = None
) -> Figure:
    """Return a chart of the report on some runs as a matplotlib figure, without a title.

    `chart` is the name of its file among the report's plots; by default the front. `design` is
    the one that a design's charts show, by its number in the report. `ax` are axes to draw on.
    """
    if not isinstance(chart, str | None):
        raise InputError(
            "`chart` must be the name of a chart; give several runs as one list", argument="chart"
        )
    if not isinstance(ax, Axes | None):
        raise InputError(
            f"`ax` must be one matplotlib Axes, not {type(ax).__name__}", argument="ax"
        )
    found, remarks = reporting.find_chart(as_paths("runs", runs), chart, as_whole("design", design))
    for remark in remarks:
        warn(remark)
    return draw_untitled(found, ax)


@with_python_messages
def write_report(
    runs: RunsLike,
    out: PathLike = "report.html",
    *,
    title: str | None = None,
    question: str | None = None,
    budget_musd: float | None = None,
    design: int | None = None,
    plots: PathLike | None = None,
    plot_format: str | None = None,
) -> Path:
    """Write one web page on some runs or study folders, and return its path.

    `title`, `question` and `budget_musd` replace those of the job's `[report]`. `design` is shown
    in detail, by its number in the report. Each chart is also saved into the folder `plots`, as
    "png" or another `plot_format`: "svg" or "pdf".
    """
    budget = None if budget_musd is None else as_number("budget_musd", budget_musd)
    if plot_format is not None and plots is None:
        raise InputError(
            "`plot_format` needs `plots`, the folder for the plots", argument="plot_format"
        )
    contents = reporting.write_report(
        as_paths("runs", runs),
        page := as_path("out", out),
        as_whole("design", design),
        None if plots is None else as_path("plots", plots),
        one_of("png", "svg", "pdf")("plot_format", plot_format or "png"),
        {"title": title, "question": question, "budget_musd": budget},
    )
    for remark in contents.remarks:
        warn(remark)
    # The page itself gives these.
    for chapter in contents.chapters:
        for remark in chapter.remarks:
            warn_or_log(remark)
    return page
