"""Kernels that are forks of one process behave as kernels of their own."""

import os
import signal
import sys
import time

import psutil
import pytest

from dmimo import RunError
from dmimo.companion.site import execute

pytestmark = [pytest.mark.slow, pytest.mark.ci, pytest.mark.skipif(sys.platform != "linux", reason="forks on Linux")]
LOOK = """import sys
was_loaded = "cvxpy" in sys.modules
import dmimo, numpy, pathlib, matplotlib.pyplot as plt
print(was_loaded, hasattr(dmimo, "mark"), pathlib.Path.cwd().name, numpy.random.rand())
dmimo.mark = plt.plot([1, 2])
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.setattr(execute, "cpu_count", lambda: 1)

    def run(**sources):
        for name, source in sources.items():
            (tmp_path / name).mkdir()
            (tmp_path / name / "page.py").write_text(f"# %%\n{source}\n", encoding="utf-8")
        return execute.run_notebooks({name: tmp_path / name / "page.py" for name in sources}, {})

    return run


def test_each_has_its_own_folder_state_random_numbers_and_figures(run):
    outputs = [notebook.cells[0].outputs for notebook in run(a=LOOK, b=LOOK).values()]
    first, second = (each[0].text.split() for each in outputs)
    assert (first[:3], second[:3]) == (["True", "False", "a"], ["True", "False", "b"])
    assert first[3] != second[3]
    assert all("image/png" in each[-1].data for each in outputs)


def test_a_fork_that_dies_is_named_and_ctrl_c_leaves_none_behind(run, tmp_path):
    with pytest.raises(RunError, match="the page dies failed with DeadKernelError"):
        run(lives="pass", dies="import os; os._exit(1)")
    interrupts = f"open('pid', 'w').write(str(os.getpid())); os.kill({os.getpid()}, {signal.SIGINT:d})"
    with pytest.raises(KeyboardInterrupt):
        run(waits="pass", runs=f"import os, time; {interrupts}; time.sleep(600)")
    pid, deadline = int((tmp_path / "runs/pid").read_text(encoding="utf-8")), time.monotonic() + 60
    while psutil.pid_exists(pid) and psutil.Process(pid).status() != psutil.STATUS_ZOMBIE:
        assert time.monotonic() < deadline
        time.sleep(0.1)
