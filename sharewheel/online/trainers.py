"""The processes that train participants' own help, in turn, while the others drive on."""

import multiprocessing
import os
import signal
import sys
import threading
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress

from sharewheel.study.stage import Training
from world.errors import log

_NICENESS = 10


class Trainers:
    """They start when first needed, and stay, as their imports take longer than a training."""

    def __init__(self) -> None:
        self._pool: ProcessPoolExecutor | None = None
        self._lock = threading.Lock()

    def submit(self, work: Training) -> Future[None]:
        """If a process dies, as when memory runs out, the futures then waiting raise."""
        with self._lock:
            with suppress(BrokenProcessPool):
                if self._pool:
                    return self._pool.submit(_train, work)
            self._pool = _new_pool()
            return self._pool.submit(_train, work)

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown(wait=False, cancel_futures=True)


def _new_pool() -> ProcessPoolExecutor:
    spare_cores = max(1, (os.cpu_count() or 1) - 1)
    return ProcessPoolExecutor(spare_cores, multiprocessing.get_context("spawn"), _begin)


def _begin() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    log.disabled = True
    if sys.platform != "win32":
        os.nice(_NICENESS)
    threading.Thread(target=_end_with_the_server, daemon=True).start()


def _end_with_the_server() -> None:
    if server := multiprocessing.parent_process():
        server.join()
        os._exit(1)


def _train(work: Training) -> None:
    work(lambda share, doing: None)
