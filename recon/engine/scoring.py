"""Screen and simulate designs on a pool of ranks."""

import itertools
import math
import traceback
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon.arrays import Floats
from recon.cluster.blocks import Block
from recon.cluster.pool import Pool
from recon.engine.architecture import Architecture
from recon.engine.figures import VERDICT, FigureReader, figure_of, interval_columns
from recon.engine.monte_carlo import DeckSet
from recon.engine.problem import Screening
from recon.engine.run_file import Deck, Scores
from recon.engine.statistic import Statistic, cells_of, padded
from recon.engine.worst_losses import WorstLosses
from recon.errors import EvaluationError, InputError
from recon.memory import NotEnoughMemory, check_memory, out_of_memory
from recon.search.checks import is_number
from recon.search.variables import Design

# Rank 0 holds about this much for each design and deck, and for each event of a pooled percentile.
_RESULT_BYTES, _EVENT_BYTES = 64, 24
# A result with all figures is a dictionary of 1 kB, so only so many are asked for at a time.
_FULL_RESULTS_AT_ONCE = 100_000
# The methods of a problem that simulate one life.
_Method = Literal["simulate", "simulate_objectives", "simulate_in_full"]
_IN_FULL: _Method = "simulate_in_full"


def draw_decks(
    problem: Architecture, deck_set: DeckSet, numbers: range | None = None
) -> list[Deck]:
    """Return the job's usual decks, or those with some numbers; none if nothing is simulated."""
    if not (problem.simulated_figures or problem.searched_columns()):
        return []
    generators = problem.job.monte_carlo.generators(deck_set, problem.job.search.seed, numbers)
    return [problem.draw_deck(rng) for rng in generators]


def broken_constraints(screening: Screening) -> dict[str, float]:
    """Return the violations that are positive or NaN."""
    return {name: amount for name, amount in screening.violations.items() if not amount <= 0}


def total_violation(screening: Screening) -> float:
    """Return the sum of the broken constraints; NaN if one is NaN."""
    return sum(broken_constraints(screening).values())


class _WorkerInputs(NamedTuple):
    problem: Architecture
    decks: Sequence[Deck]


def _failure_error(
    error: Exception, step: str, design: Design
) -> EvaluationError | NotEnoughMemory:
    if isinstance(error, NotEnoughMemory):
        return NotEnoughMemory(str(error))
    if isinstance(error, MemoryError):
        return NotEnoughMemory(f"{step} failed for the design {design}: {out_of_memory(error)}")
    return EvaluationError(f"{step} failed for the design {design}\n{traceback.format_exc()}")


@dataclass
class _Screenings:
    """One task for each design."""

    designs: Sequence[Design]
    in_full: bool
    dtype = np.dtype(object)

    def part(self, block: Block) -> "_Screenings":
        return _Screenings(self.designs[block.start : block.stop], self.in_full)

    def run(self, shared: _WorkerInputs) -> Iterator[Screening]:
        screen = shared.problem.describe if self.in_full else shared.problem.screen
        for design in self.designs:
            try:
                screening = screen(design)
                if not isinstance(screening, Screening):
                    raise TypeError(f"screen must return a Screening, not {screening!r}")
            except Exception as error:
                raise _failure_error(error, "screening", design) from error
            yield screening


@dataclass
class _Simulations:
    """One task for each design and deck. Decks change fastest, so a block has few designs."""

    designs: Sequence[Design]
    decks: Sequence[int]
    reader: FigureReader
    method: _Method
    tasks: range
    # The most events in a deck.
    longest: int

    @property
    def dtype(self) -> np.dtype:
        """A dictionary of all figures, or else a record, which is faster to send."""
        names, by_event = self.reader.objectives, self.reader.by_event
        fields = [("", float, (self.longest,) * (name in by_event)) for name in names]
        return np.dtype(object if self.method == _IN_FULL else fields)

    def part(self, block: Block) -> "_Simulations":
        first, skipped = divmod(block.start, len(self.decks))
        designs = self.designs[first : math.ceil(block.stop / len(self.decks))]
        tasks = range(skipped, skipped + block.stop - block.start)
        return _Simulations(designs, self.decks, self.reader, self.method, tasks, self.longest)

    def run(self, shared: _WorkerInputs) -> Iterator[Any]:
        problem, decks = shared
        simulate, in_full = getattr(problem, self.method), self.method == _IN_FULL
        for task in self.tasks:
            index, place = divmod(task, len(self.decks))
            deck = self.decks[place]
            try:
                if place == 0 or task == self.tasks.start:
                    prepared = problem.prepare(self.designs[index])
                figures = self.reader.read(simulate(prepared, decks[deck]))
            except Exception as error:
                step = f"the simulation on deck {deck}"
                raise _failure_error(error, step, self.designs[index]) from error
            for name in figures.keys() & self.reader.by_event:
                figures[name] = padded(figures[name], self.longest)
            yield figures if in_full else tuple(map(figures.get, self.reader.objectives))


