"""Running jobs on local cores or on a Dask cluster. A job that kills its process fails alone."""

import pickle
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import Any

from sharewheel.sweep.jobs import SweepJob
from sharewheel.sweep.parcel import run_in_worker
from sharewheel.sweep.rows import Row, failed
from world.errors import InputError, NoAnswerError, log
from world.machine.clock import Clock
from world.machine.compiled import CORES

_CONNECT_SECONDS = 10


def on_cores(jobs: Sequence[SweepJob], workers: int | None) -> Generator[Row, None, None]:
    """The jobs' rows as they end, from so many `workers`, or with None one a core.

    Each worker is a thread that waits for a process of its own.
    """
    clock, workers = Clock(), min(workers or CORES, len(jobs))

    def run(job: SweepJob) -> Row:
        return job.asked() | run_in_worker(pickle.dumps(job), clock, max(1, CORES // workers))

    pool = ThreadPoolExecutor(workers)
    try:
        for future in as_completed([pool.submit(run, job) for job in jobs]):
            yield future.result()
    finally:
        clock.stopped = True
        pool.shutdown(cancel_futures=True)


def on_cluster(jobs: Sequence[SweepJob], address: str) -> Generator[Row, None, None]:
    """The jobs' rows as they end, from the Dask scheduler at `address`.

    It gives a lost worker's jobs to the others.
    """
    try:
        import distributed
    except ImportError:
        mend = 'In the project, run: pip install ".[cluster]"'
        raise InputError(f"--cluster needs Dask. {mend}") from None
    try:
        distributed.comm.get_address_host_port(address, strict=False)
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address} ({error}).") from None

    def submit(batch: Sequence[SweepJob]) -> Iterator[tuple[SweepJob, Any]]:
        futures = {
            client.submit(run_in_worker, pickle.dumps(job), pure=False): job for job in batch
        }
        for future in distributed.as_completed(futures, loop=client.loop):
            if future.status == "cancelled":
                raise NoAnswerError("The scheduler was lost. Run the sweep again to resume it.")
            yield futures.pop(future), future

    with client:
        if not client.nthreads():
            log.warning("The cluster has no workers yet. Waiting for one.")
        blamed = []
        for job, future in submit(jobs):
            if isinstance(future.exception(), distributed.KilledWorker):
                blamed.append(job)
            else:
                yield _row(job, future)
        # Dask blames all jobs that a dead worker had. Only one that fails alone too is at fault.
        for suspect in blamed:
            yield from (_row(job, future) for job, future in submit([suspect]))


def _row(job: SweepJob, future: Any) -> Row:
    """A future fails if its worker lacks sharewheel, or died each time."""
    error = future.exception()
    return job.asked() | (failed(f"{type(error).__name__}: {error}") if error else future.result())
