"""run.py's decisions, with the installers replaced by a recorder. test_install.py runs it for real."""

import importlib.util
import os
import re
import runpy
import shutil
import subprocess
import sys
from importlib.metadata import requires
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parents[1]
FILES = ("run.py", "pyproject.toml", "requirements.txt", "requirements-extras.txt")


@pytest.fixture
def run(tmp_path):
    for name in FILES:
        shutil.copy(ROOT / name, tmp_path)
    spec = importlib.util.spec_from_file_location("run", tmp_path / "run.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def test_it_installs_only_when_something_is_missing_or_changed(run):
    installed = []
    run.TOOLS.mkdir(parents=True)
    run.make_environment, run.install = run.PYTHON.touch, installed.append
    for command in ("build", "solve", "lab", "build", "sweep --scheduler=here", "lab"):
        run.prepare(run.extras_for(command.split()))
    (run.ROOT / "requirements.txt").write_text("changed", encoding="utf-8")
    run.prepare(set())
    assert installed == [set(), {"lab"}, {"lab", "cluster"}, {"lab", "cluster"}]


def test_runs_that_start_together_install_once(run):
    run.TOOLS.mkdir(parents=True)
    script = (
        "import run, time; run.make_environment = run.PYTHON.touch; "
        "run.install = lambda extras: (print('installing'), time.sleep(0.5)); run.prepare(set())"
    )
    runs = [subprocess.Popen([sys.executable, "-c", script], cwd=run.ROOT, stdout=subprocess.PIPE) for _ in range(4)]
    assert b"".join(one.communicate()[0] for one in runs).split() == [b"installing"]
    assert [one.returncode for one in runs] == [0, 0, 0, 0]


def test_a_folder_that_it_did_not_make_is_kept(run):
    run.VENV.mkdir()
    (run.VENV / "notes.txt").touch()
    with pytest.raises(SystemExit, match="did not make it"):
        run.prepare(set())
    assert [path.name for path in run.VENV.iterdir()] == ["notes.txt"]


@pytest.fixture
def attempts(run, monkeypatch, tmp_path):
    """Install under a real pip configuration, with installers that fail as told. Gives the attempts, in words."""

    def install(configuration="", failing=(), **variables):
        (tmp_path / "pip.conf").write_text(configuration, encoding="utf-8")
        mine = {name: value for name, value in os.environ.items() if not name.startswith("PIP_")}
        # With the null device for a file, pip reads none of this machine's.
        file = str(tmp_path / "pip.conf") if configuration else os.devnull
        monkeypatch.setattr(os, "environ", mine | variables | {"PIP_CONFIG_FILE": file})
        monkeypatch.setattr(run, "PYTHON", Path(sys.executable))
        made = {}

        def call(command, env, **_):
            tool = "uv" if Path(command[0]).name == "uv" else "pip"
            name = f"{tool} {'uv' if run.UV in command else 'pins' if '-r' in command else 'ranges'}"
            made[name] = env | {"command": command}
            if f"{name} cannot start" in failing:
                raise PermissionError
            return name in failing

        monkeypatch.setattr(subprocess, "call", call)
        run.install(set())
        return made

    return install


@pytest.mark.parametrize(
    ("failing", "made"),
    [
        ([], ["pip uv", "uv pins"]),
        (["uv pins cannot start"], ["pip uv", "uv pins", "pip pins"]),
        (["pip uv"], ["pip uv", "pip pins"]),
        (["uv pins", "pip pins"], ["pip uv", "uv pins", "pip pins", "pip ranges"]),
    ],
)
def test_uv_gives_way_to_pip_and_the_pins_to_the_ranges(attempts, capsys, failing, made):
    assert list(attempts(failing=failing)) == made
    assert ("pinned versions could not be installed" in capsys.readouterr().err) == ("pip ranges" in made)


def test_uv_gets_the_index_and_the_certificates_that_pip_would_use(attempts):
    configuration = (
        "[install]\nindex-url = https://install.invalid/simple\n"
        "[global]\nindex-url = https://global.invalid/simple\ncert = global.pem\n"
    )
    variables = {"PIP_CERT": "my own.pem", "PIP_INDEX_URL": "", "PIP_CONSTRAINT": "mine.txt", "UV_INDEX": "other"}
    given = attempts(configuration, **variables)["uv pins"]
    assert "-cmine.txt" in given["command"] and "UV_INDEX" not in given
    assert given["UV_DEFAULT_INDEX"] == "https://install.invalid/simple"
    assert given["SSL_CERT_FILE"] == "my own.pem"


@pytest.mark.parametrize("variable", ["PIP_NO_INDEX", "PIP_PROXY", "PIP_REQUIRE_HASHES", "PIP_QUIET"])
def test_a_setting_that_uv_cannot_be_given_leaves_the_work_to_pip(attempts, variable):
    assert list(attempts(**{variable: "1"})) == ["pip pins"]


@pytest.mark.parametrize(("minor", "advice"), [(14, "Check the network"), (15, "Python 3.10 to 3.14.*python3.14")])
def test_a_failed_installation_names_the_versions_that_work(run, monkeypatch, minor, advice):
    start = runpy.run_path(str(ROOT / "course/student/start.py"))
    monkeypatch.setattr(subprocess, "call", lambda *_, **__: 1)
    run.uv_settings = dict
    for install in (lambda: run.install(set()), lambda: start["run"](["pip"])):
        with monkeypatch.context() as patch, pytest.raises(SystemExit) as stopped:
            patch.setattr(sys, "version_info", (3, minor, 0))
            install()
        assert re.search(advice, str(stopped.value), re.DOTALL)
        assert ("network" in str(stopped.value)) == (minor == 14)


@pytest.mark.parametrize(("stamp", "is_remade"), [('{"ours": true}', True), ('{"ours": true, "sources": "x"}', False)])
def test_an_environment_whose_first_installation_failed_is_made_again(run, monkeypatch, stamp, is_remade):
    """Otherwise it would keep the Python on which the installation failed."""
    run.TOOLS.mkdir(parents=True)
    run.PYTHON.touch()
    run.STAMP.write_text(stamp, encoding="utf-8")
    commands = []
    monkeypatch.setattr(subprocess, "run", lambda command, **_: subprocess.CompletedProcess(command, 0))
    monkeypatch.setattr(subprocess, "call", lambda command, **_: commands.append(command))
    run.make_environment()
    assert [command[:3] for command in commands] == [[sys.executable, "-m", "venv"]] * is_remade


def test_slow_tests_run_only_when_asked_for(run):
    assert run.pytest_command(["-k", "lab"])[-4:] == ["-m", "not slow", "-k", "lab"]
    assert not {"not slow", "--slow"} & set(run.pytest_command(["--slow"]))


def test_the_pins_meet_the_declared_ranges():
    core, everything = ((ROOT / name).read_text(encoding="utf-8") for name in FILES[2:])
    assert not re.search(r"://|^-", core + everything, re.MULTILINE)
    for needed in map(Requirement, requires("dmimo")):
        text = everything if "extra" in str(needed.marker) else core
        versions = re.findall(rf"^{canonicalize_name(needed.name)}==(\S+)", text, re.MULTILINE)
        assert versions, needed
        assert all(version in needed.specifier for version in versions), needed


def test_the_docs_name_the_newest_python_that_run_py_does(run):
    pages = [ROOT / "README.md", *ROOT.glob("book/**/*.md"), *ROOT.glob("course/**/*.md")]
    named = re.findall(r"Python 3\.10 to 3\.(\d+)", " ".join(page.read_text(encoding="utf-8") for page in pages))
    assert set(named) == {str(run.NEWEST_PYTHON[1])}
