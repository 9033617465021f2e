"""A job as bytes, which only the process that runs it opens. This imports no solver."""

import io
import os
import pickle
from typing import Any

from sharewheel.sweep.rows import failed
from world.machine import worker
from world.machine.clock import Clock

# In the wheel the other packages are inside `sharewheel`, and in a checkout beside it.
_NEST = "sharewheel." if Clock.__module__.startswith("sharewheel.") else ""
_NESTED = "assistants", "driving", "learning", "synthesis", "world"


def run_in_worker(parcel: bytes, clock: Clock | None = None, threads: int = 0) -> dict:
    """Run a job in a process that it may kill, as it has that to itself until it ends."""
    try:
        return worker.call(_run, parcel, threads, clock=clock or Clock())
    except worker.Crash as crash:
        return failed(f"The job ended because {crash}. The memory may have run out.")


def _run(parcel: bytes, threads: int) -> dict:
    if threads:
        os.environ.setdefault("NUMBA_NUM_THREADS", str(threads))
    return _Opener(io.BytesIO(parcel)).load().run()


class _Opener(pickle.Unpickler):
    """Lets a checkout send jobs to workers that have the wheel, and the other way round."""

    def find_class(self, module: str, name: str) -> Any:
        bare = module.removeprefix("sharewheel.")
        is_nested = bare.partition(".")[0] in _NESTED
        return super().find_class(_NEST + bare if is_nested else module, name)
