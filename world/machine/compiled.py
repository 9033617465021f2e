"""Numba kernels: how they are compiled and cached, and the threads that they run on."""

import hashlib
import inspect
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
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

_OURS = ("sharewheel", "learning", "synthesis", "driving", "assistants", "world")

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


def is_yet_to_be_cached(compiled: Any) -> bool:
    """Whether a kernel's first call will compile it, and keep it for other processes."""
    if not isinstance(getattr(compiled, "_cache", None), _Cache) or compiled.signatures:
        return False
    try:
        compiled._cache.stamp()
        return not compiled._cache._cache_file._load_index()
    except Exception:  # a damaged pickle can raise anything
        return False


def _files_of_parts(function: Any) -> list[str]:
    """The files of the project's functions that a kernel calls, directly or not."""
    found = [function]
    for caller in found:
        for name in caller.__code__.co_names:
            part = caller.__globals__.get(name)
            part = getattr(part, "py_func", part)
            ours = inspect.isfunction(part) and part.__module__.startswith(_OURS)
            if ours and part not in found:
                found.append(part)
    return sorted({part.__code__.co_filename for part in found})


class _Cache(caching.FunctionCache):
    """Numba's cache, but quicker to load, and costing only time when damaged or full.

    It also notices a change in a part of the kernel that is in another file.
    """

    def stamp(self) -> None:
        """Let only code that was compiled from the sources as they are now be loaded."""
        sources = map(Path, _files_of_parts(self._py_func))
        digests = [hashlib.sha256(source.read_bytes()).hexdigest() for source in sources]
        self._cache_file._source_stamp = digests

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
