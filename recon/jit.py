"""Compile kernels with numba, and cache them safely.

numba's own cache notices an edit only in a kernel's file, not in the kernels and constants it
takes from other files. Here the cache folder is named after all the source a kernel can reach.
"""

import functools
import hashlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
import platformdirs

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing, and so needs no reference counting."""
    return _compile(function, _nrt=False)


def inline_kernel(function: Function) -> Function:
    """Compile a kernel into each of its callers, so that their loops can be vectorized."""
    return _compile(function, _nrt=False, forceinline=True)


def allocating_kernel(function: Function) -> Function:
    """Compile a function that creates arrays."""
    return _compile(function, _nrt=True)


def _compile(function: Function, **options: bool) -> Function:
    folder = _cache_folder(Path(function.__code__.co_filename).parent)
    users_folder = numba.config.CACHE_DIR
    # numba reads this setting once, as it decorates.
    numba.config.CACHE_DIR = str(folder or "")
    try:
        # No fastmath: it would let a result depend on the processor's instruction set.
        return numba.njit(function, cache=bool(folder), error_model="numpy", **options)
    finally:
        numba.config.CACHE_DIR = users_folder


@functools.cache
def _cache_folder(package: Path) -> Path | None:
    """Return a writable folder for a package's kernels, or None if there is none."""
    here = Path(__file__)
    # The import contracts let a kernel reach its own package and `orbits`, and no further.
    sources = {here, *package.glob("*.py"), *here.with_name("orbits").glob("*.py")}
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(sources)))
    roots = [
        platformdirs.user_cache_path("recon"),
        Path(tempfile.gettempdir(), f"recon-{os.getuid()}"),
    ]
    if numba.config.CACHE_DIR:
        roots.insert(0, Path(numba.config.CACHE_DIR, "recon"))
    for root in roots:
        try:
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            # Cached code is executed, so it must not come from another user's folder.
            if root.stat().st_uid == os.getuid() and os.access(root, os.W_OK):
                return root / digest.hexdigest()[:16]
        except OSError:
            continue
    return None
