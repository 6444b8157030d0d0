"""One run: it joins a problem, the search, the pool of ranks and the run file."""

import math
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from recon.arrays import Floats
from recon.cluster.pool import Pool
from recon.engine.architecture import Architecture
from recon.engine.final_front import score_front
from recon.engine.lock import Claim, claim
from recon.engine.monte_carlo import DeckSet
from recon.engine.optimizer import Optimizer
from recon.engine.question import leader_text
from recon.engine.race import draw_extra_decks
from recon.engine.readout import architecture_name
from recon.engine.recorded_warnings import recorded_warnings
from recon.engine.run_file import Deck, RunData, load_run, save_run
from recon.engine.scoring import Scorer, draw_decks
from recon.errors import EvaluationError, InputError, Stopped
from recon.files.atomic import retry_on_contention, temporary_files
from recon.files.jobs import flatten, stored_draft
from recon.memory import NotEnoughMemory, rare_garbage_collection
from recon.release import installed_version
from recon.search.state import EXPECTED
from recon.search.variables import Design

_CAP, _TIME_LIMIT = "search.max_evaluations", "search.time_limit_s"
_MIN_CHECKPOINT_INTERVAL_S = 2.0
# Waiting so many times as long as a save took keeps saving to 1% of the wall time.
_WORK_PER_SAVE = 100
# A message does not spell out values of more characters than this.
_LONGEST_CHANGE = 400

Observer = Callable[[RunData], None]


class Inputs(NamedTuple):
    """What a new run takes from its job's input files."""

    notes: list[str]
    decks: list[Deck]
    final_decks: list[Deck]
    extra_decks: list[Deck]
    extra_final_decks: list[Deck]
    designs: list[Design]
    plain_plans: list[Design]


def inputs_of(problem: Architecture) -> Inputs:
    """Draw a problem's decks, and read its starting designs."""
    with recorded_warnings() as warned:
        decks = draw_decks(problem, DeckSet.SEARCH), draw_decks(problem, DeckSet.FINAL)
        extra = draw_extra_decks(problem, *decks)
        notes, designs = problem.notes(), problem.starting_designs()
    plain = problem.plain_plans(decks[0])
    return Inputs([*notes, *problem.job_warnings, *warned], *decks, *extra, designs, plain)


def run_problem(
    problem: Architecture,
    path: Path,
    pool: Pool,
    observe: Observer = lambda run: None,
    inputs: Inputs | None = None,
) -> RunData:
    """Start or resume a run, and finish it or reach its time limit.

    `observe` sees it before and after each generation.
    """
    # A finished run and a refused file need no lock, so their folder may be read-only.
    if (stored := resumable(problem, path)) and stored.front is not None:
        return stored
    with claim(path) as lock, rare_garbage_collection():
        # Another run may have gone on while this one waited for the lock.
        if (stored := resumable(problem, path)) and stored.front is not None:
            return stored
        for leftover in temporary_files(path):
            leftover.unlink(missing_ok=True)
        runner = _Runner(problem, path, lock, pool, stored or inputs or inputs_of(problem))
        try:
            runner.finish(observe)
        except (Stopped, EvaluationError, NotEnoughMemory):
            runner.save()
            raise
        return runner.run


def resumable(problem: Architecture, path: Path) -> RunData | None:
    """Return the stored run of a problem; None if there is no file. Raise for any other file."""
    try:
        if not retry_on_contention(path.exists):
            return None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    stored = load_run(path)
    _adopt_job_changes(stored, problem, path)
    return stored


def _adopt_job_changes(stored: RunData, problem: Architecture, path: Path) -> None:
    """Give a stored run the job's higher cap and changeable tables, and refuse other changes."""
    job = problem.resolved_job()
    # Validating the stored job again gives defaults to the keys that were added after it.
    before = stored.job
    if "problem" not in job and architecture_name(before) == architecture_name(job):
        draft = stored_draft(_with_moved_files(before, job), str(path))
        before = problem.from_draft(draft).resolved_job()
    old, new = dict(flatten(before)), dict(flatten(job))
    raised = new[_CAP] > old[_CAP]
    changed = [key for key in old | new if old.get(key) != new.get(key)]
    reworded = [key for key in changed if key.startswith(problem.changeable_tables)]
    free = [*reworded, _TIME_LIMIT, *[_CAP] * raised]
    changes = [_change_text(key, old.get(key), new.get(key)) for key in changed if key not in free]
    if changes:
        raise InputError(
            f"{path} holds a run of another job: {'; '.join(changes[:5])}. Only a higher {_CAP} "
            "can change in a run. Restore the job and its files, or choose another output file."
        )
    # Without its front a run counts as unfinished, and so is saved again.
    if reworded or (raised and not stored.search.converged):
        stored.front = None
    if stored.front is None:
        stored.set_job(job)


