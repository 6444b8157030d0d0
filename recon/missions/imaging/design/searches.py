"""Build the search by niches or the racing search, with the mutations that suit imaging."""

from recon.arrays import Floats
from recon.missions.imaging.design.mutations import ImagingMutations, mutations_of
from recon.search.base import Search, Task
from recon.search.niches import NicheSearch
from recon.search.race_results import Question, RaceResults
from recon.search.racing import RacingSearch
from recon.search.settings import SearchSettings
from recon.search.state import SearchState


def search_with_mutations(
    task: Task, settings: SearchSettings, state: SearchState | None, question: Question | None
) -> Search:
    """Return a racing search for a question, or without one the search by niches."""
    # A run from before the racing search goes on as it began.
    if question is None or (state and not RaceResults.of(state)):
        return NicheSearch(task, settings, state, mutations_of(task.space))
    hints = mutations_of(task.space, for_racing=True)
    return RacingSearch(_with_one_form_of_one_plane(task), settings, state, hints, question)


def _with_one_form_of_one_plane(task: Task) -> Task:
    """Let a task's repair also reset the variables that have no effect on a single plane."""
    columns = ImagingMutations(task.space).columns
    extent, step, planes = map(columns, ("raan_extent", "anomaly_step_deg", "planes"))
    if not len(extent) == len(step) == len(planes) == 1:
        return task

    def repair(rows: Floats) -> Floats:
        rows, is_single = rows.copy(), rows[:, planes[0]] == 1
        rows[is_single, extent], rows[is_single, step] = (
            task.space.high[extent],
            task.space.low[step],
        )
        return task.repair(rows)

    return task._replace(repair=repair)
