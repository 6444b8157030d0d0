"""A rank that waits for orders: it runs blocks for any master, or leads a group itself."""

import pickle
import time
import traceback
from typing import Any

from recon.cluster.leader import Lead, lead
from recon.cluster.lookout import run_block
from recon.cluster.messages import Command, Link, Order, Reply
from recon.cluster.signals import StopRequest
from recon.errors import EvaluationError
from recon.memory import NotEnoughMemory


class Worker:
    """Keeps the shared data between blocks."""

    def __init__(self, link: Link, stop: StopRequest) -> None:
        self._link, self._stop = link, stop
        self._master = 0
        self._shared: Any = None

    def serve(self) -> None:
        """Answer each order with exactly one reply, until dismissed."""
        while True:
            sender, message = self._wait()
            # Any other message was meant for a block or an errand that has ended since.
            if isinstance(message, Order):
                self._master = sender
                self._link.send(sender, self._carry_out(message))
            elif isinstance(message, Lead):
                self._shared = None
                lead(self._link, self._stop, message)
            elif message is Command.DISMISS:
                return

    def _wait(self) -> tuple[int, Any]:
        since_s = time.perf_counter()
        while (received := self._link.poll()) is None:
            self._link.pause(time.perf_counter() - since_s)
        return received

    def _carry_on(self) -> bool:
        return not self._stop.requested and self._link.poll() != (self._master, Command.CANCEL)

    def _carry_out(self, order: Order) -> Reply:
        try:
            if order.shared is not None:
                self._shared = pickle.loads(order.shared)
            part, start_s = pickle.loads(order.part), time.perf_counter()
            results = run_block(part, self._shared, self._carry_on)
            return Reply.of(order.start, results, time.perf_counter() - start_s)
        except (EvaluationError, NotEnoughMemory) as error:
            return Reply(order.start, None, 0.0, error)
        except Exception:
            return Reply(order.start, None, 0.0, EvaluationError(traceback.format_exc()))
