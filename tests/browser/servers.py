"""`panel serve` on a free port, for tests and benchmarks."""

import re
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import psutil

APP = Path(__file__).parents[2] / "apps" / "compass.py"


class Server(NamedTuple):
    url: str
    pid: int


@contextmanager
def panel_server(script, *arguments, log, checkout=APP.parents[1], options=()):
    """The package is imported from `checkout`."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "panel", "serve", str(script), "--address", "127.0.0.1"]
    command += ["--port", str(port), "--allow-websocket-origin", f"127.0.0.1:{port}"]
    # On a slow machine Bokeh would drop a session before its browser has connected.
    command += ["--unused-session-lifetime", "300000", *options]
    command += ["--args", *map(str, arguments)] if arguments else []
    with open(log, "w") as output:
        # Python looks in the working directory of `-m` first.
        process = subprocess.Popen(command, cwd=checkout, stdout=output, stderr=subprocess.STDOUT)
    try:
        deadline = time.monotonic() + 120
        while not _is_listening(port):
            if process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"the server did not start:\n{Path(log).read_text()}")
            time.sleep(0.05)
        yield Server(f"http://127.0.0.1:{port}/{Path(script).stem}", process.pid)
    finally:
        for child in psutil.Process(process.pid).children(recursive=True):
            with suppress(psutil.NoSuchProcess):
                child.kill()
        process.kill()
        process.wait()


def server_errors(log):
    """The log's tracebacks."""
    records = re.split(r"^(?=\d{4}-\d\d-\d\d )", Path(log).read_text(), flags=re.MULTILINE)
    return [r for r in records if "Traceback" in r]


def _is_listening(port):
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0
