"""Finish a study although one of its runs crashes its process, as from a lack of memory.

A crash ends all ranks, and does not say whose fault it was. If it happens again, the runs that
were under way start in halves, until one crashes by itself. Then the others go on.
"""

from collections.abc import Callable, Sequence
from pathlib import Path

from recon.cli.output import note
from recon.cli.study_table import print_study_outcome
from recon.cli.work import Work
from recon.engine.lock import has_ticket, is_claimed
from recon.engine.run_file import load_run
from recon.engine.study_folder import read_failure, record_failure, run_path
from recon.errors import InputError
from recon.files.studies import StudyRun

# With these exit codes, the ranks have finished or have said what is wrong.
ORDERLY_EXIT_CODES = (0, 1, 2)

# Starts the ranks on some runs, or with None on all, and returns the launcher's exit code.
Launch = Callable[[Sequence[StudyRun] | None], int]
# Returns a description if an exit code means a crash, or else None.
Diagnose = Callable[[int], str | None]


def run_despite_crashes(work: Work, launch: Launch, diagnose: Diagnose) -> int:
    """Launch several runs as often as it takes, print their status, and return one exit code."""
    if diagnose(code := launch(None)):
        # A rank may have been killed from outside, and halves would leave many ranks idle.
        note("A rank has crashed. All runs start again from their checkpoints.")
        code = _CrashBisection(work.out, launch, diagnose).follow_up(work.chosen, launch(None))
    # If the ranks refused the whole study, no table follows their message.
    if code == 0 or (code in ORDERLY_EXIT_CODES and any(map(_is_left_out, work.files))):
        print_study_outcome(work)
    return code


def _is_left_out(path: Path) -> bool:
    return bool(read_failure(path)) or is_claimed(path)


class _CrashBisection:
    """Finds the runs that crash, by starting the unfinished ones in halves."""

    def __init__(self, folder: Path, launch: Launch, diagnose: Diagnose) -> None:
        self._folder, self._launch, self._diagnose = folder, launch, diagnose

    def follow_up(self, runs: Sequence[StudyRun], code: int) -> int:
        """If a launch has crashed, finish its runs but for those that crash alone."""
        if not (cause := self._diagnose(code)):
            return code
        if len(runs) == 1:
            record_failure(run_path(self._folder, runs[0].name), cause)
            note(f"Run {runs[0].number}, {runs[0].name}, is left unfinished: {cause}")
            return 1
        suspects = [run for run in runs if self._has_begun(run)]
        if not suspects:
            return code
        note(f"Another crash. To find its cause, {len(suspects)} run(s) go on without the rest.")
        middle, numbers = len(suspects) // 2, {run.number for run in suspects}
        others = [run for run in runs if run.number not in numbers]
        codes = []
        for part in filter(None, (suspects[:middle], suspects[middle:], others)):
            codes.append(self.follow_up(part, self._launch(part)))
            if codes[-1] not in ORDERLY_EXIT_CODES:
                return codes[-1]
        # A fault, 1, outweighs bad input, 2.
        return min(filter(None, codes), default=0)

    def _has_begun(self, run: StudyRun) -> bool:
        """Return whether a run has its lock or an unfinished file. A crash may free the lock."""
        path = run_path(self._folder, run.name)
        try:
            return has_ticket(path) or load_run(path).front is None
        except InputError:
            return False
