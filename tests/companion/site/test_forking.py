"""Kernels that are forks of one process behave as kernels of their own."""

import os
import signal
import subprocess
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
import tempfile; folder = tempfile.TemporaryDirectory(dir='.')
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


def test_each_has_its_own_folder_state_random_numbers_and_figures(run, tmp_path):
    outputs = [notebook.cells[0].outputs for notebook in run(a=LOOK, b=LOOK).values()]
    first, second = (each[0].text.split() for each in outputs)
    assert (first[:3], second[:3]) == (["True", "False", "a"], ["True", "False", "b"])
    assert first[3] != second[3]
    assert all("image/png" in each[-1].data for each in outputs)
    assert not list(tmp_path.glob("*/tmp*"))  # each cleans up as it ends


def test_a_fork_that_dies_is_named_and_ctrl_c_leaves_none_behind(run, tmp_path):
    with pytest.raises(RunError, match="the page dies failed with DeadKernelError"):
        run(lives="pass", dies="import os; os._exit(1)")
    interrupts = f"open('pid', 'w').write(str(os.getpid())); os.kill({os.getpid()}, {signal.SIGINT:d})"
    with pytest.raises(KeyboardInterrupt):
        run(waits="pass", runs=f"import os, time; {interrupts}; time.sleep(600)")
    wait_for_end(tmp_path / "runs/pid")


def test_a_build_that_is_killed_leaves_no_fork_behind(tmp_path):
    kills = "open('pid', 'w').write(str(os.getpid())); os.kill(int(os.environ['BUILD']), 9); time.sleep(600)"
    (tmp_path / "page.py").write_text(f"# %%\nimport os, time; {kills}\n", encoding="utf-8")
    build = """import os, pathlib
from dmimo.companion.site import execute
os.environ["BUILD"], execute.cpu_count = str(os.getpid()), lambda: 1
execute.run_notebooks(dict.fromkeys("ab", pathlib.Path("page.py").resolve()), {})
"""
    assert subprocess.run([sys.executable, "-c", build], cwd=tmp_path, timeout=300).returncode == -signal.SIGKILL
    wait_for_end(tmp_path / "pid")


def wait_for_end(file):
    pid, deadline = int(file.read_text(encoding="utf-8")), time.monotonic() + 60
    while psutil.pid_exists(pid) and psutil.Process(pid).status() != psutil.STATUS_ZOMBIE:
        assert time.monotonic() < deadline
        time.sleep(0.1)