def _change_text(key: str, old: Any, new: Any) -> str:
    if key.endswith("_sha256"):
        return f"the content of its input files has changed ({key})"
    text = f"{key} is {new!r} but was {old!r}"
    return text if len(text) <= _LONGEST_CHANGE else f"{key} has changed"


def _with_moved_files(old: Any, new: Any) -> Any:
    """Return the old job with the new job's file paths. Hashes of the files are compared apart."""
    if isinstance(old, dict) and isinstance(new, dict):
        return {key: _with_moved_files(value, new.get(key)) for key, value in old.items()}
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return list(map(_with_moved_files, old, new))
    are_paths = all(isinstance(value, str) and Path(value).is_absolute() for value in (old, new))
    return new if are_paths else old


class _Runner:
    """Runs the search to its end, saves checkpoints, and scores the final front."""

    def __init__(
        self, problem: Architecture, path: Path, lock: Claim, pool: Pool, start: RunData | Inputs
    ) -> None:
        self._problem, self._path, self._lock, self._pool = problem, path, lock, pool
        if isinstance(start, Inputs):
            with recorded_warnings() as warned:
                self._optimizer = Optimizer(problem, None, start.designs, start.plain_plans)
            self.run = RunData(
                problem.resolved_job(),
                problem.outline() | {"notes": list(dict.fromkeys(start.notes + warned))},
                start.decks,
                start.final_decks,
                self._optimizer.search.state,
                extra_decks=start.extra_decks,
                extra_final_decks=start.extra_final_decks,
            )
        else:
            self._optimizer, self.run = Optimizer(problem, start.search), start
        if (release := installed_version()) not in self.run.versions:
            self.run.versions.append(release)
        self._last_clocks = self._read_clocks()
        self._next_save_s = 0.0

    def finish(self, observe: Observer) -> None:
        # Saving first shows an unwritable folder before any work is done.
        self.save()
        observe(self.run)
        with self._pool.stop.at_once():
            self._problem.warm_up()
            if baseline := self._problem.baseline(self.run.final_decks):
                self.run.problem["baseline"] = baseline
        self._last_clocks = self._read_clocks()
        scorer = Scorer(self._problem, self.run.decks, self._pool, self.run.extra_decks)
        start_s, known = time.perf_counter(), len(self.run.search.evaluations)
        end_s = start_s + (getattr(self._problem.job.search, "time_limit_s", None) or math.inf)
        while not self._optimizer.search.done:
            if time.perf_counter() > end_s:
                self.run.out_of_time = True
                self.save()
                return
            if EXPECTED in self.run.search.extra:
                # The phases of such a search differ too much for a mean pace.
                start_s, known = time.perf_counter(), len(self.run.search.evaluations)
            self.run.totals.simulations += self._optimizer.step(scorer)
            self._update_totals()
            new = len(self.run.search.evaluations) - known
            self.run.pace_s = (time.perf_counter() - start_s) / max(new, 1)
            self.run.leader_text = leader_text(self._problem, self.run.search)
            if time.perf_counter() > self._next_save_s:
                self.save()
            observe(self.run)
        scorer = Scorer(self._problem, self.run.final_decks, self._pool, self.run.extra_final_decks)
        self.run.front = score_front(self.run.search, scorer)
        self.run.totals.simulations += scorer.simulations
        self.save()

    def _read_clocks(self) -> Floats:
        return np.array([time.perf_counter(), self._pool.busy_s, self._pool.mapping_s])

    def _update_totals(self) -> None:
        """Add the time since the last call to the run's totals."""
        now, totals = self._read_clocks(), self.run.totals
        wall_s, busy_s, mapping_s = (now - self._last_clocks).tolist()
        self._last_clocks = now
        totals.wall_s += wall_s
        totals.busy_s += busy_s
        totals.master_s += wall_s - mapping_s
        totals.idle_s += self._pool.ranks * wall_s - busy_s - (wall_s - mapping_s)

    def save(self) -> None:
        self._update_totals()
        start_s = time.perf_counter()
        self._lock.check()
        save_run(self._path, self.run)
        took_s = time.perf_counter() - start_s
        self.run.totals.checkpoint_s += took_s
        self._next_save_s = start_s + max(_MIN_CHECKPOINT_INTERVAL_S, _WORK_PER_SAVE * took_s)
