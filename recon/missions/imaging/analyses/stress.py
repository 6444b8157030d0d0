"""Score designs under bad news. Each case is one key of the job at another value."""

import functools
import json
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from recon.engine.monte_carlo import DeckSet
from recon.engine.run_file import Deck, Scores
from recon.engine.scoring import Scorer, draw_decks
from recon.errors import InputError, warn
from recon.files.jobs import stored_draft
from recon.missions.hooks import result_hooks
from recon.missions.imaging.design.pricer import FleetPricer
from recon.missions.imaging.design.service import as_launched, flight_counts
from recon.missions.imaging.design.setbacks import launch_order
from recon.missions.imaging.job.key_ranges import default_ranges, provider_ranges, stated_ranges
from recon.missions.imaging.job.layers import owns_nothing, platforms_of
from recon.missions.imaging.job.schema import ImagingJob
from recon.missions.imaging.job.sensitivity_keys import changes_to_set
from recon.missions.imaging.job.uncertainty import KeyRange, is_price
from recon.missions.imaging.problem import Imaging
from recon.missions.imaging.scenario.lives import Prepared
from recon.search.variables import Design

LATE_LAUNCH, LOST_LAUNCH = "reliability.late_launch", "reliability.lost_launch"
LOSSES = "reliability.tolerate_losses"


class Case(NamedTuple):
    """One change to a job: the end of a key's range, a late or lost launch, or a lost satellite."""

    name: str
    key: str = ""
    value: float = 0
    # For the end of a range: the key's value in the job. None for the other cases.
    usual: float | None = None
    # The keys that change with it, and their values.
    others: tuple[tuple[str, Any], ...] = ()

    @property
    def setting(self) -> str:
        """The same change, as `--set` takes it."""
        pairs = ((self.key, self.value), *self.others)
        return "; ".join(f"{key}={json.dumps(value)}" for key, value in pairs if key)


AS_PLANNED = Case("as planned")


@dataclass
class Stressed:
    """A design, with its problem and the decks on which it is scored as planned."""

    problem: Imaging
    design: Design
    decks: Sequence[Deck]

    @functools.cached_property
    def launch_sizes(self) -> list[int]:
        """The working satellites on each of its launches; none if the events decide those."""
        if not self.problem.fixed_orbits or owns_nothing(self.design):
            return []
        # Only a job that can lose a launch books each satellite's seat.
        job = self.problem.job
        table = job.reliability.model_copy(update={"lost_launch": 1})
        pricer = FleetPricer(job.model_copy(update={"reliability": table}), job.launch)
        shells = self.problem.space.decode(self.design)
        _, launches = as_launched(job.launch, shells, pricer.price(shells))
        return np.bincount(launch_order(launches))[1:].tolist()


# By case, and then by the number of a design: its row.
StressRows = dict[Case, dict[int, dict[str, Any]]]


def ranges_for(designs: Sequence[Stressed]) -> list[KeyRange]:
    """Return the ranges that the designs' jobs state or, if they state none, the default ones."""
    problems = dict.fromkeys(own.problem for own in designs)
    ranges = [one for problem in problems for one in stated_ranges(problem.job)]
    for own in () if ranges else designs:
        problem, design = own.problem, own.design
        ranges += provider_ranges(problem.job, problem.sourcing.providers_of(design))
        if owns_nothing(design):
            continue
        launch, shells = problem.pricer.launch, problem.space.decode(design)
        flights = flight_counts(launch, shells, problem.priced(design))
        offers = zip([*launch.vehicles, *launch.rideshares], flights, strict=True)
        launchers = [one.name for one, count in offers if count]
        ranges += default_ranges(problem.job, platforms_of(design), launchers)
    return list({one.key: one for one in ranges}.values())


def cases_for(designs: Sequence[Stressed], launches: int) -> Iterator[Case]:
    """Yield both ends of each range, each of so many launches late and lost, and a further loss."""
    job = designs[0].problem.job
    for key, low, high, usual in ranges_for(designs):
        for end, value in (("low", low), ("high", high)):
            others = tuple(_keys_that_follow(job, key, value, usual))
            yield Case(f"{key} {end}", key, value, usual, others)
    if not (flying := [one.problem for one in designs if one.problem.fixed_orbits]):
        return
    # A job can name only one late and one lost launch, so another would undo its own.
    if not job.reliability.late_launch:
        yield from (Case(f"launch {k} late", LATE_LAUNCH, k) for k in range(1, launches + 1))
    if not job.reliability.lost_launch:
        yield from (Case(f"launch {k} lost", LOST_LAUNCH, k) for k in range(1, launches + 1))
    if flying[0].searched_columns():
        yield Case("worst satellite lost", LOSSES, flying[0].tolerated_losses + 1)


def _keys_that_follow(
    job: ImagingJob, key: str, value: float, usual: float
) -> Iterator[tuple[str, Any]]:
    if is_price(key) and key in job.uncertainty:
        # The price is then known, and the cost of four times in five must take it so.
        yield f"uncertainty.{key}", (value, value)
    if key == "events.mean_interval_days" and job.events.arrivals == "normal":
        # Otherwise short intervals would be cut off, and the rate not be as stated.
        yield "events.interval_deviation_days", job.events.interval_deviation_days * value / usual


