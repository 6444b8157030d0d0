"""The options for numba's compiler, and the warning when a fallback is needed."""

import threading
import warnings
from collections.abc import Callable
from typing import Any

import numba

from recon.compiling import is_first_rank

# No fastmath: it would let a result depend on the processor's instruction set.
COMMON_OPTIONS = {"nopython": True, "error_model": "numpy"}
# Acquired by the first warning and never released, so that there is only one.
_FIRST_WARNING = threading.Lock()


def compile_lazily(function: Callable[..., Any], **options: bool) -> Any:
    """Return a function that numba compiles on its first call, and never caches itself."""
    return numba.jit(function, cache=False, **COMMON_OPTIONS, **options)


def native_trailing_zeros() -> Callable[[int], int]:
    """Return numba's count of trailing zero bits, which takes one instruction."""
    from numba.cpython.unsafe.numbers import trailing_zeros

    return trailing_zeros


def plain_trailing_zeros(bits: int) -> int:
    """Count the zeros below the lowest set bit, up to 64."""
    count = 0
    while count < 64 and not (bits >> count) & 1:
        count += 1
    return count


def warn_of_fallback(losses: str) -> None:
    """Warn of the speed-ups that are lost: once, and on the first rank alone."""
    if is_first_rank() and _FIRST_WARNING.acquire(blocking=False):
        warnings.warn(
            f"numba {numba.__version__} has changed parts that Recon uses for speed: {losses}. "
            "Results are the same, but take longer. Upgrade Recon, or install an older numba.",
            RuntimeWarning,
            stacklevel=2,
        )
