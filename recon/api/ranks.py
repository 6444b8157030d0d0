"""Execute a plan on new ranks, which run this module.

The caller leaves the plan in a private folder. Rank 0 appends its messages to a file there, which,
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

from recon.api.plan import RunPlan, execute_plan
from recon.cluster import launcher
from recon.cluster.signals import StopRequest
from recon.cluster.world import join
from recon.engine.readout import ProgressReport
from recon.engine.study_runner import StudyListener
from recon.errors import WARNING, EvaluationError, InputError, Stopped

_PLAN, _MESSAGES, _LOG = "plan", "messages", "log"
_LOG_TAIL_CHARACTERS = 4000


def on_new_ranks(launch: Sequence[str], plan: RunPlan, listener: StudyListener) -> None:
    """Start ranks with a launcher's command, relay their messages, and raise what rank 0 raised."""
    # -P keeps a file in the working folder from standing in for a module.
    command = [*launch, sys.executable, "-P", "-m", __name__]
    # A BLAS thread pool in each rank would fight the other ranks.
    threads = {"OPENBLAS_NUM_THREADS": os.environ.get("OPENBLAS_NUM_THREADS", "1")}
    stop = StopRequest()
    with stop.listening(), tempfile.TemporaryDirectory(prefix="recon-") as name:
        folder = Path(name)
        (folder / _PLAN).write_bytes(_pickled(plan))
        with (folder / _MESSAGES).open("w+b") as messages, (folder / _LOG).open("wb") as log:
            reader, output = _MessageReader(messages, listener), log.fileno()
            env = {**launcher.without_slurm(), **threads}
            code = launcher.supervise([*command, name], env, stop, output, output, reader.read_new)
            reader.read_new()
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


def _pickled(plan: RunPlan) -> bytes:
    try:
        return pickle.dumps(plan)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise InputError(f"the job holds a value that no job file could: {error}") from None


class _MessageReader:
    """In the calling process: reads rank 0's messages, and passes them to a listener."""

    def __init__(self, messages: BinaryIO, listener: StudyListener) -> None:
        self._messages, self._listener = messages, listener
        self.ended = False
        self.error: Exception | None = None

    def read_new(self) -> None:
        while True:
            start = self._messages.tell()
            try:
                method, arguments = pickle.load(self._messages)
            except (EOFError, pickle.UnpicklingError):
                # The rest is yet to be written.
                self._messages.seek(start)
                return
            if method == "end":
                self.ended, [self.error] = True, arguments
            else:
                getattr(self._listener, method)(*arguments)


class _MessageWriter:
    """On rank 0: a listener that appends each call to the file, after the warnings so far."""

    def __init__(self, messages: BinaryIO, caught: list[warnings.WarningMessage]) -> None:
        self._messages, self._caught = messages, caught

    def send(self, method: str, *arguments: Any) -> None:
        while self._caught:
            self._messages.write(pickle.dumps(("say", [f"{WARNING}{self._caught.pop(0).message}"])))
        self._messages.write(pickle.dumps((method, arguments)))
        self._messages.flush()

    def say(self, message: str) -> None:
        self.send("say", message)

    def expect(self, work_s: Mapping[Path, float]) -> None:
        self.send("expect", work_s)

    def show(self, path: Path, latest: ProgressReport | None) -> None:
        self.send("show", path, latest)


def _work_as_rank(folder: Path) -> None:
    """Work as one of the ranks, on the plan in a folder."""
    stop = StopRequest()
    stop.listen_until_exit()
    with join(stop) as pool:
        if pool is None:
            return
        launcher.obey_supervisor(stop)
        with (
            (folder / _MESSAGES).open("ab") as messages,
            warnings.catch_warnings(record=True) as caught,
        ):
            writer = _MessageWriter(messages, caught)
            # Report the outcome before leaving the pool, since leaving may abort all ranks.
            try:
                execute_plan(pickle.loads((folder / _PLAN).read_bytes()), pool, writer)
            except (InputError, EvaluationError, Stopped) as error:
                writer.send("end", error)
            else:
                writer.send("end", None)


if __name__ == "__main__":
    _work_as_rank(Path(sys.argv[1]))
