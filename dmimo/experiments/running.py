"""Turn jobs into rows: from the cache where it has them, else on all cores, keeping each row as it arrives."""

import sys
import time
from collections import defaultdict
from collections.abc import Sequence
from contextlib import closing
from typing import Any

from dmimo.experiments.cache import Cache
from dmimo.experiments.rows import Job, Row
from dmimo.experiments.workers import Batch, Finished, run_here, run_in_processes, run_on_cluster
from dmimo.model.power import power_prices
from dmimo.optimize.own_solver import is_own
from dmimo.optimize.solvers import SOLVERS, load_built_in

_WORKER_START_SECONDS = 2.0
_SWITCHING_FACTOR = 12
_ROW_SECONDS = 0.005  # to draw a network, score an answer and keep its row
_BATCH_SECONDS = 3.0  # a batch's rows arrive together, so a run that is stopped loses about this much for each worker
_SAMPLE_SECONDS = 20  # the time is estimated after the first drop, or after this long


def run_jobs(
    jobs: Sequence[Job],
    cache: Cache,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> list[Row]:
    """Return one row for each job, in order. Jobs with one key and drop are solved once."""
    first: dict[object, int] = {}
    source = [first.setdefault((job.key, job.drop) if job.key else index, index) for index, job in enumerate(jobs)]
    rows = {index: row for index in first.values() if (row := cache.get(jobs[index])) is not None}
    # Drop by drop, so that quick and slow solves are mixed and the time left can be told early.
    waiting = sorted(((i, jobs[i]) for i in first.values() if i not in rows), key=lambda pair: pair[1].drop)
    count = _worker_count([job for _, job in waiting], workers)
    if progress:
        kept = f" ({len(rows):,} more are kept from an earlier run)" if rows else ""
        place = f", on the cluster at {scheduler}" if scheduler else f". Workers: {count}"
        tell(f"Solves to do: {len(waiting):,}{kept}{place if waiting else ''}.")
    if waiting:
        with (
            closing(_start(waiting, count, scheduler)) as finished,
            progress_bar(range(len(waiting)), "solve", progress) as bar,
        ):
            sample, started = [], time.monotonic()
            first_drop = {i for i, job in waiting if job.drop == waiting[0][1].drop and progress and not scheduler}
            for index, row in finished:
                spent_s = row.get("seconds", 0.0) - row.pop("saved_seconds", 0.0)
                cache.put(jobs[index], row)
                rows[index] = row
                bar.update()
                if first_drop:
                    sample.append((jobs[index], max(spent_s, 0)))
                    first_drop -= {index} if time.monotonic() - started < _SAMPLE_SECONDS else first_drop
                    if not first_drop:
                        bar.write(_estimate([job for _, job in waiting], sample, count), file=sys.stderr)
    return [rows[index] for index in source]


def _start(waiting: Batch, workers: int, scheduler: str | None) -> Finished:
    if scheduler is not None:
        return run_on_cluster(_batches(waiting), scheduler)
    jobs = [job for _, job in waiting]
    for name in {
        "search" if is_own(job.solver) else job.solver for job in jobs if job.repair or not is_own(job.solver)
    }:
        load_built_in(name)  # compiles here, once, and not in every worker
    # A solver file always gets a process of its own, so that a crash in it costs one row.
    if workers == 1 and not any(job.file_digest or job.time_limit_s for job in jobs):
        return run_here(_batches(waiting))
    return run_in_processes(_batches(waiting), workers)


def _batches(waiting: Batch) -> list[Batch]:
    """Group the jobs that differ only in sum target and scheme. A user's solver and a slow one share no work."""
    groups: dict[object, list[Batch]] = defaultdict(lambda: [[]])
    for index, job in waiting:
        others = job.parameters.model_dump_json(exclude={"sum_se_target"})
        group = groups[index if is_own(job.solver) else (others, job.solver, job.drop, id(job.network))]
        if len(group[-1]) * _usual_seconds(job) > _BATCH_SECONDS:
            group.append([])
        group[-1].append((index, job))
    return [batch for group in groups.values() for batch in group]


def _worker_count(jobs: Sequence[Job], asked: int | None) -> int:
    from joblib import cpu_count

    is_ours = not any(is_own(job.solver) for job in jobs)
    is_brief = is_ours and sum(map(_usual_seconds, jobs)) < 2 * _WORKER_START_SECONDS
    return max(1, min(len(jobs), asked or (1 if is_brief else cpu_count())))


def _usual_seconds(job: Job) -> float:
    """Guess a job's time from its size and its prices. The scheme and the targets can change that time tenfold."""
    p = job.parameters
    prices = power_prices(p.model_copy(update={"sleep_w": 0}))  # a network's own watts may allow a higher sleep_w
    seconds = 1.0 if is_own(job.solver) else SOLVERS[str(job.solver)].seconds
    # Where an AP costs more than a link, our search also switches whole APs.
    switching = job.solver in ("algorithm1", "search") and prices.ap_w > prices.link_w
    return seconds * max(p.aps * p.users / 4000, 0.1) * (_SWITCHING_FACTOR if switching else 1)


def _estimate(jobs: Sequence[Job], sample: Sequence[tuple[Job, float]], workers: int) -> str:
    """Say how long all jobs will take, from the measured time of the first ones."""
    measured = sum(seconds + _ROW_SECONDS for _, seconds in sample)
    share = sum(_usual_seconds(job) for job, _ in sample) / sum(map(_usual_seconds, jobs))
    seconds = measured / share / workers + _WORKER_START_SECONDS * (workers > 1)
    return f"About {duration(seconds)} in all, judging by the first {len(sample):,} of the solves."


def expected_seconds(jobs: Sequence[Job], workers: int | None = None) -> float:
    """Guess how long the built-in solvers will take over these jobs on this machine's cores, before any has run."""
    count = _worker_count(jobs, workers)
    return sum(_usual_seconds(job) for job in jobs if not is_own(job.solver)) / count + _WORKER_START_SECONDS * (
        count > 1
    )


def progress_bar(items: Sequence[Any], unit: str, progress: bool) -> Any:
    """Return a bar on standard error that yields the items."""
    from tqdm import tqdm

    pause_s = 0.2 if sys.stderr.isatty() else 10  # a log file wants few lines
    return tqdm(items, unit=unit, smoothing=0, mininterval=pause_s, disable=not progress)


def tell(*lines: str) -> None:
    """Progress goes to standard error, and leaves standard output to results."""
    for line in lines:
        print(line, file=sys.stderr, flush=True)


def duration(seconds: float) -> str:
    """Write a time in the unit that suits it."""
    if seconds < 100:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"
