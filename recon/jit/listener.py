"""While a kernel compiles, notify the `Watcher` and run the garbage collector less often."""

import contextlib
from collections.abc import Callable
from typing import Any
from weakref import WeakKeyDictionary

from numba.core import event

from recon.compiling import WATCHER
from recon.memory import rare_garbage_collection


class KernelListener(event.Listener):
    """Follows the kernels that it is given, and leaves alone whatever else numba compiles."""

    def __init__(self) -> None:
        self._cached: WeakKeyDictionary[Callable[..., Any], bool] = WeakKeyDictionary()
        # The event data of the compile that Python is waiting for. Callees compile within it.
        self._outermost: Any = None
        self._while_compiling = contextlib.ExitStack()

    def follow(self, function: Callable[..., Any], cached: bool) -> None:
        """Add a kernel's Python function."""
        if not self._cached:
            event.register("numba:compile", self)
        self._cached[function] = cached

    def on_start(self, started: event.Event) -> None:
        function = started.data["dispatcher"].py_func
        if function in self._cached and self._outermost is None:
            self._outermost = started.data
            self._while_compiling.enter_context(rare_garbage_collection())
            if watcher := WATCHER.get():
                watcher.begin(self._cached[function])

    def on_end(self, ended: event.Event) -> None:
        watcher, compiled = WATCHER.get(), ended.data["dispatcher"]
        # The event's own `is_failed` is true on success.
        succeeded = tuple(ended.data["args"]) in compiled.signatures
        if watcher and succeeded and compiled.py_func in self._cached:
            watcher.advance()
        if ended.data is self._outermost:
            self._outermost = None
            self._while_compiling.close()
            if watcher:
                watcher.end(succeeded)
