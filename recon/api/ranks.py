"""Carry out a plan on new ranks, which run this module.

The caller leaves the plan in a private folder. Rank 0 appends its news to a file there, which,
unlike a pipe, can neither fill up nor break while the ranks are saving.
"""

import os
import pickle
import sys
import tempfile
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, BinaryIO

from recon.api.plan import Plan, carry_out
from recon.cluster import launcher
from recon.cluster.signals import StopRequest
from recon.cluster.world import join
from recon.engine.readout import Bulletin
from recon.engine.study_runner import StudyListener
from recon.errors import WARNING, EvaluationError, InputError, Stopped

_PLAN, _NEWS, _LOG = "plan", "news", "log"
_LOG_TAIL_CHARACTERS = 4000


def on_new_ranks(launch: Sequence[str], plan: Plan, audience: StudyListener) -> None:
    """Start ranks with a launcher's words, pass their news on, and raise what rank 0 raised."""
    # -P keeps a file in the working folder from standing in for a module.
    command = [*launch, sys.executable, "-P", "-m", __name__]
    # A BLAS thread pool in each rank would fight the other ranks.
    threads = {"OPENBLAS_NUM_THREADS": os.environ.get("OPENBLAS_NUM_THREADS", "1")}
    stop = StopRequest()
    with stop.listening(), tempfile.TemporaryDirectory(prefix="recon-") as name:
        folder = Path(name)
        (folder / _PLAN).write_bytes(_pickled(plan))
        with (folder / _NEWS).open("w+b") as news, (folder / _LOG).open("wb") as log:
            reader, output = _Reader(news, audience), log.fileno()
            env = {**launcher.without_slurm(), **threads}
            code = launcher.supervise([*command, name], env, stop, output, output, reader.catch_up)
            reader.catch_up()
        said = (folder / _LOG).read_text(errors="replace").strip()[-_LOG_TAIL_CHARACTERS:]
    if reader.error:
        raise reader.error
    # Even a run that has just finished must not swallow the interrupt of a loop over runs.
    if stop.requested:
        raise Stopped
    if not reader.ended:
        raise EvaluationError(
            f"a rank was killed or crashed (mpiexec returned {code}). If no error stands below, "
            "the likeliest cause is a lack of memory. The last checkpoint is whole, and the same "
            f"call resumes {plan.out}.\n{said}"
        )


def _pickled(plan: Plan) -> bytes:
    try:
        return pickle.dumps(plan)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise InputError(f"the job holds a value that no job file could: {error}") from None


class _Reader:
    """The caller's end of the news."""

    def __init__(self, news: BinaryIO, audience: StudyListener) -> None:
        self._news, self._audience = news, audience
        self.ended = False
        self.error: Exception | None = None

    def catch_up(self) -> None:
        while True:
            start = self._news.tell()
            try:
                method, arguments = pickle.load(self._news)
            except (EOFError, pickle.UnpicklingError):
                # The rest is yet to be written.
                self._news.seek(start)
                return
            if method == "end":
                self.ended, [self.error] = True, arguments
            else:
                getattr(self._audience, method)(*arguments)


class _Reporter:
    """Rank 0's end of the news."""

    def __init__(self, news: BinaryIO) -> None:
        self._news = news

    def send(self, method: str, *arguments: Any) -> None:
        self._news.write(pickle.dumps((method, arguments)))
        self._news.flush()

    def say(self, message: str) -> None:
        self.send("say", message)

    def expect(self, work_s: Mapping[Path, float]) -> None:
        self.send("expect", work_s)

    def show(self, path: Path, latest: Bulletin | None) -> None:
        self.send("show", path, latest)


def _serve(folder: Path) -> None:
    """Be one of the ranks."""
    stop = StopRequest()
    stop.listen_until_exit()
    with join(stop) as pool:
        if pool is None:
            return
        launcher.obey_supervisor(stop)
        with (folder / _NEWS).open("ab") as news:
            reporter = _Reporter(news)
            warnings.showwarning = lambda message, *_, **__: reporter.say(f"{WARNING}{message}")
            # The end is told before the ranks part, which may take an abort.
            try:
                carry_out(pickle.loads((folder / _PLAN).read_bytes()), pool, reporter)
            except (InputError, EvaluationError, Stopped) as error:
                reporter.send("end", error)
            else:
                reporter.send("end", None)


if __name__ == "__main__":
    _serve(Path(sys.argv[1]))
