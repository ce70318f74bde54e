"""Where jobs run: in this process, in worker processes, or on a Dask cluster. Each way yields rows as they finish."""

import os
import pickle
import signal
import threading
import time
from collections import deque
from collections.abc import Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import suppress

import cloudpickle
from threadpoolctl import threadpool_limits

from dmimo.errors import InputError, RunError
from dmimo.experiments.keys import sources_digest
from dmimo.experiments.rows import Job, Row, failed_row, solve_row

Finished = Generator[tuple[int, Row], None, None]  # a job's index, and its row
WORKER_DIED = "the worker process died in this solve: a crash, an exit, or too little memory."

_ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA")}
_CONNECT_SECONDS = 10
_CLUSTER_BACKLOG = 2000  # jobs that the scheduler holds at once


def run_here(jobs: Iterable[tuple[int, Job]]) -> Finished:
    """One after another, with one BLAS thread as in a worker, so that round-off is the same."""
    with threadpool_limits(1):
        for index, job in jobs:
            yield index, solve_row(job)


def run_in_processes(jobs: Iterable[tuple[int, Job]], workers: int) -> Finished:
    """If a worker dies, the jobs that were under way run again one by one, which shows the one to blame."""
    waiting = deque(jobs)
    while waiting:
        suspects = deque((yield from _until_a_worker_dies(waiting, workers, backlog=2 * workers)))
        while suspects:
            for index, _ in (yield from _until_a_worker_dies(suspects, 1, backlog=1)):
                yield index, failed_row(WORKER_DIED)


def _until_a_worker_dies(
    waiting: deque[tuple[int, Job]], workers: int, backlog: int
) -> Generator[tuple[int, Row], None, list[tuple[int, Job]]]:
    """Take jobs from ``waiting``, and return those that were lost."""
    from joblib.externals.loky import ProcessPoolExecutor

    pool = ProcessPoolExecutor(workers, initializer=_start_worker, initargs=(os.getpid(),), env=_ONE_THREAD)
    running: dict[Future, tuple[int, Job]] = {}
    try:
        while waiting or running:
            while waiting and len(running) < backlog:
                future = pool.submit(_solve_packed, _packed(waiting[0][1]), sources_digest())
                running[future] = waiting.popleft()
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                row = future.result()
                index, job = running.pop(future)
                yield from run_here([(index, job)]) if row is None else [(index, row)]
    except BrokenExecutor:
        pass
    finally:
        pool.shutdown(kill_workers=bool(running))
    return sorted(running.values())


def _start_worker(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""

    def watch() -> None:
        while os.getppid() == first_parent:
            time.sleep(0.5)
        os._exit(1)

    first_parent = parent if os.name == "posix" else os.getppid()  # on Windows a launcher may stand between
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def _packed(job: Job) -> bytes:
    with suppress(Exception):
        return cloudpickle.dumps(job)
    return b""


def _solve_packed(packed: bytes, sources: str) -> Row | None:
    """``None`` if the job must run where it was made: its callable cannot travel, or the library was edited since."""
    if sources != sources_digest():
        return None
    try:
        job = pickle.loads(packed)
    except Exception:
        return None
    return solve_row(job)


def _solve_remotely(packed: bytes, sources: str) -> Row | None:
    if sources != sources_digest():
        raise RunError("a Dask worker runs other dmimo code than this machine. Install the same version on both.")
    return _solve_packed(packed, sources)


def run_on_cluster(jobs: Iterable[tuple[int, Job]], scheduler: str) -> Finished:
    """The scheduler gives a dead worker's jobs to the others. Rows come back here, so no disk need be shared."""
    try:
        from distributed import Client, KilledWorker, as_completed
    except ImportError:
        raise InputError('a scheduler needs Dask distributed: pip install "dmimo[cluster]".') from None
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        kind = RunError if isinstance(error, OSError) else InputError
        raise kind(f"cannot reach a Dask scheduler at {scheduler}: {error}") from None
    waiting = deque(jobs)
    running: dict[object, tuple[int, Job]] = {}
    with client:
        finished = as_completed(loop=client.loop)
        while waiting or running:
            while waiting and len(running) < _CLUSTER_BACKLOG and not finished.has_ready():
                future = client.submit(_solve_remotely, _packed(waiting[0][1]), sources_digest(), pure=False)
                running[future] = waiting.popleft()
                finished.add(future)
            future = next(finished)
            index, job = running.pop(future)
            try:
                row = future.result()
            except KilledWorker:
                row = failed_row(WORKER_DIED)
            except RunError:
                raise
            except Exception as error:
                raise RunError(f"the cluster at {scheduler} failed ({error!r}). Finished solves are kept.") from None
            yield from run_here([(index, job)]) if row is None else [(index, row)]
