"""Running jobs on local cores or on a Dask cluster. A worker's death fails one job at most."""

from collections.abc import Iterator, Sequence

import joblib
from joblib.externals.loky.process_executor import TerminatedWorkerError

from sharewheel.sweep.jobs import Job, Row, run
from world.errors import InputError, NoAnswerError, log

_DIED = "Its worker died. The memory may have run out."
_CONNECT_SECONDS = 10


def on_cores(jobs: Sequence[Job], cores: int) -> Iterator[Row]:
    """After a worker dies, the first job not done runs alone, to see whether it was the cause."""
    waiting, suspicious = {job.key: job for job in jobs}, False
    cores = min(cores, len(jobs))
    while waiting:
        batch = list(waiting.values())[: 1 if suspicious else None]
        try:
            pool = joblib.Parallel(cores, return_as="generator_unordered", batch_size=1)
            for row in pool(joblib.delayed(run)(job) for job in batch):
                del waiting[row["job"]]
                yield row
            suspicious = False
        except TerminatedWorkerError:
            if suspicious:
                yield waiting.pop(batch[0].key).row("failed", _DIED)
            suspicious = not suspicious


def on_cluster(jobs: Sequence[Job], address: str) -> Iterator[Row]:
    """The scheduler gives a dead worker's jobs to the others."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            '--cluster needs Dask. In the project, run: pip install ".[cluster]"'
        ) from None
    try:
        distributed.comm.get_address_host_port(address, strict=False)
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address} ({error}).") from None
    with client:
        if not client.nthreads():
            log.warning("The cluster has no workers yet. Waiting for one.")
        futures = {client.submit(run, job, pure=False): job for job in jobs}
        for future in distributed.as_completed(futures, loop=client.loop):
            job = futures.pop(future)
            if future.status == "cancelled":
                raise NoAnswerError("The scheduler was lost. Run the sweep again to resume it.")
            try:
                yield future.result()
            except Exception as error:  # the worker lacks sharewheel, or it died each time
                died = isinstance(error, distributed.KilledWorker)
                yield job.row("failed", _DIED if died else repr(error))
