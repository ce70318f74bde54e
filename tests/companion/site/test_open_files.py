"""Kernels stay within the limit on open files. Each test has its own process, since a lowered hard limit is final."""

import json
import subprocess
import sys

import pytest

resource = pytest.importorskip("resource")

# Run copies of one notebook on a pretended number of cores, and print the number of open files after each copy.
BUILD = """
import json, os, resource, sys
from pathlib import Path
from dmimo.companion.site import execute
from dmimo.errors import RunError

notebook, copies, cores, soft, hard, held = json.loads(sys.argv[1])
resource.setrlimit(resource.RLIMIT_NOFILE, (soft, hard))
files = [open(os.devnull) for _ in range(held)]
run, open_after = execute._run, []

def run_and_count(*arguments):
    try:
        return run(*arguments)
    finally:
        open_after.append(len(os.listdir("/dev/fd")))

execute.cpu_count, execute._run = lambda: cores, run_and_count
try:
    execute.run_notebooks({f"page{number}": Path(notebook) for number in range(copies)}, {})
except RunError as error:
    sys.exit(f"error: {error}")
finally:
    print(json.dumps(open_after))
"""
# Each copy waits for the others, so it ends without an error only if enough of them run at once.
MEET = """import os, pathlib, time
pathlib.Path(f"{{os.getpid()}}.started").touch()
deadline = time.monotonic() + 240
while len(list(pathlib.Path().glob("*.started"))) < {together}:
    assert time.monotonic() < deadline, "the other kernels did not start"
    time.sleep(0.05)
"""


@pytest.fixture
def build(tmp_path):
    def run(source, *, copies, cores, soft, hard, held=0):
        (tmp_path / "page.py").write_text(f"# %%\n{source}\n", encoding="utf-8")
        job = json.dumps([str(tmp_path / "page.py"), copies, cores, soft, hard, held])
        return subprocess.run([sys.executable, "-c", BUILD, job], capture_output=True, text=True, timeout=600)

    return run


@pytest.mark.slow
@pytest.mark.parametrize(("kernels", "soft"), [pytest.param(3, 72, marks=pytest.mark.ci), (14, 256)])
def test_a_low_soft_limit_is_raised_and_all_kernels_run_at_once(build, kernels, soft):
    hard = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    if 0 <= hard < 1024:
        pytest.skip(f"the hard limit on open files is only {hard}")
    done = build(MEET.format(together=kernels), copies=kernels, cores=kernels, soft=soft, hard=hard)
    assert done.returncode == 0, done.stderr
    assert "at a time" not in done.stderr


@pytest.mark.slow
@pytest.mark.parametrize(("kernels", "held", "together"), [pytest.param(3, 140, 1, marks=pytest.mark.ci), (14, 0, 5)])
def test_under_a_low_hard_limit_fewer_kernels_run_at_once(build, tmp_path, kernels, held, together):
    done = build(MEET.format(together=together), copies=kernels, cores=14, soft=200, hard=256, held=held)
    assert done.returncode == 0, done.stderr
    assert f"notebooks run {together} at a time, not {kernels}" in done.stderr
    assert len(list(tmp_path.glob("*.started"))) == kernels


def test_a_limit_too_low_for_one_kernel_is_named(build):
    done = build("pass", copies=1, cores=1, soft=30, hard=30)
    assert done.returncode == 1 and "Traceback" not in done.stderr
    assert "the limit is 30" in done.stderr and "ulimit -n" in done.stderr


@pytest.mark.slow
@pytest.mark.parametrize("source", ["pass", "1 / 0", "import os; os._exit(1)"])
def test_a_kernel_that_has_ended_leaves_no_file_open(build, source):
    first, *later = json.loads(build(source, copies=3, cores=1, soft=256, hard=256).stdout)
    assert later == [first, first]
