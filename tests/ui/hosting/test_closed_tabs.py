import asyncio
import gc
import logging

from tornado.websocket import WebSocketClosedError

from explorer.ui.hosting.session import is_worth_logging


def test_only_a_closed_tab_is_left_out_of_the_log(caplog, monkeypatch):
    async def send(error):
        raise error

    async def send_and_forget():
        await asyncio.wait([asyncio.create_task(send(e)) for e in (WebSocketClosedError, KeyError)])

    monkeypatch.setattr(logging.getLogger("asyncio"), "filters", [is_worth_logging])
    asyncio.run(send_and_forget())
    gc.collect()
    assert "KeyError" in caplog.text
    assert "WebSocketClosedError" not in caplog.text
