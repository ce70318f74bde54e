"""Chapters in a real JupyterLab: the sources under `dmimo lab`, and a download in a JupyterLab that knows no dmimo."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import pytest

from dmimo.companion.sources import copy_book, packaged_book

pytestmark = [pytest.mark.slow, pytest.mark.browser]

# Draw all cells and not only those in view, so that the page holds the whole chapter.
SETTINGS = ("@jupyterlab/notebook-extension/tracker.jupyterlab-settings", '{"windowingMode": "none"}')
RAW = re.compile(
    r"\{[a-z:-]+\}|:::|```|:(class|label):|^: |\$|\\[a-zA-Z]{2,}|\]\(|\*\*|</?\w+>|\b[a-z]+20\d\d[a-z]+", re.M
)
PROSE = """() => [...document.querySelectorAll(".jp-RenderedMarkdown")].map((part) => {
    const copy = part.cloneNode(true);
    for (const skipped of copy.querySelectorAll("mjx-container, pre, p code")) skipped.remove();
    return copy.textContent;
}).join("\\n")"""


class Notebook:
    """A notebook in a tab, with what a reader does to it."""

    def __init__(self, page):
        self.page = page
        self.ready = page.get_by_text(re.compile(r"\| Idle"))
        self.ready.wait_for()

    def set_parameters(self, text):
        self.page.locator(".jp-CodeCell .cm-content").first.fill(text)

    def choose(self, menu, command):
        self.page.get_by_role("menuitem", name=menu, exact=True).click()
        self.page.locator(f".lm-Menu [data-command='{command}']").click()

    def run_all(self):
        finished = self.page.locator(".jp-CodeCell .jp-InputPrompt").last.filter(has_text=re.compile(r"\d"))
        self.choose("Edit", "editmenu:clear-all")  # or a download's own count would pass for that of this run
        finished.wait_for(state="detached")
        self.choose("Run", "runmenu:run-all")
        errors = self.page.locator("[data-mime-type='application/vnd.jupyter.stderr']", has_text="Traceback")
        finished.or_(errors).first.wait_for(state="attached")
        assert errors.all_text_contents() == []
        self.ready.wait_for()

    def prose(self):
        """All rendered text, folded or not, without mathematics and code. Waits a while for MathJax."""
        for _ in range(60):
            if "$" not in (text := self.page.evaluate(PROSE)):
                break
            self.page.wait_for_timeout(500)
        return text

    def says(self, text):
        return text in " ".join(self.prose().split())


@pytest.fixture
def jupyter(browser, tmp_path):
    """Start a JupyterLab by a command, and give a function that opens a file in it."""
    pytest.importorskip("jupyterlab")
    folders = ("JUPYTER_RUNTIME_DIR", "JUPYTER_DATA_DIR", "JUPYTER_CONFIG_DIR", "JUPYTERLAB_SETTINGS_DIR")
    settings = tmp_path / "jupyter" / SETTINGS[0]
    settings.parent.mkdir(parents=True)
    settings.write_text(SETTINGS[1], encoding="utf-8")
    environment = os.environ | dict.fromkeys(folders, str(tmp_path / "jupyter"))
    environment["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), environment["PATH"]])

    def start(folder, *command):
        log = tmp_path / "log.txt"
        command = [sys.executable, "-m", *command, "--no-browser"]
        server = subprocess.Popen(command, cwd=folder, env=environment, stderr=stack.enter_context(log.open("w")))
        stack.callback(server.wait, 60)
        stack.callback(server.terminate)
        while not (found := re.search(r"127\.0\.0\.1:(\d+)/\S*\?(token=\w+)", log.read_text())) or not listens(
            found[1]
        ):
            assert server.poll() is None, log.read_text()
            time.sleep(0.2)

        def open_file(path):
            page = browser.new_page(viewport={"width": 1280, "height": 900})
            stack.callback(page.close)
            page.set_default_timeout(300_000)  # a run may first have to compile the solvers
            page.goto(f"http://127.0.0.1:{found[1]}/lab/tree/{path}?reset&{found[2]}")
            return Notebook(page)

        return open_file

    with ExitStack() as stack:
        yield start


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", int(port))) == 0


@pytest.fixture
def book(tmp_path):
    copy_book(packaged_book(), tmp_path / "book")
    return tmp_path / "book"


def test_a_chapter_under_dmimo_lab(jupyter, book):
    file = book / "notebooks/problem.py"
    before = file.read_text(encoding="utf-8")
    chapter = jupyter(book, "dmimo", "lab")("notebooks/problem.py")
    page = chapter.page
    chapter.set_parameters("aps = 30\nusers = 12\nsum_se_target = 20\nantennas = 4")
    chapter.run_all()
    assert chapter.says("counts are about") and chapter.says("The most efficient association has 2 links")
    assert page.locator(".jp-OutputArea", has_text="counts are about").get_by_text("M=30").count() == 1
    assert chapter.says("= 4 (default: 8)")
    assert RAW.findall(chapter.prose()) == []
    assert page.locator("blockquote", has_text="What you will learn").is_visible()
    numbers = [re.sub(r"\s", "", text) for text in page.locator("mlabeledtr > mtd:first-child").all_text_contents()]
    assert numbers == [f"(15{letter})" for letter in "abcdefghij"]

    # Each solution has run, and stays closed until the reader opens it.
    results = [page.locator(".jp-OutputArea", has_text=text) for text in ("Fewest APs on: 2.", "Weights reach")]
    assert [(result.count(), result.is_visible()) for result in results] == [(1, False)] * 2
    page.get_by_text("2 cells hidden").first.click()
    results[0].wait_for()
    live = page.get_by_role("link", name="out of reach").get_attribute("href")
    assert live.startswith("http://localhost:8000/notebooks/live.html?aps=60&")

    chapter.set_parameters("aps = 30\nusers = 12\nsum_se_target = 20")
    chapter.run_all()
    assert chapter.says("= 12 (default: 40)") and not chapter.says("= 4 (default: 8)")

    # Saving changes the edited lines alone.
    page.keyboard.press("ControlOrMeta+s")
    page.get_by_text("Saving completed").wait_for()
    edited = re.sub(r"(?s)aps = 100\n.*?\n\n", "aps = 30\nusers = 12\nsum_se_target = 20\n\n", before, count=1)
    assert file.read_text(encoding="utf-8").partition("# %%")[2] == edited.partition("# %%")[2]

    page.get_by_role("link", name="SINR chapter").click()
    page.get_by_role("heading", name="How fast can each user send?").wait_for()


def test_links_under_dmimo_lab_lead_to_readable_places(jupyter, book):
    last = re.findall(r"@\w+\{(\w+),", (book / "book/references.bib").read_text(encoding="utf-8"))[-1]
    links = {  # and what the reader must then see
        "../book/glossary.md": "Access point (AP)",
        "../book/notation.md": "Conventions",
        "../book/manual/parameters.md": "antennas",
        "errata.py#erratum-7": re.compile(r"^7\. "),
        "transforms.py#equation-26": None,
        f"../book/references.bib#{last}": None,
    }
    prose = "\n\n".join(f"# [link {count}]({link})" for count, link in enumerate(list(links)[:-1]))
    said = f'from dmimo.companion import say\n\nsay("[link {len(links) - 1}]({list(links)[-1]})")'
    (book / "notebooks/links.py").write_text(f"# %% [markdown]\n{prose}\n\n# %%\n{said}\n".replace("\n\n# [", "\n# ["))
    chapter = jupyter(book, "dmimo", "lab")("notebooks/links.py")
    chapter.run_all()
    page, expect = chapter.page, pytest.importorskip("playwright.sync_api").expect
    for count, (link, words) in enumerate(links.items()):
        page.locator(".lm-DockPanel-tabBar").get_by_text("links.py").click()
        page.get_by_role("link", name=f"link {count}").click()
        shown = page.get_by_role("tabpanel", name=Path(link.partition("#")[0]).name)
        shown.wait_for()
        if words:
            expect(shown.get_by_text(words).first).to_be_attached(timeout=120_000)
        if anchor := link.partition("#")[2]:
            place = shown.locator(f":has(> a[id={anchor}], > a[data-jupyter-id={anchor}])")
            expect(place).to_be_in_viewport(timeout=120_000)
        assert not re.search(r"\{(doc|ref|glossary)\}|@article|<a id", shown.inner_text()), link


def test_a_download_in_plain_jupyterlab(jupyter, site, tmp_path):
    folder = tmp_path / "downloads"
    folder.mkdir()
    for name in ("traffic", "tradeoff"):
        if not (file := site / "_sources" / "notebooks" / f"{name}.ipynb").is_file():
            pytest.skip(f"this site was built without {name}")
        shutil.copy(file, folder)
    open_file = jupyter(
        folder,
        "jupyterlab",
        "--ip=127.0.0.1",
        "--allow-root",
        "--LabApp.news_url=",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    )

    chapter = open_file("traffic.ipynb")
    assert chapter.says("must reach 100 bit/s/Hz")
    data = chapter.page.get_by_text("Download the data")
    assert data.count() == 0  # until the cell has run, Jupyter would show these words without their link
    chapter.set_parameters("aps = 30\nusers = 12\nsum_se_target = 20\ndrops = 1")
    chapter.run_all()
    assert data.first.get_attribute("href").startswith("data:text/csv")
    assert chapter.says("all 12 users are active") and chapter.says("must reach 20 bit/s/Hz")
    assert not chapter.says("must reach 100")
    assert RAW.findall(chapter.prose()) == []
    assert not any(each.is_visible() for each in chapter.page.get_by_text("The AP sleeps when all").all())
    assert chapter.page.locator(".jp-RenderedMarkdown a[href*='.py']").count() == 0

    page = open_file("tradeoff.ipynb").page
    page.locator(".js-plotly-plot .gl-container canvas").first.wait_for()  # a surface that turns, not its still
