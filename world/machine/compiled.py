"""Numba kernels: how they are compiled and cached, and the threads that they run on."""

import hashlib
import inspect
import os
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import caching, event
from numba.core.runtime import rtsys
from numba.extending import register_jitable

from world.errors import log

F = TypeVar("F", bound=Callable[..., Any])

# Sums may be reordered so that loops vectorise. No kernel is ever given a NaN.
_FAST = {"contract", "reassoc", "nsz", "nnan"}
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": _FAST, "no_cfunc_wrapper": True}
_BARE = _OPTIONS | {"_nrt": False}
_EXACT = _BARE | {"fastmath": False}
_UNCACHED = (
    "Compiled code cannot be kept, so every run compiles it again. "
    "Set NUMBA_CACHE_DIR to a folder that you may write to."
)

_CONSTANTS = int, float, str, tuple, np.generic, np.dtype, np.ndarray
_LIBRARIES = {"numba", "numpy", *sys.stdlib_module_names}

CORES = max(1, numba.config.NUMBA_NUM_THREADS)


def kernel(function: F) -> F:
    """Compile on first use, and cache on disk wherever a folder can be written."""
    return _cached(function, _OPTIONS)


def bare_kernel(function: F) -> F:
    """A `kernel` that makes no array, and so counts no references.

    That makes it quicker both to compile and to run, above all with tuples of many arrays.
    """
    return _cached(function, _BARE)


def exact_kernel(function: F) -> F:
    """A `bare_kernel` that rounds each operation as it is written, and may be given a NaN."""
    return _cached(function, _EXACT)


def _cached(function: F, options: dict[str, Any]) -> F:
    compiled = numba.njit(**options)(function)
    try:
        compiled._cache = _Cache(function)
    except (RuntimeError, OSError):
        compiled._cache = _NoCache()
    return cast(F, compiled)


def inlined(function: F) -> F:
    """A part of a kernel, compiled into its caller so that constants carry through.

    Called from Python it is plain Python, which saves compiling a way in for each part.
    """
    return cast(F, register_jitable(forceinline=True, **_OPTIONS)(function))


def bare_part(function: F) -> F:
    """As `inlined`, for a `bare_kernel`."""
    return cast(F, register_jitable(forceinline=True, **_BARE)(function))


def exact_part(function: F) -> F:
    """As `inlined`, for an `exact_kernel`."""
    return cast(F, register_jitable(forceinline=True, **_EXACT)(function))


def with_fixed_types(compiled: F) -> F:
    """A quicker way into a kernel, for a caller whose arguments keep the types of its first call.

    A plain call finds the type of every array anew, which for large tuples takes ten times as long
    as a small step. This one checks nothing, so pass it only arrays of your own making.
    """
    entry = None

    def call(*arguments: Any) -> Any:
        nonlocal entry
        if entry is None:
            entry = cast(Any, compiled).compile(tuple(map(numba.typeof, arguments)))
        return entry(*arguments)

    return compiled if numba.config.DISABLE_JIT else cast(F, call)


def is_yet_to_be_cached(compiled: Any) -> bool:
    """Whether a kernel's first call will compile it, and keep it for other processes."""
    if not isinstance(getattr(compiled, "_cache", None), _Cache) or compiled.signatures:
        return False
    try:
        compiled._cache.stamp()
        return not compiled._cache._cache_file._load_index()
    except Exception:  # a damaged pickle can raise anything
        return False


def _stamp(function: Any) -> str:
    """A digest of all that is compiled into a kernel: its parts, constants and named tuples."""
    used, digest = [function], hashlib.sha256()
    for value in used:
        if inspect.isfunction(value) and value.__module__.partition(".")[0] not in _LIBRARIES:
            digest.update(Path(value.__code__.co_filename).read_bytes())
            further = [*_globals_used(value), value.__defaults__, *value.__annotations__.values()]
        elif isinstance(value, type) and (fields := getattr(value, "_fields", None)):
            further = [fields, *value.__annotations__.values()]
        else:
            further = []
            if isinstance(value, _CONSTANTS):
                plain = value.tolist() if isinstance(value, np.ndarray) else value
                digest.update(repr(plain).encode())
        for one in (getattr(one, "py_func", one) for one in further):
            if isinstance(one, _CONSTANTS) or not any(one is known for known in used):
                used.append(one)
    return digest.hexdigest()


def _globals_used(function: Any) -> list[Any]:
    """What a function names, in its own module or as an attribute of another."""
    names = function.__code__.co_names
    own = [function.__globals__[name] for name in names if name in function.__globals__]
    modules = [vars(value) for value in own if inspect.ismodule(value)]
    return own + [module[name] for module in modules for name in names if name in module]


class _Cache(caching.FunctionCache):
    """Numba's cache, but quicker to load, and costing only time when damaged or full.

    This leans on Numba's insides, as `cache=True` will not do. That loads the whole compiler before
    any cached kernel, and runs stale code after a change to a part or a constant in another file.
    """

    def stamp(self) -> None:
        """Let only code that was compiled from the sources as they are now be loaded."""
        self._cache_file._source_stamp = _stamp(self._py_func)

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Numba would first load its whole compiler, which takes longer than a small synthesis.
        rtsys.initialize(context)
        try:
            self.stamp()
            return self._load_overload(signature, context)
        except Exception:  # a damaged pickle can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except Exception:
            # The index is written first, and may now point at an older version's code.
            with suppress(OSError):
                os.remove(self._cache_file._index_path)  # noqa: PTH107
            log.warning(_UNCACHED)


class _NoCache(caching.NullCache):
    def save_overload(self, signature: Any, compiled: Any) -> None:
        log.warning(_UNCACHED)


class _Announcer(event.Listener):
    """Says when a kernel is compiled. The command line shows each such line once."""

    def on_start(self, started: Any) -> None:
        compiled = started.data["dispatcher"]
        if isinstance(compiled._cache, _Cache | _NoCache):
            module = compiled.py_func.__module__.removeprefix("sharewheel.")
            log.info(f"Compiling {module} for its first use")

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _Announcer())


def threads() -> ThreadPoolExecutor:
    """The pool on which kernels run side by side.

    Numba's own `parallel=True` is not used: its default layers abort when two threads call in at
    once, as on a Dask worker, or after a fork.
    """
    return _pool(os.getpid())


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(CORES)
