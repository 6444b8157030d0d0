"""Every rank but rank 0: run blocks until dismissed."""

import pickle
import time
import traceback
from typing import Any

from recon.cluster.blocks import Block
from recon.cluster.messages import Command, Link, Order, Reply, run_block
from recon.cluster.signals import StopRequest
from recon.errors import EvaluationError

_MASTER = 0


class Worker:
    """Keeps the shared data and the current batch between blocks."""

    def __init__(self, link: Link, stop: StopRequest) -> None:
        self._link, self._stop = link, stop
        self._shared: Any = None
        self._batch: Any = None

    def serve(self) -> None:
        """Answer each order with exactly one reply."""
        while (message := self._wait()) is not Command.DISMISS:
            # A cancellation that comes after its block is done means nothing.
            if isinstance(message, Order):
                self._link.send(_MASTER, self._carry_out(message))

    def _wait(self) -> Order | Command:
        since_s = time.perf_counter()
        while (received := self._link.poll()) is None:
            self._link.pause(time.perf_counter() - since_s)
        return received[1]

    def _carry_on(self) -> bool:
        # The only message that a busy worker can get is a cancellation.
        return not self._stop.requested and self._link.poll() is None

    def _carry_out(self, order: Order) -> Reply:
        try:
            if order.shared is not None:
                self._shared = pickle.loads(order.shared)
            if order.batch is not None:
                self._batch = pickle.loads(order.batch)
            start_s = time.perf_counter()
            results = run_block(
                self._batch, self._shared, Block(order.start, order.stop), self._carry_on
            )
            return Reply.of(order.start, results, time.perf_counter() - start_s)
        except EvaluationError as error:
            return Reply(order.start, None, 0.0, str(error))
        except Exception:
            return Reply(order.start, None, 0.0, traceback.format_exc())
