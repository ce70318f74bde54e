"""Whole builds of a tiny book."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time

import nbformat
import psutil
import pytest
from bs4 import BeautifulSoup

from dmimo.parameters import Parameters

DMIMO = [sys.executable, "-m", "dmimo"]


def run(*command, **options):
    finished = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace", **options)
    assert finished.returncode == 0, finished.stderr
    return finished


def article(site, page):
    return BeautifulSoup((site / f"{page}.html").read_bytes(), "html.parser").article


def append(path, text):
    path.write_text(path.read_text(encoding="utf-8") + text, encoding="utf-8")


@pytest.fixture(scope="module")
def site(make_book, tmp_path_factory):
    """Built in the C locale, from a path with spaces and accents, while python3 names a kernel that cannot start."""
    folder = tmp_path_factory.mktemp("build") / "mes études"
    book = make_book(folder / "le cahier bleu")
    (book / "course").mkdir()
    (book / "course/solutions.md").write_text("# Solutions", encoding="utf-8")
    (folder / "kernels/python3").mkdir(parents=True)
    foreign = {"argv": ["no-such-python", "{connection_file}"], "display_name": "Foreign", "language": "python"}
    (folder / "kernels/python3/kernel.json").write_text(json.dumps(foreign), encoding="utf-8")
    (folder / "mine.yml").write_text("bandwidth_hz: 10e6\nidle_aps: false\nusers: 30", encoding="utf-8")
    options = ["--params", "../mine.yml", "--set", "users=2e1", "--set", "sum_penalty=1e3", "--vary", "aps=10,2e1"]
    run(*DMIMO, "build", *options, cwd=book, env={**os.environ, "LC_ALL": "C", "JUPYTER_PATH": str(folder)})
    return book / "_build/html"


def test_parameters_arrive_with_their_types(site):
    read = "Read: {'users': 20, 'bandwidth_hz': 10000000.0, 'sum_penalty': 1000.0} {'aps': [10, 20]}"
    assert read in article(site, "notebooks/index").text


@pytest.mark.parametrize("page", ["notebooks/index", "notebooks/showcase", "book/prose", "book/status"])
def test_each_page_says_what_changed(site, page):
    (note,) = article(site, page).select(".dmimo-changes")
    assert "users = 20 (default: 40)" in note.text


def test_outputs_are_rendered(site):
    page = article(site, "notebooks/showcase")
    assert "A third of the users is 6.67" in page.text
    assert page.select_one(".cell_output span.math").text == r"\(T = 20\)"
    assert page.select_one(".cell_output a.internal")["href"] == "index.html"
    assert page.select_one("td").text == "<b>$1|$2</b>"
    assert "Line2D" not in page.text
    assert [image["alt"] for image in page.select("img")] == ["A rising line.", "A surface."]


def test_the_site_stands_alone(site, snapshot):
    files = snapshot(site)
    assert "notebooks/index.html" in (site / "index.html").read_text(encoding="utf-8")
    assert not any("solutions" in path.name for path in files)
    for path in (path for path in files if path.suffix == ".html" and path.parts[0] != "_static"):
        for tag in BeautifulSoup(files[path], "html.parser").select("script[src], link[rel=stylesheet]"):
            assert (site / path.parent / (tag.get("src") or tag["href"]).partition("?")[0]).is_file(), (path, tag)
        assert not re.search(rb"mybinder|github\.com/executablebooks", files[path])
    assert not [path for path, content in files.items() if b"le cahier bleu" in content or b"/tmp/dmimo-" in content]


def test_generated_pages(site):
    rows = {row.td.text: row.text for row in article(site, "book/manual/parameters").select("tbody tr")}
    assert rows.keys() >= Parameters.model_fields.keys()
    assert "20000000 Hz" in rows["bandwidth_hz"]
    status = " ".join(article(site, "book/status").text.split())
    assert re.search(r"Seed 0 .* Each kind of output \d+\.\d .* numpy \d.* users 20 changed", status)


def test_a_download_is_clean(site):
    notebook = nbformat.read(site / "_sources/notebooks/showcase.ipynb", as_version=4)
    nbformat.validate(notebook)
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    assert "There are $T = 20$ users: see the start." in json.dumps(notebook)
    assert "How the start and (Exämple et al. 2001) are linked." in prose
    assert not re.search(r"\{[a-z:-]+\}`|```\{|:class:", prose)
    assert "papermill" not in json.dumps(notebook)


def test_a_site_without_a_pdf_has_no_link_to_one(site, snapshot):
    assert not [path for path, content in snapshot(site).items() if path.suffix == ".html" and b"book.pdf" in content]


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        (["--set", "sleep_w=5"], 2, "sleep_w cannot be 5"),
        (["--pdf", "book.docx"], 2, "must end in one of .pdf"),
        (["--pdf", "book.pdf"], 1, "Install Google Chrome, Microsoft Edge or Chromium"),
    ],
)
def test_a_build_that_cannot_end_well_runs_no_notebook(book, run_dmimo, monkeypatch, options, status, message):
    monkeypatch.chdir(book)
    monkeypatch.setattr(shutil, "which", lambda name: None)
    monkeypatch.setattr("dmimo.companion.site.build.run_notebooks", lambda *_: pytest.fail("a notebook ran"))
    result = run_dmimo("build", *options)
    assert result.status == status and message in result[2]
    assert not (book / "_build").exists()


@pytest.mark.slow
@pytest.mark.ci
def test_a_download_runs_under_plain_papermill_in_an_empty_folder(site, tmp_path):
    shutil.copy(site / "_sources/notebooks/showcase.ipynb", tmp_path)
    run(sys.executable, "-m", "papermill", "showcase.ipynb", "out.ipynb", "-p", "users", "3e1", cwd=tmp_path)
    assert "There are $T = 30$ users" in (tmp_path / "out.ipynb").read_text(encoding="utf-8")


@pytest.mark.slow
@pytest.mark.ci
def test_only_keeps_the_other_pages_and_a_repository_brings_buttons(site, book, tmp_path, run_dmimo):
    out = shutil.copytree(site, tmp_path / "site")
    config = (book / "_config.yml").read_text(encoding="utf-8")
    (book / "_config.yml").write_text(config.replace('url: ""', "url: https://github.com/owner/name"), encoding="utf-8")
    assert run_dmimo("build", "--source", book, "--out", out, "--only", "index").status == 0
    assert not article(out, "notebooks/index").select(".dmimo-changes")
    assert article(out, "notebooks/showcase").text == article(site, "notebooks/showcase").text
    assert b"mybinder.org/v2/gh/owner/name/main" in (out / "notebooks/showcase.html").read_bytes()


@pytest.mark.slow
@pytest.mark.ci
def test_a_second_build_runs_only_what_has_changed(book, tmp_path, run_dmimo):
    def build(*options):
        status, _, err = run_dmimo("build", "--source", book, "--out", tmp_path / "site", *options)
        assert status == 0, err
        return set(re.findall(r"\] notebooks/(\w+):", err))

    assert build() == {"index", "showcase"}
    append(book / "notebooks/index.py", "\n# %%\nprint(6 * 7, 'is new')\n")
    showcase = article(tmp_path / "site", "notebooks/showcase").text
    assert build() == {"index"}
    assert "42 is new" in article(tmp_path / "site", "notebooks/index").text
    assert article(tmp_path / "site", "notebooks/showcase").text == showcase
    assert build("--only", "showcase") == {"showcase"}


@pytest.mark.slow
@pytest.mark.ci
@pytest.mark.parametrize(
    ("file", "addition", "message"),
    [
        ("notebooks/index.py", "\n# %%\n1 / 0\n", "notebooks/index failed with ZeroDivisionError"),
        ("notebooks/index.py", "\n# %%\nimport os\nos._exit(1)\n", "notebooks/index failed with DeadKernelError"),
        ("book/prose.md", "\n{doc}`nowhere`\n", r"book/prose.md:\d+: WARNING: unknown document"),
    ],
    ids=["raises", "dies", "warns"],
)
def test_a_failure_names_the_page_and_leaves_the_site(site, book, run_dmimo, snapshot, file, addition, message):
    append(book / file, addition)
    before = snapshot(site)
    status, _, err = run_dmimo("build", "--source", book, "--out", site, "--only", file)
    assert status == 1
    assert re.search(message, err), err
    assert snapshot(site) == before


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="sends SIGINT")
def test_ctrl_c_stops_the_kernels(book, tmp_path):
    started = tmp_path / "started"
    cell = f"import os, pathlib, time\npathlib.Path({str(started)!r}).write_text(str(os.getpid()))\ntime.sleep(600)"
    append(book / "notebooks/index.py", f"\n# %%\n{cell}\n")
    with subprocess.Popen([*DMIMO, "build", "--only", "index"], cwd=book, stderr=subprocess.PIPE) as build:
        while build.poll() is None and not (started.exists() and started.stat().st_size):
            time.sleep(0.1)
        build.send_signal(signal.SIGINT)
        assert b"Traceback" not in build.communicate(timeout=120)[1]
    assert build.returncode == 130
    assert not psutil.pid_exists(int(started.read_text(encoding="utf-8")))
    assert not (book / "_build").exists()


@pytest.mark.slow
@pytest.mark.ci
def test_four_builds_at_once(book, tmp_path):
    command = [*DMIMO, "build", "--only", "index", "--set"]
    builds = [subprocess.Popen([*command, f"users={n}", "--out", tmp_path / str(n)], cwd=book) for n in range(1, 5)]
    assert [build.wait() for build in builds] == [0, 0, 0, 0]
    for users in range(1, 5):
        assert f"Read: {{'users': {users}}}" in article(tmp_path / str(users), "notebooks/index").text
        assert "left out of this build" in article(tmp_path / str(users), "notebooks/showcase").text
