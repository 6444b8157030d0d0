"""The study behind docs/results.md."""

import itertools
import tomllib

import pytest

from scripts.summarize_ladder import RUNGS, SEEDS, rung_of
from tests.processes import long
from tests.support import ROOT, recon_here, recon_process, set_options, table_of

FOLDER = ROOT / "jobs" / "ladder"
BRIEF = {"search.max_evaluations": 200, "monte_carlo.decks": 4, "monte_carlo.final_decks": 8}


def read(name):
    return tomllib.loads((FOLDER / f"{name}.toml").read_text(encoding="utf-8"))


def test_each_rung_adds_to_the_one_before_and_is_in_the_study_and_the_docs():
    for below, above in itertools.pairwise(RUNGS):
        assert read(above)["extends"] == f"{below}.toml"
    [runs] = read("study")["runs"]
    assert runs["jobs"] == [f"{name}.toml" for name in RUNGS] and runs["seeds"] == list(SEEDS)
    page = (ROOT / "docs" / "results.md").read_text(encoding="utf-8")
    assert all(f"| {number} | {name}" in page for number, name in enumerate(RUNGS.values()))


@long
@pytest.mark.filterwarnings("ignore:Costs rest on illustrative")
def test_the_top_rung_runs_and_its_savings_are_those_of_recon_compare(tmp_path):
    *_, top = RUNGS
    study = (FOLDER / "study.toml").read_text(encoding="utf-8")
    rest = study[study.index("vary.") :]
    (tmp_path / "study.toml").write_text(f"[[runs]]\njobs = '{FOLDER / top}.toml'\n{rest}")
    recon_process("run", tmp_path / "study.toml", "--out", tmp_path / "runs", *set_options(BRIEF))
    savings = rung_of(tmp_path / "runs", top).savings_percent
    for seed, saving in zip(SEEDS, savings, strict=True):
        sides = (f"{top}_{side}_seed-{seed}.h5" for side in ("reconfigurable", "static"))
        done = recon_here("compare", *(tmp_path / "runs" / name for name in sides), "--mean")
        [mean] = table_of(done.stdout)
        assert saving == pytest.approx(float(mean["value_percent"]))
