"""Jupyter Book, in a process of its own, with every warning an error."""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path

import yaml

from dmimo.companion.sources import read_yaml
from dmimo.errors import RunError

SITE = "_build/html"
# A label or a glossary term may sit on a page that --only left out.
_LABEL_WARNINGS = ["ref.ref", "ref.term", "ref.numref", "ref.eq", "myst.xref_missing"]
_WAIT_AND_BUILD = """
import gc, sys
gc.disable()
import jupyter_book.sphinx, myst_nb.sphinx_ext, sphinx.builders.html, sphinx_book_theme, sphinxcontrib.bibtex
from jupyter_book.cli.main import main
if sys.stdin.read():
    main(["build", ".", "--all", "--warningiserror", "--keep-going", "--quiet"])
"""


@contextmanager
def jupyter_book(stage: Path) -> Iterator[subprocess.Popen[str]]:
    """Start the process for `render_site`, so that it loads while the notebooks run."""
    with subprocess.Popen(
        [sys.executable, "-c", _WAIT_AND_BUILD],
        cwd=stage,
        env={**os.environ, "PYTHONUTF8": "1", "NO_COLOR": "1"},
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def render_site(
    process: subprocess.Popen[str], stage: Path, pages: list[str], *, partial: bool, with_pdf: bool
) -> Path:
    """Render these files of a staged book, and return the folder of the site."""
    config = read_yaml(stage / "_config.yml")
    config["execute"] = {"execute_notebooks": "off"}
    settings = config.setdefault("sphinx", {}).setdefault("config", {})
    settings["include_patterns"] = pages
    # A list under "config" replaces Jupyter Book's own, and with it the extra extensions.
    extensions = settings.get("extensions") or config["sphinx"].setdefault("extra_extensions", [])
    extensions += ["dmimo.companion.site.places"] + ["dmimo.companion.site.pdf"] * with_pdf
    if partial:
        settings["suppress_warnings"] = [*settings.get("suppress_warnings", []), *_LABEL_WARNINGS]
    if config.setdefault("repository", {}).setdefault("url", ""):
        config.setdefault("html", {}).setdefault("use_repository_button", True)
    else:  # Jupyter Book would send readers to its own repository
        config.pop("launch_buttons", None)
    (stage / "_config.yml").write_text(yaml.safe_dump(config), encoding="utf-8")

    _, printed = process.communicate("go")
    if process.returncode:
        raise RunError(f"the site could not be rendered:\n{_complaints(printed, stage)}")
    site = stage / SITE
    (site / ".nojekyll").touch()  # or GitHub Pages drops the folders whose names start with _
    shutil.copyfile(str(files("plotly") / "package_data" / "plotly.min.js"), site / "_static" / "plotly.min.js")
    return site


def _complaints(printed: str, stage: Path) -> str:
    """Sphinx's own words, with the pages named as the book names them."""
    printed = re.sub(r"\x1b\[[\d;]*m", "", printed).replace(f"{stage.resolve()}{os.sep}", "")
    printed = re.sub(r"\.ipynb(\.rst)?:(\d+)\d{4}:", r".py, cell \2:", printed)  # MyST-NB counts 10000 lines a cell
    return printed.partition("Traceback (most recent call last)")[0].strip() or printed.strip()
