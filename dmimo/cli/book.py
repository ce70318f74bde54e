"""The commands for the book: ``build``, ``serve``, ``lab`` and ``init``."""

import shlex
import sys
import threading
import webbrowser
from contextlib import nullcontext, suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from dmimo.cli.options import ParamsOption, SetOption, VaryOption, read_settings, read_vary
from dmimo.companion.sources import choose_pages, copy_book, find_book, is_book, packaged_book
from dmimo.errors import RunError
from dmimo.parameters import Parameters

SourceOption = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="The book's sources. By default this folder if it is a book, else dmimo's own."),
]


def build(
    sets: SetOption = None,
    params: ParamsOption = None,
    vary: VaryOption = None,
    only: Annotated[
        list[str] | None,
        typer.Option(metavar="CHAPTER", help="Run this page alone, and keep the site's others. May be repeated."),
    ] = None,
    source: SourceOption = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the site goes.")] = Path("_build/html"),
    pdf: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Also write the book as one PDF. Needs Chrome, Edge or Chromium."),
    ] = None,
    rerun: Annotated[bool, typer.Option("--rerun", help="Run the notebooks even if they have not changed.")] = False,
) -> None:
    """Run the notebooks that are new or have changed, and render the website."""
    from dmimo.companion.site.folder import check_destination
    from dmimo.files.output import check_output
    from dmimo.model.power import power_prices
    from dmimo.optimize.compilation import compiling_apart

    settings, axes = read_settings(sets, params), read_vary(vary)
    power_prices(Parameters(**settings))  # values that cannot go together are refused before any work
    book = find_book(source)
    chosen = choose_pages(book, only or [])
    check_destination(out)
    if pdf and out.resolve().is_relative_to(pdf.resolve().parent):  # the site would make that folder
        pdf.parent.mkdir(parents=True, exist_ok=True)
    pdf = check_output(pdf, [".pdf"]) if pdf else None

    # This is the longest task of a first build, so it starts before the slow imports.
    compiling = compiling_apart("dmimo.optimize.algorithm1.tuned:compile_steps")
    with compiling if len(chosen) > 1 else nullcontext(lambda: None) as compiled:
        from dmimo.companion.site.build import build_site
        from dmimo.companion.site.runtime import FOLDER

        rerun = rerun or bool(only)
        build_site(book, out, chosen=chosen, settings=settings, vary=axes, pdf=pdf, rerun=rerun, compiled=compiled)
    if pdf:
        print(f"The PDF is {pdf.resolve()}")
    print(f"The site is ready. Open {out.resolve() / (f'{chosen[0]}.html' if only else 'index.html')}")
    if (out / FOLDER / "dmimo.zip").is_file():
        print(f"Its live page needs a server: {shlex.join(['dmimo', 'serve', '--out', str(out)])}")


def serve(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The site that dmimo build made.")] = Path("_build/html"),
    port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, metavar="N", help="The port. By default 8000, or a free one if that is taken."),
    ] = None,
    browser: Annotated[bool, typer.Option(help="Open a browser, or only print the address.")] = True,
) -> None:
    """Serve the built site on localhost alone, so that its live page can run. Ctrl-C stops it."""
    from dmimo.companion.site.server import open_server

    with open_server(out, port) as server, suppress(KeyboardInterrupt):
        address = f"http://127.0.0.1:{server.server_port}/"
        print(f"The site is at {address}")
        if (out / "notebooks/live.html").is_file():
            print(f"The live page is at {address}notebooks/live.html")
        print("Press Ctrl-C to stop.", flush=True)
        if browser:  # in a thread, since a browser in the terminal returns only when it is closed
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        server.serve_forever()


def lab(
    source: SourceOption = None,
    port: Annotated[int | None, typer.Option(min=1, max=65535, help="The port on localhost.")] = None,
    browser: Annotated[bool, typer.Option(help="Open a browser, or only print the address.")] = True,
) -> None:
    """Open the chapters in JupyterLab, on localhost and behind its token."""
    book = find_book(source)
    if not find_spec("jupyterlab"):
        raise RunError("JupyterLab is not installed. Use run.py, or install dmimo with its extra [lab].")
    if source is None and not is_book(Path.cwd()):  # edits must not land in the installed package
        book = Path("dmimo-book").resolve()
        if not is_book(book):
            copy_book(packaged_book(), book)
        print(f"Your copy of the book is in {book}.", file=sys.stderr)

    from dmimo.companion.lab.launch import open_lab

    raise typer.Exit(open_lab(book, [f"--port={port}"] * bool(port) + ["--no-browser"] * (not browser)))


def init(folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")]) -> None:
    """Make an editable copy of the book."""
    copy_book(packaged_book(), folder)
    print(f"The book is in {folder}. Edit its notebooks/, then run dmimo build in that folder.")


COMMANDS = (build, serve, lab, init)
