"""Progress messages for one run or several. The caller supplies the functions that print them."""

import contextlib
import math
import time
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from recon.engine.readout import ProgressReport

# Shows the user a sentence beside the result.
Say = Callable[[str], None]
# Shows progress, given the fraction done, a short text for a bar and a long one for a log.
ShowProgress = Callable[[float, str, str], None]
# Opens a bar or a log, once there is something to show.
OpenIndicator = Callable[[], contextlib.AbstractContextManager[ShowProgress]]

# Lines come ever less often, so that the log of a long run stays short.
_LOG_INTERVALS_S = 5.0, 300.0
_QUIET_S = 1.0


def duration(seconds: float) -> str:
    """Return a time in the largest unit of which it has two."""
    for unit, size_s in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size_s:
            return f"{seconds / size_s:.1f} {unit}"
    return f"{math.ceil(seconds)} s"


def _time_left(left_s: float | None, qualifier: str = "up to") -> str:
    """Return a clause with the time left. A search that converges early needs less."""
    return f", {qualifier} {duration(left_s)} left" if left_s else ""


def describe(progress: Mapping[str, Any]) -> str:
    """Return a run's progress in one line."""
    return (
        "{evaluations}/{max_evaluations} evaluations, generation {generations}, "
        "{archive} in the archive, {restarts} restarts"
    ).format(**progress) + _time_left(progress["time_left_s"])


class Display:
    """Says when each run starts and ends. Meanwhile it shows the one run, or the sum of many."""

    def __init__(self, say: Say, open_indicator: Callable[[], ShowProgress]) -> None:
        self._say, self._open_indicator = say, open_indicator
        self._draw: ShowProgress | None = None
        self._work_s: Mapping[Path, float] = {}
        # Of the runs under way: the evaluations with which each began, and its share done since.
        self._running: dict[Path, tuple[int, float]] = {}
        self._ended: set[Path] = set()
        self._total_s = self._ended_s = 0.0
        self._start_s = math.nan

    def say(self, message: str) -> None:
        """Show the user a sentence."""
        self._say(message)

    def expect(self, work_s: Mapping[Path, float]) -> None:
        """Note the runs that are to be done, each with its estimated work."""
        self._work_s, self._total_s = work_s, sum(work_s.values())

    def show(self, path: Path, latest: "ProgressReport | None") -> None:
        """Show the latest state of a run, which is None if it has failed."""
        if latest and not (latest.finished or latest.out_of_time):
            self._show_running(path, latest)
            return
        if latest and path in self._running:
            self._show_running(path, latest)
        self._running.pop(path, None)
        if path in self._work_s:
            self._ended.add(path)
            self._ended_s += self._work_s[path]
        if latest:
            self._announce_end(path, latest)

    def _show_running(self, path: Path, latest: "ProgressReport") -> None:
        progress = latest.progress
        done, cap = progress["evaluations"], progress["max_evaluations"]
        if path not in self._running:
            self.say(f"{'Resuming' if done else 'Starting'} {path} on {latest.ranks} rank(s).")
        first, _ = self._running.get(path, (done, 0.0))
        if latest.expected is not None and not math.isnan(latest.expected):
            cap = min(done + math.ceil(latest.expected), cap)
        self._running[path] = first, (done - first) / max(cap - first, 1)
        if self._draw is None:
            self._draw = self._open_indicator()
        if len(self._work_s) > 1:
            self._draw_study(self._draw)
            return
        best = f", {latest.best}" * bool(latest.best)
        if latest.expected is None:
            archive = f", {progress['archive']} in the archive"
            short_text = f"{done}/{cap} evaluations{best or archive}"
            short_text += _time_left(progress["time_left_s"])
            long_text = describe(progress) + best
        else:
            left = _time_left(progress["time_left_s"], "about")
            short_text = long_text = (
                f"{done} evaluations{best}{left}{' unless it finds better' * bool(left)}"
            )
        self._draw(done / cap, short_text, long_text)

    def _draw_study(self, draw: ShowProgress) -> None:
        parts_s = (self._work_s[path] * share for path, (_, share) in self._running.items())
        share = (self._ended_s + sum(parts_s)) / (self._total_s or 1.0)
        if math.isnan(self._start_s):
            self._start_s = time.monotonic()
        # Before 2% is done, an estimate of the time left would be unreliable.
        left_s = (time.monotonic() - self._start_s) * (1 / share - 1) if share > 0.02 else None
        text = f"{len(self._ended)}/{len(self._work_s)} runs done, {len(self._running)} under way"
        text += _time_left(left_s, "about")
        draw(share, text, text)

    def _announce_end(self, path: Path, last: "ProgressReport") -> None:
        which = f"{path}: " if len(self._work_s) > 1 else ""
        if last.out_of_time:
            self.say(
                f"{which}The search reached search.time_limit_s after "
                f"{last.progress['evaluations']} evaluations, and is saved. Run it again to go on."
            )
            return
        reason = "converged" if last.progress["converged"] else "reached search.max_evaluations"
        self.say(f"{which}The search {reason}: {describe(last.progress)}.")
        if len(last.versions) > 1:
            versions = " and ".join(last.versions)
            self.say(
                f"Warning: Recon {versions} have worked on {path}, and their models may differ."
            )


@contextlib.contextmanager
def display(say: Say, indicator: OpenIndicator) -> Iterator[Display]:
    """Yield a display, and remove its progress bar afterwards."""
    with contextlib.ExitStack() as stack:
        yield Display(say, lambda: stack.enter_context(indicator()))


@contextlib.contextmanager
def share_done(what: str, indicator: OpenIndicator) -> Iterator[Callable[[float], None]]:
    """Yield a function to call with the fraction of some work done. Short work shows nothing."""
    with contextlib.ExitStack() as stack:
        first: tuple[float, float] | None = None
        draw: ShowProgress | None = None

        def report(share: float) -> None:
            nonlocal first, draw
            # The rate is measured from the first report, as a compile may come before that.
            first = first or (time.monotonic(), share)
            if (spent_s := time.monotonic() - first[0]) > _QUIET_S and share > first[1]:
                draw = draw or stack.enter_context(indicator())
                left_s = spent_s * (1 - share) / (share - first[1])
                text = f"{share:.0%} of {what}{_time_left(left_s, 'about')}"
                draw(share, text, text)

        yield report


@contextlib.contextmanager
def sparse_log(say: Say) -> Iterator[ShowProgress]:
    """Yield a function that logs progress as whole lines, at growing intervals."""
    start_s = next_s = time.monotonic()

    def write(share: float, short_text: str, long_text: str) -> None:
        nonlocal next_s
        if (now_s := time.monotonic()) >= next_s:
            shortest_s, longest_s = _LOG_INTERVALS_S
            next_s = now_s + min(max((now_s - start_s) / 10, shortest_s), longest_s)
            say(f"{time.strftime('%F %T')} {long_text}")

    yield write
