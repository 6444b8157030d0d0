"""What a message costs a rank beside its pickling, measured between two real ranks."""

import json
import subprocess
import sys
import time
from typing import NamedTuple

from recon.cluster.launcher import find_mpiexec

_SMALL_BYTES, _LARGE_BYTES = 100, 200_000


class Wire(NamedTuple):
    """The way between ranks."""

    # A rank's own time to send or to receive, to poll in vain, and to wake late from a sleep.
    message_s: float
    byte_s: float
    poll_s: float
    oversleep_s: float
    latency_s: float = 0.0
    # The sender of a longer message waits until the receiver looks for it.
    eager_bytes: int = 8192

    def cost_s(self, size_bytes: int) -> float:
        """Return the time that sending a message takes, or receiving it."""
        return self.message_s + self.byte_s * size_bytes

    def over_ethernet(self) -> "Wire":
        """Add what is assumed of a 10-gigabit network: 50 µs one way, and its rate."""
        return self._replace(latency_s=50e-6, byte_s=max(self.byte_s, 8 / 10e9))


def measure_wire() -> Wire:
    """Return the way between two ranks of this machine."""
    command = [find_mpiexec(), "-n", "2", sys.executable, "-m", "benchmarks.wire"]
    return Wire(*json.loads(subprocess.check_output(command)))


def _ping_pong() -> None:
    from mpi4py import MPI

    from recon.cluster.world import MpiLink

    link = MpiLink(MPI)

    def best_s(action, count):
        def once_s() -> float:
            start_s = time.perf_counter()
            for _ in range(count):
                action()
            return (time.perf_counter() - start_s) / count

        return min(once_s() for _ in range(5))

    def exchange(message: bytes) -> None:
        for sender in (0, 1):
            if link.rank == sender:
                link.send(1 - sender, message)
            while link.rank != sender and link.poll() is None:
                pass

    # A round trip is two sends and two receives.
    small_s, large_s = (
        best_s(lambda message=bytes(size): exchange(message), 200) / 4
        for size in (_SMALL_BYTES, _LARGE_BYTES)
    )
    if link.rank == 0:
        poll_s, oversleep_s = best_s(link.poll, 2000), best_s(lambda: time.sleep(1e-5), 200) - 1e-5
        byte_s = (large_s - small_s) / (_LARGE_BYTES - _SMALL_BYTES)
        print(json.dumps([small_s, byte_s, poll_s, oversleep_s]))


if __name__ == "__main__":
    _ping_pong()
