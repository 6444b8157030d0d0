"""Compile kernels with numba, and cache them safely.

Only this package imports numba. It uses some private parts of numba for speed. `probes` tests each
of those, and there is a slower fallback for any that fails.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from numba.extending import register_jitable

from recon.jit import cache, probes
from recon.jit.compiler import compile_lazily, native_trailing_zeros, plain_trailing_zeros
from recon.jit.listener import KernelListener

Function = TypeVar("Function", bound=Callable[..., Any])

_FOLDER = cache.writable_folder()
_BROKEN = probes.broken_parts(_FOLDER)
_LISTENER = KernelListener()

# In a kernel, counts the zeros below the lowest set bit of a 64-bit integer. For 0 that is 64.
trailing_zeros: Callable[[int], int] = (
    compile_lazily(plain_trailing_zeros) if "trailing_zeros" in _BROKEN else native_trailing_zeros()
)


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing, and so needs no reference counting."""
    return _compile(function, _nrt=False)


def inline_kernel(function: Function) -> Function:
    """Compile a kernel into each of its callers, so that their loops can be vectorized."""
    return _compile(function, _nrt=False, forceinline=True)


def threaded_kernel(function: Function) -> Function:
    """Compile a kernel that several threads can be in at once."""
    return _compile(function, _nrt=False, nogil=True)


def allocating_kernel(function: Function) -> Function:
    """Compile a function that creates arrays."""
    return _compile(function, _nrt=True)


def kernel_or_numpy(function: Function) -> Function:
    """Let kernels call a function, while Python callers still get the plain NumPy version."""
    return register_jitable(function)


def _compile(function: Function, **wanted: bool) -> Function:
    options = {name: value for name, value in wanted.items() if name not in _BROKEN}
    if "linking" in _BROKEN:
        compiled = compile_lazily(function, **options)
    else:
        from recon.jit.linking import compile_whole

        compiled = compile_whole(function, **options)
    cacheable = "cache" not in _BROKEN and Path(function.__code__.co_filename).is_file()
    if folder := _FOLDER if cacheable else None:
        cache.attach(compiled, folder, variant=_BROKEN)
    _LISTENER.follow(function, cached=folder is not None)
    return compiled