class Scorer:
    """Scores designs of one problem on one set of decks.

    It shares those with the pool, so it is valid only until another `Scorer` takes that pool.
    """

    def __init__(
        self,
        problem: Architecture,
        decks: Sequence[Deck],
        pool: Pool | None = None,
        extra_decks: Sequence[Deck] = (),
    ) -> None:
        """`extra_decks` are numbered after the others, and are used only if they are asked for."""
        self.problem, self.decks, self._pool = problem, decks, pool or Pool()
        required = {
            requirement.column: figure_of(requirement.column)
            for requirement in problem.requirements
        }
        self._figure_of = {name: required.get(name, name) for name in problem.searched_columns()}
        # The figures that the search needs.
        self.simulated = list(dict.fromkeys(self._figure_of.values()))
        self.simulations = 0
        all_decks = [*decks, *extra_decks]
        self.most_decks = len(all_decks)
        self.statistic = problem.statistic_over(all_decks)
        self._losses = WorstLosses(problem, lambda *given: self.summarize(self._searched(*given)))
        self._pool.share(_WorkerInputs(problem, all_decks))

    def screen(self, designs: Sequence[Design], in_full: bool = False) -> list[Screening]:
        """Screen each design."""
        return self._pool.map(_Screenings(designs, in_full), np.ones(len(designs))).tolist()

    def simulate(
        self,
        designs: Sequence[Design],
        screenings: Sequence[Screening],
        decks: Sequence[int] | None = None,
        objectives_only: bool = False,
        is_first_look: bool = False,
    ) -> dict[str, Floats]:
        """Return each figure that the search needs, or only the objectives, by design and deck.

        A first look serves to rule designs out, so it does not seek their worst losses.
        """
        losses = self._losses
        flown = losses.any_of(designs) if is_first_look else losses.of(designs, screenings)
        return self._searched(flown, screenings, decks, objectives_only)

    def as_judged(self, design: Design) -> Design:
        """Return a design as its figures have it: after its worst losses, if any are tolerated."""
        return self._losses.of([design], [Screening()])[0]

    def _searched(
        self,
        designs: Sequence[Design],
        screenings: Sequence[Screening],
        decks: Sequence[int] | None = None,
        objectives_only: bool = False,
    ) -> dict[str, Floats]:
        objectives = [*self.problem.simulated_objectives(), *self.problem.purchased_quantities]
        names = objectives if objectives_only else self.simulated
        method: _Method = "simulate_objectives" if objectives_only else "simulate"
        records = self._simulate(designs, screenings, decks, names, method)
        fields = zip(names, records.dtype.names or (), strict=True)
        return {name: records[own] for name, own in fields}

    def _simulate(
        self,
        designs: Sequence[Design],
        screenings: Sequence[Screening],
        decks: Sequence[int] | None,
        names: Sequence[str],
        method: _Method,
    ) -> NDArray[Any]:
        decks = range(len(self.decks)) if decks is None else decks
        by_event, longest = self.problem.pooled_percentiles, self.statistic.events.max(initial=0)
        check_memory(
            len(designs) * len(decks) * (_RESULT_BYTES + _EVENT_BYTES * len(by_event) * longest),
            f"scoring {len(designs):,} designs on {len(decks):,} decks",
            "monte_carlo.decks, search.initial_population or search.max_population",
        )
        work = np.array([screening.work for screening in screenings], float).repeat(len(decks))
        taken = {item.name for item in (*self.problem.variables, *self.problem.objectives)}
        taken.update(*(screening.figures for screening in screenings))
        reader = FigureReader(names, taken, by_event)
        batch = _Simulations(designs, decks, reader, method, range(len(work)), int(longest))
        results = self._pool.map(batch, work)
        self.simulations += len(work)
        # The rounding of NumPy's mean depends on the memory layout, and stored runs used this one.
        return np.asfortranarray(results.reshape(len(designs), len(decks)))

    def summarize(self, samples: Mapping[str, Floats]) -> dict[str, Floats]:
        """Return the simulated columns that the search needs, by design."""
        return {name: self.column(name, samples, self.statistic) for name in self._figure_of}

    def column(self, name: str, samples: Mapping[str, Floats], statistic: Statistic) -> Floats:
        """Return one of those columns, given the statistic over the samples' decks."""
        if name in self.problem.purchased_quantities:
            # A few decks may have unusually many events, so scale to the mean number in all.
            events = statistic.events[: samples[name].shape[1]]
            return samples[name].sum(axis=1) / events.sum() * self.statistic.events.mean()
        if (figure := self._figure_of[name]) == name:
            return statistic.estimate(figure, samples[figure])
        return statistic.columns(figure, samples[figure])[name]

    def with_purchases(
        self,
        designs: Sequence[Design],
        screenings: Sequence[Screening],
        means: Mapping[str, Floats],
    ) -> Sequence[Screening]:
        """Return screenings with the cost of what designs buy. A mean is NaN if it is unknown."""
        if not (names := self.problem.purchased_quantities):
            return screenings
        table = np.nan_to_num(np.column_stack([means[name] for name in names])).tolist()
        return [
            self.problem.with_purchases(design, screening, dict(zip(names, own, strict=True)))
            for design, screening, own in zip(designs, screenings, table, strict=True)
        ]

    def minimized(self, screenings: Sequence[Screening], simulated: Mapping[str, Floats]) -> Floats:
        """Return the objectives by design, with the sign turned for those that are maximized."""
        columns = []
        for objective in self.problem.objectives:
            if objective.simulated:
                column = simulated[objective.name]
            else:
                column = np.array([_figure(s, objective.name) for s in screenings], float)
            columns.append(objective.sign * column)
        return np.column_stack(columns)

    def score(self, designs: Sequence[Design], decks: int | None = None) -> Scores:
        """Return all figures of each design, feasible or not, without the design's own columns.

        They are those on the usual decks, or on a number of them that includes extra ones.
        """
        screenings: Sequence[Screening] = self.screen(designs, in_full=True)
        flown = self._losses.of(designs, screenings)
        samples = self._all_samples(flown, screenings, range(decks or len(self.decks)))
        screenings = self.with_purchases(designs, screenings, self.mean_purchases(samples))
        bought = self.problem.purchased_quantities
        summaries = {
            k: self.statistic.columns(k, own) for k, own in samples.items() if k not in bought
        }
        rows = [
            self._row(screening, {name: cells_of(own, k) for name, own in summaries.items()})
            | self.problem.loss_columns(flown[k])
            for k, screening in enumerate(screenings)
        ]
        # Every event's value takes much room, and only the comparison of fronts needs it.
        unneeded = {*self.problem.pooled_percentiles} - {g.name for g in self.problem.objectives}
        usual = slice(len(self.decks))
        return Scores(rows, {k: own[:, usual] for k, own in samples.items() if k not in unneeded})

    def mean_purchases(self, samples: Mapping[str, Floats]) -> dict[str, Floats]:
        """Return how much each design buys in a life, on average over the samples' decks."""
        return {name: samples[name].mean(axis=1) for name in self.problem.purchased_quantities}

    def with_new_screening(self, design: Design, earlier: Scores) -> dict[str, Any]:
        """Screen a design again, and keep the simulations of its earlier scores."""
        [row], means = earlier.rows, self.mean_purchases(earlier.samples)
        [screening] = self.with_purchases([design], [self.problem.describe(design)], means)
        simulated = {
            name: {column: row[column] for column in (name, *interval_columns(name))}
            for name in self.problem.simulated_figures
        }
        return {**row, **self._row(screening, simulated)}

    def _all_samples(
        self, designs: Sequence[Design], screenings: Sequence[Screening], decks: range
    ) -> dict[str, Floats]:
        """Return every simulated figure by design and deck. A missing one is NaN."""

        def unknown(name: str) -> Floats:
            events = (
                [self.statistic.events.max()] if name in self.problem.pooled_percentiles else []
            )
            return np.full((len(designs), len(decks), *events), math.nan)

        samples = {name: unknown(name) for name in self.simulated}
        step = max(_FULL_RESULTS_AT_ONCE // max(len(decks), 1), 1)
        for start in range(0, len(designs), step):
            part = slice(start, start + step)
            results = self._simulate(
                designs[part], screenings[part], decks, self.simulated, _IN_FULL
            )
            for name in dict.fromkeys(itertools.chain(*results.flat)):
                values = [one.get(name, math.nan) for one in results.flat]
                if name not in samples:
                    samples[name] = unknown(name)
                samples[name][part] = np.reshape(values, samples[name][part].shape)
        return samples

    def _row(
        self, screening: Screening, simulated: Mapping[str, dict[str, float]]
    ) -> dict[str, Any]:
        """Return the objectives, `feasible` and `violations`, and then the other figures."""
        row: dict[str, Any] = {}
        broken = list(broken_constraints(screening))
        for objective in self.problem.objectives:
            name = objective.name
            if objective.simulated:
                row |= simulated[name]
            else:
                row[name] = _figure(screening, name)
            if not broken and not math.isfinite(row[name]):
                broken.append(f"{name} is not finite")
        # Further simulated figures come last, so that a new one moves no older column.
        others = {name: cell for name, cell in screening.figures.items() if name not in row}
        for name, columns in simulated.items():
            if name not in row:
                others |= columns
        for requirement in self.problem.requirements:
            if requirement.margin((row | others).get(requirement.column)) < 0:
                broken.append(requirement.key)
        return row | dict(zip(VERDICT, (not broken, " ".join(broken)), strict=True)) | others


def _figure(screening: Screening, name: str) -> float:
    """Return an objective, which only an infeasible design may lack."""
    if name not in screening.figures and total_violation(screening) == 0:
        raise EvaluationError(f"screen gave no figure for the objective {name}: {screening}")
    figure = screening.figures.get(name, math.nan)
    if figure is not None and not is_number(figure):
        raise InputError(f"Screening: the objective {name} must be one number, not {figure!r}")
    return figure
