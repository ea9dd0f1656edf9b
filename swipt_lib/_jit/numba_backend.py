"""The use of Numba, its private interfaces included. If one has changed, the caller falls back to Python."""

import gc
import inspect
import platform
import sys
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import llvmlite
import llvmlite.binding
import numba
import numba.cpython
import numpy as np
from llvmlite.binding import Linkage
from numba import types
from numba.core import caching, codegen, event
from numba.core.ccallback import CFunc
from numba.extending import overload

from swipt_lib._jit import numba_vectors
from swipt_lib._typing import BoolArray, ComplexArray, FloatArray

# The other fast-math liberties would break the tests for NaN and infinity.
OPTIONS: dict[str, Any] = {"fastmath": {"contract"}, "error_model": "numpy", "no_cfunc_wrapper": True}
HELPER_OPTIONS: dict[str, dict[str, Any]] = {
    "allocating": {"_nrt": True},
    "in_place": {"_nrt": False},
    "any_order": {"_nrt": False, "fastmath": {"contract", "reassoc"}},
}
C_TYPES = {
    int: types.int64,
    float: types.float64,
    BoolArray: types.CPointer(types.boolean),
    FloatArray: types.CPointer(types.float64),
    ComplexArray: types.CPointer(types.complex128),
}


def toolchain() -> str:
    """All that machine code depends on, other than our sources."""
    config, name, features = numba.config, numba.config.CPU_NAME, numba.config.CPU_FEATURES
    processor = llvmlite.binding.get_host_cpu_name() if name is None else name
    if features is None:
        features = llvmlite.binding.get_host_cpu_features().flatten()
    versions = (sys.version_info[:2], np.__version__, numba.__version__, llvmlite.__version__)
    settings = (int(config.OPT), config.BOUNDSCHECK, config.ENABLE_AVX)
    return repr((versions, settings, sys.platform, platform.machine(), processor, features))


class Backend(event.Listener):
    """Hands our functions to Numba, with their machine code in ``folder``."""

    def __init__(self, folder: Path, writing: bool) -> None:
        self._cache_of = _cache_in(folder, writing)
        self._shared: list[Any] = []
        self._roles: dict[Callable[..., Any], str] = {}
        self._compiling: list[ExitStack] = []
        event.register("numba:compile", self)

    def adopt(self, role: str, function: Any) -> None:
        """Compile nothing yet, but make ``function`` known to Numba in a role of `kernels`."""
        self._roles[inspect.unwrap(function)] = role
        if role == "kernel":
            dispatcher = numba.njit(nogil=True, _nrt=True, **OPTIONS)(function.__wrapped__)
            self._keep_on_disk(dispatcher, function.__wrapped__)
            # The second attribute lets one kernel call another.
            function.compiled, function._numba_type_ = dispatcher, types.Dispatcher(dispatcher)
        elif role == "shared":
            parameters = inspect.signature(function).parameters.values()
            arguments = [C_TYPES[parameter.annotation] for parameter in parameters]
            compiled = CFunc(function, (arguments, types.void), {}, OPTIONS | {"no_cfunc_wrapper": False})
            self._keep_on_disk(compiled, function)
            self._shared.append(compiled)
            function._numba_type_ = types.ExternalFunction(_symbol(function), types.void(*arguments))
        elif role == "two_sums":
            numba_vectors.adopt(function)
        elif role == "pointer_to":
            overload(function, inline="always", strict=False)(lambda array: lambda array: array.ctypes)
        elif role == "array_at":
            overload(function, strict=False)(lambda at, shape: lambda at, shape: numba.carray(at, shape))
        else:
            loops, options = inspect.unwrap(function), OPTIONS | HELPER_OPTIONS[role]
            overload(function, jit_options=options, strict=False)(lambda *_: loops)

    def load_shared(self) -> None:
        """Kernels call the shared functions by name, so these come first."""
        for compiled in self._shared:
            with self._tuned_for(compiled.__wrapped__):
                compiled.compile()
            llvmlite.binding.add_symbol(_symbol(compiled), compiled.address)

    def on_start(self, happening: Any) -> None:
        function = happening.data["dispatcher"].py_func
        self._compiling.append(ExitStack())
        if str(function.__module__).startswith("swipt_lib."):
            self._compiling[-1].enter_context(self._tuned_for(function))

    def on_end(self, happening: Any) -> None:
        self._compiling.pop().close()

    def _keep_on_disk(self, compiled: Any, function: Callable[..., Any]) -> None:
        if not isinstance(compiled._cache, caching.NullCache):
            raise TypeError("Numba keeps its cache in a new way")
        compiled._cache = self._cache_of(function)

    def _tuned_for(self, function: Callable[..., Any]) -> ExitStack:
        """Settings that hold only while one of our functions compiles. Numba has none for a single function.

        They affect only the speed, so one that Numba no longer has is left out.
        """
        role, settings = self._roles.get(function), ExitStack()
        changes: list[tuple[Any, str, Any]] = [
            # Vectorising a loop of four or five turns makes it slower, and the compilation too.
            (numba.config, "LOOP_VECTORIZE", role == "any_order"),
            (numba.config, "SLP_VECTORIZE", True),
            (getattr(numba.cpython, "slicing", None), "fix_index", _index_as_it_is),
        ]
        if hasattr(codegen, "JITCodeLibrary"):
            changes.append(
                (getattr(codegen, "JITCPUCodegen", None), "_library_class", _library(function, role))
            )
        for owner, name, value in changes:
            if hasattr(owner, name):
                settings.callback(setattr, owner, name, getattr(owner, name))
                setattr(owner, name, value)
        if gc.isenabled():  # the garbage collector would spend seconds on the compiler's objects
            settings.callback(gc.enable)
            gc.disable()
        return settings


