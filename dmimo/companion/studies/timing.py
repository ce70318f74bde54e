"""Time one solver in a process of its own, with one thread, so that nothing else shows in its time or its memory."""

import json
import os
import platform
import re
import signal
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from dmimo.companion.studies.memory import peak_bytes
from dmimo.errors import RunError
from dmimo.parameters import Parameters

Row = dict[str, Any]
STOPPED = "stopped"  # the status of a solve that reached its limit of CPU time
_THREAD_VARIABLES = ("OMP", "OPENBLAS", "MKL", "NUMBA", "RAYON")


def time_solves(
    solver: str, points: Sequence[Parameters], *, enough_s: float | None = None, limit_s: float = 0
) -> list[Row]:
    """One row for each point: the answer's score, the time of :func:`dmimo.solve`, and the peak memory so far.

    Args:
        enough_s: skip the remaining points once this much CPU time is spent.
        limit_s: stop a solve after this much CPU time, where the system can (not on Windows). 0 means never.
    """
    job = {"solver": solver, "points": [point.changes() for point in points], "enough_s": enough_s, "limit_s": limit_s}
    rows, was_stopped = _in_fresh_process(job)
    if was_stopped:
        rows.append({**_described(solver, points[len(rows) - 1]), "status": STOPPED, "cpu_seconds": limit_s})
    return rows[1:]


def time_start(solver: str, *, numba_cache: str | None = None) -> Row:
    """Measure the time and memory needed to load a solver. If ``numba_cache`` is an empty folder, it also compiles."""
    return _in_fresh_process({"solver": solver, "points": [], "enough_s": None, "limit_s": 0}, numba_cache)[0][0]


def describe_machine() -> str:
    """Processor, cores, system and Python, in one line."""
    report = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", report.read_text("utf-8", "replace")) if report.exists() else None
    processor = model[1] if model else platform.processor() or platform.machine()
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}, Python {platform.python_version()}"


def _in_fresh_process(job: Row, numba_cache: str | None = None) -> tuple[list[Row], bool]:
    """Run :func:`_work` in a new process. Return its rows, and whether the limit of CPU time stopped it."""
    settings = {f"{name}_NUM_THREADS": "1" for name in _THREAD_VARIABLES} | {"VECLIB_MAXIMUM_THREADS": "1"}
    if numba_cache:
        settings["NUMBA_CACHE_DIR"] = numba_cache
    command = [sys.executable, "-m", __name__]
    done = subprocess.run(
        command, input=json.dumps(job), stdout=subprocess.PIPE, encoding="utf-8", env=os.environ | settings
    )
    was_stopped = hasattr(signal, "SIGPROF") and done.returncode == -signal.SIGPROF
    if done.returncode and not was_stopped:
        raise RunError(f"the process that timed the solver {job['solver']} ended with status {done.returncode}.")
    return [json.loads(line) for line in done.stdout.splitlines()], was_stopped


def _work(solver: str, points: list[Row], enough_s: float | None, limit_s: float) -> Iterator[Row]:
    """Yield one row for loading the solver, then one row for each solve."""
    clocks = time.process_time(), time.perf_counter()
    from dmimo.model.propagation import draw_network
    from dmimo.optimize.solve import solve
    from dmimo.optimize.solvers import load_built_in

    load_built_in(solver)
    loading = _spent_since(*clocks)
    loading["cpu_seconds"] += os.times().children_user + os.times().children_system  # a second process may compile
    yield {"solver": solver, **loading}
    loaded_s = time.process_time()
    for point in points:
        parameters = Parameters(**point)
        network = draw_network(parameters)
        if hasattr(signal, "setitimer"):
            signal.setitimer(signal.ITIMER_PROF, limit_s)  # ends the process, even inside a compiled solver
        clocks = time.process_time(), time.perf_counter()
        solution = solve(network, parameters, solver=solver)
        spent = _spent_since(*clocks)
        if hasattr(signal, "setitimer"):
            signal.setitimer(signal.ITIMER_PROF, 0)
        score = {"status": solution.status.value, "ee_scored": solution.ee_scored, "iterations": solution.iterations}
        yield _described(solver, parameters) | score | spent
        if enough_s is not None and time.process_time() - loaded_s >= enough_s:
            return


def _described(solver: str, parameters: Parameters) -> Row:
    return {"solver": solver, **parameters.model_dump(include={"rounding", "aps", "users", "sum_se_target", "drop"})}


def _spent_since(cpu_s: float, wall_s: float) -> Row:
    return {
        "cpu_seconds": time.process_time() - cpu_s,
        "wall_seconds": time.perf_counter() - wall_s,
        "peak_mb": peak_bytes() / 1e6,
    }


if __name__ == "__main__":
    for row in _work(**json.load(sys.stdin)):
        print(json.dumps(row), flush=True)
