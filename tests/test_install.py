"""The ways to install, each in a new environment outside the checkout. These need a package index."""

import csv
import json
import os
import shutil
import subprocess
import sys
import venv
import zipfile
from pathlib import Path

import pytest

from dmimo.companion.sources import PARTS, copy_parts

pytestmark = pytest.mark.slow
ROOT = Path(__file__).resolve().parents[1]
PROJECT = ("dmimo", "run.py", "pyproject.toml", "requirements.txt", "requirements-extras.txt", "README.md", "LICENSE")
SMALL = ("--set", "aps=20", "--set", "users=5", "--set", "sum_se_target=5")


def run(*command, cwd):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    finished = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, encoding="utf-8")
    assert finished.returncode == 0, finished.stdout + finished.stderr
    return finished


@pytest.fixture
def clone(tmp_path):
    copy_parts(ROOT, [*PROJECT, *PARTS, ".gitignore"], tmp_path / "clone")
    return tmp_path / "clone"


def wheel(clone):
    run(sys.executable, "-m", "build", cwd=clone)  # through the sdist
    return next(clone.glob("dist/*.whl"))


def git_url(clone):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    run("git", "init", cwd=clone)
    run("git", "add", ".", cwd=clone)
    run("git", "-c", "user.name=test", "-c", "user.email=", "commit", "-m", "Test", cwd=clone)
    return f"git+{clone.as_uri()}"


@pytest.mark.ci
def test_the_wheel_holds_the_book_the_course_and_the_stored_results(clone):
    files = {path.relative_to(clone).as_posix() for path in clone.rglob("*") if path.is_file()}
    expected = {name for name in files if name.startswith("dmimo/") and not name.endswith((".nbi", ".nbc"))}
    expected |= {f"dmimo/_book/{name}" for name in files if name.startswith(PARTS)}
    with zipfile.ZipFile(wheel(clone)) as archive:
        assert {name for name in archive.namelist() if ".dist-info/" not in name} == expected


@pytest.mark.parametrize("package", [wheel, git_url])
def test_an_installed_copy_needs_no_checkout(package, clone, tmp_path):
    venv.create(tmp_path / "env", with_pip=True)
    tools = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin")
    run(tools / "python", "-m", "pip", "install", "--no-compile", package(clone), cwd=tmp_path)
    clone.rename(tmp_path / "moved")

    run(tools / "dmimo", "init", "my book", cwd=tmp_path)
    book = tmp_path / "my book"
    run(tools / "dmimo", "build", "--only", "pilots", "--set", "users=20", cwd=book)
    assert "dmimo-changes" in (book / "_build/html/notebooks/pilots.html").read_text(encoding="utf-8")
    assert json.loads(run(tools / "dmimo", "solve", "--json", *SMALL, cwd=book).stdout)["status"] == "feasible"
    run(tools / "dmimo", "sweep", *SMALL, "--set", "drops=2", "--vary", "antennas=4,8", "--out", "rows.csv", cwd=book)
    rows = csv.DictReader((book / "rows.csv").read_text(encoding="utf-8").splitlines())
    assert [float(row["ee_mbit_per_joule"]) > 0 for row in rows] == [True] * 4


def test_run_py_installs_the_pins_once(clone, tmp_path):
    first, second = (run(sys.executable, clone / "run.py", "--version", cwd=tmp_path) for _ in range(2))
    assert first.stdout == second.stdout
    assert second.stdout.startswith("dmimo ")
    assert "Installing" in first.stderr
    assert "could not" not in first.stderr
    assert second.stderr == ""