def _is_ours(code: Any) -> bool:
    return bool(code.name.startswith("_ZN9swipt_lib"))  # as Numba mangles it


def _index_as_it_is(builder: Any, index: Any, size: Any) -> Any:
    """Numba's test for a negative index, left out of our functions. They never count from the end."""
    if _is_ours(builder.function):
        return index
    return builder.select(builder.icmp_signed("<", index, index.type(0)), builder.add(index, size), index)


def _library(function: Callable[..., Any], role: str | None) -> type:
    """Numba's holder of a function's code, with the work moved from the helpers to those who call them."""

    class Library(codegen.JITCodeLibrary):
        def _optimize_final_module(self) -> None:
            if self.name == function.__name__ and role in ("kernel", "shared"):
                # LLVM drops the unused arguments of a private function. Most fields of our tuples are unused.
                for code in self._final_module.functions:
                    if _is_ours(code) and code.linkage == Linkage.linkonce_odr:
                        code.linkage = Linkage.internal
            # The functions that allocate are the large ones, and their callers optimise them again.
            if not (self.name == function.__name__ and role == "allocating"):
                super()._optimize_final_module()

        def _finalize_specific(self) -> None:
            # A helper is only ever copied into its callers, so it needs no machine code of its own.
            is_helper = self.name == function.__name__ and role in HELPER_OPTIONS
            defined = [code for code in self._final_module.functions if is_helper and not code.is_declaration]
            linkages = [code.linkage for code in defined]
            for code in defined:
                code.linkage = Linkage.available_externally
            super()._finalize_specific()
            for code, linkage in zip(defined, linkages, strict=True):
                code.linkage = linkage

    return Library


def _symbol(function: Any) -> str:
    return f"swipt_lib{function.__name__}"


def _cache_in(folder: Path, writing: bool) -> type:
    """Numba's cache, told that the folder's name already vouches for the sources."""

    class Locator(caching._CacheLocator):
        def get_cache_path(self) -> str:
            return str(folder)

        def get_source_stamp(self) -> int:
            return 0

        def get_disambiguator(self) -> str:
            return "0"

    class Naming(caching.CompileResultCacheImpl):
        def __init__(self, function: Callable[..., Any]) -> None:
            self._locator = Locator()
            self._filename_base = f"{function.__module__}.{function.__qualname__}"

    class Cache(caching.FunctionCache):
        _impl_class = Naming

        def save_overload(self, signature: Any, result: Any) -> None:
            if writing:
                super().save_overload(signature, result)

    return Cache
