"""A Sphinx extension that gives each figure, equation, lemma, erratum and parameter a label for links and the search.

The labels read ``figure-10``, ``table-ii``, ``equation-21``, ``erratum-8`` and ``parameter-aps``. Claims have their
own, such as ``claim-rounding-loss``.
"""

import html
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from docutils import nodes

from dmimo.parameters import Parameters

# By a box's class, the words in bold that name it. A figure with a letter has a caption, but no heading.
_BOLD_NAMES = {"cell_output": r"Figure \d+[a-z]"}
_BOLD_NAMES |= {f"{kind}-content": rf"{kind.title()} \d+" for kind in ("lemma", "proposition", "theorem")}
_HIDING_CLASSES = {"tag_hide-input", "tag_hide-cell"}


def setup(app: Any) -> None:
    """Connect the extension to Sphinx."""
    app.connect("builder-inited", _keep_hidden_code_out_of_search)
    app.connect("doctree-read", _label_places)
    app.connect("env-updated", _write_in_parallel)
    app.connect("missing-reference", _text_for_absent_place)
    app.connect("build-finished", _write_places)


def _label_places(app: Any, page: nodes.document) -> None:
    domain = app.env.get_domain("std")
    for label, title, node in list(_places(page, app.env.docname)):
        if label not in domain.anonlabels:
            if label not in page.ids:
                node["ids"].append(label)
            domain.note_hyperlink_target(label, app.env.docname, label, title)


def _places(page: nodes.document, name: str) -> Iterator[tuple[str, str, nodes.Element]]:
    """Yield the label, the title and the node of each place on a page."""
    for section in page.findall(nodes.section):
        title = section[0].astext()
        if name.startswith("notebooks/") and (numbered := re.match(r"(Figure \d+[a-z]?|Table I+)(?=:|$)", title)):
            yield nodes.make_id(numbered[0]), title, next(_pictures(section), section)
        elif name.endswith("errata") and (numbered := re.match(r"(\d+)\. ", title)):
            yield f"erratum-{numbered[1]}", f"Erratum {title}", section
    for box in page.findall(nodes.Element):
        for pattern in filter(None, map(_BOLD_NAMES.get, box["classes"])):
            for bold in box.findall(nodes.strong):
                if named := re.fullmatch(f"({pattern})[.:]?", bold.astext()):
                    yield nodes.make_id(named[1]), named[1], box
    for formula in page.findall(nodes.math_block):
        if tag := re.search(r"\\tag\{(\d+)([a-z]?)\}", formula.astext()):
            for number in (tag[1] + tag[2], tag[1]):  # (15) begins with (15a)
                yield f"equation-{number}", f"Equation ({number})", formula
    for row in page.findall(nodes.row) if name.endswith("parameters") else ():
        if row[0].astext() in Parameters.model_fields:
            yield f"parameter-{row[0].astext()}", f"{row[0].astext()}: {row[-1].astext()}", row


def _pictures(section: nodes.section) -> Iterator[nodes.Element]:
    """Yield the outputs that hold a picture, if the section is about a figure."""
    for output in section.findall(nodes.container) if section[0].astext().startswith("Figure") else ():
        is_picture = any(output.findall(nodes.image)) or "dmimo-plotly" in output.astext()
        if "cell_output" in output["classes"] and is_picture:
            yield output


def _write_in_parallel(app: Any, env: Any) -> None:
    """Reading stays serial, since the first page with a label keeps it."""
    if all(extension.parallel_write_safe for extension in app.extensions.values()):
        app.parallel = 2


def _text_for_absent_place(app: Any, env: Any, reference: Any, text: nodes.Element) -> nodes.Element | None:
    """The library links to figures and claims, and a user's book may lack their chapters."""
    return text if re.match(r"(figure|claim)-", reference["reftarget"]) else None


def _keep_hidden_code_out_of_search(app: Any) -> None:
    index_page = app.builder.index_page

    def index_visible(name: str, page: nodes.document, title: str) -> None:
        visible = page.deepcopy()
        for cell in [each for each in visible.findall(nodes.container) if _HIDING_CLASSES & set(each["classes"])]:
            for code in [each for each in cell.findall(nodes.container) if "cell_input" in each["classes"]]:
                code.parent.remove(code)
        index_page(name, visible, title)

    app.builder.index_page = index_visible


def _write_places(app: Any, error: Exception | None) -> None:
    """Put the places at the top of the search index, where ``finding.js`` reads them."""
    if error is None:
        places: dict[str, list[list[str]]] = {}
        for words, page, anchor, title in _searchable(app.env):
            hit = [page, html.escape(title), anchor and f"#{anchor}", html.escape(app.env.titles[page].astext())]
            places.setdefault(words.lower(), []).append(hit)
        index = Path(app.outdir, "searchindex.js")
        index.write_text(f"window.dmimoPlaces = {json.dumps(places)};\n{index.read_text('utf-8')}", "utf-8")


def _searchable(env: Any) -> Iterator[tuple[str, str, str, str]]:
    """Yield the words that find a place, and its page, its anchor and its title. The better places come first."""
    domain = env.get_domain("std")
    for page, title in env.titles.items():  # "SINR" finds sinr.py
        yield Path(page).name.replace("_", " "), page, "", title.astext()
    for label, (page, anchor, title) in domain.labels.items():
        if re.match(r"(figure|table|lemma|proposition|theorem|equation|erratum|parameter|claim)-", label):
            yield label, page, anchor, title
    for page, numbers in env.toc_fignumbers.items():
        for anchor, number in numbers.get("exercise", {}).items():
            yield f"exercise-{number[-1]}", page, anchor, f"Exercise {number[-1]}"
    for (kind, term), (page, anchor) in domain.objects.items():
        for words in re.split(r" \(|\)", term) if kind == "term" else ():  # a term, and its abbreviation
            yield words, page, anchor, term