class _ChangedJobs:
    """A job under each case. It is checked once, whatever patterns its designs have."""

    def __init__(self, problem: Imaging, decks: Sequence[Deck]) -> None:
        self.problem, self._decks = problem, decks
        self._changed = functools.cache(self._change)

    def hold_for(self, other: Imaging, decks: Sequence[Deck]) -> bool:
        """Return whether another problem differs only in its pattern, and has the same decks."""
        return (
            type(other) is type(self.problem)
            and _with_pattern_of(other, self.problem.job) == other.job
            and [deck.tobytes() for deck in decks] == [deck.tobytes() for deck in self._decks]
        )

    def problem_in(self, case: Case, usual: Imaging) -> tuple[Imaging, Sequence[Deck]]:
        """Return such a problem with a case's key changed, and as many decks as it had."""
        changed, decks = self._changed(case)
        if usual is self.problem:
            return changed, decks
        own = type(usual)(_with_pattern_of(usual, changed.job))
        own.lives = changed.lives
        return own, decks

    def _change(self, case: Case) -> tuple[Imaging, Sequence[Deck]]:
        problem, decks = self.problem, self._decks
        changes = changes_to_set(problem.job, case.key, case.value) | dict(case.others)
        job, unset, keeps_decks = result_hooks(problem.resolved_job()).job_to_change(list(changes))
        draft = stored_draft(job, case.setting, dict.fromkeys(unset) | changes)
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            changed = type(problem).from_draft(draft)
            if not keeps_decks:
                decks = draw_decks(changed, DeckSet.FINAL, range(len(decks)))
        if is_price(case.key) or case.usual is None:
            changed.lives = problem.lives
        return changed, decks


def _with_pattern_of(problem: Imaging, job: ImagingJob) -> ImagingJob:
    return job.model_copy(update={"constellation": problem.job.constellation})


def stress_rows(designs: Mapping[int, Stressed], cases: Sequence[Case]) -> StressRows:
    """Return the rows of some designs as planned, and in each case that their jobs can take."""
    rows: StressRows = {case: {} for case in (AS_PLANNED, *cases)}
    by_problem: dict[Imaging, dict[int, Stressed]] = {}
    for number, one in designs.items():
        by_problem.setdefault(one.problem, {})[number] = one
    failed: dict[Case, InputError] = {}
    jobs: list[_ChangedJobs] = []
    for problem, alike in by_problem.items():
        decks = next(iter(alike.values())).decks
        if not (changed := next((one for one in jobs if one.hold_for(problem, decks)), None)):
            jobs.append(changed := _ChangedJobs(problem, decks))
        # The skies and the images of others' satellites stay the same, so their caches are reused.
        problem.lives = changed.problem.lives
        scores = Scorer(problem, decks).score([one.design for one in alike.values()])
        rows[AS_PLANNED] |= zip(alike, scores.rows, strict=True)
        planned = {number: scores.take(np.array([place])) for place, number in enumerate(alike)}
        for case in cases:
            try:
                rows[case] |= _rows_in(case, alike, planned, changed)
            except InputError as error:
                failed[case] = error
    for case, cause in failed.items():
        warn(f"the case '{case.name}' is left out: {cause}")
    return {case: dict(sorted(own.items())) for case, own in rows.items() if case not in failed}


def _rows_in(
    case: Case, designs: Mapping[int, Stressed], planned: Mapping[int, Scores], jobs: _ChangedJobs
) -> dict[int, dict[str, Any]]:
    """Return the rows of one problem's designs. Those that fly as planned are only priced anew."""
    problem = next(iter(designs.values())).problem
    launches = max(len(one.launch_sizes) for one in designs.values())
    # No design has this launch. A rapid launch has none at all, and so no satellite to lose either.
    if case.usual is None and (1 if case.key == LOSSES else case.value) > launches:
        return {number: planned[number].rows[0] for number in designs}
    changed, decks = jobs.problem_in(case, problem)
    scorer, rows = Scorer(changed, decks), {}
    if is_price(case.key) or case.key in (LATE_LAUNCH, LOST_LAUNCH):
        rows = {
            number: scorer.with_new_screening(one.design, planned[number])
            for number, one in designs.items()
            if _flight_of(changed.prepare(one.design)) == _flight_of(problem.prepare(one.design))
        }
    to_fly = {number: one.design for number, one in designs.items() if number not in rows}
    return rows | dict(zip(to_fly, scorer.score([*to_fly.values()]).rows, strict=True))


def _flight_of(prepared: Prepared) -> list[bytes]:
    """Return all that a price can change in a flight, since it may lead to other launchers."""
    fleet = prepared.system.fleet
    parts = (
        fleet.satellites,
        fleet.platforms["acceleration_m_s2"],
        *(prepared.launch_assignment or ()),
    )
    return [part.tobytes() for part in parts]
