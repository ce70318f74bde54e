"""Numba compiles a kernel on its first use after an installation. Say so, since that takes a while."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from numba.core import event


class _Announcer(event.Listener):
    def __init__(self, solver: str) -> None:
        self.message = f"Compiling the solver {solver}. This happens once, and takes under a minute."

    def on_start(self, started: event.Event) -> None:
        if self.message:
            print(self.message, file=sys.stderr, flush=True)
            self.message = ""

    def on_end(self, ended: event.Event) -> None:
        """Nothing to add: the result follows."""


@contextmanager
def announce_compilation(solver: str) -> Iterator[None]:
    """Print one line on standard error if Numba compiles in this block, and nothing if it loads from its cache."""
    with event.install_listener("numba:compile", _Announcer(solver)):
        yield
