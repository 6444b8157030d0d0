"""A rank that waits for requests: it runs blocks for any master, or leads a group itself."""

import pickle
import time
import traceback
from typing import Any

from recon.cluster.leader import StartTask, lead
from recon.cluster.messages import BlockRequest, Command, Link, Reply
from recon.cluster.polling import run_block
from recon.cluster.signals import StopRequest
from recon.errors import EvaluationError
from recon.memory import NotEnoughMemory


class Worker:
    """Serves requests, and keeps the shared data between blocks."""

    def __init__(self, link: Link, stop: StopRequest) -> None:
        self._link, self._stop = link, stop
        self._master = 0
        self._shared: Any = None

    def serve(self) -> None:
        """Answer each block request with exactly one reply, until dismissed."""
        while True:
            sender, message = self._wait_for_message()
            # Any other message was meant for a block or a group task that has ended since.
            if isinstance(message, BlockRequest):
                self._master = sender
                self._link.send(sender, self._run_request(message))
            elif isinstance(message, StartTask):
                self._shared = None
                lead(self._link, self._stop, message)
            elif message is Command.DISMISS:
                return

    def _wait_for_message(self) -> tuple[int, Any]:
        since_s = time.perf_counter()
        while (received := self._link.poll()) is None:
            self._link.pause(time.perf_counter() - since_s)
        return received

    def _should_continue(self) -> bool:
        return not self._stop.requested and self._link.poll() != (self._master, Command.CANCEL)

    def _run_request(self, request: BlockRequest) -> Reply:
        try:
            if request.shared is not None:
                self._shared = pickle.loads(request.shared)
            part, start_s = pickle.loads(request.part), time.perf_counter()
            results = run_block(part, self._shared, self._should_continue)
            return Reply.of(request.start, results, time.perf_counter() - start_s)
        except (EvaluationError, NotEnoughMemory) as error:
            return Reply(request.start, None, 0.0, error)
        except Exception:
            return Reply(request.start, None, 0.0, EvaluationError(traceback.format_exc()))
