"""The folder that holds a built site, and how a new build takes its place."""

import json
import os
import shutil
from pathlib import Path

from filelock import FileLock

from dmimo.companion.manifest import check_writable, list_files, renew
from dmimo.errors import InputError

RECORDS = ".dmimo"
KEPT_PAGES = f"{RECORDS}/pages"  # each page as it was run, for later builds
_MANIFEST = f"{RECORDS}/files.json"


def check_destination(out: Path) -> None:
    """Refuse a destination that is neither new, nor empty, nor a site from an earlier build."""
    check_writable(out)
    if out.is_dir() and not _own_files(out) and any(not path.name.startswith(".") for path in out.iterdir()):
        raise InputError(f"{out} holds files that dmimo did not make. Give --out a new or empty folder.")


def install_site(built: Path, out: Path) -> None:
    """Replace the site in `out` by the one in `built`.

    All is copied to the destination's disk first, so that a full disk leaves the last site whole. Only renames follow.
    """
    incoming = out / RECORDS / "incoming"
    incoming.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(out / RECORDS / "lock"):
        old, new = _own_files(out), list_files(built)
        if taken := [name for name in new if name not in old and os.path.lexists(out / name)]:
            raise InputError(f"the site needs {out / taken[0]}, which dmimo did not make. Move it, or change --out.")
        try:
            shutil.copytree(built, incoming, dirs_exist_ok=True)
            renew(incoming, out, _MANIFEST, new={"files": new}, old={"files": old})
        finally:
            shutil.rmtree(incoming, ignore_errors=True)


def _own_files(out: Path) -> dict[str, str]:
    try:
        content = json.loads((out / _MANIFEST).read_bytes())
        return dict.fromkeys(content, "") if isinstance(content, list) else dict(content["files"])  # 0.1 stored a list
    except (OSError, ValueError, TypeError, KeyError):
        return {}
