#!/usr/bin/env python3
"""Run dmimo from a clone, with nothing but Python. What it needs is installed into .venv at first use.

python3 run.py build            run the notebooks and render the site into _build/html
python3 run.py COMMAND ...      any dmimo command; --help lists them
python3 run.py test [--slow]    the quick tests, or all of them; further arguments go to pytest
python3 run.py lint             style, types and the order of imports
"""

from __future__ import annotations

import ast
import hashlib
import json
import os
import re
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
TOOLS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = TOOLS / ("python.exe" if os.name == "nt" else "python")
STAMP = VENV / "dmimo-installed.json"  # what is installed; it also marks the folder as made by this script
EXTRAS = {
    "lab": {"lab"},
    "course": {"course"},
    "grade": {"course"},
    "test": {"test", "cluster", "course", "lab"},
    "lint": {"lint"},
}
NEWEST_PYTHON = (3, 14)  # that is tested; CVXPY's wheels for a new Python come months after it
LINTERS = (["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], ["lint-imports"])
UV = "uv==0.14.0"
# A setting of pip: the variable that gives it to uv, and what separates the entries of a list there.
UV_VARIABLES = {
    "index-url": ("UV_DEFAULT_INDEX", ""),
    "extra-index-url": ("UV_INDEX", " "),
    "find-links": ("UV_FIND_LINKS", ","),
    "constraint": ("UV_CONSTRAINT", " "),
    "cache-dir": ("UV_CACHE_DIR", ""),
    "no-cache-dir": ("UV_NO_CACHE", ""),
    "trusted-host": ("UV_INSECURE_HOST", " "),
    "cert": ("SSL_CERT_FILE", ""),
    "client-cert": ("SSL_CLIENT_CERT", ""),
}
HARMLESS_IN_PIP = {"timeout", "default-timeout", "retries", "disable-pip-version-check", "progress-bar"}
HARMLESS_IN_PIP |= {"root-user-action", "require-virtualenv", "break-system-packages", "config-file"}


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 10):  # noqa: UP036
        sys.exit(f"error: dmimo needs Python 3.10 to 3.{NEWEST_PYTHON[1]}, and this is {sys.version.split()[0]}.")
    if not arguments:
        print(__doc__)
        return 0
    prepare(extras_for(arguments))
    os.environ["PATH"] = f"{TOOLS}{os.pathsep}{os.environ.get('PATH', '')}"
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or every process would compile every module that it imports
    if arguments[0] == "lint":
        return max(subprocess.call([str(TOOLS / tool), *options], cwd=ROOT) != 0 for tool, *options in LINTERS)
    if arguments[0] == "test":
        os.chdir(ROOT)
        return become(pytest_command(arguments[1:]))
    return become([str(TOOLS / "dmimo"), *arguments])


def extras_for(arguments: list[str]) -> set[str]:
    """The optional parts of the project that a command needs."""
    on_cluster = any(argument.partition("=")[0] == "--scheduler" for argument in arguments)
    return EXTRAS.get(arguments[0], set()) | ({"cluster"} if on_cluster else set())


def pytest_command(arguments: list[str]) -> list[str]:
    """pytest on up to four cores, saying what it skipped. The user's arguments come last, so that they win."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    which = [] if "--slow" in arguments else ["-m", "not slow"]
    others = [argument for argument in arguments if argument != "--slow"]
    return [str(PYTHON), "-m", "pytest", "-n", str(min(cores, 4)), "--dist=loadfile", "-rfEs", *which, *others]


def become(command: list[str]) -> int:
    """Hand over to a command, so that Ctrl-C and other signals reach it."""
    if os.name != "nt":
        os.execv(command[0], command)
    signal.signal(signal.SIGINT, lambda *_: None)  # Windows has no true exec, but tells the child of Ctrl-C too
    return subprocess.call(command)


def prepare(extras: set[str]) -> None:
    """Make sure that .venv holds the project as it is now, with these extras."""
    if is_current(extras):
        return
    with only_installer():
        if is_current(extras):  # another run did the work while this one waited
            return
        extras = extras | set(read_stamp().get("extras", []))
        make_environment()
        install(extras)
        STAMP.write_text(json.dumps({**read_stamp(), "sources": fingerprint(), "extras": sorted(extras)}), "utf-8")


def is_current(extras: set[str]) -> bool:
    stamp = read_stamp()
    return PYTHON.exists() and stamp.get("sources") == fingerprint() and extras <= set(stamp["extras"])


def read_stamp() -> dict:
    try:
        return json.loads(STAMP.read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return {}


def fingerprint() -> str:
    """Changes with the requirements, and when the clone moves, which breaks an environment's paths."""
    names = ("pyproject.toml", "requirements.txt", "requirements-extras.txt")
    return hashlib.sha256(b"".join([bytes(ROOT), *((ROOT / name).read_bytes() for name in names)])).hexdigest()


def make_environment() -> None:
    """Keep an environment that works, whoever made it. Replace a broken one only if this script made it."""
    works = PYTHON.exists() and not subprocess.run([str(PYTHON), "-m", "pip", "-V"], capture_output=True).returncode
    if works and read_stamp() != {"ours": True}:  # if no installation ever succeeded, its Python may be the cause
        return
    if VENV.exists() and any(VENV.iterdir()) and not read_stamp().get("ours"):
        sys.exit(f"error: {VENV} is not a working environment with pip, and run.py did not make it. Move it away.")
    failed = subprocess.call([sys.executable, "-m", "venv", "--clear", "--without-pip", str(VENV)], stdout=sys.stderr)
    if not failed:
        STAMP.write_text(json.dumps({"ours": True}), encoding="utf-8")
    if failed or subprocess.run([str(PYTHON), "-m", "ensurepip"], stdout=subprocess.DEVNULL).returncode:
        sys.exit("error: Python could not make a virtual environment. On Debian or Ubuntu, install python3-venv.")


def install(extras: set[str]) -> None:
    """Install the pins with uv, which is quicker, or else with pip. Python compiles later what it really imports."""
    project = f".[{','.join(sorted(extras))}]" if extras else "."
    say(f"Installing dmimo{project[1:]} into .venv. This happens once.")
    pip = [str(PYTHON), "-m", "pip", "install", "--disable-pip-version-check", "--no-compile"]
    uv = [str(TOOLS / "uv"), "pip", "install", "--python", str(PYTHON), "--no-config"]
    pinned = ["-e", project, "--only-binary=:all:", "-r", "requirements.txt", "-c", "requirements-extras.txt"]

    def succeeds(*command: str, **variables: str) -> bool:
        # pip's settings alone say where the packages come from.
        usual = {name: value for name, value in os.environ.items() if not re.match("UV_.*(INDEX|LINKS|OVERRIDE)", name)}
        try:
            return not subprocess.call(command, cwd=ROOT, stdout=sys.stderr, env={**usual, **variables})
        except OSError:  # this system does not let uv start
            return False

    settings = uv_settings()
    if settings and succeeds(*pip, "--quiet", "--only-binary=:all:", UV):
        constraints = [f"-c{file}" for file in settings.get("UV_CONSTRAINT", "").split()]  # our -c hides that variable
        if succeeds(*uv, *pinned, *constraints, **settings):
            return
        say("uv could not install them. Trying pip.")
    if succeeds(*pip, *pinned):
        return
    say("The pinned versions could not be installed; some have no wheels for this machine. Trying pyproject.toml's.")
    if not succeeds(*pip, "-e", project, "--prefer-binary"):
        sys.exit(f"error: the installation failed; pip's reasons are above. {next_step()}")


def uv_settings() -> dict[str, str] | None:
    """pip's settings, which uv does not read, as uv's variables. None if pip has one that uv cannot be given."""
    marked = {**os.environ, "PIP_RETRIES": "5"}  # so that an empty list is that of a quiet pip
    listing = subprocess.run([str(PYTHON), "-m", "pip", "config", "list"], capture_output=True, text=True, env=marked)
    found = re.findall(r"^(global|install|:env:)\.([^=]+)=(?!''$)(.*)$", listing.stdout, re.MULTILINE)
    found.sort(key=lambda entry: ["global", "install", ":env:"].index(entry[0]))  # the last one wins, as in pip
    pips = {name: ast.literal_eval(value) for _, name, value in found if name not in HARMLESS_IN_PIP}
    if not found or pips.keys() - UV_VARIABLES.keys():
        return None
    settings = {"UV_INDEX_STRATEGY": "unsafe-best-match", "UV_NATIVE_TLS": "1"}  # as pip treats indexes and trust
    for name, value in pips.items():
        variable, separator = UV_VARIABLES[name]
        settings[variable] = separator.join(value.split()) if separator else value
    return settings


def next_step() -> str:
    """Say what to do after pip has failed."""
    if sys.version_info[:2] <= NEWEST_PYTHON:
        return "Check the network, and run this again."
    newest = f"3.{NEWEST_PYTHON[1]}"
    return (
        f"dmimo works on Python 3.10 to {newest}. This is Python 3.{sys.version_info[1]}, for which CVXPY or another "
        f"package may have no wheel yet. Install Python {newest}, and run: python{newest} run.py "
        f"(on Windows: py -{newest} run.py)"
    )


@contextmanager
def only_installer() -> Iterator[None]:
    """Wait for any other run that is installing. The system frees the lock if its holder dies."""
    with (ROOT / ".venv.lock").open("a") as file:
        if not try_lock(file.fileno()):
            say("Waiting for another run.py to finish installing.")
            while not try_lock(file.fileno()):
                time.sleep(0.5)
        yield


def try_lock(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


if __name__ == "__main__":
    try:
        sys.exit(int(main(sys.argv[1:])))
    except KeyboardInterrupt:
        sys.exit(130)
    except OSError as error:
        sys.exit(f"error: {error}")
