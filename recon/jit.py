"""Compile kernels with numba, and cache them safely.

numba's own cache notices an edit only in a kernel's file, not in the kernels and constants it
takes from other files. Its index can also name the wrong code when ranks write it at once. Here
each compiled kernel is one file, named after its signature and all the source that it can reach.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import re
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
import platformdirs
from numba.core import serialize

Function = TypeVar("Function", bound=Callable[..., Any])

# Only an import at the top level can give a kernel a global name.
_IMPORT = re.compile(
    rb"^(?:from (recon[\w.]*) import (\([^)]*\)|.*)|import (recon[\w.]*))", re.MULTILINE
)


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
    source = Path(function.__code__.co_filename)
    folder = _cache_folder() if source.is_file() else None
    users_folder = numba.config.CACHE_DIR
    # numba reads this setting once, as it decorates, and fails if it finds no writable folder.
    numba.config.CACHE_DIR = str(folder or "")
    try:
        # No fastmath: it would let a result depend on the processor's instruction set.
        compiled = numba.njit(function, cache=bool(folder), error_model="numpy", **options)
    finally:
        numba.config.CACHE_DIR = users_folder
    if folder and compiled is not function:
        compiled._cache._cache_file = _Store(folder, function, _digest(source))
    return compiled


class _Store:
    """Stands in for numba's index and data files of one function. A miss only costs time."""

    def __init__(self, folder: Path, function: Callable[..., Any], digest: str) -> None:
        self._folder, self._name = folder, f"{function.__module__}.{function.__name__}"
        line = function.__code__.co_firstlineno
        self._origin = digest, line, sys.version, numba.__version__, np.__version__

    def _path(self, key: tuple[Any, ...]) -> Path:
        """numba's key holds the argument types, the processor and the function's bytecode."""
        digest = hashlib.sha256(repr((self._origin, key)).encode()).hexdigest()
        return self._folder / f"{self._name}-{digest[:32]}"

    def load(self, key: tuple[Any, ...]) -> Any:
        with contextlib.suppress(OSError):
            content = self._path(key).read_bytes()
            checksum, body = content[:32], content[32:]
            if checksum == hashlib.sha256(body).digest():
                stored_key, code = pickle.loads(body)
                return code if stored_key == key else None
        return None

    def save(self, key: tuple[Any, ...], code: Any) -> None:
        body = serialize.dumps((key, code))
        # The checksum exposes a file that another rank is writing, or a full disk cut short.
        with contextlib.suppress(OSError):
            self._path(key).write_bytes(hashlib.sha256(body).digest() + body)

    def flush(self) -> None:
        """Nothing here goes stale."""


@functools.cache
def _read(source: Path) -> tuple[bytes, list[Path]]:
    """Return a file's text and the files of Recon that it imports.

    It is read once, as it is imported: after an upgrade, the disk no longer shows what runs.
    """
    text, names = source.read_bytes(), []
    for package, members, module in _IMPORT.findall(text):
        names += [module or package, *(package + b"." + m for m in re.findall(rb"\w+", members))]
    modules = [sys.modules.get(name.decode()) for name in names]
    files = [getattr(module, "__file__", None) for module in modules]
    return text, [Path(file) for file in files if file]


@functools.cache
def _digest(source: Path) -> str:
    """Return a hash of a file and of all that it imports from Recon, however indirectly."""
    reached = [Path(__file__), source]
    for file in reached:
        reached += [found for found in dict.fromkeys(_read(file)[1]) if found not in reached]
    return hashlib.sha256(b"".join(_read(file)[0] for file in reached)).hexdigest()


@functools.cache
def _cache_folder() -> Path | None:
    """Return a writable folder for compiled kernels, or None if there is none."""
    roots = [platformdirs.user_cache_path("recon")]
    if numba.config.CACHE_DIR:
        roots.insert(0, Path(numba.config.CACHE_DIR, "recon"))
    with contextlib.suppress(OSError):
        roots.append(Path(tempfile.gettempdir(), f"recon-{os.getuid()}"))
    for root in roots:
        with contextlib.suppress(OSError):
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            # Cached code is executed, so it must not come from another user's folder.
            if root.stat().st_uid == os.getuid():
                # numba makes a folder here, which a full disk or a spent quota refuses.
                Path(tempfile.mkdtemp(dir=root)).rmdir()
                return root
    return None
