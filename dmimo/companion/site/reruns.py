"""All that a notebook's outputs depend on, as one hash. A notebook runs again whenever its hash has changed."""

import json
import re
import sys
from collections.abc import Iterable, Mapping
from importlib.metadata import distributions
from pathlib import Path
from typing import Any

from dmimo.companion.chapter.live import manual_example
from dmimo.companion.sources import PACKAGE
from dmimo.experiments.keys import digest
from dmimo.experiments.store import stored_folder

_FOR_SPHINX = {"_config.yml", "_toc.yml", "_static", "references.bib"}


def input_digests(stage: Path, sources: Mapping[str, Path], injected: Mapping[str, Any]) -> dict[str, str]:
    """Hash the inputs of each notebook among the ``sources``, which are all pages of the staged book.

    They are the parameters, the library, the stored rows, the installed packages, the book's data files, and every
    page that its code names.
    """
    library = (path for path in PACKAGE.rglob("*") if path.suffix in (".py", ".html"))
    files = [path for path in stage.rglob("*") if path.is_file()]
    data = {path for path in files if not _FOR_SPHINX.intersection(path.relative_to(stage).parts)}
    shared = digest(
        json.dumps([sys.version, injected, manual_example()], sort_keys=True),
        *sorted(each.read_text("RECORD") or f"{each.name} {each.version}" for each in distributions()),
        _contents((path for path in library if "_book" not in path.relative_to(PACKAGE).parts), PACKAGE),
        _contents(stored_folder().glob("*.parquet"), stored_folder()),
        _contents(data.difference(sources.values()), stage),
    )
    notebooks = {page: source for page, source in sources.items() if source.suffix == ".py"}
    return {page: digest(shared, _contents(_named(source, files), stage)) for page, source in notebooks.items()}


def _named(source: Path, files: list[Path]) -> list[Path]:
    """A Python file, the files that its code names, and so on."""
    found = [source]
    for file in (file for file in found if file.suffix == ".py"):  # the list grows meanwhile
        # Prose and links name other pages, but do not read them. A magic such as %run is written as a comment.
        code = re.sub(rb"""(?m)^#(?! [%!]\w).*|\]\([^)'"]*\)""", b"", file.read_bytes()).decode(errors="replace")
        imports = " ".join(re.findall(r"(?m)^\s*(import [\w, ]+|from \w+)", code))
        modules = {f"{name}.py" for name in re.findall(r"\w+", imports)}
        found += [path for path in files if (path.name in code or path.name in modules) and path not in found]
    return found


def _contents(files: Iterable[Path], root: Path) -> str:
    return digest(*(part for path in sorted(files) for part in (bytes(path.relative_to(root)), path.read_bytes())))
