"""Compile loops with Numba. Where Numba is missing, as in a browser, the same source runs as plain Python.

Numba's cache does not notice an edit to a function in another file, so a kernel stays in one file with its callers.
Kernels are inlined. That is faster, and a process that has just compiled them then rounds as one that loads them.
"""

import subprocess
import sys
import warnings
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from dmimo.errors import InputWarning
from dmimo.optimize.interrupts import uninterrupted
from dmimo.optimize.solvers import SOLVERS

try:
    import numba
except ImportError:
    numba = None  # type: ignore[assignment]

Function = TypeVar("Function", bound=Callable[..., Any])
# Sums may be reordered, so that they vectorise. NaN and infinity keep their meaning, so that a breakdown shows.
_REORDERED = {"reassoc", "contract", "nsz"}


class Compiler:
    """The decorators for one file's loops."""

    def __init__(self, *, reorder_sums: bool = False) -> None:
        self._options: dict[str, Any] = {"error_model": "numpy", "fastmath": _REORDERED if reorder_sums else False}

    def kernel(self, function: Function) -> Function:
        """Compile a function that only other compiled functions call, and that makes no new array.

        Numba can then leave out the counting of references, which would cost more than the arithmetic.
        """
        return self._compile(function, no_cpython_wrapper=True, no_cfunc_wrapper=True, _nrt=False, forceinline=True)

    def allocating(self, function: Function) -> Function:
        """Compile a kernel that makes new arrays."""
        return self._compile(function, no_cpython_wrapper=True, no_cfunc_wrapper=True, _nrt=True, forceinline=True)

    def entry(self, function: Function) -> Function:
        """Compile a function that only Python calls, and keep the result on disk."""
        if numba is None:
            return _without_float_warnings(function)
        # Numba reads an outdated cache file before it rejects it, and fails there on a class that was renamed.
        sources = Path(function.__code__.co_filename).read_bytes() + Path(__file__).read_bytes()  # with the options
        function.__qualname__ += f"_{zlib.crc32(sources):x}"
        try:
            return uninterrupted(self._compile(function, cache=True))
        except RuntimeError:  # Numba found no folder that it can write to
            _warn_of_no_cache()
            return uninterrupted(self._compile(function))

    def _compile(self, function: Function, **options: Any) -> Any:
        return function if numba is None else numba.njit(**self._options, **options)(function)


def array_form(replacement: Callable[..., Any]) -> Callable[[Function], Function]:
    """Name the NumPy form of a kernel. It is used where Numba is missing, since loops are slow there."""
    return lambda kernel: replacement if numba is None else kernel


def _without_float_warnings(function: Function) -> Function:
    """Compiled code overflows and divides by zero silently, and so must its source."""

    return np.errstate(all="ignore")(function)


@cache
def _warn_of_no_cache() -> None:
    warnings.warn(
        "the compiled solvers cannot be kept, because neither dmimo's folder nor your home folder is writable. "
        "Every run compiles them again. Set NUMBA_CACHE_DIR to a folder that you can write to.",
        InputWarning,
        stacklevel=1,
    )


@contextmanager
def announce_compilation(solver: str, *, meanwhile: str | None = None) -> Iterator[None]:
    """Print one line on standard error if Numba compiles in this block, and nothing if it loads from its cache.

    If it compiles, a second process compiles the solver ``meanwhile`` into the cache, and the block waits for it.
    """
    if numba is None:
        yield
        return

    waits: list[Callable[[], object]] = []

    class Announcer(numba.core.event.Listener):
        has_spoken = False

        def on_start(self, event: object) -> None:
            if not self.has_spoken:
                self.has_spoken = True
                names = f"solvers {solver} and {meanwhile}" if meanwhile else f"solver {solver}"
                message = f"Compiling the {names}. This happens once, and takes under a minute."
                print(message, file=sys.stderr, flush=True)
                if meanwhile:
                    waits.append(others.enter_context(compiling_apart(f"{SOLVERS[meanwhile].module}:warm_up")))

        def on_end(self, event: object) -> None:
            """Say nothing more: the result follows."""

    with ExitStack() as others, numba.core.event.install_listener("numba:compile", Announcer()):
        yield
        for wait in waits:
            wait()


@contextmanager
def compiling_apart(function: str) -> Iterator[Callable[[], object]]:
    """Call ``module:function`` in another process, to fill Numba's cache. The value waits for that process.

    If it fails, or is cut short by the end of the block, nothing is lost: a solver is compiled at its first use.
    """
    command = [sys.executable, "-c", f"import gc, pkgutil; gc.disable(); pkgutil.resolve_name({function!r})()"]
    with subprocess.Popen(command, cwd=Path(__file__).parents[2], stderr=subprocess.DEVNULL) as process:
        try:
            yield process.wait
        finally:
            process.kill()
