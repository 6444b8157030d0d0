"""Does the racing search find the best answer, and how quickly? python -m benchmarks.cheapest

check [NAME ...]   Run five seeds on each question of benchmarks/questions, with the settings of
                   `recon init`. Compare them with the best answer known, on 2,000 other decks.
time [NAME ...]    Compare the processor time of `recon run` with the release's.
best [NAME ...]    Seek a better answer at far greater expense, and store it in questions/best.
"""

import csv
import itertools
import math
import os
import subprocess
import sys
import tempfile
import tomllib
import warnings
from pathlib import Path

import numpy as np

from benchmarks.against_release import RELEASE
from recon.cluster.pool import Pool
from recon.engine.monte_carlo import DeckSet
from recon.engine.question import question_of
from recon.engine.runner import inputs_of, run_problem
from recon.engine.scoring import Scorer, draw_decks
from recon.files.jobs import flatten
from recon.files.tables import Row
from recon.missions.catalogue import load_problem
from recon.missions.imaging.design import plain_plans
from recon.missions.imaging.design.columns import assumed_manoeuvres
from scripts.checkout import ROOT, checked_out

FOLDER = Path(__file__).parent / "questions"
# The search was tuned on the first twelve alone.
NAMES = ("typhoons", "sahel", "sea-ice", "cities", "monsoon", "earthquakes", "bushfires", "andes")
NAMES += ("cyclones", "fjords", "amazon", "oil-spills", "volcanoes", "taiga", "caribbean")
_INIT = tomllib.loads((ROOT / "jobs" / "today" / "job.toml").read_text(encoding="utf-8"))
SETTINGS = dict(flatten({name: _INIT[name] for name in ("monte_carlo", "search")}))
SEEDS = range(1, 6)
# An interval at 90% has one end that holds at 95%.
OTHER_DECKS = {"monte_carlo.final_decks": 2000, "monte_carlo.seed": 999}
OTHER_DECKS |= {"monte_carlo.confidence": 0.9}


class Judge:
    """Scores the answers to one question on decks that no search has met."""

    def __init__(self, name):
        self.job, self.stored = FOLDER / f"{name}.toml", FOLDER / "best" / f"{name}.csv"
        self.problem = load_problem(self.job, SETTINGS | OTHER_DECKS)
        self.question = question_of(self.problem)
        self._scorer = Scorer(self.problem, draw_decks(self.problem, DeckSet.FINAL))
        self.best = None
        if self.stored.exists():
            with self.stored.open(encoding="utf-8") as file:
                self.best = self.score(next(csv.DictReader(file)))

    def score(self, row):
        design = self.problem.from_row(Row("answer", row))
        [scores] = self._scorer.score([design]).rows
        ends = {"max": "_high", "min": "_low"}
        needs = self.problem.simulated_requirements()
        sure = all(need.is_met(scores[need.column + ends[need.end]]) for need in needs)
        return {
            "design": self.problem.to_row(design) | {"satellites": scores["satellites"]},
            "sure": sure and scores["feasible"],
            **scores,
        }

    def answer(self, front):
        """Return the scores of the design that the report would recommend; None without one."""
        if self.question.has_need:
            row = min(front, key=lambda row: row["cost_musd"], default=None)
        else:
            within = [row for row in front if row["cost_musd"] <= self.question.budget]
            row = max(within, key=lambda row: row["performance"], default=None)
        return row and self.score(row)

    def gap(self, scores):
        """Return the share by which an answer is dearer or performs worse than the best known."""
        if not (scores and self.best):
            return math.inf if self.best else -math.inf
        if self.question.has_need:
            return scores["cost_musd"] / self.best["cost_musd"] - 1
        return 1 - scores["performance"] / self.best["performance"]

    def offer(self, scores, source):
        """Store an answer if it surely meets the need and is the best so far."""
        if scores and scores["sure"] and self.gap(scores) < -1e-4:
            self.best = scores
            self.stored.parent.mkdir(exist_ok=True)
            cells = {k: "" if cell != cell else cell for k, cell in scores["design"].items()}
            with self.stored.open("w", encoding="utf-8", newline="") as file:
                csv.writer(file, lineterminator="\n").writerows([cells, cells.values()])
            print(f"{self.job.stem}: a new best from {source}: {self.text(scores)}", flush=True)

    def text(self, scores):
        return "{cost_musd:.1f} $M, performance {performance:.4f}, {description}".format(**scores)

    def search(self, settings, grid=False):
        """Return the answer of a search, which may list a full grid in place of the plain plans."""
        problem = load_problem(self.job, SETTINGS | settings)
        inputs = inputs_of(problem)
        if grid:
            inputs = inputs._replace(plain_plans=list(full_grid(problem.space, inputs.decks)))
        with tempfile.TemporaryDirectory() as folder:
            run = run_problem(problem, Path(folder) / "run.h5", Pool(), inputs=inputs)
        return self.answer(run.front.rows)


