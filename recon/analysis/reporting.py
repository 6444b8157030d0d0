"""Write a report and its plots, and never over anything that they were made from."""

import re
import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from recon.analysis.infeasible_runs import explain_miss
from recon.analysis.outputs import check_folder, check_target, reporting_failure, save
from recon.analysis.sources import find_runs, load_sources, named_files
from recon.argument_names import argument
from recon.engine.recorded_warnings import recorded_warnings
from recon.engine.report_settings import ReportWithBudget
from recon.errors import WARNING, InputError, warn
from recon.files.jobs import Draft
from recon.missions.catalogue import chapter_class
from recon.report.chapter import Chapter
from recon.report.charts import Chart
from recon.report.contents import Contents, contents_of
from recon.report.page import render_page
from recon.report.plots import render
from recon.report.search import search_charts
from recon.report.source import ReportRun

_NO_GLYPH = "some letters of a name are missing from the saved plots, as their font lacks them"


def write_report(
    runs: Sequence[Path],
    out: Path,
    design: int | None = None,
    plots: Path | None = None,
    plot_format: str = "png",
    overrides: Mapping[str, Any] | None = None,
) -> Contents:
    """Write the page for run files and study folders, and its charts into `plots` if given.

    `overrides` holds keys of `[report]`. Those that are not None replace the jobs' own.
    """
    if out.suffix.lower() not in (".html", ".htm"):
        raise InputError(
            f"{argument('out')} {out}: the report is a web page, so its name must end in .html"
        )
    check_folder(out)
    files, remarks = find_runs(runs)
    with recorded_warnings() as warned:
        sources = load_sources(files)
        inputs = [*files, *(file for source in sources for file in named_files(source.data.job))]
        check_target(out, inputs)
        _override_report_keys(
            sources, {key: value for key, value in (overrides or {}).items() if value is not None}
        )
        contents = contents_of(chapters_of(sources), remarks, design)
    of_runs = {warning for source in sources for warning in _warnings_of(source)}
    others = [_without_folders(text, inputs) for text in warned if text not in of_runs]
    contents = contents._replace(warnings=[text.removeprefix(WARNING) for text in others])
    pictures = {}
    if plots is not None:
        pictures = {plots / f"{name}.{plot_format}": chart for name, chart in _charts(contents)}
        for path in pictures:
            check_target(path, inputs)
        with reporting_failure(plots):
            plots.mkdir(parents=True, exist_ok=True)
    save(out, render_page(contents).encode(errors="replace"))
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
        for path, chart in pictures.items():
            save(path, render(chart, plot_format))
    # matplotlib warns of each letter that its font lacks, in each plot.
    for remark in dict.fromkeys(
        re.sub("^Glyph .*", _NO_GLYPH, str(w.message)) for w in caught or ()
    ):
        warn(remark)
    return contents


def _override_report_keys(sources: Sequence[ReportRun], overrides: dict[str, Any]) -> None:
    Draft("the report", overrides).check(ReportWithBudget)
    for data in (source.data for source in sources):
        data.set_job(data.job | {"report": data.job.get("report", {}) | overrides})


def find_chart(
    runs: Sequence[Path], key: str | None, design: int | None
) -> tuple[Chart, list[str]]:
    """Return a chart of the report on some runs, and remarks on those that it leaves out.

    Without a key, that is the first front, or else what the page shows first.
    """
    files, remarks = find_runs(runs)
    sources = load_sources(files)
    charts = dict(_charts(contents_of(chapters_of(sources), remarks, design)))
    remarks += [remark for source in sources for remark in source.remarks]
    remarks += [f"{s.name} has no design. {s.why_no_design}" for s in sources if not s.scores.rows]
    if not charts:
        raise InputError(" ".join(["there is nothing to plot yet.", *remarks]))
    if key is None:
        fronts = [chart for chart in charts.values() if chart.key.startswith("front")]
        return [*fronts, *charts.values()][0], remarks
    if key not in charts:
        raise InputError(f"these runs have no chart {key!r}, but only {', '.join(charts)}")
    return charts[key], remarks


def chapters_of(sources: Sequence[ReportRun]) -> list[Chapter]:
    """Let each mission group its runs into chapters: leading ones first, then in order of runs."""
    kinds: dict[type[Chapter], list[ReportRun]] = defaultdict(list)
    for source in sources:
        files = list(named_files(source.data.job))
        source.warnings = [_without_folders(text, files) for text in _warnings_of(source)]
        kinds[chapter_class(source.architecture)].append(source)
    chapters = [chapter for kind, own in kinds.items() for chapter in kind.chapters_of(own)]
    for source in sources:
        # Only its chapter knows the budget, across which the design's cost must not be rounded.
        if source.problem and source.nearest:
            limits = source.glossary.limits
            source.why_no_design = explain_miss(
                source.data, source.problem, source.nearest[0], limits
            )
    return sorted(chapters, key=lambda c: (not c.leads, min(map(sources.index, c.sources))))


def _warnings_of(source: ReportRun) -> list[str]:
    """Return the warnings that a run was started with, and those that its job gives here."""
    stored = [note for note in source.data.problem.get("notes", []) if note.startswith(WARNING)]
    return [*stored, *(source.problem.job_warnings if source.problem else ())]


def _without_folders(text: str, files: Sequence[Path]) -> str:
    """Leave only the names of some files in a text, as the page goes to other people."""
    for file in sorted(files, key=lambda file: -len(file.parts)):
        text = text.replace(str(file), file.name)
    return text


def _charts(contents: Contents) -> Iterator[tuple[str, Chart]]:
    """Yield each chart that the page opens with, under a name for its file."""
    yield from ((chart.key, chart) for chart in contents.overview_charts())
    for number, chapter in enumerate(contents.chapters, 1):
        charts = [*chapter.lead_charts(), *chapter.trend_charts(), *search_charts(chapter.series)]
        charts += chapter.coverage_charts()
        charts += [chart for section in chapter.sections for chart in section.charts]
        if chapter in contents.chosen:
            charts += chapter.design_charts(contents.chosen[chapter])
        prefix = f"{number}-" if len(contents.chapters) > 1 else ""
        yield from ((prefix + chart.key, chart) for chart in charts)
