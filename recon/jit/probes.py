"""Test each private part of numba that Recon uses, by its behaviour on a tiny function."""

from collections.abc import Callable
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from numba.extending import is_jitted

from recon.errors import Stopped
from recon.jit import cache
from recon.jit.compiler import compile_lazily, native_trailing_zeros, warn_of_fallback


def _double(number: int) -> int:
    return 2 * number


def _allocate(size: int) -> int:
    return np.empty(size).size


def _succeeds(attempt: Callable[[], bool]) -> bool:
    """Return a probe's result, or False if it raises."""
    try:
        return attempt()
    except Stopped:
        # A signal may come at any point.
        raise
    except Exception:
        return False


def _counting_can_be_switched_off() -> bool:
    """Return whether numba refuses to allocate without reference counts, and only then."""
    return (
        compile_lazily(_double, _nrt=False)(3) == 6
        and not _succeeds(lambda: compile_lazily(_allocate, _nrt=False)(3) == 3)
        and compile_lazily(_allocate, _nrt=True)(3) == 3
    )


def _inlining_can_be_forced() -> bool:
    compiled = compile_lazily(_double, forceinline=True)
    return compiled(3) == 6 and "alwaysinline" in compiled.inspect_llvm(compiled.signatures[0])


def _zeros_are_counted() -> bool:
    native = native_trailing_zeros()
    count = compile_lazily(lambda bits: native(bits))
    return [count(bits) for bits in (0, 1, 40, -1, -(2**63))] == [64, 0, 3, 0, 63]


def _callees_are_only_linked() -> bool:
    """Return whether a callee is compiled once, without a wrapper, and Python can still call it."""
    from recon.jit.linking import compile_whole

    double = compile_whole(_double)
    caller = compile_whole(lambda number: double(number) + double(1))
    if caller(3) != 8 or double.signatures:
        return False
    [signature] = double.callee.signatures
    return "cpython" not in double.callee.inspect_llvm(signature) and double(3) == 6


def _the_cache_is_used() -> bool:
    """Return whether one copy of a function saves its code, and a second only loads it."""
    saved: dict[str, bytes] = {}
    saves, failures = [], []

    def save(key: object, body: bytes) -> None:
        saves.append(key)
        saved[repr(key)] = body

    store = SimpleNamespace(save=save, load=lambda key: saved.get(repr(key)))
    for _ in range(2):
        compiled = compile_lazily(_double)
        cache.KernelCache(store, _double).install(compiled, lambda: failures.append(True))
        if compiled(3) != 6:
            return False
    return len(saves) == 1 and not failures


_PARTS = {
    "cache": (_the_cache_is_used, cache.LOSS),
    "linking": (_callees_are_only_linked, "linking (compiling takes about twice as long)"),
    "_nrt": (_counting_can_be_switched_off, "_nrt (kernels count references)"),
    "forceinline": (_inlining_can_be_forced, "forceinline (fewer loops are vectorized)"),
    "trailing_zeros": (_zeros_are_counted, "trailing_zeros (bits are counted in a loop)"),
}


def broken_parts(folder: Path | None) -> tuple[str, ...]:
    """Return the parts that Recon must do without, and warn of them.

    Probing compiles, so a clean result is kept in the cache folder for these library versions.
    """
    # Under NUMBA_DISABLE_JIT, kernels are plain Python.
    if not is_jitted(compile_lazily(_double)):
        return tuple(_PARTS)
    store = cache.Store(folder, broken_parts) if folder else None
    if store and store.load("passed") is not None:
        return ()
    broken = tuple(name for name, (probe, _) in _PARTS.items() if not _succeeds(probe))
    if broken:
        warn_of_fallback(", ".join(_PARTS[name][1] for name in broken))
    elif store:
        store.save("passed", b"")
    return broken
