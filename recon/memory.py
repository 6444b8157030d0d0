"""Refuse work that needs more memory than the machine has, and tune the garbage collector."""

import contextlib
import gc
from collections.abc import Iterator

from recon.errors import InputError

# Smaller needs are taken to fit, which spares most processes the import of psutil.
_ALWAYS_FITS_BYTES = 200e6
_RARE_GC_THRESHOLDS = 100_000, 50, 100


class NotEnoughMemory(InputError):
    """The job is too large for this machine. The message names the keys that make it so."""


def check_memory(needed_bytes: float, purpose: str, keys: str) -> None:
    """Raise `NotEnoughMemory` unless `needed_bytes` are free.

    The message says what they are for (`purpose`) and which job keys to lower (`keys`).
    """
    if needed_bytes <= _ALWAYS_FITS_BYTES:
        return
    import psutil

    if needed_bytes > (free_bytes := psutil.virtual_memory().available):
        raise NotEnoughMemory(
            f"{purpose} needs about {needed_bytes / 1e9:,.1f} GB of memory, and "
            f"{free_bytes / 1e9:,.1f} GB are free; lower {keys}"
        )


def out_of_memory(error: MemoryError) -> str:
    """Explain a failure that `check_memory` cannot foresee, as under a limit on the process."""
    cause = f" ({error})" if str(error) else ""
    return (
        f"the memory ran out{cause}. Raise any limit on the process, such as ulimit -v, or lower "
        "the job's satellites, events, decks or mesh points"
    )


@contextlib.contextmanager
def rare_garbage_collection() -> Iterator[None]:
    """Run the garbage collector less often.

    The compiler and a search make millions of objects that live long. At Python's usual thresholds,
    searching them for garbage takes a tenth of the time.
    """
    usual = gc.get_threshold()
    gc.set_threshold(*_RARE_GC_THRESHOLDS)
    try:
        yield
    finally:
        gc.set_threshold(*usual)
