"""What a notebook shows: a run's summary, and figures."""

import re
import warnings

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure

import recon
from recon.engine.optimizer import Optimizer
from recon.report import words
from tests.support import SCENARIO_1, SMALL

BRIEF = {"search.max_evaluations": 100}
ODD = "<b>$x_{$"


class Odd(recon.Problem):
    variables = (recon.Real("x", 0, 1), recon.Choice("kind", ["<script>"]))
    objectives = (recon.Objective(ODD, 0.01), recon.Objective("rest", 0.01))

    def __init__(self, excess=0):
        self.excess = excess

    def screen(self, design):
        return recon.Screening({ODD: design["x"], "rest": 1 - design["x"]}, {"cap": self.excess})


def points_of(axes):
    return {tuple(point) for marks in axes.collections for point in marks.get_offsets().tolist()}


def test_a_run_shows_its_state_and_its_front(small_run):
    run = recon.load(small_run)
    costs = sorted(row["cost_musd"] for row in run.front)
    text = repr(run)
    assert f"{small_run}: reconfigurable, finished after 300 evaluations; {len(costs)} " in text
    assert f"cost_musd {words.number(costs[0])} to {words.number(costs[-1])}" in text
    rows = re.findall(r"<tr><td>(\d+)</td><td>.*?</td><td>(.*?)</td>", run._repr_html_())
    assert (rows[0][0], rows[-1][0], len(rows)) == ("1", str(len(costs)), min(len(costs), 10))
    assert all(cost == words.number(run.front[int(k) - 1]["cost_musd"]) for k, cost in rows)


def test_a_summary_keeps_text_as_text(tmp_path):
    html = recon.optimize(Odd(), tmp_path / "a&b.h5", settings=BRIEF)._repr_html_()
    assert "<script>" not in html and "<b>" not in html
    assert all(text in html for text in ("&lt;script&gt;", "&lt;b&gt;", "a&amp;b.h5"))


def test_runs_without_a_front_say_so(tmp_path, monkeypatch):
    barren = recon.optimize(Odd(excess=1), tmp_path / "barren.h5", settings=BRIEF)
    assert "no feasible design" in repr(barren)
    assert "<table>" not in barren._repr_html_()
    step = Optimizer.step

    def only_step(self, scorer):
        step(self, scorer)
        raise recon.Stopped

    monkeypatch.setattr(Optimizer, "step", only_step)
    with pytest.raises(recon.Stopped, match="the same call resumes"):
        recon.run(SCENARIO_1, tmp_path / "stopped.h5", settings=SMALL)
    stopped = recon.load(tmp_path / "stopped.h5")
    assert "stopped at 60 of at most 300 evaluations" in repr(stopped)
    assert "<table>" not in stopped._repr_html_()
    with pytest.warns(UserWarning, match="has not finished"):
        recon.plot(stopped)


def test_the_plot_is_the_front_without_a_title(small_run, static_run):
    runs = [recon.load(small_run), recon.load(static_run)]
    figure = recon.plot(runs)
    [axes] = figure.axes
    assert isinstance(figure, Figure)
    assert not any([figure.get_suptitle(), *map(axes.get_title, ("left", "center", "right"))])
    designs = {(row["cost_musd"], row["performance"]) for run in runs for row in run.front}
    assert {design for design in designs if design[1] > 0} <= points_of(axes)
    assert len(axes.get_legend_handles_labels()[1]) >= 2
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_every_chart_can_be_had_by_its_key(small_run):
    with pytest.raises(recon.InputError, match=r"no chart 'fornt', but only .*front") as raised:
        recon.plot(small_run, "fornt")
    keys = str(raised.value).partition("only ")[2].split(", ")
    assert len(keys) > 5
    for key in keys[::3]:
        [axes] = recon.plot(small_run, key).axes
        assert axes.has_data() and not axes.get_title("left")


def test_a_plot_goes_onto_given_axes_and_nowhere_else(small_run):
    figure = Figure()
    left, right = figure.subfigures(1, 1).subplots(1, 2)
    right.set_title("Mine")
    assert recon.plot(small_run, ax=right) is figure
    assert points_of(right) == points_of(recon.plot(small_run).axes[0])
    assert right.get_title() == "Mine"
    assert not left.has_data() and not figure.legends


def test_a_plot_follows_the_users_style_and_leaves_it_alone(small_run):
    with matplotlib.rc_context({"font.size": 17}):
        before = dict(matplotlib.rcParams)
        [axes] = recon.plot(small_run).axes
        assert dict(matplotlib.rcParams) == before
    assert axes.xaxis.label.get_fontsize() == 17
    assert axes.set_ylabel(r"$\Delta v$").get_parse_math()


def test_a_name_with_dollar_signs_is_no_formula(tmp_path):
    run = recon.optimize(Odd(), tmp_path / "odd.h5", settings=BRIEF)
    with warnings.catch_warnings(action="error", category=UserWarning):
        figure = recon.plot(run)
        figure.savefig(tmp_path / "odd.png")
    assert np.allclose([sum(point) for point in points_of(figure.axes[0]) - {(0, 0)}], 1)
