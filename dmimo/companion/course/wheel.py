"""The installed library as a wheel for students: without the course, and with no need for a build tool."""

import base64
import hashlib
import re
import zipfile
from collections.abc import Iterator, Sequence
from importlib import metadata
from pathlib import Path

from dmimo import __version__
from dmimo.companion.course.record import Record
from dmimo.companion.manifest import digest
from dmimo.companion.sources import LITTER, PARTS, packaged_book
from dmimo.errors import InputError

PACKAGE = Path(__file__).resolve().parents[2]
# The labs need neither the book's toolchain nor Numba, pandas and Arrow, which are most of a full installation.
LAB_PACKAGES = "chardet|clarabel|cvxpy|ipykernel|ipywidgets|jupyterlab|matplotlib|numpy|pydantic|pyyaml|scipy|typer"


def lab_requirements() -> str:
    """Return what the labs import, with the library's own ranges of versions."""
    ranges = {line.partition(";")[0].strip() for line in metadata.requires("dmimo") or ()}
    return "".join(f"{line}\n" for line in sorted(ranges) if re.match(f"({LAB_PACKAGES})[<>=]", line))


def write_wheel(folder: Path) -> Path:
    """Write the wheel into a folder. The same library always gives the same bytes."""
    info, installed = f"dmimo-{__version__}.dist-info", metadata.distribution("dmimo")
    files = {name: path.read_bytes() for name, path in _contents()} | {
        f"{info}/METADATA": (installed.read_text("METADATA") or "").encode(),
        f"{info}/entry_points.txt": (installed.read_text("entry_points.txt") or "").encode(),
        f"{info}/licenses/LICENSE": (installed.read_text("licenses/LICENSE") or "").encode(),
        f"{info}/WHEEL": b"Wheel-Version: 1.0\nGenerator: dmimo\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
    }
    record = [f"{name},sha256={_record_digest(data)},{len(data)}\n" for name, data in files.items()]
    files[f"{info}/RECORD"] = "".join([*record, f"{info}/RECORD,,\n"]).encode()
    wheel = folder / f"dmimo-{__version__}-py3-none-any.whl"
    with zipfile.ZipFile(wheel, "w") as archive:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return wheel


def unpack_library(kit: Path, record: Record, folder: Path, *, needed_by: Sequence[str]) -> None:
    """Unpack the library that the students were given, unless the installed one has the same code.

    Marks then stay the same when dmimo is updated, although the labs ``needed_by`` compare students with a solver.
    """
    wheels = {name: known for name, known in record.files.items() if name.endswith(".whl")}
    if (wheel := next((name for name in wheels if digest(kit / name) == wheels[name]), None)) is None:
        if needed_by and wheels and digest(write_wheel(folder.parent)) not in wheels.values():
            raise InputError(
                f"{kit / min(wheels)} is missing or changed, and {needed_by[0]} compares students with its solver. "
                "Copy it back from any student's folder, or mark the other labs with --lab."
            )
        return
    installed = {name: path for name, path in _contents() if name.endswith(".py")}
    with zipfile.ZipFile(kit / wheel) as archive:
        code = [name for name in archive.namelist() if name.endswith(".py") and "/_book/" not in name]
        if any(name not in installed or installed[name].read_bytes() != archive.read(name) for name in code):
            archive.extractall(folder, [name for name in archive.namelist() if name.startswith("dmimo/")])


def _contents() -> Iterator[tuple[str, Path]]:
    """Yield the files of the library and the book. Any folder named ``course`` stays out, so this code does too."""
    book = packaged_book()
    for prefix, root, parts in (("dmimo", PACKAGE, ["."]), ("dmimo/_book", book, PARTS)):
        for path in sorted(path for part in parts for path in (root / part, *(root / part).rglob("*"))):
            names = path.relative_to(root).parts
            is_left_out = any(Path(name).match(kind) for name in names for kind in (*LITTER, "course", "_book", ".*"))
            if path.is_file() and not is_left_out:
                yield "/".join([prefix, *names]), path


def _record_digest(data: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(data).digest()).rstrip(b"=").decode()
