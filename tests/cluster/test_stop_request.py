"""A signal ends work that has nothing to save, wherever in that work it arrives."""

import ctypes
import signal
import sys
import time

import pytest

from recon.cluster.signals import StopRequest
from recon.errors import Stopped


def work_after(disturbance):
    stop = StopRequest()
    with stop.listening(), stop.at_once():
        disturbance()
        for _ in range(3000):
            time.sleep(0.01)


def interrupt():
    signal.raise_signal(signal.SIGINT)


class Litter:
    def __del__(self):
        interrupt()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "disturbance",
    [interrupt, ctypes.CFUNCTYPE(None)(interrupt), Litter],
    ids=["plain", "callback", "finalizer"],
)
def test_a_stop_is_not_lost_where_python_drops_exceptions(disturbance):
    usual = sys.unraisablehook
    with pytest.raises(Stopped):
        work_after(disturbance)
    assert sys.unraisablehook is usual
