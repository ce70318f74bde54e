"""Where a chapter's links lead under ``dmimo lab``. JupyterLab shows neither MyST nor BibTeX.

So a link to ``glossary.md`` leads to its *view*, ``glossary.md.view.md``: the page in plain Markdown, in no file.
"""

import posixpath
import re
from pathlib import Path
from typing import Any

from dmimo.companion.chapter.markup import live_links_relative, live_links_served, replace_links
from dmimo.companion.chapter.reference import PARAMETERS_MARK, parameters_tables
from dmimo.companion.sources import source_file, title_of
from dmimo.files.inputs import read_text

VIEW = ".view.md"
_ANCHOR = '<a id="{}" class="place"></a>'
# In a notebook that is just opening, JupyterLab finds a place only if a heading has its name.
_HEADING = '\n\n<h6 class="jp-toc-ignore" hidden>{}</h6>'
_ROLE = re.compile(r"\{([a-z:]+)\}`(?:([^`]+?)\s+<)?([^`<>]+)>?`")


def for_lab(markdown: str) -> str:
    """A chapter's Markdown with links that JupyterLab can follow, and with the anchors that they lead to."""

    def heading(found: re.Match[str]) -> str:
        return found[0] + _ANCHOR.format((found[2] or f"erratum {found[1]}").lower().replace(" ", "-"))

    def equation(found: re.Match[str]) -> str:
        tag = re.search(r"\\tag\{(\d+)([a-z]?)\}", found[0])
        numbers = dict.fromkeys([tag[1] + tag[2], tag[1]]) if tag else ()  # (15) begins with (15a)
        return "".join(_ANCHOR.format(f"equation-{number}") for number in numbers) + found[0]

    markdown = re.sub(r"(?m)^#+ (?:(\d+)\. |(Figure \d+|Table I+)\b).*", heading, markdown)
    markdown = re.sub(r"(?ms)^\$\$.+?\$\$", equation, markdown)
    markdown += "".join(_HEADING.format(place) for place in re.findall(_ANCHOR.format(r"([\w-]+)"), markdown))
    return _view_links(live_links_served(markdown))


def for_file(markdown: str) -> str:
    """Undo `for_lab`."""
    added = "|".join([_ANCHOR.format(r"[\w-]+"), _HEADING.format(r"[\w-]+"), rf"{re.escape(VIEW)}(?=[#)])"])
    return live_links_relative(re.sub(added, "", markdown))


def load_ipython_extension(shell: Any) -> None:
    """In a kernel, make the links in computed sentences lead to views too."""

    def rewrite(message: dict[str, Any]) -> dict[str, Any]:
        if "text/markdown" in (data := message["content"].get("data", {})):
            data["text/markdown"] = _view_links(data["text/markdown"])
        return message

    shell.display_pub.register_hook(rewrite)


def view(book: Path, file: str) -> str:
    """A prose page or a bibliography of the book, in plain Markdown."""
    folder, text = posixpath.dirname(file), read_text(book / file)
    if file.endswith(".bib"):
        return f"# References\n\n{_references(text)}"

    def role(found: re.Match[str]) -> str:
        kind, words, target = found.groups()
        if kind == "doc" and (page := source_file(book, posixpath.join(folder, target).lstrip("/"))):
            return f"[{words or title_of(page)}]({posixpath.relpath(page.as_posix(), (book / folder).as_posix())})"
        return f"[{target}](/book/references.bib#{target})" if kind.startswith("cite") else words or f"`{target}`"

    def directive(found: re.Match[str]) -> str:
        if found[1] == "glossary":
            return re.sub(r"(?m)^\S.*", r"**\g<0>**\\", found[2])
        return f"```\n{found[2]}```" if found[1] == "eval-rst" else re.sub(r"(?m)^:\w+:.*", "", found[2])

    text = re.sub(r"(?ms)^```\{([\w-]+)\}[^\n]*\n(.*?)^```", directive, text)
    text = re.sub(r"(?m)^\([\w-]+\)=$", "", text).replace(PARAMETERS_MARK, parameters_tables())
    return _view_links(_ROLE.sub(role, text))


def _view_links(markdown: str) -> str:
    return replace_links(
        markdown, lambda text, file, rest: f"[{text}]({file}{VIEW}{rest})" * file.endswith((".md", ".bib"))
    )


def _references(bibtex: str) -> str:
    from pybtex.database import parse_string
    from pybtex.style.formatting.plain import Style

    entries = Style().format_bibliography(parse_string(bibtex, "bibtex"))
    return "\n\n".join(_ANCHOR.format(entry.key) + " ".join(entry.text.render_as("html").split()) for entry in entries)
