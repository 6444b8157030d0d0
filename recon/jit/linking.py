"""Optimize a kernel and all that it calls in one go.

Left alone, numba wraps each kernel for Python, optimizes it and makes its machine code, and does
the last two again in every kernel above it. Here a kernel has two forms, each compiled on demand.
Python calls the *entry*. Kernels call the *callee*, which stays LLVM code until an entry links it.

Importing this module may fail on another numba, so import it only if its probe has passed.
"""

import functools
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from llvmlite import binding as llvm
from numba import types
from numba.core.codegen import JITCodeLibrary, RuntimeLinker
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher

from recon.jit.compiler import COMMON_OPTIONS


class _CalleeLibrary(JITCodeLibrary):
    """Code to be linked, and never to be run as it is."""

    def _finalize_final_module(self) -> None:
        # numba is about to store a pointer to the function's Python objects in a common variable.
        variables = self._final_module.global_variables
        common = [str(found) for found in variables if found.linkage == llvm.Linkage.common]
        if not common:
            raise LookupError(f"{self.name} has no variable for its environment")
        header = str(self.create_ir_module(self.name))
        self.codegen._add_module(llvm.parse_assembly("\n".join([header, *common])))
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class _UnoptimizedLibrary(_CalleeLibrary):
    """A callee that is left for the entry to optimize."""

    def _optimize_final_module(self) -> None:
        pass


class _EntryLibrary(JITCodeLibrary):
    """Machine code with a copy of its own of each callee."""

    def _optimize_final_module(self) -> None:
        variables = {variable.name for variable in self._final_module.global_variables}
        for function in self._final_module.functions:
            # The names of compiled functions are mangled, unlike those of numba's runtime.
            if function.linkage == llvm.Linkage.linkonce_odr and function.name.startswith("_ZN"):
                # LLVM drops the unused arguments of an internal function. But kernels that call
                # each other in a circle must find each other by name.
                by_name = RuntimeLinker.PREFIX + function.name in variables
                function.linkage = llvm.Linkage.weak_odr if by_name else llvm.Linkage.internal
        super()._optimize_final_module()

    def _finalize_specific(self) -> None:
        # This takes seconds and ends in a callback from C, which would swallow the exception of
        # a Ctrl-C. Only the main thread gets that.
        with ThreadPoolExecutor(1) as thread:
            thread.submit(super()._finalize_specific).result()


def _pipeline_into(library: type[JITCodeLibrary]) -> type[Compiler]:
    """Return a numba pipeline that compiles into a given class of code library."""

    class Pipeline(Compiler):
        def define_pipelines(self) -> Any:
            state = self.state
            state.library = library(state.targetctx.codegen(), state.func_id.func_qualname)
            state.library.enable_object_caching()
            return super().define_pipelines()

    return Pipeline


def _widened(kind: types.Type) -> types.Type:
    """Return the plain type of an integer or boolean literal, and any other type as it is."""
    is_constant = isinstance(kind, types.IntegerLiteral | types.BooleanLiteral)
    return kind.literal_type if is_constant else kind


class _Callee(CPUDispatcher):
    """A kernel as other kernels call it, without a wrapper for Python."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """Compile once for all integers, not once more for each constant and each `count = 0`."""
        keywords = {name: _widened(kind) for name, kind in dict(kws).items()}
        return super().get_call_template(tuple(map(_widened, args)), keywords)


class _Entry(CPUDispatcher):
    """A kernel as Python calls it. Compiled code is given its `callee` instead."""

    @functools.cached_property
    def callee(self) -> _Callee:
        options = self.targetoptions | {"no_cpython_wrapper": True}
        # Inline kernels are the small bodies of hot loops, which gain from a second pass.
        library = _CalleeLibrary if options.get("forceinline") else _UnoptimizedLibrary
        return _Callee(self.py_func, targetoptions=options, pipeline_class=_pipeline_into(library))

    @property
    def _numba_type_(self) -> types.Type:
        """What numba sees where compiled code names this kernel."""
        return self.callee._numba_type_


def compile_whole(function: Callable[..., Any], **options: bool) -> Any:
    """Return a function that numba compiles on its first call, together with its callees."""
    all_options = COMMON_OPTIONS | options | {"no_cfunc_wrapper": True}
    return _Entry(function, targetoptions=all_options, pipeline_class=_pipeline_into(_EntryLibrary))
