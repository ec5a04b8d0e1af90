"""A class on one local server: `python -m benchmarks.visitors`.

Each visitor speaks Bokeh's protocol as a browser would, without drawing, so that the figures are
the server's. A frame's latency runs from the click on Step to the message with the new iteration.
"""

import argparse
import asyncio
import json
import random
import re
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import psutil
from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

from tests.browser.servers import APP, Server, panel_server


class Visitor:
    async def arrive(self, url: str) -> None:
        page = (await AsyncHTTPClient().fetch(url, request_timeout=600)).body.decode()
        token = re.findall(r'"token":\s*"([^"]+)"', page)[0]
        address = url.replace("http", "ws", 1) + "/ws"
        self._socket = await websocket_connect(address, subprotocols=["bokeh", token])
        self._socket.protocol.set_nodelay(True)  # As browsers do.
        await self._read_until("ACK")
        await self._send("PULL-DOC-REQ", {})
        document = json.loads(await self._read_until('"roots"'))
        (self._step,) = (
            model["id"] for model in _models(document) if model["attributes"].get("label") == "Step"
        )
        await self._send_event("document_ready", [])

    async def click_step(self) -> float:
        began = time.perf_counter()
        await self._send_event("button_click", [["model", {"id": self._step}]])
        await self._read_until("Iteration ")
        return 1000 * (time.perf_counter() - began)

    async def _send_event(self, name: str, entries: list[Any]) -> None:
        data = {"type": "event", "name": name, "values": {"type": "map", "entries": entries}}
        event = {"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": data}
        await self._send("PATCH-DOC", {"events": [event]})

    async def _send(self, kind: str, content: dict[str, Any]) -> None:
        for part in {"msgid": str(time.monotonic_ns()), "msgtype": kind}, {}, content:
            await self._socket.write_message(json.dumps(part))

    async def _read_until(self, text: str) -> str:
        while (message := await asyncio.wait_for(self._socket.read_message(), 120)) is not None:
            if isinstance(message, str) and text in message and not _is_progress(message):
                return message
        raise ConnectionError("the server closed the connection")


def _is_progress(message: str) -> bool:
    return "Iteration " in message and not re.search(r"<span>[\d,]+ observations", message)


def _models(value: Any) -> Iterator[dict[str, Any]]:
    if isinstance(value, dict) and "id" in value and "attributes" in value:
        yield value
    if isinstance(value, dict | list):
        for part in value.values() if isinstance(value, dict) else value:
            yield from _models(part)


async def measure(server: Server, count: int, clicks: int) -> None:
    process = psutil.Process(server.pid)
    first = Visitor()
    await first.arrive(server.url)  # Pays for the imports.
    alone = [await first.click_step() for _ in range(clicks)]
    before, began = process.memory_info().rss / 1e6, time.perf_counter()
    visitors = [Visitor() for _ in range(count)]
    for visitor in visitors:
        await visitor.arrive(server.url)
    print(f"{count} visitors arrive in {(time.perf_counter() - began) / count:.2f} s each")

    async def lesson(visitor: Visitor, rng: random.Random) -> list[float]:
        latencies = []
        for _ in range(clicks):
            await asyncio.sleep(rng.uniform(0.5, 1.5))
            latencies.append(await visitor.click_step())
        return latencies

    paced = await asyncio.gather(*(lesson(v, random.Random(i)) for i, v in enumerate(visitors)))
    at_once = await asyncio.gather(*(visitor.click_step() for visitor in visitors))
    for title, latencies in [
        ("One visitor", alone),
        (f"{count}, each stepping about once a second", paced),
        (f"{count}, all at the same instant", at_once),
    ]:
        median, slow = np.percentile(latencies, [50, 95])
        print(f"{title}: median {median:.0f} ms, 95% {slow:.0f} ms")
    after = process.memory_info().rss / 1e6
    each = (after - before) / count
    print(f"Memory: {before:.0f} MB with one visitor, {after:.0f} MB with all: {each:.1f} MB each")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--visitors", type=int, default=30)
    parser.add_argument("--clicks", type=int, default=15)
    options = parser.parse_args()
    with (
        tempfile.TemporaryDirectory() as folder,
        panel_server(APP, log=Path(folder, "log.txt")) as server,
    ):
        asyncio.run(measure(server, options.visitors, options.clicks))


if __name__ == "__main__":
    main()
