"""The solvers where Numba is missing, or cannot keep what it compiled."""

import json
import os
import runpy
import subprocess
import sys

import numba
import pytest

import dmimo
from dmimo.optimize.compilation import announce_compilation
from dmimo.optimize.schemes import SCHEMES

SMALL = {"aps": 14, "users": 7, "pilot_length": 2, "side_m": 400, "max_users_per_ap": 3}
CASES = [
    *(({**SMALL, "sum_se_target": target}, scheme, "search") for scheme in SCHEMES for target in (0, 17, 40)),
    ({**SMALL, "sum_se_target": 10, "user_se_target": 1.2}, "joint", "search"),
    ({**SMALL, "sum_se_target": 0, "user_se_target": 0, "side_m": 1e5}, "joint", "search"),
    ({**SMALL, "sum_se_target": 17}, "joint", "reference"),
]
WITHOUT_NUMBA = """
import json, sys
sys.modules["numba"] = None
import dmimo
for values, scheme, solver in json.load(sys.stdin):
    parameters = dmimo.Parameters(**values)
    print(json.dumps(dmimo.solve(dmimo.draw_network(parameters), parameters, scheme=scheme, solver=solver).to_dict()))
"""


@pytest.mark.slow
@pytest.mark.ci
def test_the_array_forms_give_the_answers_of_the_compiled_loops():
    done = subprocess.run(
        [sys.executable, "-c", WITHOUT_NUMBA], input=json.dumps(CASES), capture_output=True, text=True
    )
    assert done.stderr == ""
    for (values, scheme, solver), line in zip(CASES, done.stdout.splitlines(), strict=True):
        parameters, plain = dmimo.Parameters(**values), json.loads(line)
        compiled = dmimo.solve(dmimo.draw_network(parameters), parameters, scheme=scheme, solver=solver)
        assert plain["association"] == compiled.association.tolist(), (values, scheme)
        assert plain["ee_mbit_per_joule"] == pytest.approx(compiled.ee_mbit_per_joule, rel=1e-6)


@pytest.mark.parametrize("kept", [0, 0.5, 0.99])
@pytest.mark.parametrize("ending", ["nbi", "nbc"], ids=["index", "data"])
def test_a_cache_file_that_is_cut_short_is_compiled_again_once(ending, kept, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    source = "from dmimo.optimize.compilation import Compiler\n@Compiler().entry\ndef double(x): return 2 * x\n"
    (tmp_path / "tiny.py").write_text(source, encoding="utf-8")

    def compiles():
        with announce_compilation("tiny"):
            assert runpy.run_path(str(tmp_path / "tiny.py"), run_name="__main__")["double"](21) == 42
        return "Compiling" in capsys.readouterr().err

    assert compiles()
    [file] = tmp_path.rglob(f"*.{ending}")
    os.truncate(file, int(kept * file.stat().st_size))
    assert [compiles(), compiles()] == [True, False]


@pytest.mark.slow
@pytest.mark.ci
def test_without_a_folder_for_its_cache_a_solver_warns_and_still_works(tmp_path):
    """Even root cannot make a folder below a file, so the home is a file. Numba is told to skip the package's own."""
    (tmp_path / "home").touch()
    settings = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(tmp_path / "home" / "cache"))
    settings["NUMBA_CACHE_LOCATOR_CLASSES"] = "UserProvidedCacheLocator,UserWideCacheLocator"
    command = [sys.executable, "-m", "dmimo", "solve", "--solver=exact", "--set=aps=2", "--set=users=1"]
    command += ["--set=sum_se_target=0", "--set=user_se_target=0"]
    done = subprocess.run(command, env=os.environ | settings, capture_output=True, text=True)
    assert done.returncode == 0 and "Traceback" not in done.stderr
    assert done.stderr.count("Set NUMBA_CACHE_DIR") == 1


@pytest.mark.slow
@pytest.mark.parametrize("package", ["cvxpy", "clarabel"])
def test_a_missing_package_is_named(package):
    script = f"import sys; sys.modules[{package!r}] = None; from dmimo.cli.main import main; main(sys.argv[1:])"
    done = subprocess.run([sys.executable, "-c", script, "solve", "--solver=reference"], capture_output=True, text=True)
    assert done.returncode > 0 and "Traceback" not in done.stderr
    assert package in done.stderr.lower() and "use the solver search" in done.stderr


@pytest.mark.slow
def test_the_run_that_compiles_gives_the_very_answer_of_later_runs(tmp_path):
    """From random links, Algorithm 1 magnifies any difference in round-off."""
    command = [sys.executable, "-m", "dmimo", "solve", "--json", "--set=initial_association=random", "--set=drop=1"]
    settings = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    first, later = (subprocess.run(command, env=settings, capture_output=True, text=True) for _ in range(2))
    assert "Compiling" in first.stderr and "Compiling" not in later.stderr
    assert json.loads(first.stdout) | {"seconds": 0} == json.loads(later.stdout) | {"seconds": 0}
