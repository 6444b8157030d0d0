"""`recon report`: the files that it writes, and those that it leaves alone."""

import errno
import os
import shutil
from xml.etree import ElementTree

import pytest

from recon.engine.run_file import load_run, save_run
from recon.errors import InputError
from recon.report import page, plots
from recon.report.search import search_charts
from tests.report.pages import NASTY, chapter, contents
from tests.support import recon_here


def test_it_prints_the_answer_and_saves_the_plots(orbit_run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = recon_here("report", orbit_run, "--plots", "paper/figures", "--plot-format", "pdf")
    assert done.stdout.startswith("One satellite can see New Zealand")
    assert done.stdout.strip() in (tmp_path / "report.html").read_text(encoding="utf-8")
    saved = {path.name: path.read_bytes()[:4] for path in (tmp_path / "paper/figures").iterdir()}
    keys = ("map", "in-view", "coverage", "convergence", "workers")
    assert saved == {f"{key}.pdf": b"%PDF" for key in keys}


@pytest.mark.parametrize(
    ("file_format", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_a_name_is_no_formula_and_a_plot_has_the_same_bytes_each_time(
    regional_run, file_format, start
):
    [chart] = chapter(regional_run).lead_charts()
    content = plots.render(chart, file_format, dpi=40)
    assert content.startswith(start)
    assert content == plots.render(chart, file_format, dpi=40)
    if file_format == "svg":
        ElementTree.fromstring(content)
        legend = plots.draw(chart).legends[0]
        assert NASTY in [text.get_text().replace("\n", " ") for text in legend.get_texts()]


def test_every_chart_has_its_own_file_and_a_unit_on_each_axis(small_run, static_run):
    story = chapter(small_run, static_run)
    charts = [*story.lead_charts(), *story.trend_charts(), *search_charts(story.series)]
    charts += story.design_charts(story.entries[len(story.series[0].entries) - 1])
    assert len({chart.key for chart in charts}) == len(charts) > 20
    for chart in charts:
        for axis in (chart.x, chart.y):
            assert axis.names or any(sign in axis.title for sign in "(%÷"), chart.key
        [axes] = plots.draw(chart).axes
        assert (axes.get_xlabel(), axes.get_ylabel()) == (chart.x.title, chart.y.title)
        assert len([*axes.lines, *axes.collections, *axes.containers]) == len(chart.layers)


def test_no_input_is_overwritten_under_any_name(regional_run, small_run, tmp_path):
    run, other = shutil.copy(regional_run, tmp_path / "run.h5"), tmp_path / "other.html"
    shutil.copy(small_run, other)
    region = regional_run.with_name("islands.geojson")
    (tmp_path / "link.html").symlink_to(run)
    (tmp_path / "region.html").symlink_to(region)
    (tmp_path / "map.png").symlink_to(run)
    (tmp_path / "folder.html").mkdir()
    before = [path.read_bytes() for path in (run, other, region)]
    for options, cause in (
        (["--out", run], "must end in .html"),
        (["--out", tmp_path / "link.html"], "a run file or one of its inputs"),
        (["--out", tmp_path / "region.html"], "a run file or one of its inputs"),
        (["--out", other], "a run file or one of its inputs"),
        (["--out", tmp_path / "folder.html"], "not a file"),
        (["--out", tmp_path / "no" / "report.html"], "there is no folder"),
        (["--out", tmp_path / "new.html", "--plots", tmp_path], "map.png: a run file"),
        (["--out", tmp_path / "new.html", "--plots", run], "cannot be written"),
        (["--out", tmp_path / "new.html", "--plot-format", "svg"], "needs --plots"),
    ):
        with pytest.raises(InputError, match=cause):
            recon_here("report", run, *options)
    assert [path.read_bytes() for path in (run, other, region)] == before
    assert not (tmp_path / "new.html").exists()


def test_a_full_disk_leaves_the_last_report_whole(own_run, tmp_path, monkeypatch):
    def fail(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    out = tmp_path / "report.html"
    out.write_text("the last report")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(InputError, match="cannot be written: No space left"):
        recon_here("report", own_run, "--out", out)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["the last report"]


def test_what_is_no_run_is_refused(tmp_path):
    out = tmp_path / "report.html"
    with pytest.raises(InputError, match="no study and no run files"):
        recon_here("report", tmp_path, "--out", out)
    (tmp_path / "job.h5").write_text("[search]")
    for given in (tmp_path / "job.h5", tmp_path):
        with pytest.raises(InputError, match="not a Recon run"):
            recon_here("report", given, "--out", out)


def test_a_full_page_keeps_the_charts_of_the_chosen_design(small_run, monkeypatch):
    monkeypatch.setattr(page, "CHARTS_BYTES", 0)
    text = page.render_page(contents(small_run, design=3))
    assert text.count('data-key="timeline"') == 2, "once as shown, and once as its template"
    assert "--design 2<" in text and "--design 3<" not in text


def test_a_job_that_this_release_cannot_load_still_gives_its_front(small_run, tmp_path):
    data = load_run(small_run)
    data.job["cost"]["a_later_key"] = 1
    save_run(tmp_path / "run.h5", data)
    done = recon_here("report", tmp_path / "run.h5", "--out", tmp_path / "report.html")
    assert done.stdout.strip() == chapter(small_run).answer().headline
    assert "Maps are left out" in done.stderr and "a_later_key" in done.stderr
