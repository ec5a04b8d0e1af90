"""A class on one local server: `python -m benchmarks.visitors [--against OTHER_CHECKOUT]`.

Each visitor fetches the page and its scripts and speaks Bokeh's protocol as a browser would, but
draws nothing, so the figures are the server's. A wait runs from the request for the page to its
first picture of the run. A frame's latency runs from the click on Step to the new step's message.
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
from urllib.parse import urljoin

import numpy as np
import psutil
from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

from tests.browser.servers import APP, Server, panel_server

_NEW_FRAME = re.compile(r"(Iteration|Step) [\d,]+(</dfn>)?</b> <span>[\d,]+ observations")


class Visitor:
    async def arrive(self, url: str) -> float:
        began, client = time.perf_counter(), AsyncHTTPClient(max_clients=200)
        page = (await client.fetch(url, request_timeout=600)).body.decode()
        for script in re.findall(r'<script[^>]* src="(static/[^"]+)"', page):
            await client.fetch(urljoin(url, script), request_timeout=600)
        token = re.findall(r'"token":\s*"([^"]+)"', page)[0]
        address = url.replace("http", "ws", 1) + "/ws"
        request = HTTPRequest(address, connect_timeout=600, request_timeout=600)
        self._socket = await websocket_connect(request, subprotocols=["bokeh", token])
        self._socket.protocol.set_nodelay(True)  # As browsers do.
        await self._read_until(re.compile("ACK"))
        await self._send("PULL-DOC-REQ", {})
        self._document = await self._read_until(re.compile('"roots"'))
        await self._send_event("document_ready", {})
        if "Iteration 3" not in self._document:  # The opening run was not ready in time for it.
            await self._read_until(re.compile("Iteration 3"))
        return time.perf_counter() - began

    def find_step(self) -> None:
        models = _models(json.loads(self._document))
        (self._page,) = (model["id"] for model in models if "scripts" in model["attributes"])

    async def click_step(self) -> float:
        began = time.perf_counter()
        data = {"type": "onchange", "target": {"value": "step"}}
        values = {"node": "wire", "data": data}
        await self._send_event("dom_event", values, model=self._page)
        await self._read_until(_NEW_FRAME)
        return 1000 * (time.perf_counter() - began)

    def leave(self) -> None:
        self._socket.close()

    async def _send_event(self, name: str, values: dict[str, Any], model: str = "") -> None:
        encoded = _as_map(values)
        encoded["entries"] += [["model", {"id": model}]] if model else []
        data = {"type": "event", "name": name, "values": encoded}
        event = {"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": data}
        await self._send("PATCH-DOC", {"events": [event]})

    async def _send(self, kind: str, content: dict[str, Any]) -> None:
        for part in {"msgid": str(time.monotonic_ns()), "msgtype": kind}, {}, content:
            await self._socket.write_message(json.dumps(part))

    async def _read_until(self, pattern: re.Pattern[str]) -> str:
        while (message := await asyncio.wait_for(self._socket.read_message(), 600)) is not None:
            if isinstance(message, str) and pattern.search(message):
                return message
        raise ConnectionError("the server closed the connection")


def _as_map(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    return {"type": "map", "entries": [[key, _as_map(part)] for key, part in value.items()]}


def _models(value: Any) -> Iterator[dict[str, Any]]:
    if isinstance(value, dict) and "id" in value and "attributes" in value:
        yield value
    if isinstance(value, dict | list):
        for part in value.values() if isinstance(value, dict) else value:
            yield from _models(part)


async def arrivals(server: Server, count: int) -> tuple[list[Visitor], np.ndarray]:
    """The visitors, and their median wait, their longest, and the server's processor time."""
    process = psutil.Process(server.pid)
    await (teacher := Visitor()).arrive(server.url)  # Pays for the imports.
    visitors, before = [Visitor() for _ in range(count)], sum(process.cpu_times()[:2])
    waits = await asyncio.gather(*(visitor.arrive(server.url) for visitor in visitors))
    spent = sum(process.cpu_times()[:2]) - before
    return [teacher, *visitors], np.array([np.median(waits), max(waits), spent])


async def lesson(server: Server, visitors: list[Visitor], clicks: int) -> None:
    async def paced(visitor: Visitor, rng: random.Random) -> list[float]:
        latencies = []
        for _ in range(clicks):
            await asyncio.sleep(rng.uniform(0.5, 1.5))
            latencies.append(await visitor.click_step())
        return latencies

    for visitor in visitors:
        visitor.find_step()
    teacher, *students = visitors
    alone = [await teacher.click_step() for _ in range(clicks)]
    each = await asyncio.gather(*(paced(v, random.Random(i)) for i, v in enumerate(students)))
    at_once = await asyncio.gather(*(visitor.click_step() for visitor in students))
    for title, latencies in [
        ("One visitor steps", alone),
        (f"{len(students)}, each about once a second", each),
        (f"{len(students)}, all at the same instant", at_once),
    ]:
        median, slow = np.percentile(latencies, [50, 95])
        print(f"{title}: median {median:.0f} ms, 95% {slow:.0f} ms")
    print(f"The server's memory: {psutil.Process(server.pid).memory_info().rss / 1e6:.0f} MB")


async def measure(checkout: Path, count: int, clicks: int) -> np.ndarray:
    with (
        tempfile.TemporaryDirectory() as folder,
        panel_server(
            checkout / "apps" / APP.name, log=Path(folder, "log.txt"), checkout=checkout
        ) as server,
    ):
        visitors, figures = await arrivals(server, count)
        median, longest, spent = figures
        print(
            f"{checkout}: {count} arrive together and wait {median:.1f} s at the median, "
            f"{longest:.1f} s at most; the server works for {spent:.1f} s"
        )
        if clicks:
            await lesson(server, visitors, clicks)
        for visitor in visitors:
            visitor.leave()
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--visitors", type=int, default=30)
    parser.add_argument("--clicks", type=int, default=15)
    parser.add_argument("--against", type=Path, help="compare arrivals with this checkout's")
    parser.add_argument("--rounds", type=int, default=3, help="of that comparison, taking turns")
    options = parser.parse_args()
    here = APP.parents[1]
    if options.against is None:
        asyncio.run(measure(here, options.visitors, options.clicks))
        return
    ratios = [
        asyncio.run(measure(here, options.visitors, 0))
        / asyncio.run(measure(options.against.resolve(), options.visitors, 0))
        for _ in range(options.rounds)
    ]
    median, longest, spent = np.median(ratios, axis=0)
    print(f"Ratios: median wait {median:.2f}, longest {longest:.2f}, processor time {spent:.2f}")


if __name__ == "__main__":
    main()
