"""Keep compiled kernels on disk.

numba's own cache notices an edit only in a kernel's file, not in the kernels and constants it
takes from other files. Its index can also name the wrong code when ranks write it at once. Here
each compiled kernel is one file, named after its signature and all the source that it can reach.

numba's cache is never switched on. So if numba stops asking this one, it compiles afresh.
"""

import contextlib
import hashlib
import os
import pickle
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np
import platformdirs

from recon.errors import Stopped
from recon.jit.compiler import warn_of_fallback
from recon.jit.sources import digest_of

# How the fallback warning names the cache.
LOSS = "the cache (every start compiles afresh)"


def writable_folder() -> Path | None:
    """Return a folder for compiled kernels, or None if there is none."""
    user = os.getuid() if hasattr(os, "getuid") else None
    roots = [platformdirs.user_cache_path("recon")]
    configured = getattr(getattr(numba, "config", None), "CACHE_DIR", None)
    if chosen := configured or os.environ.get("NUMBA_CACHE_DIR"):
        roots.insert(0, Path(chosen, "recon"))
    # Cached code is executed, so it must not come from another user's folder. Windows names no
    # owner, so there a folder that may be shared is passed over.
    if user is not None:
        with contextlib.suppress(OSError):
            roots.append(Path(tempfile.gettempdir(), f"recon-{user}"))
    for root in roots:
        with contextlib.suppress(OSError):
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            if user in (None, root.stat().st_uid):
                # A full disk or a spent quota refuses this.
                Path(tempfile.mkdtemp(dir=root)).rmdir()
                return root
    return None


class Store:
    """The cached files of one function, by key. A failure to load or save only costs time."""

    def __init__(self, folder: Path, function: Callable[..., Any]) -> None:
        self._folder, self._name = folder, f"{function.__module__}.{function.__name__}"
        code = function.__code__
        source = digest_of(Path(code.co_filename)), code.co_firstlineno, code.co_code
        self._origin = source, sys.version, numba.__version__, np.__version__

    def _path(self, key: Any) -> Path:
        digest = hashlib.sha256(repr((self._origin, key)).encode()).hexdigest()
        return self._folder / f"{self._name}-{digest[:32]}"

    def load(self, key: Any) -> bytes | None:
        """Return what was saved under a key, if it is whole."""
        with contextlib.suppress(OSError):
            content = self._path(key).read_bytes()
            checksum, body = content[:32], content[32:]
            if checksum == hashlib.sha256(body).digest():
                return body
        return None

    def save(self, key: Any, body: bytes) -> None:
        """Save, if the disk allows."""
        # The checksum exposes a file that another rank is writing, or a full disk cut short.
        with contextlib.suppress(OSError):
            self._path(key).write_bytes(hashlib.sha256(body).digest() + body)


class KernelCache:
    """Implements numba's cache interface for one function. It raises if that has changed."""

    def __init__(self, store: Any, function: Callable[..., Any], variant: Any = None) -> None:
        self._store, self._function, self._variant = store, function, variant

    def _key(self, signature: Any, codegen: Any) -> tuple[Any, ...]:
        from numba.core.serialize import dumps

        cells = [cell.cell_contents for cell in self._function.__closure__ or ()]
        # The magic tuple names the processor.
        return signature, codegen.magic_tuple(), dumps(cells), self._variant

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Return the code for some argument types, or None to have it compiled."""
        from numba.core.compiler import CompileResult

        target_context.refresh()
        key = self._key(sig, target_context.codegen())
        if (body := self._store.load(key)) is None:
            return None
        stored_key, parts = pickle.loads(body)
        # Types that differ may print alike.
        return CompileResult._rebuild(target_context, *parts) if stored_key == key else None

    def save_overload(self, sig: Any, data: Any) -> None:
        """Keep compiled code, unless it holds addresses that only this process has."""
        from numba.core.serialize import dumps

        if not (data.lifted or data.library.has_dynamic_globals):
            key = self._key(sig, data.codegen)
            self._store.save(key, dumps((key, data._reduce())))

    def install(self, compiled: Any, on_failure: Callable[[], None]) -> None:
        """Replace a compiled function's own cache, which is disabled."""
        compiled._cache = _CacheProxy(self, compiled._cache, on_failure)


class _CacheProxy:
    """Sends loads and saves to Recon's cache, and all other calls to numba's disabled one.

    If Recon's cache raises, it calls `on_failure` and acts as if nothing was cached.
    """

    def __init__(self, ours: KernelCache, disabled: Any, on_failure: Callable[[], None]) -> None:
        self._ours, self._disabled, self._on_failure = ours, disabled, on_failure

    def __getattr__(self, name: str) -> Any:
        if name not in ("load_overload", "save_overload"):
            return getattr(self._disabled, name)

        def call(*arguments: Any, **keywords: Any) -> Any:
            try:
                return getattr(self._ours, name)(*arguments, **keywords)
            except Stopped:
                # A signal may come at any point.
                raise
            except Exception:
                self._on_failure()
                return None

        return call


def attach(compiled: Any, folder: Path, variant: Any) -> None:
    """Cache a compiled function in a folder, apart from its other variants."""
    function = compiled.py_func
    kept = KernelCache(Store(folder, function), function, variant)
    kept.install(compiled, lambda: warn_of_fallback(LOSS))
