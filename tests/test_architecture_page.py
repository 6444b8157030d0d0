"""What docs/architecture.md says of the code, and its examples applied to a copy of the package."""

import ast
import collections
import math
import os
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

import recon
from recon.engine.monte_carlo import DeckSet
from recon.engine.scoring import draw_decks
from tests.designs import STATIC, entry_of
from tests.processes import long
from tests.support import ROOT, SCENARIO_1, SMALL, SMALL_TODAY, recon_process, set_options, table_of

PAGE = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")


@pytest.fixture
def copied(tmp_path, monkeypatch):
    """Return what runs a command of a copy of the package, which is in the working folder."""
    shutil.copytree(Path(recon.__file__).parent, tmp_path / "recon")
    shutil.copytree(ROOT / "jobs" / "today", tmp_path / "recon" / "today")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    return lambda *words: recon_process(*words).stdout


def block(language):
    [text] = re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)
    return text


def run_every_command(command, architecture, *options):
    """Return the front and the elements of a new architecture."""
    command("init", "--architecture", architecture)
    Path("front.csv").write_text(command("run", "--ranks", 2, *options))
    front = table_of(Path("front.csv").read_text())
    assert table_of(command("evaluate", "job.toml", "front.csv", *options)) == front
    elements = table_of(command("elements", "job.toml", "front.csv"))
    assert len(elements) == sum(int(row["satellites"]) for row in front)
    command("report", "job.h5")
    assert architecture.capitalize() in Path("report.html").read_text(encoding="utf-8")
    return front, elements


@long
def test_a_mission_is_one_folder(copied):
    shutil.copytree(ROOT / "examples" / "ring", "recon/missions/ring")
    front, _ = run_every_command(copied, "ring", "--set", "search.max_evaluations=3000")
    assert sorted(int(row["satellites"]) for row in front) == list(range(3, 13))
    for row in front:
        cos_reach = math.cos(math.radians(20)) * math.cos(math.pi / int(row["satellites"]))
        assert float(row["altitude_km"]) == pytest.approx(6378.137 * (1 / cos_reach - 1), rel=0.05)


@long
def test_an_architecture_is_one_file(copied):
    heading, source = block("python").split("\n", 1)
    Path(heading.removeprefix("# ")).write_text(source, encoding="utf-8")
    front, elements = run_every_command(copied, "polar", *set_options(SMALL_TODAY))
    assert len(front) > 5
    assert {row["inclination_deg"] for row in elements} == {"90.0"}


@long
def test_a_figure_is_one_file(copied):
    [name] = re.findall(r"^\+\+\+ b/(.*)", block("diff"), re.MULTILINE)
    source = Path(name).read_text(encoding="utf-8")
    for context, added in re.findall(r"^ (.*\n)\+(.*\n)", block("diff"), re.MULTILINE):
        assert source.count(context) == 1
        source = source.replace(context, context + added)
    Path(name).write_text(source, encoding="utf-8")

    Path("design.csv").write_text(f"{','.join(STATIC)}\n{','.join(map(str, STATIC.values()))}\n")
    [row] = table_of(copied("evaluate", SCENARIO_1, "design.csv", *set_options(SMALL)))
    _, problem, design = entry_of(STATIC, SMALL)
    counts = [
        np.mean(
            [
                14 * one.figures.images_per_day
                for one in problem.trace(problem.prepare(design), deck)
            ]
        )
        for deck in draw_decks(problem, DeckSet.FINAL)
    ]
    found = [float(row[f"image_count{end}"]) for end in ("_low", "", "_high")]
    assert found == pytest.approx([min(counts), np.median(counts), max(counts)])
    [before] = recon.evaluate(SCENARIO_1, [STATIC], settings=SMALL)
    assert float(row["performance"]) == before["performance"]
    front = table_of(copied("run", SCENARIO_1, "--ranks", 1, *set_options(SMALL)))
    assert max(float(row["image_count"]) for row in front) > 0


def test_no_two_classes_share_a_name():
    names = collections.Counter(
        node.name
        for file in (ROOT / "recon").rglob("*.py")
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        if isinstance(node, ast.ClassDef)
    )
    assert names["Problem"] == 1
    assert [name for name, count in names.items() if count > 1] == []
