"""Run notebooks through papermill, several at once, in kernels of this very interpreter."""

import logging
import os
import re
import sys
import tempfile
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import jupytext
import papermill
from joblib import cpu_count
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from nbformat import NotebookNode

from dmimo.companion.lab.launch import KERNEL_COMMAND, KERNELSPEC
from dmimo.errors import RunError
from dmimo.files.inputs import read_text

_LONGEST_SOCKET_PATH = 90
_FILES_PER_KERNEL = 32  # this process opens 28 for each running kernel, and a few more while the kernel starts
_SPARE_FILES = 64  # for all other work; a kernel inherits the limit, and needs about this many itself


def run_notebooks(
    files: Mapping[str, Path], injected: Mapping[str, Any], first: Callable[[], None] = lambda: None
) -> dict[str, NotebookNode]:
    """Run the notebook of each page in its folder. If any raises, the error names every page that did.

    ``first`` is called while the kernels get ready.
    """
    wanted = cpu_count() + (cpu_count() > 1)  # one more, since a kernel is idle as it starts and stops
    workers = kernels_that_fit(min(len(files), wanted)) if files else 1
    cores = max(2, cpu_count() // workers)
    logging.getLogger("papermill").setLevel(logging.ERROR)  # it warns of each name that a parameters cell lacks
    done, failures = {}, []
    with ExitStack() as stack:
        sockets, forking = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="dmimo-"))), None
        # Elsewhere a fork is not safe. With a core for each notebook, it would save no time.
        if sys.platform == "linux" and len(files) > workers and len(bytes(sockets)) < _LONGEST_SOCKET_PATH:
            from dmimo.companion.site.forking import fork_server

            forking = stack.enter_context(fork_server(sockets / "forks", _environment(cores)))
        first()
        manager = kernel_manager(sockets, cores, (forking and forking()) or KERNEL_COMMAND)
        pool = stack.enter_context(ThreadPoolExecutor(workers))
        # The landing page and the late chapters are the slow ones, and should not be left for the end.
        order = [*files][:1] + [*files][:0:-1]
        jobs = {pool.submit(_run, files[page], injected, manager): page for page in order}
        try:
            for count, job in enumerate(as_completed(jobs), 1):
                page = jobs[job]
                try:
                    done[page] = job.result()
                    outcome = f"{done[page].metadata.dmimo.seconds:.0f} s{_warnings(done[page])}"
                except Exception as error:
                    failures.append(f"the page {page} failed {_explain(error)}")
                    outcome = "failed"
                print(f"[{count}/{len(jobs)}] {page}: {outcome}", file=sys.stderr, flush=True)
        finally:  # kernels do not see the terminal's Ctrl-C
            pool.shutdown(wait=False, cancel_futures=True)
            manager.stop_all()
    if failures:
        raise RunError("\n\n".join(failures))
    return {page: done[page] for page in files}


def kernels_that_fit(wanted: int) -> int:
    """Return how many of ``wanted`` kernels can run at once within the limit on open files.

    The soft limit is raised first, if that is needed and allowed. ZeroMQ aborts the process when it reaches the limit.
    """
    if sys.platform == "win32":  # Windows has no such limit on sockets
        return wanted
    import resource

    reserved = _SPARE_FILES + len(list(Path("/dev/fd").glob("*")))  # that folder lists the files that are open now
    needed = reserved + wanted * _FILES_PER_KERNEL
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY or soft >= needed:
        return wanted
    raised = needed if hard == resource.RLIM_INFINITY else min(needed, hard)
    with suppress(ValueError, OSError):  # macOS may refuse even a value below the hard limit
        resource.setrlimit(resource.RLIMIT_NOFILE, (raised, hard))
    limit = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
    if (fitting := (limit - reserved) // _FILES_PER_KERNEL) < 1:
        raise RunError(
            f"a notebook needs up to {reserved + _FILES_PER_KERNEL} open files, but the limit is {limit}. "
            "Use a shell in which `ulimit -n` is higher."
        )
    if fitting < wanted:
        print(f"Only {limit} files may be open, so notebooks run {fitting} at a time, not {wanted}.", file=sys.stderr)
    return fitting


def _run(path: Path, injected: Mapping[str, Any], manager: type) -> NotebookNode:
    notebook = jupytext.reads(read_text(path), fmt="py:percent")
    notebook.metadata = {"kernelspec": KERNELSPEC}
    started = time.perf_counter()
    notebook = papermill.execute_notebook(
        notebook,
        None,
        parameters=dict(injected),
        progress_bar=False,
        start_timeout=300,
        kernel_manager_class=manager,
        resources={"metadata": {"path": str(path.parent)}},  # papermill's own cwd= is not safe in threads
        # A kernel is interrupted as it is shut down, and would log that as an error.
        extra_arguments=["--HistoryManager.hist_file=:memory:", "--log-level=CRITICAL"],
    )
    notebook.metadata.pop("papermill")  # a copy of the whole notebook
    notebook.metadata["dmimo"] = {"seconds": time.perf_counter() - started}
    for cell in notebook.cells:
        for key in ("papermill", "execution", "lines_to_next_cell"):
            cell.metadata.pop(key, None)
    return notebook


def _environment(cores: int) -> dict[str, str]:
    environment = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "PYTHONUTF8"), "1")
    environment |= {"LOKY_MAX_CPU_COUNT": str(cores), "MPLBACKEND": "module://matplotlib_inline.backend_inline"}
    # A kernel runs in another folder, where a relative path would mean something else.
    folders = (name for name in ("DMIMO_CACHE", "DMIMO_STORED") if os.environ.get(name))
    return environment | {name: str(Path(os.environ[name]).expanduser().resolve()) for name in folders}


def kernel_manager(sockets: Path, cores: int, command: list[str] = KERNEL_COMMAND) -> Any:
    """A kernel manager that ignores registered kernels, and gives each kernel's sweeps a share of the cores."""
    started: list[Any] = []

    class OwnKernel(AsyncKernelManager):
        stopped = False

        def __init__(self, **options: Any) -> None:
            if OwnKernel.stopped:
                raise RunError("the build was interrupted")
            # Kernels that start at once can pick the same TCP port. Socket files cannot collide.
            if os.name == "posix" and len(bytes(sockets)) < _LONGEST_SOCKET_PATH:
                options |= {"transport": "ipc", "ip": tempfile.mkdtemp(dir=sockets) + "/k"}
            super().__init__(**options)
            started.append(self)

        @property
        def kernel_spec(self) -> KernelSpec:
            return KernelSpec(argv=command, env=_environment(cores), language="python")

        @classmethod
        def stop_all(cls) -> None:
            cls.stopped = True
            for kernel in started:
                with suppress(AttributeError):  # it has no process any more
                    kernel.provisioner.process.kill()

    return OwnKernel


def _warnings(notebook: NotebookNode) -> str:
    """Standard error stays out of the site, so its warnings go to whoever builds it."""
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    printed = "".join(output.text for output in outputs if output.get("name") == "stderr")
    return "".join(f"\n    {line}" for line in dict.fromkeys(re.findall(r"\w*Warning: .*", printed)))


def _explain(error: Exception) -> str:
    if not isinstance(error, papermill.PapermillExecutionError):
        return f"with {type(error).__name__}: {error}"
    # IPython's first lines are a rule and a heading; the frame after them shows the line of the cell.
    frames = [re.sub(r"\x1b\[[\d;]*m", "", frame).rstrip() for frame in error.traceback[2:-1]]
    where = "\n".join(dict.fromkeys(frames[:1] + frames[-1:]))
    return f"with {error.ename}: {error.evalue}\n{where or error.source}"
