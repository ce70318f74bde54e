"""The book as one PDF. The pages of a finished site are joined into one, and the user's own browser prints it.

Jupyter Book's builders do not serve. One needs TeX. The other downloads a browser, renders all pages a second time,
does not wait for the equations, and gives no page numbers.
"""

import html
import logging
import os
import posixpath
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup
from pypdf import PdfReader, PdfWriter

from dmimo.errors import RunError

SITE_PDF = "book.pdf"
_BROWSERS = (
    *("google-chrome", "chromium", "chromium-browser", "microsoft-edge"),
    *(f"/Applications/{name}.app/Contents/MacOS/{name}" for name in ("Google Chrome", "Chromium", "Microsoft Edge")),
    os.path.expandvars(r"%ProgramFiles%\Google\Chrome\Application\chrome.exe"),
    os.path.expandvars(r"%ProgramFiles(x86)%\Microsoft\Edge\Application\msedge.exe"),
)
# The sandbox cannot start in a container. The page is the book's own, whose notebooks have just run without one.
_OPTIONS = (
    "--headless --no-sandbox --disable-gpu --disable-background-networking --disable-component-update --no-first-run "
    "--no-pdf-header-footer --disable-pdf-tagging --virtual-time-budget=60000"
)
_MATHJAX = (
    '<script>MathJax = {startup: {elements: [".math"]}, options: {enableMenu: false, enableAssistiveMml: false}}'
    '</script><script src="_static/mathjax/tex-chtml.js"></script>'
)
# Without its script, each interactive figure stays a still picture.
_NOT_ON_PAPER = "script, link, template, details.hide, .headerlink, .toctree-wrapper, .dmimo-download"


def check_browser() -> None:
    """Refuse a machine that has no browser which can print."""
    with tempfile.TemporaryDirectory(prefix="dmimo-") as folder:
        _print("A trial", Path(folder))


def print_site(site: Path, pages: Sequence[str]) -> None:
    """Print these pages of a site, in this order, into its `SITE_PDF`."""
    first: Any = BeautifulSoup((site / f"{pages[0]}.html").read_bytes(), "html.parser")
    title = html.escape(first.title.text.rpartition(" — ")[2])
    sheets = [posixpath.normpath(f"{pages[0]}/../{link['href']}") for link in first.head.select("[rel=stylesheet]")]
    head = "".join(f'<link rel="stylesheet" href="{html.escape(sheet)}">' for sheet in sheets)
    articles = {page: _article(site, page, pages) for page in pages}
    titles = {page: article.h1.text for page, article in articles.items()}
    parts = {  # the sidebar has the parts of the book, each with a link to its first page
        _target(part.find_next("a")["href"], pages[0]).partition(":")[0]: f"<h2>{html.escape(part.text)}</h2>"
        for part in first.select(".bd-docs-nav .caption")
    }

    def front(numbers: dict[str, int]) -> str:
        lines = "".join(
            f'{parts.get(page, "")}<a href="#{page}:">{html.escape(titles[page])}<b>{numbers.get(page, "")}</b></a>'
            for page in pages
        )
        return (
            f'<!DOCTYPE html><html lang="en" data-theme="light"><meta charset="utf-8"><title>{title}</title>{head}'
            f'<body class="dmimo-pdf bd-content{" numbers-alone" * bool(numbers)}"><nav class="dmimo-contents">'
            f"<h1>{title}</h1>{first.select_one('.extra_footer') or ''}{lines}</nav>"
        )

    printed = _print(front({}) + "".join(map(str, articles.values())) + _MATHJAX, site)
    places = {unquote(name).lstrip("/"): place for name, place in printed.named_destinations.items()}
    numbers = {page: (printed.get_destination_page_number(places[f"{page}:"]) or 0) + 1 for page in pages}
    logging.getLogger("pypdf").setLevel(logging.ERROR)  # it warns that its own copy has more objects
    book = PdfWriter(clone_from=printed)
    # Only now is it known where each chapter begins. Those numbers are printed over the table of contents.
    for sheet, overprint in zip(book.pages, _print(front(numbers), site).pages, strict=False):
        sheet.merge_page(overprint)
    for page in pages:
        book.add_outline_item(title=titles[page], page_number=numbers[page] - 1)
    book.write(site / SITE_PDF)


def setup(app: Any) -> None:
    """As a Sphinx extension, link each page to the PDF."""

    def add_link(app: Any, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
        link = {"type": "link", "url": context["pathto"](SITE_PDF, 1), "icon": "fas fa-book", "text": "PDF"}
        context.setdefault("header_buttons", []).insert(0, link | {"label": "book", "tooltip": "The whole book as PDF"})

    app.connect("html-page-context", add_link, priority=600)  # after the theme has made its buttons


def _article(site: Path, page: str, pages: Sequence[str]) -> Any:
    """What a page has for paper, with its boxes open, and with anchors that no other page has."""
    article: Any = BeautifulSoup((site / f"{page}.html").read_bytes(), "html.parser").article
    for part in article.select(_NOT_ON_PAPER):
        part.extract()
    for box in article.select("details:not(.dmimo-claim), .dmimo-claim:has([id^=claim-])"):  # evidence, in the ledger
        box["open"] = ""
    for part in article.select("[id]"):
        part["id"] = f"{page}:{part['id']}"
    article["id"] = f"{page}:"
    for image in article.select("img:not([src*=':'])"):
        image["src"] = posixpath.normpath(f"{page}/../{image['src']}")
    for link in article.select("a[href]:not([href^='http'], [href^='mailto:'])"):
        target = _target(link.attrs.pop("href"), page)
        if target.partition(":")[0] in pages:  # any other link would name a file on this machine
            link["href"] = f"#{target}"
    return article


def _target(address: str, page: str) -> str:
    """The anchor in the joined book to which a link on this page leads."""
    parts = urlsplit(address)
    name = posixpath.normpath(f"{page}/../{unquote(parts.path)}").removesuffix(".html") if parts.path else page
    return f"{name}:{parts.fragment}"


def _print(text: str, folder: Path) -> PdfReader:
    """Print HTML, whose addresses start from `folder`."""
    if not (browser := next(filter(None, map(shutil.which, _BROWSERS)), None)):
        raise RunError(
            "--pdf needs a browser, and found none. Install Google Chrome, Microsoft Edge or Chromium "
            "(on Debian: sudo apt install chromium), or leave out --pdf."
        )
    source = folder.absolute() / ".print.html"
    source.write_text(text, encoding="utf-8")
    with tempfile.TemporaryDirectory(prefix="dmimo-", ignore_cleanup_errors=True) as profile:
        file = Path(profile, "printed.pdf")
        command = [browser, *_OPTIONS.split(), f"--user-data-dir={profile}", f"--print-to-pdf={file}", source.as_uri()]
        said = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace", check=False).stderr
        source.unlink()
        if not file.is_file():
            raise RunError(
                f"{browser} printed no PDF. Install Google Chrome or, if this browser is a Snap, set TMPDIR to a "
                f"folder in your home. It said: {said.strip()[-500:] or 'nothing'}"
            )
        return PdfReader(file)