def full_grid(space, decks):
    """Yield Walker patterns of every size, at every 7° of inclination and at three altitudes."""
    lowest_deg = math.floor(np.median(abs(np.concatenate(decks)["latitude_deg"])))
    rides = {ride.name: [ride.flown_inclination_deg] for ride in space.job.launch.rideshares}
    inclinations_deg = rides | {"dedicated": [*range(lowest_deg, 94, 7), 97.8]}
    most = space.job.constraints.max_satellites
    for platform, launch, altitude_km, planes in itertools.product(
        space.job.platforms, inclinations_deg, (500, 575, 650), (1, 2, 3, 4, 5, 6, 8)
    ):
        for inclination_deg, per_plane, phasing in itertools.product(
            inclinations_deg[launch], range(1, most // planes + 1), {0, planes // 2, planes - 1}
        ):
            layer = {"platform": platform.name, "launch": launch, "raan_extent": 1.0}
            layer |= {"inclination_deg": inclination_deg, "planes": planes, "phasing": phasing}
            layer |= {"satellites_per_plane": per_plane, **assumed_manoeuvres(space.job)}
            layer |= plain_plans._height(space, altitude_km)
            yield plain_plans._within_bounds(space, space.translated(layer))


def best(name):
    judge = Judge(name)
    goal = "cost_musd" if judge.question.has_need else "performance"
    one_goal = {"search.objectives": [goal], "search.stop_improvement_percent": 0}

    def capped(seed, evaluations):
        settings = {"search.seed": seed, "search.max_evaluations": evaluations}
        if judge.best and judge.question.has_need:
            settings["requirements.cost_musd.max"] = 0.99 * judge.best["cost_musd"]
        elif not judge.question.has_need:
            settings["requirements.cost_musd.max"] = judge.question.budget
        return settings

    for seed in (101, 102, 103):
        judge.offer(judge.search(capped(seed, 6000) | one_goal), f"racing, seed {seed}")
    judge.offer(judge.search(capped(104, 12_000) | one_goal, grid=True), "the grid")
    judge.offer(judge.search(capped(105, 4000) | {"search.method": "niches"}), "niches")
    if judge.best:
        from_best = {"search.start_from": str(judge.stored)}
        judge.offer(judge.search(capped(106, 6000) | one_goal | from_best), "the best before")
    print(f"{name}: the best known is {judge.best and judge.text(judge.best)}", flush=True)


def check(name):
    judge = Judge(name)
    answers = [judge.search({"search.seed": seed}) for seed in SEEDS]
    for seed, scores in zip(SEEDS, answers, strict=True):
        print(f"{name}, seed {seed}: {scores and judge.text(scores)}")
        judge.offer(scores, f"seed {seed}")
    gaps = " ".join(f"{100 * judge.gap(scores):.1f}" for scores in answers)
    met, sure = (sum(bool(one and one[key]) for one in answers) for key in ("feasible", "sure"))
    print(f"{name}: behind the best by {gaps} %; {met} meet the limits, {sure} surely", flush=True)


def cpu_s(package, job, settings):
    """Return the processor time of a whole `recon run` on one rank."""
    options = [f"--set={key}={value}" for key, value in settings.items()]
    command = [sys.executable, "-P", "-m", "recon", "run", job, "--ranks=1", *options]
    with tempfile.TemporaryDirectory() as folder:
        before, env = os.times(), os.environ | {"PYTHONPATH": str(package)}
        subprocess.run(command, cwd=folder, env=env, check=True, capture_output=True)
    return sum(os.times()[2:4]) - sum(before[2:4])


def for_the_release(name):
    """Return a question as settings, without the keys and the flights that the release lacks."""
    files = (FOLDER / f"{one}.toml" for one in ("base", name))
    keys = dict(itertools.chain(*(flatten(tomllib.loads(f.read_text("utf-8"))) for f in files)))
    keys |= SETTINGS | {"constellation.pattern": "best", "launch.rideshares": "today"}
    keys |= {"monte_carlo.statistic": "median", "search.max_evaluations": 5000}
    newer = ("extends", "mission.", "cost.build_years", "requirements.peak_year_musd")
    return {key: value for key, value in keys.items() if not key.startswith(newer)}


def time(name):
    job, older = FOLDER / f"{name}.toml", for_the_release(name)
    with checked_out(RELEASE) as release, tempfile.NamedTemporaryFile(suffix=".toml") as empty:
        versions = (ROOT, job, SETTINGS), (release, empty.name, older)
        for package, path, settings in versions:
            # This compiles what is not in the cache.
            cpu_s(package, path, settings | {"search.max_evaluations": 100})
        ours_s, theirs_s = (cpu_s(*version) for version in versions)
    print(f"{name}: {ours_s:.1f} s against {theirs_s:.1f} s: {ours_s / theirs_s:.2f}", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    for question in sys.argv[2:] or NAMES:
        {"check": check, "time": time, "best": best}[sys.argv[1]](question)
