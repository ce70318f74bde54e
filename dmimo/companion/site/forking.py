"""Start kernels as forks of one process that has loaded the library, the solvers and the stored rows.

Each is a real IPython kernel in a process of its own. Jupyter starts a small stand-in, which ends with its fork or
with the build, and then takes the fork with it.
"""

import atexit
import gc
import json
import os
import signal
import socket
import socketserver
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from dmimo.errors import RunError
from dmimo.optimize.solvers import load_built_in

_STAND_IN = """
import json, os, select, signal, socket, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)
with socket.socket(socket.AF_UNIX) as fork:
    fork.connect(sys.argv[1])
    fork.sendall(json.dumps([os.getcwd(), sys.argv[2:]]).encode() + b"\\n")
    while os.getppid() == int(os.environ["JPY_PARENT_PID"]) and not select.select([fork], [], [], 0.5)[0]:
        pass
"""


@contextmanager
def fork_server(address: Path, environment: Mapping[str, str]) -> Iterator[Callable[[], list[str] | None]]:
    """Start the server. The value waits for it, and returns a kernel's command, or None if the server failed."""
    command = [sys.executable, "-m", __name__, str(address)]
    stand_in = [sys.executable, "-IS", "-c", _STAND_IN, str(address), "-f", "{connection_file}"]
    with subprocess.Popen(
        command,
        cwd=address.parent,
        env={**os.environ, **environment, "JPY_PARENT_PID": "0"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        start_new_session=True,  # so that Ctrl-C reaches the build alone
    ) as server:
        try:
            yield lambda: stand_in if server.stdout and server.stdout.readline() else None
        finally:
            server.kill()


class _Kernel(socketserver.StreamRequestHandler):
    def handle(self) -> None:
        import numpy as np
        from ipykernel.kernelapp import launch_new_instance

        os.setsid()
        folder, sys.argv[1:] = json.loads(self.rfile.readline())
        os.chdir(folder)
        np.random.seed()  # or all forks would draw the same numbers
        threading.Thread(target=self._end_with_stand_in, daemon=True).start()
        launch_new_instance()
        atexit._run_exitfuncs()  # a fork skips them, and would leave its temporary files

    def _end_with_stand_in(self) -> None:
        self.connection.recv(1)
        os.killpg(0, signal.SIGKILL)  # with the workers of its sweeps


class _Server(socketserver.ForkingMixIn, socketserver.UnixStreamServer):
    request_queue_size = max_children = socket.SOMAXCONN
    block_on_close = False
    builder = os.getppid()

    def process_request(self, *request: Any) -> None:
        with suppress(RunError):  # a notebook that needs the solver will say what is wrong
            load_built_in("algorithm1")  # not sooner: the build compiles it while this process starts
        super().process_request(*request)

    def service_actions(self) -> None:
        super().service_actions()
        if os.getppid() != self.builder:
            sys.exit()


def _preload() -> None:
    import cvxpy  # noqa: F401
    import ipykernel.kernelapp  # noqa: F401

    from dmimo import companion
    from dmimo.companion.studies.catalogue import check_stored

    for name in companion.__all__:
        getattr(companion, name)
    check_stored()
    gc.freeze()  # or each fork would walk through all of this, and copy it


if __name__ == "__main__":
    _preload()
    with _Server(sys.argv[1], _Kernel) as listening:
        print("ready", flush=True)
        os.dup2(2, 1)  # nobody reads the pipe any more
        listening.serve_forever()
