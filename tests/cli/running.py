"""Run the command as a user does, in a process of its own."""

import asyncio
import json
import os
import re
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from urllib.request import ProxyHandler, build_opener

MODEL = """\
from explorer import Problem


def profit(x, rng):
    return 10 - (x.größe - 3) ** 2 - abs(x.b - 2) + 0.1 * rng.normal()


problem = Problem(profit, {"größe": (0, 9), "b": (0, 5)}, ["größe + b ≤ 12"], (8, 4), True)
"""
COMMAND = [sys.executable, "-m", "explorer"]


def run(*arguments, folder, **environment):
    return subprocess.run(
        [*COMMAND, *arguments],
        cwd=folder,
        env=os.environ | environment,
        capture_output=True,
        text=True,
        check=False,
    )


def _hear_ctrl_c():
    """Tests started in a shell's background inherit an order to ignore it."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@contextmanager
def started(*arguments, folder, **environment):
    with subprocess.Popen(
        [*COMMAND, *arguments],
        cwd=folder,
        env=os.environ | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=None if sys.platform == "win32" else _hear_ctrl_c,
    ) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def served(*arguments, folder, **environment):
    with started("serve", *arguments, "--port", "0", folder=folder, **environment) as process:
        line = process.stdout.readline()
        assert line, process.stderr.read()
        yield re.search(r"http://\S+", line)[0]
        process.terminate()
        errors = process.stderr.read()
        assert "Traceback" not in errors, errors


def shown(url):
    """What a browser would get over the page's websocket up to its first run, as JSON text."""
    from tornado.httpclient import HTTPRequest
    from tornado.websocket import websocket_connect

    page = build_opener(ProxyHandler({})).open(url).read().decode()
    token = re.search(r'"token":\s*"([^"]+)"', page)[1]

    async def pull():
        request = HTTPRequest(url.replace("http", "ws") + "ws", headers={"Origin": url.rstrip("/")})
        socket = await websocket_connect(request, subprotocols=["bokeh", token])
        assert "ACK" in await socket.read_message()  # The server hears nothing before this.
        for part in ({"msgid": "1", "msgtype": "PULL-DOC-REQ"}, {}, {}):
            await socket.write_message(json.dumps(part))
        while not (message := await socket.read_message()).startswith('{"doc"'):
            pass
        ready = {"type": "event", "name": "document_ready", "values": {"type": "map"}}
        events = [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": ready}]
        for part in ({"msgid": "2", "msgtype": "PATCH-DOC"}, {}, {"events": events}):
            await socket.write_message(json.dumps(part))
        while "data-address" not in message:
            message += await socket.read_message()
        socket.close()
        return message

    with ThreadPoolExecutor(1) as thread:  # Playwright may have a loop running in this one.
        return thread.submit(asyncio.run, pull()).result(timeout=120)
