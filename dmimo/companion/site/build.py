"""Build the site: run the notebooks, stage the pages, render them, and only then replace the last site."""

import tempfile
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from subprocess import Popen
from typing import Any

import nbformat
from nbformat import NotebookNode

from dmimo.companion.chapter.markup import changes_note
from dmimo.companion.chapter.reference import PARAMETERS_MARK, parameters_tables
from dmimo.companion.lab.download import clean_notebook, write_download
from dmimo.companion.site.execute import run_notebooks
from dmimo.companion.site.folder import KEPT_PAGES, install_site
from dmimo.companion.site.generated import STATUS_MARK, status_tables
from dmimo.companion.site.pages import left_out, site_notebook, tidy, with_note
from dmimo.companion.site.pdf import SITE_PDF, check_browser, print_site
from dmimo.companion.site.prepare import prepare
from dmimo.companion.site.render import SITE, jupyter_book, render_site
from dmimo.companion.site.reruns import input_digests
from dmimo.companion.site.runtime import add_runtime
from dmimo.companion.sources import copy_parts, list_pages, source_file, title_of
from dmimo.experiments.results import COUNTED_AS_ZERO
from dmimo.experiments.running import tell
from dmimo.files.inputs import read_text
from dmimo.files.output import replacing
from dmimo.parameters import Parameters

Page = NotebookNode | str  # a notebook that has run, or Markdown
_LIVE_MARK = '<div class="dmimo-live">'  # only a site that shows the live page needs its runtime
_ALWAYS_FRESH = (PARAMETERS_MARK, STATUS_MARK, "{bibliography}")  # these pages depend on the code or on other pages


def build_site(
    book: Path,
    out: Path,
    *,
    chosen: Sequence[str],
    settings: Mapping[str, Any],
    vary: Mapping[str, list[Any]],
    pdf: Path | None = None,
    rerun: bool = False,
    compiled: Callable[[], object],
) -> None:
    """Build the chosen pages into `out`. The other pages stay as the site there has them.

    Args:
        book: The sources, which are only read.
        out: The site's folder.
        chosen: Pages, as `choose_pages` gives them.
        settings: The parameters that the user set, and no others.
        vary: Axes that replace the figures' own.
        pdf: A file for the book as one PDF. The site then holds a copy, and links to it.
        rerun: Run a chosen notebook even if the site has its outputs for the same inputs.
        compiled: Waits for the process that compiles Algorithm 1.
    """
    if pdf:
        check_browser()
    parameters = Parameters(**settings)
    note = changes_note(parameters.changes(), vary)
    names = list_pages(book)
    with (
        tempfile.TemporaryDirectory(prefix="dmimo-", ignore_cleanup_errors=True) as folder,
        jupyter_book(Path(folder)) as renderer,
    ):
        stage = Path(folder)
        copy_parts(book, sorted({"_config.yml", "_toc.yml", "book", *(Path(name).parts[0] for name in names)}), stage)
        sources = {name: path for name in names if (path := source_file(stage, name))}
        titles = {name: title_of(sources[name]) if name in sources else Path(name).name for name in names}

        injected = {**settings, "vary": dict(vary)} if vary else settings
        digests = input_digests(stage, sources, injected)
        kept = {name: page for name in names if (page := _read(out / KEPT_PAGES, name))}
        wanted = [name for name in chosen if name in digests]
        notebooks = {name: sources[name] for name in wanted if rerun or _digest(kept.get(name)) != digests[name]}
        unchanged = f" ({len(wanted) - len(notebooks)} more are unchanged)" * (len(notebooks) < len(wanted))
        step = partial(_say_step, steps=3 if pdf else 2)
        step(1, f"Notebooks to run: {len(notebooks)}{unchanged}.")
        chapters = [path.stem for path in notebooks.values()]
        pages: dict[str, Page] = {}
        first = partial(prepare, chapters, parameters, vary, compiled)
        for name, notebook in run_notebooks(notebooks, injected, first).items():
            if COUNTED_AS_ZERO not in str(notebook):  # a solve that failed is tried again in the next build
                notebook.metadata.dmimo.inputs = digests[name]
            pages[name] = tidy(notebook, note)
        for name, path in sources.items():
            text = read_text(path) if path.suffix == ".md" else ""
            if text and (name in chosen or any(mark in text for mark in _ALWAYS_FRESH)):
                pages[name] = with_note(text, note)
        pages = {name: page for name in names if (page := pages.get(name) or kept.get(name))}

        step(2, f"Pages to render: {len(names)}.")
        with ThreadPoolExecutor(1) as meanwhile:
            is_live = any(_LIVE_MARK in str(page) for page in pages.values())
            runtime = meanwhile.submit(lambda: add_runtime(stage / SITE) if is_live else None)
            site = _render(renderer, stage, pages, titles, parameters, with_pdf=bool(pdf))
            runtime.result()
        for name, page in pages.items():
            _write(site / KEPT_PAGES, name, page)
        if pdf:
            step(3, "Printing the PDF.")
            print_site(site, list(pages))
        install_site(site, out)
        if pdf:
            with replacing(pdf) as draft:
                draft.write_bytes((site / SITE_PDF).read_bytes())


def _say_step(step: int, text: str, *, steps: int) -> None:
    tell(f"Step {step} of {steps}. {text}")


def _digest(page: Page | None) -> str | None:
    return page.metadata.dmimo.get("inputs") if isinstance(page, NotebookNode) else None


def _render(
    renderer: Popen[str],
    stage: Path,
    pages: Mapping[str, Page],
    titles: Mapping[str, str],
    parameters: Parameters,
    *,
    with_pdf: bool,
) -> Path:
    notebooks = {name: page for name, page in pages.items() if not isinstance(page, str)}
    status, files = status_tables(parameters, notebooks), []
    for name, title in titles.items():
        page = pages.get(name, left_out(title))
        if isinstance(page, str):
            page = page.replace(PARAMETERS_MARK, parameters_tables()).replace(STATUS_MARK, status)
        else:
            page = site_notebook(page, name, titles)
        files.append(_write(stage, name, page))
    site = render_site(renderer, stage, files, partial=len(pages) < len(titles), with_pdf=with_pdf)
    for name, notebook in notebooks.items():  # the download button leads to _sources
        write_download(site / "_sources", name, clean_notebook(notebook))
    return site


def _write(folder: Path, name: str, page: Page) -> str:
    file, text = (f"{name}.md", page) if isinstance(page, str) else (f"{name}.ipynb", nbformat.writes(page))
    (folder / file).parent.mkdir(parents=True, exist_ok=True)
    (folder / file).write_text(text, encoding="utf-8")
    return file


def _read(folder: Path, name: str) -> Page | None:
    """A page as an earlier build kept it, unless it is missing or damaged."""
    try:
        if (folder / f"{name}.md").is_file():
            return (folder / f"{name}.md").read_text(encoding="utf-8")
        return nbformat.reads((folder / f"{name}.ipynb").read_text(encoding="utf-8"), as_version=4)
    except (OSError, ValueError):
        return None
