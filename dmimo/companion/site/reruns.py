"""All that a notebook's outputs depend on, as one hash. A notebook runs again whenever its hash has changed."""

import json
import re
import sys
from collections.abc import Iterable, Mapping
from importlib.metadata import distributions
from pathlib import Path
from typing import Any

from dmimo.companion.sources import PACKAGE
from dmimo.experiments.keys import digest
from dmimo.experiments.store import stored_folder


def input_digests(stage: Path, sources: Mapping[str, Path], injected: Mapping[str, Any]) -> dict[str, str]:
    """Hash the inputs of each notebook among the ``sources``, which are all pages of the staged book.

    They are the parameters, the library, the stored rows, the installed packages, every file in the notebook's folder
    that is not a page, and every other file of the book that its code names.
    """
    library = (path for path in PACKAGE.rglob("*.py") if "_book" not in path.relative_to(PACKAGE).parts)
    packages = sorted(f"{each.name} {each.version}" for each in distributions())
    shared = digest(
        json.dumps([sys.version, packages, injected], sort_keys=True),
        _contents(library, PACKAGE),
        _contents(stored_folder().glob("*.parquet"), stored_folder()),
    )
    files, digests = [path for path in stage.rglob("*") if path.is_file()], {}
    for page, source in sources.items():
        if source.suffix == ".py":
            # Prose and links name other pages, but do not read them. A magic such as %run is written as a comment.
            code = re.sub(rb"(?m)^#(?! %\w).*|\]\([^)]*\)", b"", source.read_bytes()).decode(errors="replace")
            modules = {f"{name}.py" for name in re.findall(r"(?m)^\s*(?:import|from) (\w+)", code)}
            beside = {path for path in files if source.parent in path.parents}.difference(sources.values())
            named = {path for path in files if path.name in code or path.name in modules}
            digests[page] = digest(shared, _contents({source, *beside, *named}, stage))
    return digests


def _contents(files: Iterable[Path], root: Path) -> str:
    return digest(*(part for path in sorted(files) for part in (bytes(path.relative_to(root)), path.read_bytes())))
