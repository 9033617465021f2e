"""Compiling kernels in a worker, while this process is busy with those that it needs first."""

from collections.abc import Callable
from contextlib import suppress
from threading import Thread
from typing import Any

from world.errors import SharewheelError
from world.machine import worker
from world.machine.clock import Clock
from world.machine.compiled import CORES, is_yet_to_be_cached

_threads: dict[Callable[[], None], Thread] = {}


def begin_compiling(use: Callable[[], None], kernel: Any) -> None:
    """Have a worker `use` a kernel, once, if it is not cached yet and there is a second core."""
    if use not in _threads and CORES > 1 and is_yet_to_be_cached(kernel):
        _threads[use] = thread = Thread(target=_in_worker, args=[use], daemon=True)
        thread.start()


def finish_compiling(clock: Clock) -> None:
    """Wait until all that was begun is done."""
    for thread in list(_threads.values()):
        while thread.is_alive():
            clock.tick()
            thread.join(0.05)


def _in_worker(use: Callable[[], None]) -> None:
    with suppress(SharewheelError):  # then the kernel is compiled where it is first needed
        worker.call(use, clock=Clock())
