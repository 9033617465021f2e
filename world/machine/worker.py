"""Calls made in a worker process, so that native code can crash or hang and take nothing with it.

The process is a plain subprocess, which daemonic workers may start too, on any system. Each thread
keeps its own from call to call. A pool that is built on `multiprocessing` cannot be started by
Dask's workers, passes on no progress, and limits a call by the clock and not by its computing.
"""

import gc
import logging
import os
import pickle
import signal
import subprocess
import sys
import threading
import weakref
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from time import monotonic
from typing import Any, BinaryIO, TypeVar

import psutil

from world.errors import NoAnswerError, log
from world.machine.clock import Clock

T = TypeVar("T")

_KEPT_SECONDS = 5  # after a longer call the process ends, and so gives back its memory
_SLOWEST_SHARE = 1 / 30  # of the time that passes, which counts as computing even in a hung call
_PR_SET_PDEATHSIG = 1  # Linux's request for a signal when the parent dies
_START = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    "pickle.load(sys.stdin.buffer)()"
)
_own = threading.local()


class Crash(NoAnswerError):
    """The process died, or was ended because the call took too long."""


def call(
    function: Callable[..., T],
    *arguments: Any,
    clock: Clock,
    doing: str | None = None,
    patience: float = float("inf"),
) -> T:
    """Call a module's function in the worker, and return or raise what it does.

    The `clock`'s time limit and Ctrl-C stop it at once. `doing` is shown as progress meanwhile.
    After `patience` seconds it is ended with a `Crash`. Those are seconds of computing, so that a
    busy machine gets the same answers.
    """
    process, started = _process(), monotonic()
    worked = process.worked()
    outcome = Future[tuple[bool, Any]]()
    talking = threading.Thread(
        target=process.exchange, args=(function, arguments, outcome), daemon=True
    )
    talking.start()
    try:
        while talking.is_alive():
            talking.join(min(0.1, max(clock.remaining, 0)))
            if not outcome.done():
                clock.tick(doing)
                at_least = (monotonic() - started) * _SLOWEST_SHARE
                if max(process.worked() - worked, at_least) > patience:
                    raise Crash(f"it took over {patience:.0f} s")
        returned, value = outcome.result()
    except BaseException:
        process.end()
        raise
    if monotonic() - started > _KEPT_SECONDS:
        process.end()
    if not returned:
        raise value
    return value


def prepare(function: Callable[[], object]) -> None:
    """Start the process and have it call `function`, such as an import, while we do other work."""
    with suppress(Crash, OSError):
        _process().send((function, (), False))


class _Process:
    def __init__(self) -> None:
        self.parent = os.getpid()
        try:
            self._child = subprocess.Popen(
                [sys.executable, "-P", "-c", _START],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            )
            self.end = weakref.finalize(self, _end, self._child, self.parent)
            self.send(sys.path)
            self.send(_serve)
        except OSError as error:
            raise Crash(f"its process could not be started: {error}") from None

    @property
    def usable(self) -> bool:
        return self.parent == os.getpid() and self.end.alive and self._child.poll() is None

    def worked(self) -> float:
        """Its seconds of computing so far. On Windows the interpreter may be a launcher's child."""
        with suppress(psutil.Error):
            own = psutil.Process(self._child.pid)
            family = [own, *own.children()] if sys.platform == "win32" else [own]
            return sum(sum(process.cpu_times()[:2]) for process in family)
        return 0.0

    def send(self, message: object) -> None:
        assert self._child.stdin
        pickle.dump(message, self._child.stdin, pickle.HIGHEST_PROTOCOL)
        self._child.stdin.flush()

    def exchange(self, function: Callable, arguments: tuple, outcome: Future) -> None:
        assert self._child.stdout
        try:
            self.send((function, arguments, True))
            while isinstance(answer := pickle.load(self._child.stdout), list):
                log.log(*answer)
            outcome.set_result(answer)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            self._child.kill()
            status = self._child.wait()
            how = signal.strsignal(-status) if status < 0 else f"status {status}"
            outcome.set_exception(Crash(f"its process died: {how}"))
        except BaseException as error:
            outcome.set_exception(error)


def _process() -> _Process:
    if not (hasattr(_own, "process") and _own.process.usable):
        _own.process = _Process()
    return _own.process


def _end(child: subprocess.Popen, parent: int) -> None:
    if parent != os.getpid():  # a fork has only a copy of the pipes
        return
    child.kill()
    child.wait()
    for pipe in (child.stdin, child.stdout):
        with suppress(OSError):
            assert pipe
            pipe.close()


def _serve() -> None:
    """The worker's own loop. What native code prints must not get into the answers."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "linux":  # end with the parent, even in the middle of a call
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    gc.set_threshold(200_000)  # imports make many objects and no garbage
    log.addHandler(_Relay(answers))
    log.setLevel(logging.INFO)
    with suppress(EOFError):
        while True:
            _answer(answers, *pickle.load(sys.stdin.buffer))


class _Relay(logging.Handler):
    """Sends warnings, and the lines about compiling, ahead of the answer."""

    def __init__(self, answers: BinaryIO):
        super().__init__()
        self._answers = answers

    def emit(self, record: logging.LogRecord) -> None:
        self._answers.write(pickle.dumps([record.levelno, record.getMessage()]))
        self._answers.flush()


def _answer(answers: BinaryIO, function: Callable, arguments: tuple, wanted: bool) -> None:
    try:
        outcome = True, function(*arguments)
    except Exception as error:
        outcome = False, error
    if wanted:
        pickle.dump(outcome, answers, pickle.HIGHEST_PROTOCOL)
        answers.flush()
